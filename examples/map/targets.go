package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// largeSheet is the number of places from which a map takes gigabytes.
const largeSheet = 4_000_000

// targets are the places to predict at.
type targets struct {
	sheet *sheet
	sites *places // of -at; it may be nil
}

// A sheet holds the cells of a map that are shown. A series has only places, and their X.
type sheet struct {
	places              // the cells, slice after slice
	grid   *gridio.Grid // without values
	cells  []int        // the index of each in the grid
	inside []int        // of a raster, all its cells inside the outline, shown or not
	depths []float64    // of the slices; nil without a third coordinate
}

func (j *job) chooseTargets(s *survey) (t targets, err error) {
	if j.slices != nil && len(s.Coordinates) != 3 {
		return t, errors.New("-slices needs a third coordinate; name it with -z")
	}
	if len(s.Coordinates) == 1 && (j.input.EPSG != 0 || j.outline != "") {
		return t, errors.New("a series has no map, so it takes no -epsg or -outline; drop them")
	}
	var area *outline
	if j.outline != "" {
		if area, err = readOutline(j.outline, s); err != nil {
			return t, fmt.Errorf("%s: %w", j.outline, err)
		}
	}
	if s.raster != nil {
		t.sheet, err = j.rasterSheet(s, area)
	} else {
		t.sheet, err = j.tableSheet(s, area)
	}
	if err != nil {
		return t, err
	}
	if cli.Announce(j.report, t.sheet.len(), largeSheet, "places to map", "a smaller -size or -outline makes fewer"); j.at == "" {
		return t, nil
	}
	t.sites, err = j.readSites(&s.legend)
	return t, inFile(j.at, err)
}

// rasterSheet has the cells of the raster whose covariates are known.
func (j *job) rasterSheet(s *survey, area *outline) (*sheet, error) {
	sh := &sheet{grid: s.raster[0].Band("", nil)}
	if err := cli.CheckBands(sh.grid, len(j.layerNames()), "give fewer -quantiles"); err != nil {
		return nil, err
	}
	sh.inside = cellsWhere(sh.grid, func(_ int, x, y float64) bool { return area == nil || area.contains(x, y) })
	sh.cells = slices.DeleteFunc(slices.Clone(sh.inside), func(cell int) bool { return !hasData(s.raster[1:], cell) })
	if len(sh.cells) == 0 {
		return nil, errors.New("no cell of the grid is inside the outline; widen it")
	}
	sh.places = s.placesAt(centresOf(sh.grid, sh.cells), valuesAt(s.raster[1:], sh.cells))
	return sh, nil
}

// tableSheet has the cells inside the outline, or else those near the data.
func (j *job) tableSheet(s *survey, area *outline) (*sheet, error) {
	if len(s.Coordinates) == 1 {
		return seriesSheet(s, j.size), nil
	}
	stations, err := j.withoutStrays(s)
	if err == nil && area == nil {
		area, err = s.surroundings(stations)
	}
	if err != nil {
		return nil, err
	}
	step := max(area.hi[0]-area.lo[0], area.hi[1]-area.lo[1]) / float64(j.size)
	axis := func(k int) []float64 {
		return cli.Centres(area.lo[k], area.hi[k], int(max(2, math.Round((area.hi[k]-area.lo[k])/step))))
	}
	sh := &sheet{grid: &gridio.Grid{X: axis(0), Y: axis(1), EPSG: s.EPSG}, depths: j.slices}
	if len(s.Coordinates) == 3 && sh.depths == nil {
		lo, hi := bounds(s.xy)
		sh.depths = slices.Compact(floats.Span(make([]float64, 4), hi[2], lo[2]))
	}
	if err := cli.CheckBands(sh.grid, len(j.layerNames())*max(len(sh.depths), 1), "lower -size, or give fewer -slices or -quantiles"); err != nil {
		return nil, err
	}
	if sh.cells = cellsWhere(sh.grid, func(_ int, x, y float64) bool { return area.contains(x, y) }); sh.cells == nil {
		return nil, errors.New("no cell of the map is near the data or inside the outline; raise -size")
	}
	xy := centresOf(sh.grid, sh.cells)
	if sh.depths != nil {
		xy = atDepths(xy, sh.depths)
	}
	sh.places = s.placesAt(xy, nil)
	return sh, nil
}

// seriesSheet has evenly spaced places, and those of the data, which may crowd between two.
func seriesSheet(s *survey, size int) *sheet {
	x := slices.Concat(floats.Span(make([]float64, size), mat.Min(s.xy), mat.Max(s.xy)), s.xy.RawMatrix().Data)
	slices.Sort(x)
	apart := max(1e-9*(x[len(x)-1]-x[0]), 1e-11*max(-x[0], x[len(x)-1])) // as map.csv prints them
	kept := x[:1]
	for _, v := range x[1:] {
		if v-kept[len(kept)-1] > apart {
			kept = append(kept, v)
		}
	}
	return &sheet{grid: &gridio.Grid{X: kept}, places: s.placesAt(mat.NewDense(len(kept), 1, kept), nil)}
}

func atDepths(xy *mat.Dense, depths []float64) *mat.Dense {
	var xyz []float64
	for _, z := range depths {
		for p := range slices.Chunk(xy.RawMatrix().Data, 2) {
			xyz = append(xyz, p[0], p[1], z)
		}
	}
	return mat.NewDense(len(xyz)/3, 3, xyz)
}

// surroundings returns the area near some of the survey's places.
func (s *survey) surroundings(xy *mat.Dense) (*outline, error) {
	points, err := s.Space.embed(xy)
	if err != nil {
		return nil, err
	}
	lo, hi := bounds(points)
	size, stations := floats.Distance(lo, hi, 2), s.len()
	if size == 0 {
		return nil, errors.New("all the data are at one place; check -x and -y, or take a series with -y none")
	} else if len(s.Coordinates) == 3 { // a borehole counts once
		stations = len(thinned(points, size/1000))
	}
	reach := size * min(max(1/math.Sqrt(float64(stations)), 0.05), 0.15)
	tree := kdtree.New(thinned(points, reach/16), false)
	near := &outline{contains: func(x, y float64) bool {
		p, err := s.Space.embed(mat.NewDense(1, 2, []float64{x, y}))
		if err != nil {
			return false
		}
		_, squared := tree.Nearest(kdtree.Point(p.RawRowView(0)))
		return squared <= reach*reach
	}}
	near.lo, near.hi = s.Space.window(xy, reach)
	return near, nil
}

// withoutStrays returns the first two coordinates of the rows that are not far from all others.
func (j *job) withoutStrays(s *survey) (*mat.Dense, error) {
	xy := mat.DenseCopyOf(s.xy.Slice(0, s.len(), 0, 2))
	points, err := s.Space.embed(xy)
	if err != nil {
		return nil, err
	}
	strays, _ := meshgen.Strays(points) // if the points are unsound, the fit says so
	var kept []float64
	for i := range s.len() {
		if !slices.Contains(strays, i) {
			kept = append(kept, xy.RawRowView(i)...)
		} else if s.lines != nil {
			fmt.Fprintf(j.report, "Warning: line %d, at %.10g, is far from all other data, and is off the maps. Check its coordinates.\n", s.lines[i], xy.RawRowView(i))
		}
	}
	return mat.NewDense(len(kept)/2, 2, kept), nil
}

// thinned keeps one point in each cube of the given side, since a k-d tree of
// repeated points is slow.
func thinned(points mat.Matrix, side float64) (kept kdtree.Points) {
	n, _ := points.Dims()
	seen := make(map[[3]float64]bool)
	for i := range n {
		p := mat.Row(nil, i, points)
		var cube [3]float64
		for k := range p {
			cube[k] = math.Floor(p[k] / side)
		}
		if !seen[cube] {
			seen[cube], kept = true, append(kept, p)
		}
	}
	return kept
}

// spread returns the values of one slice on all its cells, with NaN in between.
func (sh *sheet) spread(values []float64, slice int) []float64 {
	all := slices.Repeat([]float64{math.NaN()}, len(sh.grid.X)*len(sh.grid.Y))
	for i, cell := range sh.cells {
		all[cell] = values[slice*len(sh.cells)+i]
	}
	return all
}

// sliceNames returns for each slice what to add to a title.
func (sh *sheet) sliceNames(coordinates []string) (names []string) {
	if sh.depths == nil {
		return []string{""}
	}
	for _, z := range sh.depths {
		names = append(names, fmt.Sprintf(" at %s = %.6g", coordinates[2], z))
	}
	return names
}
