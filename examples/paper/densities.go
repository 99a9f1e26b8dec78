package main

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"

	"github.com/lapfield/lapfield/fem/meshplot"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// colours are told apart under the common kinds of colour blindness.
var colours = []color.Color{
	color.RGBA{0x2c, 0x5f, 0x9e, 0xff}, color.RGBA{0xc4, 0x3c, 0x2a, 0xff},
	color.RGBA{0xe6, 0x9f, 0x00, 0xff}, color.RGBA{0x26, 0x2c, 0x36, 0xff},
}

type namedModel struct {
	name  string
	model sampler.Model
}

// densities draws the marginal densities of section 3 and of the study.
func (j job) densities(cases []studyCase) error {
	var symmetric, asymmetric []namedModel
	for _, tau := range []float64{0.15, 0.4, 1, 10} {
		// At κ = 1 and α = 2 on a line, the variance is τ(σ² + μ²)/4.
		name, scale := fmt.Sprint("τ = ", tau), math.Sqrt(2/tau)
		symmetric = append(symmetric, namedModel{name, laplace(1, 2, tau, math.Sqrt2*scale, 0, 0)})
		asymmetric = append(asymmetric, namedModel{name, laplace(1, 2, tau, scale, scale, -scale)})
	}
	err := j.saveDensities("marginals", []string{"Symmetric: μ = 0", "Asymmetric: μ = σ"}, symmetric, asymmetric)
	if err != nil {
		return err
	}
	var panels [4][]namedModel
	for i, c := range cases { // the two kinds alternate, six at each range
		panels[i/6*2+i%2] = append(panels[i/6*2+i%2], c.namedModel)
	}
	titles := []string{"Symmetric, range 3.5", "Asymmetric, range 3.5", "Symmetric, range 35", "Asymmetric, range 35"}
	return j.saveDensities("cases", titles, panels[:]...)
}

func laplace(kappa, alpha, tau, sigma, mu, gamma float64) sampler.Model {
	return sampler.Model{Kappa: kappa, Alpha: alpha, Noise: noise.Law{Tau: tau, Sigma: sigma, Mu: mu, Gamma: gamma}}
}

// saveDensities draws one panel for each group of models on a line.
func (j job) saveDensities(name string, titles []string, groups ...[]namedModel) error {
	var panels []meshplot.Panel
	for i, group := range groups {
		marginals := make([]*sampler.Marginal, len(group))
		lo, hi := math.Inf(1), math.Inf(-1)
		for k, m := range group {
			d, err := m.model.Marginal(1)
			if err != nil {
				return err
			}
			marginals[k], lo, hi = d, min(lo, d.Quantile(0.007)), max(hi, d.Quantile(0.993))
		}
		p := meshplot.NewPlot(titles[i], "x", "Density")
		for k, d := range marginals {
			if err := addCurve(p, group[k].name, colours[k], floats.Span(make([]float64, 801), lo, hi), d.Prob); err != nil {
				return err
			}
		}
		p.Y.Min = 0
		panels = append(panels, p)
	}
	return j.save(name, 2, panels...)
}

// addCurve adds the graph of f at the points x.
func addCurve(p meshplot.Plot, name string, colour color.Color, x []float64, f func(float64) float64) error {
	points := make(plotter.XYs, len(x))
	for i := range x {
		points[i] = plotter.XY{X: x[i], Y: f(x[i])}
	}
	line, err := plotter.NewLine(points)
	if err != nil {
		return err
	}
	line.Color, line.Width = colour, 1.3
	p.Add(line)
	p.Legend.Add(name+" ", line)
	return nil
}
