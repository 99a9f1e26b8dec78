package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

//go:embed peer/peer.c
var peerSource string

const importPath = "github.com/lapfield/lapfield/internal/bench"

// A launcher starts one process for each run. It makes the programs and matrices
// that they need in dir, at first use.
type launcher struct {
	dir     string
	profile string
}

func (l *launcher) launch(t trial) (figures, error) {
	build := l.libraryCommand
	if t.peer {
		build = l.peerCommand
	}
	cmd, err := build(t)
	if err != nil {
		return nil, err
	}
	text, err := output(cmd)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", t, err)
	}
	result := figures{}
	for line := range strings.Lines(text) {
		var name string
		var x float64
		if _, err := fmt.Sscan(line, &name, &x); err != nil {
			return nil, fmt.Errorf("%v printed %q: %w", t, line, err)
		}
		result[name] = x
	}
	return result, nil
}

func (l *launcher) libraryCommand(t trial) (*exec.Cmd, error) {
	input, err := l.input(t)
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(request{t.job, t.level, input, l.profile})
	if err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if t.level == isa.Go && isa.Best() != isa.Go {
		program, err = l.once("purego", func(path string) error {
			_, err := output(exec.Command("go", "build", "-tags", "purego", "-o", path, importPath))
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program)
	cmd.Env = append(os.Environ(), jobVariable+"="+string(text), "GOMAXPROCS="+strconv.Itoa(t.workers()))
	if t.level == isa.AVX2 {
		cmd.Env = append(cmd.Env, "GODEBUG=cpu.avx512f=off")
	}
	return cmd, nil
}

func (l *launcher) peerCommand(t trial) (*exec.Cmd, error) {
	if t.Kind == rasterKind {
		return l.gdalCommand(t.job)
	}
	program, err := l.peer()
	if err != nil {
		return nil, err
	}
	input, err := l.input(t)
	if err != nil {
		return nil, err
	}
	args := []string{t.ordering, string(t.Kind), strconv.Itoa(t.Side)}
	switch {
	case t.Kind == cosineKind:
		args = []string{string(t.Kind), strconv.Itoa(t.Dim), strconv.Itoa(t.Side), fmt.Sprint(t.Alpha), strconv.Itoa(t.Draws), input}
	case t.ordering == "":
		args = args[1:2]
	case t.Kind == fieldKind:
		args = append(args, strconv.Itoa(t.Draws))
	case input != "":
		args[2] = input
	}
	cmd := exec.Command(program, args...)
	// Without the caller's settings, OpenBLAS picks its fastest kernels.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(s string) bool { return strings.HasPrefix(s, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, "OPENBLAS_NUM_THREADS=1", "OMP_THREAD_LIMIT=1")
	return cmd, nil
}

// peer returns the path of the compiled peer.
func (l *launcher) peer() (string, error) {
	return l.once("peer", func(path string) error {
		cc := exec.Command("cc", "-O2", "-march=native", "-o", path, "-x", "c", "-", "-lcholmod", "-lopenblas", "-lfftw3", "-lgsl", "-lm")
		cc.Stdin = strings.NewReader(peerSource)
		if _, err := output(cc); err != nil {
			return fmt.Errorf("cannot build the peer; install gcc, libsuitesparse-dev, libopenblas-dev, libfftw3-dev and libgsl-dev: %w", err)
		}
		return nil
	})
}

// input returns the path of the trial's data or matrix, or "" if it needs none.
func (l *launcher) input(t trial) (string, error) {
	switch j := t.job; {
	case j.Kind == rasterKind:
		return l.raster(j)
	case j.Kind == termsKind:
		return l.once(fmt.Sprint("terms-", j.Side), func(path string) error { return writeTermsDraw(path, j.Side) })
	case j.Kind == terrainKind:
		goMod, err := output(exec.Command("go", "env", "GOMOD"))
		return filepath.Join(filepath.Dir(goMod), "testdata", "rockies.csv"), err
	case j.Kind == cosineKind && t.peer:
		return l.once(fmt.Sprint("noise-", j.Dim, "-", j.Side), func(path string) error { return writeNoise(path, j) })
	case j.Kind == factorKind && j.Mesh != lattice:
		return l.once(fmt.Sprint("matrix-", j.Mesh, "-", j.Side), func(path string) error { return writeMatrix(path, j) })
	}
	return "", nil
}

// once returns the path of the named file, which it creates if it is missing.
func (l *launcher) once(name string, create func(path string) error) (string, error) {
	path := filepath.Join(l.dir, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, create(path)
}

// output runs cmd. An error includes what it said.
func output(cmd *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%w: %s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(text), nil
}
