package meshgen

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/simplex"
)

// edgesPerNetwork is the diameter of a network over the default MaxEdge.
const edgesPerNetwork = 100

// Network returns a mesh of segments along the lines, such as rivers or roads. A
// field on it is correlated along them, and not across the land between. A line
// has one point a row, and all have two columns or all three. Every point is a
// vertex, and cells run in the order and the direction of the lines.
//
// Lines are joined where they share a point, and where one ends on another. Lines
// that merely cross are not, as at a bridge. A piece that is given twice counts once.
// Ends closer than Cutoff become one, and the nearest line that passes within Cutoff
// of an end bends to meet it; by default that is the resolution of [Delaunay].
//
// No edge exceeds MaxEdge, by default Range/8, or else 1/100 of the diameter.
// MaxVertices applies too.
func Network(lines []mat.Matrix, opts *Options) (*fem.Mesh, error) {
	o, err := opts.resolve("Network", "MaxEdge", "Cutoff", "Range")
	if err != nil {
		return nil, err
	}
	paths, cols, err := readLines(lines, o.mostPoints())
	if err != nil {
		return nil, err
	}
	all, size := slices.Concat(paths...), 0.0
	for _, p := range all {
		size = max(size, simplex.Magnitude(p))
	}
	if _, err := unitAbove(size); err != nil {
		return nil, err
	}
	diameter := diameterOf(all)
	resolution := max(sameByExtent*diameter, sameByRounding*size, sameByRounding*minMagnitude)
	cutoff := max(o.Cutoff, resolution)

	mergeEnds(paths, cutoff)
	g := newGraph(paths, upTo(len(paths)), resolution)
	g.join(cutoff, resolution)
	if len(g.links) == 0 {
		return nil, fault.Invalid("meshgen: the lines have no length; give one whose points are more than Cutoff (%.3g) apart", cutoff)
	}
	return o.subdivide(g, cmp.Or(o.MaxEdge, o.Range/edgesPerRange, diameter/edgesPerNetwork), cols)
}

// readLines checks and copies the lines, and returns too how many columns they have.
func readLines(lines []mat.Matrix, limit int) (paths [][]r3.Vec, cols int, err error) {
	if len(lines) == 0 {
		return nil, 0, fault.Invalid("meshgen: there are no lines; give at least one")
	}
	if err := checkTotal(lines, "lines", limit); err != nil {
		return nil, 0, err
	}
	for i, line := range lines {
		rows, own, err := checkPoints(line, fmt.Sprintf("lines[%d]", i), 2, 3)
		if cols = cmp.Or(cols, own); err != nil {
			return nil, 0, err
		}
		if rows < 2 || own != cols {
			return nil, 0, fault.Invalid("meshgen: lines[%d] is %d × %d; give at least two points, one a row, in %d columns as lines[0] has", i, rows, own, cols)
		}
		paths = append(paths, spacePoints(line))
	}
	return paths, cols, nil
}

// mergeEnds moves each end of a path to the first end that is closer than cutoff.
func mergeEnds(paths [][]r3.Vec, cutoff float64) {
	var tips []r3.Vec
	for _, path := range paths {
		tips = append(tips, path[0], path[len(path)-1])
	}
	leader := thin(tips, cutoff)
	for i, path := range paths {
		path[0], path[len(path)-1] = tips[leader[2*i]], tips[leader[2*i+1]]
	}
}

// join leads through each end of a line all the links that it lies on, to within
// resolution, or else the nearest link of another line within cutoff. It leaves no link twice.
func (g *graph) join(cutoff, resolution float64) {
	var tips []int
	passes := map[[2]int]bool{} // a line through a node
	for i, l := range g.links {
		if i == 0 || g.links[i-1].owner != l.owner {
			tips = append(tips, l.from)
		}
		if i == len(g.links)-1 || g.links[i+1].owner != l.owner {
			tips = append(tips, l.to)
		}
		passes[[2]int{l.owner, l.from}], passes[[2]int{l.owner, l.to}] = true, true
	}
	slices.Sort(tips)
	g.dropRepeats() // or an end would bend one copy and not the other
	var nearest []contact
	for _, c := range g.contacts(slices.Compact(tips), cutoff) {
		switch last := len(nearest) - 1; {
		case c.distance >= resolution && passes[[2]int{g.links[c.link].owner, c.node}]:
		case last < 0 || nearest[last].node != c.node || max(c.distance, nearest[last].distance) < resolution:
			nearest = append(nearest, c)
		case c.distance < nearest[last].distance:
			nearest[last] = c
		}
	}
	g.divert(nearest)
	g.dropRepeats()
}

func (g *graph) dropRepeats() {
	seen := make(map[[2]int]bool, len(g.links))
	g.links = slices.DeleteFunc(g.links, func(l link) bool {
		repeated := seen[l.ends()]
		seen[l.ends()] = true
		return repeated
	})
}

// subdivide returns the mesh of g, with each link cut into equal parts below edge.
func (o *Options) subdivide(g *graph, edge float64, cols int) (*fem.Mesh, error) {
	partsOf := func(l link) float64 { return max(parts(distance(g.nodes[l.from], g.nodes[l.to]), edge), 1) }
	vertexOf := map[int]int{}
	var vertices float64
	for _, l := range g.links {
		vertexOf[l.from], vertexOf[l.to] = -1, -1
		vertices += partsOf(l) - 1
	}
	vertices += float64(len(vertexOf))
	if err := o.afford(vertices, "raise MaxEdge or Range, simplify the lines"); err != nil {
		return nil, err
	}
	xyz := make([]float64, 0, cols*int(vertices))
	add := func(p r3.Vec) int {
		row := coordinates(p)
		xyz = append(xyz, row[:cols]...)
		return len(xyz)/cols - 1
	}
	vertex := func(node int) int {
		if vertexOf[node] < 0 {
			vertexOf[node] = add(g.nodes[node])
		}
		return vertexOf[node]
	}
	var cells [][2]int
	for _, l := range g.links {
		a, b, n, previous := g.nodes[l.from], g.nodes[l.to], partsOf(l), vertex(l.from)
		for k := 1.0; k < n; k++ {
			next := add(r3.Add(a, r3.Scale(k/n, r3.Sub(b, a))))
			cells, previous = append(cells, [2]int{previous, next}), next
		}
		cells = append(cells, [2]int{previous, vertex(l.to)})
	}
	return fem.NewMesh(mat.NewDense(len(xyz)/cols, cols, xyz), cells)
}
