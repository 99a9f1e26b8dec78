//go:build study

package estimate_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

var ecmShare = flag.Float64("ecm.share", 1, "the share of its data sets that each study of ECM runs")

// ecmStudy is many fits of data from one model.
type ecmStudy struct {
	truth sampler.Model
	fits  []*estimate.Fit
}

func ecmRun(t *testing.T, sets int, mesh *fem.Mesh, truth sampler.Model, opts estimate.Options, data func(int) []float64) ecmStudy {
	if data == nil {
		s := ecmSampler(mesh, truth)
		data = func(i int) []float64 { return must(s.Draw(nil, i)) }
	}
	study := ecmStudy{truth: truth}
	opts.Workers, opts.Family = 1, truth.Noise.Family
	var spent time.Duration
	iterations := 0
	for i := range max(1, int(*ecmShare*float64(sets))) {
		x, start := data(i), time.Now()
		fit, err := estimate.ECM(t.Context(), mesh, x, &opts)
		if spent += time.Since(start); err != nil {
			t.Errorf("data set %d: %v", i, err)
		}
		if fit != nil {
			study.fits, iterations = append(study.fits, fit), iterations+fit.Iterations
		}
	}
	n := len(study.fits)
	fmt.Printf("%s: %d fits, %d iterations and %v each\n", t.Name(), n, iterations/n, (spent / time.Duration(n)).Round(10*time.Microsecond))
	return study
}

func (s ecmStudy) quantile(p float64, of func(*estimate.Fit) float64) float64 {
	var values []float64
	for _, fit := range s.fits {
		values = append(values, of(fit))
	}
	slices.Sort(values)
	return stat.Quantile(p, stat.Empirical, values, nil)
}

// within checks that nine fits in ten have each parameter within a relative tolerance.
func (s ecmStudy) within(t *testing.T, set estimate.Parameter, tol float64) {
	for j, p := range ecmParameters {
		if set&p == 0 {
			continue
		}
		miss := func(fit *estimate.Fit) float64 { return ecmValues(fit.Model)[j]/ecmValues(s.truth)[j] - 1 }
		most := s.quantile(0.9, func(fit *estimate.Fit) float64 { return math.Abs(miss(fit)) })
		fmt.Printf("  %-5v median error %+.2f%%, nine in ten within %.2f%%\n", p, 100*s.quantile(0.5, miss), 100*most)
		if !(most <= tol) {
			t.Errorf("%v misses %.3g", p, tol)
		}
	}
}

// covers checks that 90% intervals cover the truth between 85 and 95% of the time.
func (s ecmStudy) covers(t *testing.T) {
	for j, p := range ecmParameters {
		hits, given := 0.0, 0.0
		for _, fit := range s.fits {
			if lo, hi := fit.Interval(p, 0.9); lo < hi {
				if given++; lo <= ecmValues(s.truth)[j] && ecmValues(s.truth)[j] <= hi {
					hits++
				}
			}
		}
		if given == 0 {
			continue
		}
		fmt.Printf("  %v %.1f%% of %.0f", p, 100*hits/given, given)
		if hits < 0.85*given || hits > 0.95*given {
			t.Fail()
		}
	}
	fmt.Println()
}

func TestStudyECMTable1(t *testing.T) {
	for c, model := range ecmTable1(t) {
		t.Run(string(rune('A'+c)), func(t *testing.T) {
			study := ecmRun(t, 500, ecmLine(1000), model, estimate.Options{}, nil)
			for j, w := range ecmTable1Widths(t, c) {
				if w == 0 {
					continue
				}
				value := func(fit *estimate.Fit) float64 { return ecmValues(fit.Model)[j] }
				width := (study.quantile(0.9, value) - study.quantile(0.1, value)) / w
				bias := (study.quantile(0.5, value) - ecmValues(model)[j]) / w
				fmt.Printf("  %v %.2fw %+.2fw", ecmParameters[j], width, bias)
				if width > 1.25 || math.Abs(bias) > 0.2 {
					t.Fail()
				}
			}
			fmt.Println()
		})
	}
}

func TestStudyECMCoverage(t *testing.T) {
	for _, mesh := range []*fem.Mesh{ecmLine(1000), ecmSquare(50)} {
		name := fmt.Sprint(mesh.Dim(), "-D")
		for _, tau := range []float64{0.3, 0.6, 1, 2} {
			t.Run(fmt.Sprint(name, "/Laplace/", tau), func(t *testing.T) {
				ecmRun(t, 1000, mesh, ecmModel(noise.Laplace, 0.5, tau), estimate.Options{}, nil).covers(t)
			})
		}
		for _, family := range []noise.Family{noise.NIG, noise.Gaussian} {
			t.Run(fmt.Sprint(name, "/", family), func(t *testing.T) {
				ecmRun(t, 1000, mesh, ecmModel(family, 0.5, 0.3), estimate.Options{}, nil).covers(t)
			})
		}
	}
}

func TestStudyECMSparseJumps(t *testing.T) {
	mesh := ecmScattered(40_000)
	for _, family := range []noise.Family{noise.Laplace, noise.NIG} {
		for _, tau := range []float64{0.1, 0.01} {
			t.Run(fmt.Sprint(family, "/", tau), func(t *testing.T) {
				ecmRun(t, 30, mesh, ecmModel(family, 0.2, tau), estimate.Options{}, nil).within(t, ecmShape, 0.15)
			})
		}
		for _, tau := range []float64{0.003, 0.001} {
			t.Run(fmt.Sprint(family, "/", tau, "/right or refused"), func(t *testing.T) {
				model := ecmModel(family, 0.2, tau)
				s, refused := ecmSampler(mesh, model), 0
				ecmOften(t, 20, func(i int) bool {
					fit, err := estimate.ECM(t.Context(), mesh, must(s.Draw(nil, i)), &estimate.Options{Family: family, Workers: 1})
					if errors.Is(err, estimate.ErrUnresolved) {
						refused++
						return true
					}
					m := must(fit, err).Model
					return max(math.Abs(m.Kappa/0.2-1), math.Abs(m.Noise.Tau/tau-1), math.Abs(m.Noise.Sigma/model.Noise.Sigma-1)) <= 0.15
				})
				fmt.Println("  refused:", refused)
			})
		}
	}
}

func TestStudyECMRounding(t *testing.T) {
	mesh := ecmSquare(128)
	for _, family := range []noise.Family{noise.Laplace, noise.NIG} {
		for _, tau := range []float64{0.03, 0.1, 0.5, 2} {
			t.Run(fmt.Sprint(family, "/", tau), func(t *testing.T) {
				model := ecmModel(family, 0.2, tau)
				s, step := ecmSampler(mesh, model), 0.02*math.Sqrt(model.Noise.Cumulant(2))
				ecmRun(t, 20, mesh, model, estimate.Options{}, func(i int) []float64 {
					return ecmRound(must(s.Draw(nil, i)), step)
				}).within(t, ecmShape, 0.15)
			})
		}
	}
}

func TestStudyECMCropped(t *testing.T) {
	for _, family := range ecmFamilies {
		for _, alpha := range []float64{2, 3} {
			t.Run(fmt.Sprint(family, "/", alpha), func(t *testing.T) {
				model := ecmModel(family, 0.2, 0.5)
				model.Alpha = alpha
				s := ecmSampler(ecmSquare(220), model)
				ecmRun(t, 40, ecmSquare(150), model, estimate.Options{Alpha: alpha, Cropped: true}, func(i int) []float64 {
					return ecmWindow(must(s.Draw(nil, i)), 220, 150)
				}).within(t, estimate.Kappa, 0.1)
			})
		}
	}
}

func TestStudyECMAlpha(t *testing.T) {
	for _, family := range ecmFamilies {
		for _, alpha := range []float64{1.3, 2, 2.7, 4} {
			t.Run(fmt.Sprint(family, "/", alpha), func(t *testing.T) {
				model := ecmModel(family, 0.2, 0.5)
				model.Alpha = alpha
				ecmRun(t, 10, ecmSquare(150), model, estimate.Options{FitAlpha: true}, nil).within(t, estimate.Alpha, 0.1/alpha)
			})
		}
	}
}

func TestStudyECMAlphaOfWindows(t *testing.T) {
	for _, tau := range []float64{0.05, 0.5} {
		for _, alpha := range []float64{1.3, 3.3} {
			t.Run(fmt.Sprint(tau, "/", alpha), func(t *testing.T) {
				model := ecmModel(noise.Laplace, 0.2, tau)
				model.Alpha = alpha
				s := ecmSampler(ecmSquare(220), model)
				study := ecmRun(t, 10, ecmSquare(150), model, estimate.Options{FitAlpha: true, Cropped: true}, func(i int) []float64 {
					return ecmWindow(must(s.Draw(nil, i)), 220, 150)
				})
				study.within(t, estimate.Alpha, 0.1/alpha)
				study.within(t, ecmShape, 0.15)
			})
		}
	}
}

// ecmOften checks that something holds of nine data sets in ten.
func ecmOften(t *testing.T, sets int, holds func(i int) bool) {
	sets = max(1, int(*ecmShare*float64(sets)))
	hits := 0
	for i := range sets {
		if holds(i) {
			hits++
		}
	}
	if fmt.Printf("%s: %d of %d\n", t.Name(), hits, sets); 10*hits < 9*sets {
		t.Fail()
	}
}

func TestStudyECMChoice(t *testing.T) {
	mesh := ecmSquare(100)
	for _, family := range ecmFamilies {
		t.Run(family.String(), func(t *testing.T) {
			s := ecmSampler(mesh, ecmModel(family, 0.2, 0.5))
			ecmOften(t, 40, func(i int) bool {
				fits := must(estimate.Compare(t.Context(), mesh, must(s.Draw(nil, i)), &estimate.Options{Workers: 1}))
				return fits[0].Model.Noise.Family == family
			})
		})
	}
}

func TestStudyECMBounds(t *testing.T) {
	mesh := ecmSquare(100)
	atBound := func(x []float64) estimate.Parameter { return ecmFit(t, mesh, x, estimate.Options{Workers: 1}).AtBound }
	t.Run("Gaussian", func(t *testing.T) {
		s := ecmSampler(mesh, ecmModel(noise.Gaussian, 0.2, 1))
		ecmOften(t, 100, func(i int) bool { return atBound(must(s.Draw(nil, i))) == estimate.Tau })
	})
	t.Run("white", func(t *testing.T) {
		ecmOften(t, 100, func(i int) bool {
			return atBound(spectral.Normals(mesh.NumVertices(), uint64(i))) == estimate.Kappa|estimate.Tau
		})
	})
}
