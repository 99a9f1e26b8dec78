package main

import (
	"image/png"
	"os"
	"path/filepath"
	"testing"
)

func TestRunWritesThePicture(t *testing.T) {
	output := filepath.Join(t.TempDir(), "quickstart.png")
	if err := run("../../testdata/rockies.csv", output); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(output)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	size, err := png.DecodeConfig(file)
	if err != nil || size.Width < 2*size.Height {
		t.Errorf("got %d × %d, %v; want three panels side by side", size.Width, size.Height, err)
	}
}
