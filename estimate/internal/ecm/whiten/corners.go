package whiten

import "math"

// On an even lattice, a log-determinant is a sum over the interior, the faces, the
// edges and the corners, until opposite faces feel each other. So it is linear in the
// length of each axis, and two short lengths give it for any.
const (
	// reach is the shorter length, in distances over which the Green's function falls by
	// e. The faces feel each other by exp(−2·reach), and ℓ is then right to about 1e-7.
	reach = 7

	// stride is the least of the shorter length, and what the longer exceeds it by.
	stride = 16
)

// A piece is a mesh whose coupling has some weight in that of the whole.
type piece struct {
	*Whitener
	weight float64
}

// corners are small parts of a lattice.
type corners struct {
	short [3]int  // the shorter length on each axis, or else the whole
	parts []piece // the largest last
}

// pieces returns the corners of a tiled operator at k and the terms, or else the
// whitener itself, which must have the entries of those terms.
func (w *Whitener) pieces(k float64, terms []float64) (pieces []piece, err error) {
	if w.corners == nil {
		return []piece{{w, 1}}, nil
	}
	if err := w.fitCorners(k, terms); err != nil {
		return nil, err
	}
	for _, p := range w.corners.parts {
		if p.Whitener, err = p.at(terms); err != nil {
			return nil, err
		}
		pieces = append(pieces, p)
	}
	return pieces, nil
}

// Factored returns the number of vertices in the factors that give ℓ at k and the terms.
func (w *Whitener) Factored(k float64, terms []float64) int {
	if w.corners == nil {
		return len(w.areas)
	}
	vertices, short := 1, w.shortLengths(k, terms)
	for axis, a := range w.op.Whole.Axes {
		vertices *= min(a.Len(), 2*short[axis]+stride)
	}
	return vertices
}

// shortLengths returns those of the corners that there are, if they will do at k and the
// terms, or else those of new ones.
func (w *Whitener) shortLengths(k float64, terms []float64) (short [3]int) {
	const slack = 1.25 // so that they last while the fit moves
	serve := true
	h, damping := w.op.Frame.Tensor(terms[:w.op.Frame.Len()]), k*w.Rate
	if w.opts.Cropped { // any other boundary has modes that run along it, which a drift may not damp
		damping += w.op.Damping(terms)
	}
	for axis, a := range w.op.Whole.Axes {
		need := max(stride, reach*math.Sqrt(h[axis][axis]/damping)/a.MeanStep())
		if short[axis] = a.Len(); 2*slack*need+stride < float64(a.Len()) {
			short[axis] = int(slack * need)
		}
		have := w.corners.short[axis]
		serve = serve && float64(have) >= min(need, float64(a.Len())) && 2*have <= 3*short[axis]
	}
	if serve {
		return w.corners.short
	}
	return short
}

// fitCorners makes the corners for k and the terms.
func (w *Whitener) fitCorners(k float64, terms []float64) error {
	whole, short := w.op.Whole, w.shortLengths(k, terms)
	if short == w.corners.short {
		return nil
	}
	*w.corners = corners{}
	made, opts := corners{short: short}, w.opts
	opts.Mask = nil
	for longer := range 1 << len(whole.Axes) {
		sizes, weight := short, 1.0
		for axis, a := range whole.Axes {
			strides := float64(a.Len()-short[axis]) / stride
			if longer>>axis&1 == 0 {
				weight *= 1 - strides
			} else {
				sizes[axis], weight = short[axis]+stride, weight*strides
			}
		}
		if weight == 0 {
			continue
		}
		op, err := whole.Corner(sizes)
		if err != nil {
			return err
		}
		part := newWhitener(op, opts, w.Area, w.Rate)
		if part.solver, err = part.newFactored(); err != nil {
			return err
		}
		made.parts = append(made.parts, piece{part, weight})
	}
	*w.corners = made
	return nil
}
