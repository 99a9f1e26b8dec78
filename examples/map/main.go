// Command map turns a table of scattered measurements into maps of the mean, the
// standard deviation and the probability of exceeding a level.
//
//	go run ./examples/map -x east -y north -value zinc -level 500 survey.csv
//
// It writes mean.png, sd.png, exceedance.png and map.csv under out/map. Without a
// file it maps the summer rainfall of North America. See -help for the rest.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"time"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/table"
	"github.com/lapfield/lapfield/noise"
)

func main() {
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		log.Fatal("map: ", err)
	}
}

// A job is one run of the command.
type job struct {
	file, at, dir string
	x, y, value   string
	covariates    []string
	format        table.Options
	sphere        bool
	edge, level   float64
	size, folds   int
	options       estimate.LatentOptions

	report io.Writer
}

func run(ctx context.Context, args []string, report, progress io.Writer) error {
	j := &job{report: report, level: math.NaN()}
	if err := j.parse(args, progress); err != nil {
		return err
	}
	s, err := j.readSurvey()
	if err != nil {
		return err
	}
	if math.IsNaN(j.level) {
		j.level = s.highLevel()
	}
	mesh, err := s.space.mesh(s.Points, j.edge)
	if err != nil {
		return err
	}
	fmt.Fprintln(report, "Mesh:", meshgen.Summarize(mesh))
	if j.at != "" {
		if s.sites, err = j.readSites(s, mesh); err != nil {
			return err
		}
	}
	j.options.Progress = everySecond(progress)
	fit, err := estimate.Latent(ctx, mesh, s.Data, &j.options)
	if len(j.covariates) > 0 {
		fmt.Fprintf(report, "Covariates, counted from 0: %s\n", strings.Join(j.covariates, ", "))
	}
	if err = j.tolerate(err); err != nil {
		return err
	}
	fmt.Fprintln(report, strings.TrimSpace(fit.String()))
	if err := j.crossValidate(ctx, mesh, s); err != nil {
		return err
	}
	return j.save(ctx, mesh, s, fit)
}

func (j *job) parse(args []string, usage io.Writer) error {
	flags := flag.NewFlagSet("map [flags] [FILE.csv]", flag.ContinueOnError)
	flags.SetOutput(usage)
	flags.StringVar(&j.x, "x", "", "`column` of the first coordinate (default: x, easting or longitude)")
	flags.StringVar(&j.y, "y", "", "`column` of the second coordinate (default: y, northing or latitude)")
	flags.StringVar(&j.value, "value", "", "`column` of the measurements (default: value, or the only other column)")
	flags.Func("covariates", "`columns` of covariates, parted by commas", list(&j.covariates))
	flags.BoolVar(&j.sphere, "sphere", false, "take -x and -y as longitude and latitude in degrees; lengths are then in km")
	flags.Func("decimal", "decimal `mark` of the table, point or comma (default: as its numbers show)", j.setDecimal)
	flags.Func("missing", "further `marks` of a missing value, such as -9999, parted by commas", list(&j.format.Missing))
	flags.TextVar(&j.options.Family, "family", noise.Laplace, "`family` of the field: Laplace, NIG or Gaussian")
	flags.Func("level", "`value` whose exceedance is mapped (default: about the data's 90% point)", j.setLevel)
	flags.Float64Var(&j.edge, "edge", 0, "longest edge of the mesh among the data (default: from their extent and number)")
	flags.IntVar(&j.folds, "folds", 0, "score each family by cross-validation with this many folds")
	flags.StringVar(&j.at, "at", "", "`table` of places, with their covariates, to predict into at.csv")
	flags.IntVar(&j.size, "size", 250, "cells along the longer side of the maps")
	flags.Uint64Var(&j.options.Seed, "seed", 0, "seed of the fit")
	flags.StringVar(&j.dir, "dir", "out/map", "`folder` of the results")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 { // flags may follow the file too
		j.file = flags.Arg(0)
		if err := flags.Parse(flags.Args()[1:]); err != nil {
			return err
		}
	}
	switch {
	case flags.NArg() > 0:
		return fmt.Errorf("%q is a second file; give one, and quote a name that has spaces", flags.Arg(0))
	case j.size < 2 || j.size > 2000:
		return fmt.Errorf("-size is %d; use from 2 to 2000", j.size)
	case j.folds < 0 || j.folds == 1:
		return fmt.Errorf("-folds is %d; use at least 2", j.folds)
	case !(j.edge >= 0) || math.IsInf(j.edge, 0):
		return fmt.Errorf("-edge is %v; use a positive length", j.edge)
	}
	return nil
}

func list(dst *[]string) func(string) error {
	return func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			if item = strings.TrimSpace(item); item != "" {
				*dst = append(*dst, item)
			}
		}
		return nil
	}
}

func (j *job) setDecimal(mark string) error {
	if j.format.Decimal = map[string]rune{"point": '.', ".": '.', "comma": ',', ",": ','}[mark]; j.format.Decimal == 0 {
		return errors.New("use point or comma")
	}
	return nil
}

func (j *job) setLevel(text string) (err error) {
	if j.level, err = strconv.ParseFloat(text, 64); err != nil || math.IsNaN(j.level) || math.IsInf(j.level, 0) {
		return errors.New("use a finite number, such as 12.5")
	}
	return nil
}

// everySecond returns a callback that prints the state of a fit now and then.
func everySecond(w io.Writer) func(estimate.Progress) {
	var last time.Time
	return func(p estimate.Progress) {
		if time.Since(last) >= time.Second {
			last = time.Now()
			fmt.Fprintf(w, "  iteration %d: range %.3g, τ %.3g\n", p.Iteration, p.Model.Range(2), p.Model.Noise.Tau)
		}
	}
}

// tolerate turns the error of a fit that did not converge, but can be used, into a warning.
func (j *job) tolerate(err error) error {
	if errors.Is(err, estimate.ErrNotConverged) {
		fmt.Fprintln(j.report, "Warning:", err)
		return nil
	}
	return err
}

func (j *job) crossValidate(ctx context.Context, mesh *fem.Mesh, s *survey) error {
	if j.folds == 0 {
		return nil
	}
	options := j.options
	for _, options.Family = range []noise.Family{noise.Gaussian, noise.Laplace, noise.NIG} {
		scores, err := estimate.CrossValidate(ctx, mesh, s.Data, j.folds, &options)
		if err = j.tolerate(err); err != nil {
			return err
		}
		fmt.Fprintf(j.report, "%d folds, %-9v %v\n", j.folds, options.Family, scores)
	}
	return nil
}
