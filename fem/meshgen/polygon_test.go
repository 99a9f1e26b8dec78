package meshgen_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem/meshgen"
)

const degree = math.Pi / 180

// A shape is an outline and its holes.
type shape []points

func rectangle(x0, y0, x1, y1 float64) points { return xy(x0, y0, x1, y0, x1, y1, x0, y1) }

var square = rectangle(0, 0, 1, 1)

// star returns a ring about the origin with radii from inner to 1.
func star(rng *rand.Rand, n int, inner float64) points {
	return generate(n, func(i int) r2.Vec {
		return polar(inner+(1-inner)*rng.Float64(), 2*math.Pi*(float64(i)+0.8*rng.Float64())/float64(n))
	})
}

func wedge(angle, otherSide float64) points { return points{{}, {X: 1}, polar(otherSide, angle)} }

// shapes make outlines of every awkward kind.
var shapes = map[string]func(rng *rand.Rand) shape{
	"rectangle": func(rng *rand.Rand) shape { return shape{rectangle(0, 0, 1, logUniform(rng, 1e-3, 1))} },
	"triangle":  func(rng *rand.Rand) shape { return shape{wedge((1+170*rng.Float64())*degree, logUniform(rng, 0.1, 1))} },
	"circle":    func(rng *rand.Rand) shape { return shape{circle(3 + rng.IntN(200))} },
	"star":      func(rng *rand.Rand) shape { return shape{star(rng, 5+rng.IntN(40), 0.2)} },
	"coast":     func(rng *rand.Rand) shape { return shape{star(rng, 300, 0.95)} },
	"wedge":     func(rng *rand.Rand) shape { return shape{wedge(0.3*degree, min(1, 0.3+rng.Float64()))} },
	"notch": func(rng *rand.Rand) shape {
		return shape{append(xy(0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 1, -1), polar(0.3+rng.Float64()/2, -logUniform(rng, 1e-5, 0.1)))}
	},
	"straight sides in many parts": func(rng *rand.Rand) shape {
		n := 2 + rng.IntN(100)
		return shape{append(placement{scale: 1 / float64(n-1)}.of(lattice(n, 1)), xy(1, 0.1, 0, 0.1)...)}
	},
	"holes": func(rng *rand.Rand) shape {
		s := shape{square}
		for _, cell := range lattice(4, 4).shuffled(rng)[:1+rng.IntN(16)] {
			centre := r2.Scale(0.25, r2.Add(cell, r2.Vec{X: 0.5, Y: 0.5}))
			s = append(s, placement{0, logUniform(rng, 1e-4, 0.124), centre}.of(star(rng, 5+rng.IntN(8), 0.5)))
		}
		return s
	},
	"hole with a corner near the outline": func(rng *rand.Rand) shape {
		return shape{square, xy(0.2+0.6*rng.Float64(), logUniform(rng, 1e-6, 1e-2), 0.7, 0.5, 0.3, 0.6)}
	},
	"hole with a side near the outline": func(rng *rand.Rand) shape {
		return shape{square, rectangle(0.3*rng.Float64()+0.1, logUniform(rng, 3e-4, 1e-2), 0.7, 0.5)}
	},
	"round hole near a round outline": func(rng *rand.Rand) shape {
		return shape{circle(64), placement{0, 0.5, r2.Vec{X: 0.5 - logUniform(rng, 1e-5, 1e-2)}}.of(circle(40))}
	},
}

func (s shape) matrices() (rings []mat.Matrix) {
	for _, ring := range s {
		rings = append(rings, ring.matrix())
	}
	return rings
}

// disguised returns the shape placed at random, with rings that start anywhere,
// run either way and may be closed.
func (s shape) disguised(rng *rand.Rand) (out shape, at placement) {
	at = randomPlacement(rng)
	for _, ring := range s {
		start := rng.IntN(len(ring))
		ring = at.of(slices.Concat(ring[start:], ring[:start]))
		if rng.IntN(2) == 0 {
			slices.Reverse(ring)
		}
		if rng.IntN(2) == 0 {
			ring = append(ring, ring[0])
		}
		out = append(out, ring)
	}
	return out, at
}

// meshed fails unless Polygon covers exactly the shape, with edges as asked.
func (s shape) meshed(t *testing.T, opts meshgen.Options) planar {
	t.Helper()
	mesh, err := meshgen.Polygon(s.matrices(), &opts)
	checkOK(t, err)
	m := checkPlanar(t, mesh, len(s)-1)
	m.checkDelaunay(t, 1e-6)
	area, perimeter, boundary := 2*s[0].area(), 0.0, 0.0
	for _, ring := range s {
		area -= ring.area()
		for i, p := range ring {
			perimeter += r2.Norm(r2.Sub(p, ring[(i+1)%len(ring)]))
			if !slices.Contains(m.points, p) {
				t.Fatalf("the corner %v is no vertex", p)
			}
		}
	}
	for _, e := range m.boundary() {
		boundary += m.length(e)
	}
	diagonal, _ := s[0].extent()
	rounding := 0x1p-50 * (r2.Norm(s[0][0]) + diagonal)
	checkNear(t, "the area", m.area, area, rounding*perimeter/area)
	checkNear(t, "the perimeter", boundary, perimeter, 1e-9)
	for e := range m.apex {
		if limit := cmp.Or(opts.MaxEdge, diagonal/40); m.length(e) > limit {
			t.Fatalf("an edge is %v long, above %v", m.length(e), limit)
		}
	}
	return m
}

// checkAngles fails if an angle is below least, unless it is a whole corner of the shape.
func (m planar) checkAngles(t failer, least float64, s shape) {
	t.Helper()
	corners := slices.Concat(s...)
	for e, v := range m.apex {
		if angle := m.angle(v, e[0], e[1]); angle < least {
			_, inner1 := m.apex[[2]int{e[0], v}]
			_, inner2 := m.apex[[2]int{v, e[1]}]
			if inner1 || inner2 || !slices.Contains(corners, m.points[v]) {
				t.Fatalf("the angle at %v is %v°, below %v°", m.points[v], angle, least)
			}
		}
	}
}

func TestPolygonOfAwkwardShapes(t *testing.T) {
	for name, build := range shapes {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, 20, func(rng *rand.Rand) {
				s, at := build(rng).disguised(rng)
				opts := meshgen.Options{MinAngle: []float64{0, 0, 5, 25, 30, 31}[rng.IntN(6)]}
				if rng.IntN(8) > 0 {
					opts.MaxEdge = at.scale * logUniform(rng, 0.05, 5)
				}
				s.meshed(t, opts).checkAngles(t, cmp.Or(opts.MinAngle, 21), s)
			})
		})
	}
}
