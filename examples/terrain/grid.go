package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lapfield/lapfield/fem"
)

// grid holds values one cell apart, with NaN where there are none.
type grid struct {
	name   string
	x, y   []float64
	mesh   *fem.Mesh
	values []float64
}

func readGrid(path string) (grid, error) {
	g := grid{name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))}
	text, err := os.ReadFile(path)
	if err != nil {
		return g, err
	}
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).ReadAll()
	if err != nil {
		return g, fmt.Errorf("%s: %w", path, err)
	}
	for j, row := range rows {
		g.y = append(g.y, float64(j))
		for i, cell := range row {
			value, err := strconv.ParseFloat(cmp.Or(strings.TrimSpace(cell), "NaN"), 64)
			if err != nil {
				return g, fmt.Errorf("%s: row %d, column %d is %.20q; use a number, or nothing for no data", path, j+1, i+1, cell)
			}
			if g.values = append(g.values, value); j == 0 {
				g.x = append(g.x, float64(i))
			}
		}
	}
	if g.mesh, err = fem.Grid(g.x, g.y); err != nil {
		return g, fmt.Errorf("%s: %w", path, err)
	}
	return g, nil
}
