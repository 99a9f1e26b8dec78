package estimate

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"
)

// String returns the fit as a table: the parameters with their standard errors,
// and beside them the range and moments of the field. The counts and Notes follow.
func (f *Fit) String() string {
	if f == nil || f.mesh == nil {
		return "no fit"
	}
	var out strings.Builder
	fmt.Fprintf(&out, "%v fit of %d values in %d iterations\n", f.Model.Noise.Family, f.Sites, f.Iterations)
	s := f.Model.Summary(f.mesh.Dim())
	field := [...]struct {
		name  string
		value float64
	}{
		{"range", s.Range}, {"smoothness", s.Smoothness}, {"mean", s.Mean},
		{"SD", s.StdDev}, {"skewness", s.Skewness}, {"excess kurtosis", s.ExKurtosis},
	}
	table := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
	fmt.Fprint(table, "\testimate\tstd. error\tthe field\n")
	for j, value := range parameters(f.Model) {
		stdErr := formatStdErr(*f.stdErrs()[j])
		if f.AtBound.has(j) {
			stdErr = "at bound"
		}
		fmt.Fprintf(table, "%c\t%.5g\t%s\t%-15s  %.4g\n", []rune("κατσμγ")[j], value, stdErr, field[j].name, field[j].value)
	}
	for j := range min(len(f.Coefficients), len(f.CoefficientStdErr)) {
		fmt.Fprintf(table, "β%d\t%.5g\t%s\n", j, f.Coefficients[j], formatStdErr(f.CoefficientStdErr[j]))
	}
	_ = table.Flush() // a Builder takes every write
	fmt.Fprintf(&out, "log-likelihood %.2f, AIC %.1f, BIC %.1f", f.LogLikelihood, f.AIC, f.BIC)
	if f.Resolution > 0 {
		fmt.Fprintf(&out, "\ndata rounded to steps of %.6g", f.Resolution)
	}
	if f.Censored > 0 {
		fmt.Fprintf(&out, "\n%d sites censored, within %.3g of zero", f.Censored, f.Width)
	}
	for _, note := range f.Notes {
		out.WriteString("\n" + note)
	}
	return out.String()
}

func formatStdErr(stdErr float64) string {
	switch {
	case stdErr == 0:
		return "given"
	case math.IsNaN(stdErr):
		return "none"
	}
	return fmt.Sprintf("%.3g", stdErr)
}
