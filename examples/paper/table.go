package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/sampler"
)

const (
	sites = 1000

	// The criteria are in units of w, the paper's width from 10 to 90% plus its
	// rounding. They are meant for the paper's number of data sets.
	rounding = 0.01
	maxWidth = 1.25 // from our 10 to our 90% point
	maxBias  = 0.2  // from our median to the truth
	fullSets = 500
)

// A result holds the fits of one case.
type result struct {
	studyCase
	estimates [numParameters][]float64
	failures  []error
	spent     time.Duration // summed over the fits, each on one core
}

// fit draws data sets of one case on the sites 1, …, 1000, and fits each.
func (j job) fit(ctx context.Context, c studyCase) (*result, error) {
	mesh, err := fem.Line(floats.Span(make([]float64, sites), 1, sites))
	if err != nil {
		return nil, err
	}
	s, err := sampler.New(mesh, c.model, &sampler.Options{Seed: j.seedOf(c.name), Workers: 1})
	if err != nil {
		return nil, err
	}
	var (
		r     = &result{studyCase: c}
		mu    sync.Mutex
		group errgroup.Group
	)
	group.SetLimit(j.workers)
	for set := 0; set < j.sets && ctx.Err() == nil; set++ {
		group.Go(func() error {
			x, err := s.Draw(nil, set)
			if err != nil {
				return err
			}
			start := time.Now()
			fit, err := estimate.ECM(ctx, mesh, x, &estimate.Options{Workers: 1})
			spent := time.Since(start)
			mu.Lock()
			defer mu.Unlock()
			if r.spent += spent; err != nil {
				r.failures = append(r.failures, fmt.Errorf("case %s, data set %d: %w", c.name, set, err))
				return nil
			}
			for i, value := range parameters(fit.Model) {
				r.estimates[i] = append(r.estimates[i], value)
			}
			return nil
		})
	}
	return r, cmp.Or(group.Wait(), ctx.Err())
}

// judge returns our spread of parameter i, and its width and bias in units of w.
func (r *result) judge(i int) (ours spread, width, bias float64) {
	sorted := slices.Sorted(slices.Values(r.estimates[i]))
	point := func(p float64) float64 {
		if len(sorted) == 0 {
			return math.NaN()
		}
		return stat.Quantile(p, stat.Empirical, sorted, nil)
	}
	ours = spread{point(0.1), point(0.5), point(0.9)}
	w := r.printed[i].high - r.printed[i].low + rounding
	return ours, (ours.high - ours.low) / w, (ours.median - parameters(r.model)[i]) / w
}

// table fits the cases and prints them beside the paper's.
func (j job) table(ctx context.Context, cases []studyCase) error {
	var (
		table          = tabwriter.NewWriter(j.report, 0, 0, 2, ' ', tabwriter.AlignRight)
		missed, failed int
		spent          time.Duration
	)
	fmt.Fprintln(table, "\ncase\t\ttrue\tours: 10%\t50%\t90%\tpaper: 10%\t50%\t90%\twidth/w\tbias/w\t")
	for _, c := range cases {
		r, err := j.fit(ctx, c)
		if err != nil {
			return err
		}
		failed, spent = failed+len(r.failures), spent+r.spent
		for _, err := range r.failures {
			fmt.Fprintln(j.progress, err)
		}
		fmt.Fprintf(j.progress, "fitted case %s: %d data sets, %.1f ms each\n", c.name, j.sets, r.spent.Seconds()*1000/float64(j.sets))
		for i, paper := range c.printed {
			ours, width, bias := r.judge(i)
			mark := ""
			if !(width <= maxWidth && math.Abs(bias) <= maxBias) {
				missed, mark = missed+1, "  missed"
			}
			fmt.Fprintf(table, "%s\t%s\t%.3f\t%.3f\t%.3f\t%.3f\t%.2f\t%.2f\t%.2f\t%.2f\t%+.2f\t%s\n", c.name, parameterNames[i],
				parameters(c.model)[i], ours.low, ours.median, ours.high, paper.low, paper.median, paper.high, width, bias, mark)
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	rows, fits := numParameters*len(cases), j.sets*len(cases)
	fmt.Fprintf(j.report, "\nw is the paper's width from 10 to 90%%, plus %v for its rounding.\n", rounding)
	fmt.Fprintf(j.report, "%d of %d rows have a width within %v w and a bias within %v w.\n", rows-missed, rows, maxWidth, maxBias)
	fmt.Fprintf(j.report, "%d of %d fits failed. A fit took %.1f ms on average.\n", failed, fits, spent.Seconds()*1000/float64(fits))
	if failed > 0 || missed > 0 && j.sets >= fullSets {
		return fmt.Errorf("the table misses its criteria, with %d rows out of bounds and %d failed fits", missed, failed)
	}
	return nil
}
