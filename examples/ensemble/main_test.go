package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

type environment map[string]string

func (e environment) get(name string) string { return e[name] }

func slurm(id, low, high, count int) environment {
	return environment{
		"SLURM_ARRAY_TASK_ID": strconv.Itoa(id), "SLURM_ARRAY_TASK_COUNT": strconv.Itoa(count),
		"SLURM_ARRAY_TASK_MIN": strconv.Itoa(low), "SLURM_ARRAY_TASK_MAX": strconv.Itoa(high),
	}
}

func try(dir string, env environment, flags string) error {
	args := append([]string{"-dir", dir, "-side", "6", "-draws", "50"}, strings.Fields(flags)...)
	return run(context.Background(), args, env.get, io.Discard)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestMergedPartsEqualASingleRun(t *testing.T) {
	single, split := t.TempDir(), t.TempDir()
	must(t, try(single, nil, ""))
	must(t, try(split, slurm(4, 1, 4, 4), ""))
	must(t, try(split, slurm(2, 2, 2, 1), "-parts 4"))
	must(t, try(split, environment{"JOB_COMPLETION_INDEX": "1"}, "-parts 4"))
	must(t, try(split, nil, "-parts 4 -part 0"))
	must(t, try(split, nil, "-parts 4 -part 0")) // a retry
	must(t, try(split, nil, "-parts 99 -part 70"))
	must(t, try(split, nil, "-merge"))
	want, err := os.ReadFile(filepath.Join(single, "maps.csv"))
	must(t, err)
	got, err := os.ReadFile(filepath.Join(split, "maps.csv"))
	must(t, err)
	if !bytes.Equal(got, want) || bytes.Count(got, []byte("\n")) != 37 {
		t.Errorf("merged:\n%s\nsingle:\n%s", got, want)
	}
}

func TestTalliesGiveTheSampleMoments(t *testing.T) {
	s := study{Model: sampler.Model{Kappa: 3, Alpha: 2, Noise: noise.Law{Tau: 5, Sigma: 2, Mu: 1, Gamma: 1e3}}, Side: 4, Draws: 100, Level: 556}
	mesh, err := s.mesh()
	must(t, err)
	p, err := simulate(t.Context(), mesh, s, alone)
	must(t, err)
	field, err := sampler.New(mesh, s.Model, nil)
	must(t, err)
	var values []float64
	var above uint32
	must(t, field.Each(t.Context(), 0, s.Draws, func(_ int, x []float64) error {
		if values = append(values, x[5]); x[5] > s.Level {
			above++
		}
		return nil
	}))
	mean, sd := p.Tallies[5].moments(newRuler(s.Model), s.Draws)
	wantMean, wantSD := stat.MeanStdDev(values, nil)
	if !(math.Hypot(mean-wantMean, sd-wantSD) < 1e-8*wantSD) || p.Tallies[5].Above != above || above%100 == 0 {
		t.Errorf("got %v ± %v with %d above, want %v ± %v with %d", mean, sd, p.Tallies[5].Above, wantMean, wantSD, above)
	}
}

func TestMergeRefusesFaultyParts(t *testing.T) {
	const second = "draws-25+25.part"
	for want, spoil := range map[string]func(dir string) error{
		"draws 25 to 49 are missing": func(dir string) error { return os.Remove(filepath.Join(dir, second)) },
		"draws 0 to 24 are missing":  func(dir string) error { return os.Remove(filepath.Join(dir, "draws-0+25.part")) },
		"draw 25 is in both":         func(dir string) error { return os.Link(filepath.Join(dir, second), filepath.Join(dir, "copy.part")) },
		"draw 17 is in both":         func(dir string) error { return try(dir, nil, "-parts 3 -part 1") },
		"Seed:2":                     func(dir string) error { return try(dir, nil, "-parts 2 -part 1 -seed 2") },
		"Level:3":                    func(dir string) error { return try(dir, nil, "-parts 2 -part 1 -level 3") },
		"is damaged":                 func(dir string) error { return os.Truncate(filepath.Join(dir, second), 500) },
		"empty.part is damaged":      func(dir string) error { return os.WriteFile(filepath.Join(dir, "empty.part"), nil, 0o666) },
		"25+25.part is damaged": func(dir string) error { // but still decodes
			data, err := os.ReadFile(filepath.Join(dir, second))
			must(t, err)
			data[len(data)-sha256.Size-5] ^= 1
			return os.WriteFile(filepath.Join(dir, second), data, 0o666)
		},
	} {
		dir := t.TempDir()
		must(t, errors.Join(try(dir, slurm(0, 0, 1, 2), ""), try(dir, slurm(1, 0, 1, 2), ""), spoil(dir)))
		if err := try(dir, nil, "-merge"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBadFlagsAndVariablesAreErrors(t *testing.T) {
	for _, c := range []struct {
		env         environment
		flags, want string
	}{
		{nil, "-draws 1", "-draws is 1"},
		{nil, "-side 1", "-side is 1"},
		{nil, "-level NaN", "-level is NaN"},
		{nil, "merge", "unexpected"},
		{nil, "-merge", "draws 0 to 49 are missing"},
		{nil, "-parts 3", "give -part"},
		{nil, "-parts 3 -part 3", "the part is 3"},
		{slurm(2, 0, 4, 3), "", "gaps"},
		{environment{"JOB_COMPLETION_INDEX": "1"}, "", "-parts is 0"},
		{environment{"JOB_COMPLETION_INDEX": "one"}, "-parts 2", "whole number"},
	} {
		if err := try(t.TempDir(), c.env, c.flags); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v %s: got %v, want %q", c.env, c.flags, err, c.want)
		}
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	err := writeAtomically(filepath.Join(dir, "a.part"), io.Discard, func(io.Writer) error { return io.ErrShortWrite })
	if entries, _ := os.ReadDir(dir); !errors.Is(err, io.ErrShortWrite) || len(entries) > 0 {
		t.Errorf("got %v and the files %v", err, entries)
	}
}
