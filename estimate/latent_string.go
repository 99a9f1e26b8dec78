package estimate

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/lapfield/lapfield/noise"
)

// String returns a table of the estimates, and says how the fit ended.
func (f *LatentFit) String() string {
	if f == nil || f.posterior == nil {
		return "no latent fit"
	}
	var b strings.Builder
	law, dim := f.Model.Noise, f.posterior.Mesh.Dim()
	fmt.Fprintf(&b, "%v field, fitted to %d points on %d vertices\n", law.Family, f.posterior.Len(), len(f.posterior.Areas))
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "  range\t%.4g (κ = %.4g)\n", f.Model.Range(dim), f.Model.Kappa)
	fmt.Fprintf(table, "  field SD\t%.4g\n", f.Model.StdDev(dim))
	if law.Family != noise.Gaussian && !f.NearGaussian {
		fmt.Fprintf(table, "  jumps\tτ = %.4g, σ = %.4g, μ = %.4g\n", law.Tau, law.Sigma, law.Mu)
	}
	fmt.Fprintf(table, "  noise SD\t%.4g\n", f.NoiseSD)
	for c := range min(len(f.Coefficients), len(f.CoefficientStdErr)) {
		name := "intercept"
		if c > 0 {
			name = fmt.Sprint("covariate ", c-1)
		}
		fmt.Fprintf(table, "  %s\t%.4g ± %.2g\n", name, f.Coefficients[c], f.CoefficientStdErr[c])
	}
	table.Flush()
	if f.Converged {
		fmt.Fprintf(&b, "Converged in %d iterations", f.Iterations)
	} else {
		fmt.Fprintf(&b, "Not converged after %d iterations", f.Iterations)
	}
	if math.IsNaN(f.LogLikelihood) {
		fmt.Fprintf(&b, "; shortfall %.2g, Monte Carlo error %.2g SD", f.Shortfall, f.MonteCarloError)
	} else {
		fmt.Fprintf(&b, "; log-likelihood %.2f", f.LogLikelihood)
	}
	for _, note := range f.Notes {
		b.WriteString("\n" + note)
	}
	return b.String()
}

func (f *LatentFit) addNotes(noiseAtBound bool) {
	note := func(format string, args ...any) { f.Notes = append(f.Notes, fmt.Sprintf(format, args...)) }
	if f.NearGaussian {
		note("The data do not determine τ, so this is the Gaussian fit.")
	} else if f.Model.Noise.Family != noise.Gaussian && !math.IsNaN(f.LogLikelihood) {
		note("The fit stopped before it had an estimate of τ, so this is a Gaussian fit.")
	}
	if f.GaussianShare > 0 {
		note("With so few points, predictions give the Gaussian fit a weight of %.2g.", f.GaussianShare)
	}
	extent, dim := f.posterior.Extent, f.posterior.Mesh.Dim()
	law := f.Model.Noise
	fieldSD := math.Hypot(law.Sigma, law.Mu) * math.Sqrt(law.Tau) / extent.Scale(f.Model.Kappa)
	switch length := f.Model.Range(dim); {
	case fieldSD < 0.1*f.NoiseSD:
		note("The data show almost no field, so its range means little.")
	case length < 3*extent.Spacing():
		note("The range spans under three edges of the mesh, which are about %.3g long; try a finer mesh.", extent.Spacing())
	case length > 2*extent.Diameter:
		note("The range is far longer than the survey, which does not determine it or the field SD.")
	}
	if noiseAtBound {
		note("The noise SD is at its lower bound: the values look exact, or many are tied.")
	}
	if f.MonteCarloError > 0.2 {
		note("The chains disagree, so the predictions will vary with the seed.")
	}
}
