package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lapfield/lapfield/fem/meshplot"
	"github.com/lapfield/lapfield/sampler"
)

// A setting is one simulation of section 5, on a window of the given size.
type setting struct {
	namedModel
	dim    int
	length float64
	cells  int
}

var settings = []setting{
	{namedModel{"line-1", laplace(15, 2, 2, 1, 1, 1)}, 1, 5, 5000},
	{namedModel{"line-2", laplace(10, 1, 10, 1, 0, 0)}, 1, 5, 5000},
	{namedModel{"line-3", laplace(20, 3.5, 10, 0.1, 0.1, 0)}, 1, 5, 5000},
	{namedModel{"plane-1", laplace(5, 2, 2, 1, 1, 1)}, 2, 3, 300},
	{namedModel{"plane-2", laplace(5, 4, 2, 1, 0, 0)}, 2, 3, 300},
}

// levels are the probabilities at which the distribution is checked.
var levels = []float64{0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99}

// A comparison sets a statistic of each draw beside its expectation. Draws are
// independent, so its standard error is the plain one.
type comparison struct {
	at, want float64
	values   []float64
}

// gap returns the mean less the expectation, and its standard error.
func (c comparison) gap() (gap, stdErr float64) {
	mean, sd := stat.MeanStdDev(c.values, nil)
	return mean - c.want, stat.StdErr(sd, float64(len(c.values)))
}

// worst returns the greatest gap, and the greatest in standard errors.
func worst(cs []comparison) (gap, score float64) {
	for _, c := range cs {
		g, stdErr := c.gap()
		gap, score = max(gap, math.Abs(g)), max(score, math.Abs(g)/stdErr)
	}
	return gap, score
}

// A simulation is what an ensemble shows in its window.
type simulation struct {
	setting
	window     window
	marginal   *sampler.Marginal
	first      []float64    // draw 0
	sample     []float64    // a few hundred values of each draw
	cdf        []comparison // at the quantiles of levels
	covariance []comparison // at lags up to one and a half ranges
}

func simulate(ctx context.Context, set setting, draws int, opts *sampler.Options) (*simulation, error) {
	const lags, ranges, margin = 24, 1.5, 3
	sim, reach := &simulation{setting: set}, set.model.Range(set.dim)
	var err error
	if sim.marginal, err = set.model.Marginal(set.dim); err != nil {
		return nil, err
	}
	if sim.window, err = newWindow(set.dim, set.length, set.cells, margin*reach); err != nil {
		return nil, err
	}
	for _, p := range levels {
		sim.cdf = append(sim.cdf, comparison{at: sim.marginal.Quantile(p), want: p})
	}
	for i := range lags + 1 {
		h := sim.window.axis[i*max(1, sim.window.steps(ranges*reach/lags))]
		sim.covariance = append(sim.covariance, comparison{at: h, want: set.model.Covariance(set.dim, h)})
	}
	s, err := sampler.New(sim.window.mesh, set.model, opts)
	if err != nil {
		return nil, err
	}
	return sim, s.Each(ctx, 0, draws, sim.add)
}

// add takes in one draw.
func (sim *simulation) add(index int, x []float64) error {
	const kept, maxRows = 256, 16
	if index == 0 {
		sim.first = slices.Concat(sim.window.rows(x, len(x))...)
	}
	rows, from := sim.window.rows(x, maxRows), len(sim.sample)
	for _, row := range rows {
		for i := 0; i < len(row); i += 1 + len(rows)*len(row)/kept {
			sim.sample = append(sim.sample, row[i])
		}
		floats.AddConst(-sim.marginal.Mean(), row)
	}
	values := sim.sample[from:]
	for i, c := range sim.cdf {
		below := floats.Count(func(v float64) bool { return v <= c.at }, values)
		sim.cdf[i].values = append(c.values, float64(below)/float64(len(values)))
	}
	for i, c := range sim.covariance {
		lag, sum := sim.window.steps(c.at), 0.0
		for _, row := range rows {
			sum += floats.Dot(row[lag:], row[:len(row)-lag]) / float64(len(row)-lag)
		}
		sim.covariance[i].values = append(c.values, sum/float64(len(rows)))
	}
	return nil
}

// panels returns a draw, the histogram against the density, and the empirical
// covariance against the Matérn.
func (sim *simulation) panels() ([]meshplot.Panel, error) {
	m, law := sim.model, sim.model.Noise
	field := meshplot.Field{
		Title:  fmt.Sprintf("α=%v κ=%v τ=%v σ=%v μ=%v γ=%v", m.Alpha, m.Kappa, law.Tau, law.Sigma, law.Mu, law.Gamma),
		Values: sim.first,
	}
	if err := sim.window.carry(&field); err != nil {
		return nil, err
	}
	histogram := meshplot.Histogram{
		Title: fmt.Sprintf("%d draws, and the density", len(sim.cdf[0].values)), XLabel: "x",
		Sample: sim.sample, Density: sim.marginal.Prob,
		Min: sim.marginal.Quantile(0.01), Max: sim.marginal.Quantile(0.99), Bins: 70,
	}

	covariance := meshplot.NewPlot("Covariance", "Distance", "")
	var points plotter.XYs
	for _, c := range sim.covariance {
		points = append(points, plotter.XY{X: c.at, Y: stat.Mean(c.values, nil)})
	}
	dots, err := plotter.NewScatter(points)
	if err != nil {
		return nil, err
	}
	dots.GlyphStyle = draw.GlyphStyle{Color: colours[0], Radius: 2, Shape: draw.CircleGlyph{}}
	covariance.Add(dots)
	covariance.Legend.Add("Draws ", dots)
	covariance.Y.Min = min(covariance.Y.Min, 0)
	lags := floats.Span(make([]float64, 200), 0, points[len(points)-1].X)
	err = addCurve(covariance, "Matérn", colours[1], lags, func(h float64) float64 { return m.Covariance(sim.dim, h) })
	return []meshplot.Panel{field, histogram, covariance}, err
}

// simulations runs and draws the five simulations.
func (j job) simulations(ctx context.Context) error {
	table := tabwriter.NewWriter(j.report, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nsimulation\tvertices\tworst gap of the CDF\tof the covariance, over the variance")
	for _, set := range settings {
		sim, err := simulate(ctx, set, j.draws, &sampler.Options{Seed: j.seedOf(set.name), Workers: j.workers})
		if err != nil {
			return err
		}
		panels, err := sim.panels()
		if err == nil {
			err = j.save(set.name, 3, panels...)
		}
		if err != nil {
			return err
		}
		cdfGap, cdfScore := worst(sim.cdf)
		covGap, covScore := worst(sim.covariance)
		fmt.Fprintf(table, "%s\t%d\t%.4f (%.1f SE)\t%.3f (%.1f SE)\n",
			set.name, sim.window.mesh.NumVertices(), cdfGap, cdfScore, covGap/sim.marginal.Variance(), covScore)
	}
	return table.Flush()
}
