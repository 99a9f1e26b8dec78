// Terrain fits three real grids of elevations, each hard in its own way, and draws
// the diagnostics. Run it from the top of the repository; it writes
// out/terrain-NAME.png.
//
//	go run ./examples/terrain [grid.csv ...]
//
// A grid of your own has one row of cells a line, from south to north, and no
// header. A cell that is empty or NaN has no data.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapfield/lapfield/estimate"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout, "testdata", "out", os.Args[1:])
	if stop(); err != nil {
		log.Fatal(err)
	}
}

// run studies the given files, or else the grids in the folder data.
func run(ctx context.Context, w io.Writer, data, out string, paths []string) error {
	builtIn := len(paths) == 0
	if builtIn {
		for _, name := range []string{"rockies", "jacksboro", "topobathy"} {
			paths = append(paths, filepath.Join(data, name+".csv"))
		}
	}
	var grids []grid
	for _, path := range paths {
		g, err := readGrid(path)
		if err != nil {
			return err
		}
		grids = append(grids, g)
	}
	if builtIn {
		grids = append(grids, grids[2].land())
	}
	for _, g := range grids {
		if err := study(ctx, w, g, filepath.Join(out, "terrain-"+g.name+".png")); err != nil {
			return fmt.Errorf("%s: %w", g.name, err)
		}
	}
	return nil
}

// land returns the grid without its sea.
func (g grid) land() grid {
	g.name, g.values = g.name+"-land", slices.Clone(g.values)
	for i, height := range g.values {
		if height < 0 {
			g.values[i] = math.NaN()
		}
	}
	return g
}

// study ranks the families at α = 2, fits α for the best, and draws what they say.
func study(ctx context.Context, w io.Writer, g grid, picture string) error {
	opts := estimate.Options{Cropped: true, Mask: make([]bool, len(g.values))}
	for i, v := range g.values {
		opts.Mask[i] = math.IsNaN(v)
	}
	fmt.Fprintf(w, "%s\n%s\n", g.name, strings.Repeat("=", len(g.name)))
	fits, err := estimate.Compare(ctx, g.mesh, g.values, &opts)
	if err != nil {
		return err
	}
	for _, fit := range fits {
		fmt.Fprintf(w, "%-8v  BIC %+.1f\n", fit.Model.Noise.Family, fit.BIC-fits[0].BIC)
	}
	best := fits[0]
	lo, hi := best.Interval(estimate.Sigma, 0.9)
	fmt.Fprintf(w, "\n%v\n90%% interval of σ: %.4g to %.4g\n", best, lo, hi)

	opts.Family, opts.FitAlpha = best.Model.Noise.Family, true
	smooth, err := estimate.ECM(ctx, g.mesh, g.values, &opts)
	switch {
	case err == nil:
		fmt.Fprintf(w, "\nWith α fitted: %v\n", smooth)
	case errors.Is(err, context.Canceled):
		return err
	default:
		fmt.Fprintf(w, "\nα cannot be fitted: %v\n", err)
	}
	fmt.Fprintf(w, "\nWriting %s\n\n", picture)
	return draw(picture, g, fits)
}
