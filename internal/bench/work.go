package main

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"runtime"
	"time"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/besselk"
	"github.com/lapfield/lapfield/matfun"
)

// These are the same in the peer.
const (
	kappa   = 10
	tau     = 2000
	batch   = 32 // draws whose noise is checked
	repeats = 3  // of work that is short
)

func since(begin time.Time) float64 { return time.Since(begin).Seconds() }

// fastest returns the least time of several calls of f.
func fastest(calls int, f func()) float64 {
	best := math.Inf(1)
	for range calls {
		begin := time.Now()
		f()
		best = min(best, since(begin))
	}
	return best
}

// encode returns x in the machine's byte order.
func encode(x []float64) []byte {
	data, _ := binary.Append(nil, binary.NativeEndian, x) // it takes any []float64
	return data
}

// checksum continues a checksum of the bits of x.
func checksum(sum float64, x []float64) float64 {
	return float64(crc32.Update(uint32(sum), crc32.IEEETable, encode(x)))
}

// factor analyses, factors, refactors and solves K.
func factor(j job, path string) (figures, error) {
	k, points, err := loadMatrix(j, path)
	if err != nil {
		return nil, err
	}
	if j.NoPoints {
		points = nil
	}
	runtime.GC()
	begin := time.Now()
	c, err := matfun.NewCholesky(k, &matfun.Options{Points: points, Workers: j.workers()})
	if err != nil {
		return nil, err
	}
	f := figures{"total": since(begin)}
	calls := 2 // the first allocates, which shows only in a short time
	if f["total"] > 2 {
		calls = 1
	}
	f["refactor"] = fastest(calls, func() { err = c.Refactor(k) })
	if err != nil {
		return nil, err
	}
	n, _ := k.Dims()
	b, x := make([]float64, n), make([]float64, n)
	for i := range b {
		b[i] = math.Sin(float64(i))
	}
	f["solve"] = fastest(repeats, func() { c.Solve(x, b) })
	f["logdet"], f["energy"], f["bits"] = c.LogDet(), floats.Dot(b, x), checksum(0, x)

	analysis, err := analyse(k, points)
	if err != nil {
		return nil, err
	}
	f["fill"] = float64(analysis.Entries())
	f["flops"], f["bandwidth"] = analysis.Flops()/f["refactor"], 2*8*f["fill"]/f["solve"]
	return f, nil
}

func loadMatrix(j job, path string) (*sparse.CSR, mat.Matrix, error) {
	if path != "" {
		return readMatrix(path)
	}
	mesh, err := j.mesh()
	if err != nil {
		return nil, nil, err
	}
	return mesh.K(kappa), mesh.Points(), nil
}

// analyse repeats the analysis that a [matfun.Cholesky] keeps to itself.
func analyse(k *sparse.CSR, points mat.Matrix) (*chol.Analysis, error) {
	raw := k.RawMatrix()
	at, err := chol.Points(points, raw.I)
	if err != nil {
		return nil, err
	}
	return chol.Analyse(chol.Pattern{Start: raw.Indptr, Index: raw.Ind}, at, 1)
}

// bessel evaluates the sites of an E-step, from a table whose fitting is timed too,
// and then one by one.
func bessel() figures {
	const sites, order = 200_000, 0.8
	x := make([]float64, sites)
	for i := range x {
		x[i] = math.Pow(10, 3*float64(i*7919%sites)/sites-2)
	}
	f := figures{}
	average := func(eval func(x float64) besselk.Values) {
		var ratio, slope float64
		for _, x := range x {
			v := eval(x)
			ratio, slope = ratio+v.Up, slope+v.Deriv
		}
		f["ratio"], f["slope"] = ratio/sites, slope/sites
	}
	f["direct"] = fastest(repeats, func() { average(func(x float64) besselk.Values { return besselk.Eval(order, x) }) }) / sites
	f["site"] = fastest(repeats, func() {
		var table besselk.Table
		table.Fit(order, 0.01, 10)
		average(table.Eval)
	}) / sites
	return f
}
