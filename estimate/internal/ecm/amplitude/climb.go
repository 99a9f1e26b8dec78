package amplitude

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Score stores, for each site, the derivative by η of its log-likelihood. Both
// slices have an entry for each vertex. A site's score is the sum of those of its values,
// and the result is the sum of the squares of all those.
type Score func(dst, log []float64) (squares float64, err error)

// A Fit is an amplitude. The zero value is flat.
type Fit struct {
	Log       []float64 // η at each vertex, with the mean 0 over the sites
	Effective float64   // the number of its parameters
	Error     float64   // roughly, the standard error of η

	shift       float64   // k
	information float64   // h
	variance    float64   // of η from one site alone
	pull        []float64 // hPη, which is kept so that P need never be formed
}

const (
	// longestStep is the most that η changes at once. The likelihood is exponential in it.
	longestStep = 1.5

	// maxSteps is enough to take a flat lake down to the least amplitude.
	maxSteps = 20

	// difference is the change in η that measures the curvature of a site.
	difference = 0.01

	// stale is the change in η after which curvatures are measured again. They are then
	// off by a factor of two at worst, and mostly by far less.
	stale = 0.35
)

// A workspace has the vectors of a climb, each with an entry for each vertex.
type workspace struct{ scores, curvatures, step, along, alongPull, residual, smooth, spare []float64 }

func newWorkspace(n int) (w workspace) {
	for _, x := range []*[]float64{&w.scores, &w.curvatures, &w.step, &w.along, &w.alongPull, &w.residual, &w.smooth, &w.spare} {
		*x = make([]float64, n)
	}
	return w
}

// A climber moves a fit. The sites give it scores and no likelihood, since a censored
// likelihood changes its window along with its scale.
type climber struct {
	*Smoother
	Fit
	score   Score
	scores  []float64 // at Log
	squares float64   // those of the values, at the start
	gain    float64   // the integral of the scores along the way so far

	curvatures []float64 // minus their derivatives
	moved      float64   // the most that η may have changed since those were measured
}

func (s *Smoother) newClimber(from Fit, score Score) (_ *climber, err error) {
	if err := s.wake(); err != nil {
		return nil, err
	}
	n := len(s.mass)
	c := &climber{Smoother: s, Fit: from, score: score, scores: s.work.scores, curvatures: s.work.curvatures}
	c.Log, c.pull = make([]float64, n), make([]float64, n)
	copy(c.Log, from.Log)
	copy(c.pull, from.pull)
	if c.squares, err = score(c.scores, c.Log); err != nil {
		return nil, err
	}
	return c, c.measure()
}

// move adds a step to η.
func (c *climber) move(step []float64) error {
	before := floats.Dot(c.scores, step)
	floats.Add(c.Log, step)
	c.moved += floats.Norm(step, math.Inf(1))
	_, err := c.score(c.scores, c.Log)
	c.gain += (before + floats.Dot(c.scores, step)) / 2
	return err
}

// measure sets the curvatures.
func (c *climber) measure() error {
	log := c.work.step
	copy(log, c.Log)
	floats.AddConst(difference, log)
	_, err := c.score(c.curvatures, log)
	floats.Sub(c.curvatures, c.scores)
	floats.Scale(-1/difference, c.curvatures)
	c.moved = 0
	return err
}

// climb takes Newton's steps, the last of which gains less than tol.
func (c *climber) climb(tol float64) error {
	for range maxSteps {
		if c.moved > stale {
			if err := c.measure(); err != nil {
				return err
			}
		}
		step, gain := c.newton()
		if err := c.move(step); err != nil || !(gain >= tol) {
			return err
		}
	}
	return nil
}

// newton returns Newton's step and the gain that it promises, and updates the pull for
// it. It takes conjugate gradients, with the step of Fisher scoring as the preconditioner.
func (c *climber) newton() (step []float64, gain float64) {
	const (
		enough        = 0.03 // of the gain so far, from one more iteration
		maxIterations = 12
		flattest      = 0.1 // of the information: a heavy tail may curve the wrong way
	)
	w, h, curvatures := &c.work, c.information, c.curvatures
	for i, m := range c.mass {
		curvatures[i] = max(curvatures[i], flattest*h*m)
	}
	step, along, alongPull := w.step, w.along, w.alongPull
	for _, x := range [][]float64{step, along, alongPull} {
		clear(x)
	}
	residual, smooth := floats.SubTo(w.residual, c.scores, c.pull), w.smooth
	before := math.Inf(1)
	for range maxIterations {
		c.smooth(smooth, residual)
		size, bend := floats.Dot(residual, smooth)/h, 0.0
		if !(size > 2*enough*gain) {
			break
		}
		for i, m := range c.mass {
			along[i] = smooth[i]/h + size/before*along[i]
			alongPull[i] = residual[i] - m*smooth[i] + size/before*alongPull[i]
			bend += along[i] * (curvatures[i]*along[i] + alongPull[i])
		}
		length := size / bend
		for i, curvature := range curvatures {
			step[i] += length * along[i]
			residual[i] -= length * (curvature*along[i] + alongPull[i])
		}
		gain, before = gain+length*size/2, size
	}
	length := min(1, longestStep/floats.Norm(step, math.Inf(1)))
	for i, curvature := range curvatures { // the residual is what the step leaves of the gradient
		c.pull[i] += length * (c.scores[i] - c.pull[i] - residual[i] - curvature*step[i])
	}
	return floats.ScaleTo(step, length, step), gain
}

// retune changes k. It smooths η once, since the penalty's pull is then known.
func (c *climber) retune(k float64) error {
	if err := c.setShift(k); err != nil {
		return err
	}
	c.Fit.shift = k
	step := floats.MulTo(c.work.step, c.mass, c.Log)
	c.smooth(step, step)
	floats.Sub(step, c.Log)
	floats.Scale(-c.information, floats.MulTo(c.pull, c.mass, step))
	return c.move(step)
}

// centred returns the fit with the mean of η taken out, and that mean.
func (c *climber) centred() (Fit, float64) {
	mean := c.mean(c.Log)
	floats.AddConst(-mean, c.Log)
	return c.Fit, mean
}

// Refine takes one of Newton's steps from a fit that is not flat, for new scores. It
// keeps the smoothness and the mean, and returns the gain.
func (s *Smoother) Refine(from Fit, score Score) (Fit, float64, error) {
	if err := s.setShift(from.shift); err != nil {
		return from, 0, err
	}
	c, err := s.newClimber(from, score)
	if err != nil {
		return from, 0, err
	}
	s.centre(c.scores) // Lagrange's multiplier for the mean
	step, gain := c.newton()
	floats.Add(c.Log, step)
	fit, _ := c.centred()
	return fit, gain, nil
}

// Forms returns so many vectors of zeros with an entry for each vertex. They are valid
// until the smoother fits again.
func (s *Smoother) Forms(count int) [][]float64 {
	var forms [][]float64
	if w := &s.work; s.solver != nil {
		forms = [][]float64{w.scores, w.curvatures, w.step, w.along, w.alongPull, w.residual}
	}
	for _, form := range forms {
		clear(form)
	}
	for len(forms) < count {
		forms = append(forms, make([]float64, len(s.mass)))
	}
	return forms[:count]
}

// Covariance returns that of some linear forms of the error in a fit, whose smoothing
// counts as an error too (Wahba, 1983). It takes the mean out of each form.
func (s *Smoother) Covariance(fit Fit, forms [][]float64) (*mat.SymDense, error) {
	if err := s.setShift(fit.shift); err != nil {
		return nil, err
	}
	covariance, smooth := mat.NewSymDense(len(forms), nil), s.work.smooth
	for a, form := range forms {
		s.centre(form)
		s.smooth(smooth, form)
		for b, other := range forms[:a+1] {
			covariance.SetSym(a, b, fit.variance*floats.Dot(smooth, other))
		}
	}
	return covariance, nil
}
