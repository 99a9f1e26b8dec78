package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"runtime/pprof"

	"github.com/lapfield/lapfield/internal/plumbing/isa"
	"github.com/lapfield/lapfield/matfun"
)

// A kind of job is named as the peer's command for it.
type kind string

const (
	factorKind   kind = "factor"
	fieldKind    kind = "field"
	operatorKind kind = "operator" // the library's alone
	cosineKind   kind = "cosine"
	besselKind   kind = "bessel"
	rasterKind   kind = "raster"
	fitKind      kind = "fit"     // the library's alone
	termsKind    kind = "terms"   // the library's alone
	terrainKind  kind = "terrain" // the library's alone
	machineKind  kind = "machine" // the peer's alone
)

// A job is the work of one process.
type job struct {
	Kind    kind
	Mesh    shape
	Side    int
	Dim     int // of a fem.Lattice
	Draws   int
	Alpha   float64
	Varying bool // κ, H and the amplitude differ from vertex to vertex, or a fit has all terms
	Drift   bool // so does a drift
	Cells   bool // the lattice of a field is given as a list of cells, like any other mesh
	Tiles   bool // a raster is in tiles with a predictor, rather than in plain strips

	// These change how the library works, but not its answers.
	NoPoints bool
	Route    matfun.Route
	TwoCores bool
}

// question returns what the answers to j depend on.
func (j job) question() job {
	j.NoPoints, j.Route, j.TwoCores = false, matfun.Automatic, false
	return j
}

func (j job) workers() int {
	if j.TwoCores {
		return 2
	}
	return 1
}

// tolerances returns, for each figure of j that is an answer, the relative
// difference that two right ones can have.
func (j job) tolerances() figures {
	switch {
	case j.Kind == factorKind:
		return figures{"logdet": 1e-10, "energy": 1e-8}
	case j.Kind == cosineKind:
		return figures{"squares": 1e-12, "probe": 1e-9}
	case j.Kind == rasterKind:
		return figures{"moment": 1e-9}
	case j.Kind == besselKind:
		return figures{"ratio": 1e-11, "slope": 1e-5} // the peer's slope is a difference quotient
	case j.Kind == fieldKind && j.Alpha == 2:
		// The sides draw different noise. ΣΛ² has the mean 2τ and, on a fine mesh, the
		// variance 21τ; allow four standard errors of a difference.
		return figures{"variance": 4 * math.Sqrt(2*21*tau/float64(min(j.Draws, batch))) / (2 * tau)}
	}
	return figures{}
}

// jobVariable is the environment variable that hands a request to a child process.
const jobVariable = "LAPFIELD_BENCH_JOB"

type request struct {
	Job     job
	Level   isa.Level
	Input   string // the path of the job's file, if it has one
	Profile string
}

// serve does the library's side of a job, and prints the figures as the peer does.
func serve(text string) error {
	var r request
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		return err
	}
	if isa.Best() != r.Level {
		return fmt.Errorf("the kernels in use are %v, not %v", isa.Best(), r.Level)
	}
	if r.Profile != "" {
		file, err := os.Create(r.Profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	result, err := r.do()
	for name, x := range result {
		fmt.Println(name, x)
	}
	return err
}

func (r request) do() (figures, error) {
	switch r.Job.Kind {
	case factorKind:
		return factor(r.Job, r.Input)
	case fieldKind, cosineKind:
		return field(r.Job)
	case operatorKind:
		return operator(r.Job)
	case rasterKind:
		return readRaster(r.Input)
	case besselKind:
		return bessel(), nil
	case fitKind:
		return fit(r.Job)
	case termsKind:
		return fitTerms(r.Job, r.Input)
	case terrainKind:
		return terrain(r.Job, r.Input)
	}
	return nil, fmt.Errorf("the library has no job %q", r.Job.Kind)
}
