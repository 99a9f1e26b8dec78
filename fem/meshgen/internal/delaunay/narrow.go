package delaunay

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// checkNarrows refuses, before refinement spends the time and memory, an outline
// whose narrow channels alone need too many vertices.
func (m *mesher) checkNarrows() *Failure {
	var total, most float64
	var worst r2.Vec
	for _, e := range m.Boundary() {
		a, b, apex := m.Vertices(e)
		if m.side[apex] == noSide {
			continue
		}
		own, need := m.corners[m.side[a]], 0.0
		for _, side := range [...]int32{m.side[apex], m.corners[m.side[apex]].prev} {
			if facing := m.corners[side]; side != m.side[a] && side != own.prev && side != own.next {
				need = max(need, widthsAlong(m.Points[a], m.Points[b], m.corners[facing.next].at, facing.at))
			}
		}
		if total += need; need > most {
			most, worst = need, between(m.Points[a], m.Points[b], 0.5)
		}
	}
	// A good triangle is at least tan(MinAngle)/2 times as high as its base.
	if total*math.Tan(m.goal.MinAngle)/2 > float64(m.goal.MaxPoints) {
		return &Failure{TooMany, worst}
	}
	return nil
}

// widthsAlong returns the length over which uv runs on the left of ab, and in its
// direction, divided by the widest gap between them there.
func widthsAlong(a, b, u, v r2.Vec) float64 {
	along := r2.Unit(r2.Sub(b, a))
	u, v = inFrame(u, a, along), inFrame(v, a, along)
	from, to := max(u.X, 0), min(v.X, distance(a, b))
	if from >= to {
		return 0
	}
	first, last := between(u, v, (from-u.X)/(v.X-u.X)).Y, between(u, v, (to-u.X)/(v.X-u.X)).Y
	if min(first, last) <= 0 {
		return 0
	}
	return (to - from) / max(first, last)
}
