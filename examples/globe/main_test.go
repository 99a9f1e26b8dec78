package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem/meshgen"
)

func TestWritesItsPicture(t *testing.T) {
	dir := t.TempDir()
	if err := run(10_000, dir, io.Discard); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(filepath.Join(dir, "globe.png")); err != nil || info.Size() < 10_000 {
		t.Errorf("the picture is missing or nearly empty: %v", err)
	}
}

func TestMapOfACoordinate(t *testing.T) {
	if testing.Short() {
		t.Skip("locates every whole degree a second time")
	}
	mesh, err := meshgen.Sphere(earthRadius, nil)
	if err != nil {
		t.Fatal(err)
	}
	f, err := unrolled(mesh, mat.Col(nil, 1, mesh.Points()))
	if err != nil {
		t.Fatal(err)
	}
	for k, got := range f.Values {
		lon, lat := f.X[k%len(f.X)], f.Y[k/len(f.X)]
		if want := earthRadius * math.Cos(lat*math.Pi/180) * math.Sin(lon*math.Pi/180); math.Abs(got-want) > 1e-3*earthRadius {
			t.Fatalf("y at (%v, %v) is %v, want %v", lon, lat, got, want)
		}
	}
}
