// Command terrain fits a model to each grid that it is given, draws the diagnostics, and
// simulates grids of the same kind.
//
//	terrain -terms anisotropy -draws 10 heights.tif
//
// A grid is a GeoTIFF, an Esri ASCII grid or a text. The command writes
// out/terrain-NAME.png and out/terrain-NAME-draws.tif. Without a file it fits three real
// grids of elevations, each hard in its own way. See -help for the rest, and docs/files.md.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/examples/internal/whole"
	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/plumbing/samples"
	"github.com/lapfield/lapfield/noise"
	_ "github.com/lapfield/lapfield/testdata" // fills samples.Files
)

const help = `terrain [flags] [GRID ...]

Fits each GeoTIFF, Esri ASCII grid or grid in text, draws the diagnostics, and simulates
grids like it. A text has one row of cells a line, from south to north. Without a file it
fits three real grids of elevations.`

func main() { cli.Main("terrain", run) }

// A job is one run of the command.
type job struct {
	input     cli.Input
	band, dir string
	terms     estimate.Terms
	family    noise.Family // of the latent fit
	draws     int
	seed      uint64

	report, progress io.Writer
}

func run(ctx context.Context, args []string, report, progress io.Writer) error {
	j := &job{report: report, progress: progress}
	paths, err := j.parse(args)
	if err != nil {
		return err
	}
	grids, err := j.read(paths)
	if err != nil {
		return err
	}
	for _, g := range grids {
		if err := cli.CheckBands(g, j.draws, "lower -draws"); err != nil && j.draws > 0 {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
	}
	if err := whole.Check(j.dir); err != nil {
		return err
	}
	for _, g := range grids {
		if err := j.study(ctx, g); err != nil {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
	}
	return nil
}

func (j *job) parse(args []string) (paths []string, err error) {
	flags := cli.NewFlags(help, j.progress)
	j.input.Flags(flags)
	flags.StringVar(&j.band, "band", "1", "`name` or number of the band to fit")
	flags.Func("terms", "further `terms` to fit, parted by commas: anisotropy, drift, amplitude", j.setTerms)
	flags.TextVar(&j.family, "family", noise.Gaussian, "`family` of the latent fit, for a grid whose rounding hides its noise; Laplace and NIG take far longer")
	flags.IntVar(&j.draws, "draws", 3, "simulated grids to write as the bands of a GeoTIFF")
	flags.Uint64Var(&j.seed, "seed", 0, "seed of the draws")
	flags.StringVar(&j.dir, "dir", "out", "`folder` of the results")
	if paths, err = cli.Parse(flags, args); err == nil && (j.draws < 0 || j.draws > maxDraws) {
		err = fmt.Errorf("-draws is %d; use from 0 to %d", j.draws, maxDraws)
	}
	return paths, err
}

func (j *job) setTerms(text string) error {
	terms := map[string]estimate.Terms{
		"anisotropy": estimate.Anisotropy, "drift": estimate.Drift, "amplitude": estimate.VaryingAmplitude, "varyingamplitude": estimate.VaryingAmplitude,
	}
	for name := range strings.SplitSeq(strings.ToLower(text), ",") {
		term, ok := terms[strings.TrimSpace(name)]
		if !ok {
			return errors.New("use anisotropy, drift or amplitude")
		}
		j.terms |= term
	}
	return nil
}

// read returns the grids of the files, or else the samples, each named as its results are.
func (j *job) read(paths []string) (grids []*gridio.Grid, err error) {
	if paths == nil {
		return j.samples()
	}
	for _, path := range paths {
		bands, err := j.input.ReadGrid(path)
		if err != nil {
			return nil, err
		}
		g, err := j.input.Band(bands, j.band, j.report)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		g.Name = stem
		for n := 2; slices.ContainsFunc(grids, func(other *gridio.Grid) bool { return other.Name == g.Name }); n++ {
			g.Name = fmt.Sprint(stem, "-", n)
		}
		grids = append(grids, g)
	}
	return grids, nil
}

func (j *job) samples() (grids []*gridio.Grid, err error) {
	if j.band != "1" || j.input.Bounds != nil || j.input.EPSG != 0 || j.input.Missing != nil {
		return nil, errors.New("-band, -bounds, -epsg and -missing describe a file; give one")
	}
	for _, name := range []string{"rockies", "jacksboro", "topobathy"} {
		text, err := samples.Files.ReadFile(name + ".csv")
		if err != nil {
			return nil, err
		}
		g, err := gridio.Read(bytes.NewReader(text))
		if err != nil {
			return nil, err
		}
		grids = append(grids, g.Band(name, g.Values))
	}
	return append(grids, land(grids[2])), nil
}

// land returns the grid without its sea.
func land(g *gridio.Grid) *gridio.Grid {
	heights := slices.Clone(g.Values)
	for i, height := range heights {
		if height < 0 {
			heights[i] = math.NaN()
		}
	}
	return g.Band(g.Name+"-land", heights)
}

// write puts a file whose name ends so into the folder.
func (j *job) write(g *gridio.Grid, ending string, write func(io.Writer) error) error {
	path := filepath.Join(j.dir, "terrain-"+g.Name+ending)
	fmt.Fprintln(j.report, "Writing", path)
	return whole.Write(path, write)
}
