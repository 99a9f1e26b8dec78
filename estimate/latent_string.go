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
	for c := range min(len(f.Coefficients), len(f.StdErr.Coefficients)) {
		name := "intercept"
		if c > 0 {
			name = fmt.Sprint("covariate ", c-1)
		}
		fmt.Fprintf(table, "  %s\t%.4g ± %.2g\n", name, f.Coefficients[c], f.StdErr.Coefficients[c])
	}
	table.Flush()
	if f.NearGaussian {
		b.WriteString("The data do not determine τ, so this is the Gaussian fit.\n")
	}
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
	return b.String()
}
