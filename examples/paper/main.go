// Paper reproduces the figures and Table 1 of D. Bolin, "Spatial Matérn fields
// driven by non-Gaussian noise".
//
//	go run ./examples/paper
//
// It writes the figures under out/paper, and prints how far each simulation is
// from theory and each estimate from the paper's. It fails if the table misses
// one of its criteria.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"

	"github.com/lapfield/lapfield/fem/meshplot"
)

// A job is one run of the program.
type job struct {
	dir, cases           string
	seed                 uint64
	draws, sets, workers int
	report, progress     io.Writer
}

func main() {
	j := job{report: os.Stdout, progress: os.Stderr}
	flag.StringVar(&j.dir, "out", filepath.Join("out", "paper"), "the `folder` for the figures")
	flag.StringVar(&j.cases, "cases", "ABCDEFGHIJKL", "the `letters` of the cases of Table 1 to fit")
	flag.Uint64Var(&j.seed, "seed", 1, "the seed of all draws")
	flag.IntVar(&j.draws, "draws", 1000, "draws in each simulation; 0 skips the figures")
	flag.IntVar(&j.sets, "sets", 500, "data sets in each case of Table 1; 0 skips the table")
	flag.IntVar(&j.workers, "workers", runtime.GOMAXPROCS(0), "goroutines")
	flag.Parse()
	log.SetFlags(0)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := j.run(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func (j job) run(ctx context.Context) error {
	if j.draws < 0 || j.draws == 1 || j.sets < 0 || j.workers < 1 {
		return errors.New("-draws must be 0 or at least 2, -sets at least 0, and -workers at least 1")
	}
	cases, err := studyCases()
	if err != nil {
		return err
	}
	chosen, err := choose(cases, j.cases)
	if err != nil {
		return err
	}
	if j.draws > 0 {
		if err := j.densities(cases); err != nil {
			return err
		}
		if err := j.simulations(ctx); err != nil {
			return err
		}
	}
	if j.sets > 0 {
		return j.table(ctx, chosen)
	}
	return nil
}

// save writes one figure.
func (j job) save(name string, columns int, panels ...meshplot.Panel) error {
	path := filepath.Join(j.dir, name+".png")
	if err := meshplot.Save(path, &meshplot.Options{Columns: columns, Height: 150, DPI: 100}, panels...); err != nil {
		return err
	}
	fmt.Fprintln(j.progress, "wrote", path)
	return nil
}

// seedOf gives each named experiment an ensemble of its own.
func (j job) seedOf(name string) uint64 {
	return j.seed<<32 ^ uint64(crc32.ChecksumIEEE([]byte(name)))
}
