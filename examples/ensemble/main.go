// Command ensemble maps the mean, the standard deviation and the chance of
// exceeding a level, over an ensemble that may be split among machines.
//
// On its own it makes all the draws and writes the maps. As a task of a Slurm job
// array or a Kubernetes indexed Job it makes its share and writes it as a part;
// a last run with the same flags and -merge then writes the maps:
//
//	sbatch --wait --array=0-7 --wrap './ensemble -draws 100000'
//	./ensemble -draws 100000 -merge
//
// The maps have the same bits however the draws were split.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/signal"
	"syscall"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// A study is all that determines the maps.
type study struct {
	Model sampler.Model
	Side  int // vertices along each side of the unit square
	Seed  uint64
	Draws int
	Level float64
}

const maxSide = 4000

func main() {
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Getenv, os.Stdout)
	stop()
	if err != nil {
		log.Fatal("ensemble: ", err)
	}
}

func run(ctx context.Context, args []string, getenv func(string) string, report io.Writer) error {
	s := study{Model: sampler.Model{Kappa: 15, Alpha: 2, Noise: noise.Law{Tau: 200, Sigma: 2.5, Mu: 2.5, Gamma: -2.5}}}
	flags := flag.NewFlagSet("ensemble", flag.ExitOnError)
	flags.Func("model", "JSON `file` of the model (default: a skewed Laplace field)", s.readModel)
	flags.IntVar(&s.Side, "side", 100, "vertices along each side of the unit square")
	flags.Uint64Var(&s.Seed, "seed", 1, "seed of the ensemble")
	flags.IntVar(&s.Draws, "draws", 2000, "draws in the whole ensemble")
	flags.Float64Var(&s.Level, "level", 2, "level whose exceedance is mapped")
	dir := flags.String("dir", "out/ensemble", "folder of the parts and the maps")
	parts := flags.Int("parts", 0, "number of parts (default: the size of the Slurm array, or 1)")
	part := flags.Int("part", -1, "part to make, from 0 (default: the scheduler's index)")
	merge := flags.Bool("merge", false, "merge the parts in -dir, and write the maps")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q; see -help", flags.Arg(0))
	}
	mesh, err := s.mesh()
	if err != nil {
		return err
	}
	if *merge {
		whole, err := mergeParts(*dir, s)
		if err != nil {
			return err
		}
		return whole.saveMaps(*dir, mesh, report)
	}
	t, err := findTask(*part, *parts, getenv)
	if err != nil {
		return err
	}
	p, err := simulate(ctx, mesh, s, t)
	if err != nil {
		return err
	}
	if t == alone {
		return p.saveMaps(*dir, mesh, report)
	}
	return p.save(*dir, report)
}

// simulate tallies one task's share of the draws.
func simulate(ctx context.Context, mesh *fem.Mesh, s study, t task) (*part, error) {
	field, err := sampler.New(mesh, s.Model, &sampler.Options{Seed: s.Seed})
	if err != nil {
		return nil, err
	}
	p := &part{Study: s, Tallies: make([]tally, field.Len())}
	p.First, p.Count = t.share(s.Draws)
	ruler := newRuler(s.Model)
	return p, field.Each(ctx, p.First, p.Count, func(index int, x []float64) error {
		for i, value := range x {
			steps, ok := ruler.measure(value)
			if !ok {
				return fmt.Errorf("draw %d reaches %v, too far from the mean to tally; raise kappa or tau", index, value)
			}
			p.Tallies[i].add(steps, value > s.Level)
		}
		return nil
	})
}

func (s *study) readModel(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, &s.Model)
}

// mesh also checks the study.
func (s *study) mesh() (*fem.Mesh, error) {
	switch {
	case s.Side < 2 || s.Side > maxSide:
		return nil, fmt.Errorf("-side is %d; use 2 to %d", s.Side, maxSide)
	case s.Draws < 2 || s.Draws > maxDraws:
		return nil, fmt.Errorf("-draws is %d; use 2 to %d", s.Draws, maxDraws)
	case math.IsNaN(s.Level):
		return nil, errors.New("-level is NaN; give a number")
	}
	axis := floats.Span(make([]float64, s.Side), 0, 1)
	return fem.Grid(axis, axis)
}
