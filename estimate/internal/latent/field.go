package latent

import (
	"math"
	"slices"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/amplitude"
	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/matern"
	"github.com/lapfield/lapfield/noise"
)

// A field is a component with its place in a model.
type field struct {
	Component
	Extent
	layout krige.Field
	blocks []krige.Block
	ratio  float64 // of the ends of the spectrum that a fractional power serves

	// Its coordinates. The first two fix the covariance, with φ² = τ(σ² + μ²), and the
	// next two the shape of the noise. The scale is φ in units of the mesh's spacing, and
	// the skew is asinh(μ/σ).
	logKappa, logScale, logTau, skew, alpha int
	stretch, bumps                          span

	basis  amplitude.Basis
	byBump [][]float64 // the derivative of the log variance at each unknown of the model
}

const (
	mostSkew    = 3 // |μ| ≤ 10σ
	mostStretch = 6 // a ratio of 400

	// At this τa the excess kurtosis of Λ is 0.1, and that of the field far less.
	gaussianShape = 30
)

func newField(c Component, basis *blas.SparseMatrix) *field {
	points, counts := c.round(c.Mesh.Points()), make([]float64, len(c.Areas))
	for k, i := range basis.Ind {
		counts[i] += basis.Data[k]
	}
	f := &field{Component: c, Extent: newExtent(c.Mesh.Dim(), points, c.Areas, counts)}
	f.layout = krige.Field{Mesh: c.Mesh, Pattern: c.Pattern, Areas: c.Areas, Points: points, Whole: int(c.Alpha)}
	return f
}

// round returns points in the units of the frame, in which the field starts out isotropic.
func (c Component) round(m mat.Matrix) [][3]float64 {
	n, columns := m.Dims()
	points, _ := chol.Points(m, n) // those of a mesh and of a survey are sound
	for i := 0; i < len(points) && len(c.Frame) == columns; i++ {
		p := points[i]
		for a, axis := range c.Frame {
			points[i][a] = floats.Dot(axis[:], p[:]) / floats.Dot(axis[:], axis[:])
		}
	}
	return points
}

// join gives the model the parameters of its field k.
func (f *field) join(m *model, k int) {
	first := slices.IndexFunc(m.problem.Blocks, func(b krige.Block) bool { return b.Term == k })
	f.blocks = m.problem.Blocks[first:][:1+f.layout.Poles]

	// Ranges run from a tenth of an edge to a hundred surveys, and SDs well beyond 1.
	longest, shortest := matern.Range(f.Dim, f.Alpha, 100*f.Diameter), matern.Range(f.Dim, f.Alpha, f.Spacing()/10)
	f.logKappa = f.addToSpectrum(m, parameter{
		Axis: newton.Axis{Lower: math.Log(longest), Upper: math.Log(shortest), Reach: reach}, anchor: 1,
		centre: math.Log(matern.Range(f.Dim, f.Alpha, usualRange*f.breadth())), precision: m.lean(rangeFactor),
	})
	scales := newton.Axis{Lower: f.scaleOf(f.Alpha, longest, 1e-6), Upper: f.scaleOf(f.Alpha, shortest, 1e3), Reach: reach}
	f.logScale = f.addToSpectrum(m, parameter{Axis: scales, anchor: 0.25})
	if f.FitAlpha {
		f.alpha = f.addToSpectrum(m, parameter{Axis: f.alphaAxis(), centre: f.Alpha, gaussianOnly: true})
	}
	f.addStretch(m)
	f.addAmplitude(m)
}

// addShape gives a model with all its other parameters those of the field's weights.
func (f *field) addShape(m *model) {
	if f.Family == noise.Gaussian {
		return
	}
	f.logTau = len(m.parameters) + len(m.shapes)
	f.skew = f.logTau + 1
	m.shapes = append(m.shapes,
		parameter{Axis: newton.Axis{Lower: math.Log(0.1 / f.Measure), Upper: math.Log(gaussianShape / f.Area)}},
		// The sampler slows as the skew grows, and at μ = 3σ jumps are one-sided anyway.
		parameter{Axis: newton.Axis{Lower: -mostSkew, Upper: mostSkew}, anchor: 3})
}

func (f *field) addStretch(m *model) {
	f.stretch = m.next(f.Frame.Len())
	for j := range f.Frame.Len() {
		m.add(parameter{
			Axis: newton.Axis{Lower: -mostStretch, Upper: mostStretch, Reach: reach / 2}, precision: m.lean(stretchFactor), anchor: 1,
			change: func(y []float64) (krige.Change, float64) {
				c, by := krige.Change{K: make([][]float64, len(m.problem.Blocks))}, f.ByStretch(f.stretch.of(y), j)
				for b := range f.blocks {
					c.K[f.blocks[0].First+b] = by
				}
				return c, 0
			},
		})
	}
}

func (f *field) addAmplitude(m *model) {
	if f.Varying {
		f.basis = amplitude.New(f.round(m.Points))
	}
	f.bumps = m.next(len(f.basis))
	for j := range f.basis {
		by, values := make([]float64, len(m.problem.Areas)), f.basis.At(j, f.layout.Points)
		for _, b := range f.blocks {
			floats.ScaleTo(b.Of(by), 2, values)
		}
		f.byBump = append(f.byBump, by)
		m.add(parameter{
			Axis: newton.Axis{Lower: math.Inf(-1), Upper: math.Inf(1), Reach: reach / 2}, gaussianOnly: true,
			change: func([]float64) (krige.Change, float64) { return krige.Change{LogVar: by}, 0 },
		})
	}
}

// amplitude returns the amplitude at each vertex.
func (f *field) amplitude(y []float64) []float64 {
	a := make([]float64, len(f.Areas))
	for j, gamma := range f.bumps.of(y) {
		floats.AddScaled(a, gamma/2, f.blocks[0].Of(f.byBump[j]))
	}
	for i, log := range a {
		a[i] = math.Exp(log)
	}
	return a
}

// fill sets the field's part of the Gaussian prior at y.
func (f *field) fill(p *krige.Prior, y []float64) {
	amplitude := f.amplitude(y)
	for b, part := range f.spectrum(y) {
		p.K = append(p.K, f.Entries(math.Sqrt(part.mass), f.stretch.of(y)))
		variance, perArea := f.blocks[b].Of(p.Var), math.Exp(part.logVar)
		for i, area := range f.Areas {
			variance[i] = perArea * area * amplitude[i] * amplitude[i]
		}
	}
}

func (f *field) alphaAt(y []float64) float64 {
	if f.FitAlpha {
		return y[f.alpha]
	}
	return f.Alpha
}

// logUnit returns the log of the unit of φ in which the scale is measured. In it, a change
// of α leaves the variance between neighbours much as it is.
func (f *field) logUnit(alpha float64) float64 {
	return -matern.Smoothness(f.Dim, alpha) * math.Log(f.Spacing())
}

// scaleOf returns the coordinate of the scale that gives the field an SD.
func (f *field) scaleOf(alpha, kappa, sd float64) float64 {
	return math.Log(sd) + f.Extent.logScale(alpha, kappa) - f.logUnit(alpha)
}

func (f *field) estimate(y []float64) FieldEstimate {
	alpha, kappa := f.alphaAt(y), math.Exp(y[f.logKappa])
	e := FieldEstimate{
		Kappa: kappa, Alpha: alpha, Range: matern.Range(f.Dim, alpha, kappa), SD: math.Exp(y[f.logScale] - f.scaleOf(alpha, kappa, 1)),
		Stretch: slices.Clone(f.stretch.of(y)), Bumps: slices.Clone(f.bumps.of(y)),
	}
	family, logTau, skew := noise.Gaussian, 0.0, 0.0
	if f.Family != noise.Gaussian && f.logTau < len(y) {
		family, logTau, skew = f.Family, y[f.logTau], y[f.skew]
	}
	size := math.Exp(y[f.logScale] + f.logUnit(alpha) - logTau/2)
	e.Noise = noise.Law{Family: family, Tau: math.Exp(logTau), Sigma: size / math.Cosh(skew)}
	if skew != 0 {
		e.Noise.Mu, e.Noise.Gamma = size*math.Tanh(skew), -size*math.Tanh(skew)
	}
	return e
}

// place sets the field's coordinates from an estimate.
func (f *field) place(y []float64, e FieldEstimate) {
	kappa := matern.Range(f.Dim, f.Alpha, e.Range)
	y[f.logKappa], y[f.logScale] = math.Log(kappa), f.scaleOf(f.Alpha, kappa, e.SD)
	copy(f.stretch.of(y), e.Stretch)
	copy(f.bumps.of(y), e.Bumps)
}
