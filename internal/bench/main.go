// Bench times the library against CHOLMOD, OpenBLAS, FFTW and GSL, checks that the
// answers agree, and prints the results as Markdown tables:
//
//	go run ./internal/bench
//	go run ./internal/bench -rows 'refactor|solve' -kernels avx512
//
// Run it inside the repository, on an idle machine; all rows take some minutes. It
// needs Linux, a C compiler, and Debian's libsuitesparse-dev, libopenblas-dev,
// libfftw3-dev, libgsl-dev and gdal-bin.
//
// Every measurement runs in a fresh process, on one core unless its row says two,
// and each figure is the best of three, or of as many of ours as start within 15 s.
// A shared machine is slow for many seconds at a time, which can spoil all three;
// -passes goes through the rows again, and keeps the best of all.
// The peer gets the better of AMD and METIS for each row, and its fastest kernels
// whichever ours are. Its first factorisation counts as no slower than a repeated
// one; ours counts in full.
//
// A missed target is marked in the table. The exit status is non-zero only if a
// run fails or answers disagree.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	if request := os.Getenv(jobVariable); request != "" {
		return serve(request)
	}
	pattern := flag.String("rows", "", "run only the rows whose names match this `regexp`")
	names := flag.String("kernels", "", "`list` from avx512, avx2, neon and go (default: all that this CPU runs)")
	runs := flag.Int("runs", 3, "runs of each measurement in a pass")
	passes := flag.Int("passes", 1, "passes through the rows, of which the last prints them")
	list := flag.Bool("list", false, "list the rows, and run nothing")
	profile := flag.String("cpuprofile", "", "write the profile of the library's last run to this `file`")
	flag.Parse()
	if *runs < 1 || *passes < 1 || flag.NArg() > 0 {
		return errors.New("give only flags, and at least one run and pass; see -help")
	}
	peerRows, ownRows, err := selectRows(*pattern)
	if err != nil {
		return err
	}
	if *list {
		for _, r := range slices.Concat(peerRows, ownRows) {
			fmt.Printf("%-18s %s\n", r.name, r.work)
		}
		return nil
	}
	levels, err := parseLevels(strings.FieldsFunc(*names, func(r rune) bool { return r == ',' }))
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "lapfield-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	t := tables{out: os.Stdout, lab: newLab(dir, *runs, *profile)}
	return t.printAfter(*passes, peerRows, ownRows, levels)
}

// selectRows returns the rows of each table whose names match the pattern.
func selectRows(pattern string) (peerRows, ownRows []row, err error) {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return nil, nil, err
	}
	unwanted := func(r row) bool { return !wanted.MatchString(r.name) }
	peerRows, ownRows = slices.DeleteFunc(againstPeer(), unwanted), slices.DeleteFunc(onItsOwn(), unwanted)
	if len(peerRows)+len(ownRows) == 0 {
		return nil, nil, fmt.Errorf("no row matches %q; see -list", pattern)
	}
	return peerRows, ownRows, nil
}
