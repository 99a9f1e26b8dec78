package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapfield/lapfield/fem/meshgen"
)

func TestWritesItsFiles(t *testing.T) {
	dir := t.TempDir()
	var report strings.Builder
	if err := errors.Join(island(1, dir, &report), survey(dir, &report)); err != nil {
		t.Fatal(err)
	}
	if got := strings.Count(report.String(), "vertices"); got != 4 {
		t.Errorf("%d meshes in the report:\n%s", got, &report)
	}
	for _, name := range []string{"outline.png", "outline.vtu", "survey.png"} {
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || info.Size() < 10_000 {
			t.Errorf("%s is missing or nearly empty: %v", name, err)
		}
	}
	if err := island(1e-9, dir, &report); !errors.Is(err, meshgen.ErrTooLarge) {
		t.Errorf("an edge of 1e-9 gives %v", err)
	}
}
