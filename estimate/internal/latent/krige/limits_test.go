package krige_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// Each of these would take tens of GB.
func TestNewProblemRefusesBeforeItAllocates(t *testing.T) {
	line, err := fem.Line(floats.Span(make([]float64, 1000), 0, 1))
	if err != nil {
		t.Fatal(err)
	}
	for text, c := range map[string]struct{ poles, points, coefficients int }{
		"201 coefficients": {0, 1 << 21, 201},
		"each join 34":     {16, 1 << 20, 1},
		"precision":        {400, 0, 1},
	} {
		field := krige.Field{Mesh: line, Pattern: operator.PatternOf(line.G()), Areas: line.Areas(), Whole: 2, Poles: c.poles}
		_, err := krige.NewProblem(t.Context(), []krige.Field{field}, []*blas.SparseMatrix{{I: c.points}}, make([][]float64, c.coefficients), nil, 1)
		if !errors.Is(err, fault.ErrTooLarge) || !strings.Contains(err.Error(), text) {
			t.Errorf("%+v gives the error %v, want one with %q", c, err, text)
		}
	}
}
