package lattice

// The stiffness matrix G joins neighbours along each axis, by minus the section that
// their edge stands for over its length. Its rows sum to zero. It is the same whether
// or not the lattice is cut.

// A link joins a row along the first axis to the row that starts offset vertices on,
// with that weight for each unit of width. Both are zero if there is no such row.
type link struct {
	offset int
	weight float64
}

// links returns those of the row that starts at a vertex, and its section.
func (l *Lattice) links(start int) (links [4]link, section float64) {
	at := l.Place(start)
	section = l.section(at)
	for a := 1; a < len(l.Axes); a++ {
		for side, step := range l.Axes[a].Steps[at[a]:][:2] {
			if step > 0 {
				links[2*(a-1)+side] = link{(2*side - 1) * l.Stride(a), section / l.Axes[a].Widths[at[a]] / step}
			}
		}
	}
	return links, section
}

// Diagonal fills dst with that of G, and returns it.
func (l *Lattice) Diagonal(dst []float64) []float64 {
	axis := &l.Axes[0]
	for start := 0; start < len(dst); start += axis.Len() {
		links, section := l.links(start)
		across, west := links[0].weight+links[1].weight+links[2].weight+links[3].weight, 0.0
		for i, width := range axis.Widths {
			east := 0.0
			if step := axis.Steps[i+1]; step > 0 {
				east = section / step
			}
			dst[start+i], west = west+east+width*across, east
		}
	}
	return dst
}

// Multiply sets dst, which must not overlap x, to unit·Gx/areas + kx. Differences
// make Gx exactly zero where x is flat.
func (l *Lattice) Multiply(dst, x, areas []float64, unit, k float64) {
	widths := l.Axes[0].Widths
	n, steps := len(widths), l.Axes[0].Steps[1:][:len(widths)]
	for start := 0; start < len(x); start += n {
		links, section := l.links(start)
		out, row, a := dst[start:][:n], x[start:][:n], areas[start:][:n]
		south, north := x[start+links[0].offset:][:n], x[start+links[1].offset:][:n]
		below, above := x[start+links[2].offset:][:n], x[start+links[3].offset:][:n]
		s, t, b, c := unit*links[0].weight, unit*links[1].weight, unit*links[2].weight, unit*links[3].weight
		west, along := 0.0, unit*section
		for i, v := range row {
			east := 0.0
			if i+1 < n {
				east = along / steps[i] * (v - row[i+1])
			}
			across := s*(v-south[i]) + t*(v-north[i]) + b*(v-below[i]) + c*(v-above[i])
			out[i], west = (east-west+widths[i]*across)/a[i]+k*v, east
		}
	}
}
