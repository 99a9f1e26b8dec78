package estimate_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc64"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
)

func storedBytes(t testing.TB, fit *estimate.LatentFit) []byte {
	var file bytes.Buffer
	if n, err := fit.WriteTo(&file); err != nil || n != int64(file.Len()) {
		t.Fatalf("wrote %d of %d bytes: %v", n, file.Len(), err)
	}
	return file.Bytes()
}

// answers returns one of each kind at each place.
func answers(fit *estimate.LatentFit, at estimate.Data) []float64 {
	p := must(fit.Predict(context.Background(), at.Points, at.Covariates, &estimate.PredictOptions{Observed: true, Seed: 3}))
	all := slices.Concat(must(p.Draw(nil, 0)), must(p.Draw(nil, 5)))
	for i := range p.Len() {
		all = append(all, p.Mean(i), p.StdDev(i), p.Quantile(i, 0.9))
	}
	return all
}

// richFit has every part that a stored fit can have, but for a mixture of several models.
func richFit() (*estimate.LatentFit, estimate.Data) {
	data := surveyRidges(rand.New(rand.NewPCG(1, 5)), 40)
	for r, y := range data.Values {
		data.Values[r], data.Below, data.ErrorSD = max(y+1, 0), append(data.Below, y < -1), append(data.ErrorSD, 0.05)
	}
	axis := []float64{-0.1, 0.3, 0.6, 1.1}
	return must(estimate.Sum(context.Background(), []estimate.Component{
		{Mesh: must(meshgen.Around(data.Points, &meshgen.Options{MaxEdge: 0.4, Cutoff: 0.2})), Family: noise.Gaussian, Terms: estimate.Anisotropy | estimate.VaryingAmplitude},
		{Mesh: must(fem.Lattice(axis, axis)), Family: noise.Gaussian, Alpha: 2.5},
	}, data, &estimate.LatentOptions{Transform: &estimate.Transform{Power: 0.5}, NonNegative: true})), data
}

func TestStoredFitGivesTheSameAnswers(t *testing.T) {
	rich, data := richFit()
	_, _, line := surveyKinks()
	few := readings(20, hill)
	for fit, at := range map[*estimate.LatentFit]estimate.Data{rich: data, surveyKinksFit(): line, autoFit(t, few, nil): few} {
		file := bytes.NewBuffer(append(storedBytes(t, fit), "more"...))
		read := must(estimate.ReadLatentFit(iotest.HalfReader(file)))
		if !slices.Equal(answers(read, at), answers(fit, at)) || read.String() != fit.String() || file.String() != "more" {
			t.Errorf("read\n%v\nwant\n%v", read, fit)
		}
		for k, c := range fit.Components {
			if got := read.Components[k]; !reflect.DeepEqual(got.Field, c.Field) || !slices.Equal(got.Mesh.Areas(), c.Mesh.Areas()) {
				t.Errorf("component %d is %+v, want %+v", k, got, c)
			}
		}
	}
}

// Each file is followed by the answers that its fit gave at some places before it was stored.
func TestEveryVersionOfAStoredFitOpens(t *testing.T) {
	data, _ := surveySplit(surveyRidges(rand.New(rand.NewPCG(1, 5)), 40), 3)
	kinks := estimate.Data{Points: mat.NewDense(3, 1, []float64{0.1, 0.3, 0.9})}
	for name, at := range map[string]estimate.Data{"models/fit-v1-sum.fit": data, "models/fit-v1-laplace.fit": kinks} {
		file := bytes.NewReader(fixture.Bytes(t, name))
		got := answers(must(estimate.ReadLatentFit(file)), at)
		want := make([]float64, len(got))
		if err := binary.Read(file, binary.LittleEndian, want); err != nil || !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s gives %v, want %v (%v)", name, got, want, err)
		}
	}
}

func TestDamagedFitIsRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	file := storedBytes(t, surveyFit(t, surveyGrid(3), surveyRidges(rng, 12), noise.Gaussian, 0))
	read := func(file []byte) error { _, err := estimate.ReadLatentFit(bytes.NewReader(file)); return err }
	for at := range file {
		flipped := slices.Clone(file)
		flipped[at] ^= 1 << (at % 8)
		surveyRefused(t, read(flipped), estimate.ErrInvalid, "")
		surveyRefused(t, read(file[:at]), estimate.ErrInvalid, "cut short")
	}
	for length, text := range map[uint64]string{1 << 29: "cut short", 1 << 62: "claims 4611686018427387904 bytes"} {
		surveyRefused(t, read(slices.Concat(binary.LittleEndian.AppendUint64(file[:16:16], length), file[24:])), estimate.ErrInvalid, text)
	}
	file[12] = 2
	surveyRefused(t, read(file), estimate.ErrInvalid, "has version 2")
	surveyRefused(t, read([]byte("x,y,value\n1,2,3\n")), estimate.ErrInvalid, "no stored fit")
	if _, err := estimate.ReadLatentFit(iotest.ErrReader(os.ErrClosed)); !errors.Is(err, os.ErrClosed) {
		t.Errorf("a failing reader gives %v", err)
	}
	_, err := new(estimate.LatentFit).WriteTo(new(bytes.Buffer))
	surveyRefused(t, err, estimate.ErrInvalid, "fit is empty")
}

// The input is the body of a file, which gets a right header and checksum.
func FuzzReadLatentFit(f *testing.F) {
	const header, sum = 24, 8
	data := surveyRidges(rand.New(rand.NewPCG(1, 5)), 12)
	file := storedBytes(f, surveyFit(f, surveyGrid(3), data, noise.Gaussian, 0))
	f.Add(file[header : len(file)-sum])
	f.Fuzz(func(t *testing.T, body []byte) {
		whole := append(binary.LittleEndian.AppendUint64(slices.Clone(file[:16]), uint64(len(body))), body...)
		whole = binary.LittleEndian.AppendUint64(whole, crc64.Checksum(whole, crc64.MakeTable(crc64.ECMA)))
		fit, err := estimate.ReadLatentFit(bytes.NewReader(whole))
		if err != nil {
			surveyRefused(t, err, estimate.ErrInvalid, "malformed")
		} else if p, err := fit.Predict(context.Background(), data.Points, data.Covariates, nil); err == nil && (p.Len() != 12 || fit.String() == "") {
			t.Errorf("%d predictions from %v", p.Len(), fit)
		}
	})
}
