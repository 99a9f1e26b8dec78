package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRunOnAGridWithAHole(t *testing.T) {
	text, err := os.ReadFile("../../testdata/rockies.csv")
	if err != nil {
		t.Fatal(err)
	}
	var window string
	for j, line := range strings.Fields(string(text))[40:70] {
		cells := strings.Split(line, ",")[30:70]
		if j == 9 {
			cells[5], cells[6] = "", "NaN"
		}
		window += strings.Join(cells, ",") + "\r\n"
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "mine.csv")
	for content, want := range map[string]string{
		window:         "fit of 1056 values",
		"1,2\n3,x\n":   `row 2, column 2 is "x"`,
		"1,2\n3\n":     "wrong number of fields",
		"":             "mine.csv: fem",
		"1,1\n1,1.5\n": "give more data",
	} {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		var report strings.Builder
		if err := run(t.Context(), &report, "", dir, []string{path}); !strings.Contains(fmt.Sprint(&report, err), want) {
			t.Errorf("got %s%v, want %q", &report, err, want)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "terrain-mine.png")); err != nil {
		t.Error(err)
	}
}
