package order

// A cut counts the vertices of a piece on each side.
type cut [3]int

// cost weighs the separator's size against the balance. It is +Inf for an empty half.
func (c cut) cost() float64 {
	return float64(c[separator]+1) / (float64(c[left]) * float64(c[right]))
}

func (c cut) beats(other cut) bool { return c.cost() < other.cost() }

// separate assigns a side to each vertex of p. Neither half is the whole piece.
func (w *worker) separate(p *piece) cut {
	n := len(p.vertices)
	if w.sites != nil {
		if c := w.cutByPlane(p); min(c[left], c[right]) > n/8 {
			return w.band.refine(w.dissection, w.near, c, 2)
		}
	}
	for i, v := range p.vertices {
		w.side[v] = side(bit(i >= n/2))
	}
	return w.band.refine(w.dissection, p.vertices[:n/2], cut{n / 2, n - n/2}, 2)
}
