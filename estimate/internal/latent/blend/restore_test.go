package blend

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige/krigetest"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
)

// A checksum does not stop a file that was written wrongly.
func TestRestoreRefusesVastClaimsInLittleMemory(t *testing.T) {
	const most = 8 << 20 // bytes
	axis := func(n int) []float64 { return floats.Span(make([]float64, n), 0, 1) }
	for name, spoil := range map[string]func(*Record){
		"":           func(*Record) {},
		"lattice":    func(r *Record) { r.Meshes[0].Axes = [][]float64{axis(8000), axis(8000)} },
		"axes":       func(r *Record) { r.Meshes[0].Axes = [][]float64{axis(50000), axis(50000)} },
		"cell":       func(r *Record) { r.Meshes[0] = meshRecord{Corners: 3, Points: r.Points, Cells: []int32{0, 1, 1 << 30}} },
		"columns":    func(r *Record) { r.Columns = 1 << 30 },
		"covariates": func(r *Record) { r.Covariates = slices.Repeat(r.Covariates, 5000) },
		"fields":     func(r *Record) { r.Problems[0].Fields = slices.Repeat(r.Problems[0].Fields, 5000) },
		"power":      func(r *Record) { r.Problems[0].Fields[0].Whole = 1 << 30 },
		"poles":      func(r *Record) { r.Problems[0].Fields[0].Poles = 1 << 30 },
		"row":        func(r *Record) { r.Problems[0].Fields[0].Start[9] = 1 << 30 },
		"column":     func(r *Record) { r.Problems[0].Fields[0].Index[1] = 1 << 30 },
		"order":      func(r *Record) { r.Problems[0].Order[0] = 1 << 30 },
		"members":    func(r *Record) { r.Fits[0].Members = make([]memberRecord, 5000) },
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		p, prior := krigetest.Random(rng, 12, krigetest.Term{Side: 3, Whole: 2})
		post := p.NewPosterior(1)
		must(0, post.Condition(prior))
		design := must(survey.Survey{Points: mat.NewDense(12, 2, krigetest.Uniform(rng, 24)), Covariates: p.Design[1:], Values: prior.Values}.Design())
		record := Blend{design, []Fit{{Ensemble: post.Ensemble(), Weight: 1}}}.Record()
		spoil(&record)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := record.Restore(1)
		if runtime.ReadMemStats(&after); (err == nil) != (name == "") || after.TotalAlloc-before.TotalAlloc > most {
			t.Errorf("%q takes %d bytes, and gives the error %v", name, after.TotalAlloc-before.TotalAlloc, err)
		}
	}
}
