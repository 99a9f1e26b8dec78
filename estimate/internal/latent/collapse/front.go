package collapse

import (
	"errors"
	"slices"

	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

var kernels = dense.For(isa.Best())

var errIndefinite = errors.New("the posterior precision is not positive definite")

// A front is a quadratic form whose first unknowns, the pivots, are to be
// integrated out. It is the lower triangle of a square in the layout of package
// dense, with the pivots padded to whole strips. A message is a triangle in that layout.
type front struct {
	dense.Strips
	pivots, order int32
	discard       []float64
}

// A merge adds up to two messages and integrates out some of their unknowns. Those are
// the front's first, and the others lie from padded(pivots) up to order.
type merge struct {
	pivots, order int32
	inlets        []inlet
	crossed       bool // in some message a pivot follows an unknown that is kept
}

// An inlet says where a message goes in a front.
type inlet struct {
	places []int32
	runs   [2][]dense.Run // of the rows that become pivots, and of the others
}

// admit adds an inlet for a message whose unknowns have the given places. Those must ascend
// among the pivots, and among the others.
func (m *merge) admit(places []int32) {
	in, kept := inlet{places: places}, false
	for r, place := range places {
		runs := &in.runs[0]
		if place >= m.pivots {
			runs, kept = &in.runs[1], true
		} else if kept {
			m.crossed = true
		}
		if r%dense.Height == 0 || place/dense.Height != places[r-1]/dense.Height {
			*runs = append(*runs, dense.Run{From: uint16(r), Strip: uint16(place / dense.Height)})
		}
		last := &(*runs)[len(*runs)-1]
		last.To, last.Mask = uint16(r+1), last.Mask|1<<(place%dense.Height)
	}
	m.inlets = append(m.inlets, in)
}

// padded rounds n up to whole strips.
func padded(n int32) int32 { return (n + dense.Height - 1) &^ (dense.Height - 1) }

// messageSize returns how many numbers a message in n unknowns takes.
func messageSize(n int) int64 {
	strips := int64(n+dense.Height-1) / dense.Height
	return strips * (strips + 1) / 2 * dense.Tile
}

// start makes f the sum of the messages of a merge. Where a pivot follows an unknown that is
// kept, their entry lands above the diagonal, and is then reflected.
func (f *front) start(m *merge, messages ...[]float64) {
	side, first := int(padded(m.order)), int(padded(m.pivots))
	f.pivots, f.order, f.Stride = m.pivots, m.order, side*dense.Height
	f.Data, f.discard = huge.Resize(f.Data, side*side), huge.Resize(f.discard, f.Stride)
	for i := 0; i < side; i += dense.Height {
		from, to := 0, i+dense.Height
		if m.crossed && i < first {
			to = side
		} else if m.crossed {
			from = first
		}
		clear(f.Data[i*side:][from*dense.Height : to*dense.Height])
	}
	add := func(class int) {
		for k, in := range m.inlets {
			if runs := in.runs[class]; runs != nil {
				kernels.Expand(f.Data, f.Stride, 0, 0, messages[k], runs, in.places, 0)
			}
		}
	}
	add(0)
	for i := first; i < side && m.crossed; i += dense.Height {
		kernels.Transpose(f.Data[i*side:], f.Data[i*dense.Height:], f.Stride, first/dense.Height)
	}
	add(1)
}

// row returns row i, whose entry j is at j·dense.Height.
func (f *front) row(i int32) []float64 {
	return f.Data[int(uint32(i)/dense.Height)*f.Stride+int(uint32(i)%dense.Height):]
}

// at returns the entry (i, j), or its mirror image.
func (f *front) at(i, j int32) *float64 { return &f.row(max(i, j))[min(i, j)*dense.Height] }

// place returns that of an unknown, counted without the padding.
func (f *front) place(unknown int32) int32 {
	if unknown >= f.pivots {
		unknown += -f.pivots & (dense.Height - 1)
	}
	return unknown
}

// addRow adds a row of a symmetric matrix, whose last value is on the diagonal.
func (f *front) addRow(entries []dense.Entry, values []float64) {
	diagonal := entries[slices.IndexFunc(entries, func(e dense.Entry) bool { return int(e.Source) == len(values)-1 })]
	for _, e := range entries {
		*f.at(f.place(diagonal.Target), f.place(e.Target)) += values[e.Source]
	}
}

// A term is one unknown of a square: its place in a front, and its coefficient.
type term struct {
	place int32
	value float64
}

// addSquare adds weight times the square of a sum of terms, whose places ascend.
func (f *front) addSquare(weight float64, terms []term) {
	for ; len(terms) > 1; terms = terms[:len(terms)-2] { // two rows at once halve the reading
		s, t := terms[len(terms)-2], terms[len(terms)-1]
		upper, lower := f.row(s.place), f.row(t.place)
		a, b := weight*s.value, weight*t.value
		lower[t.place*dense.Height] += b * t.value
		upper = upper[:len(lower)]
		for _, u := range terms[:len(terms)-1] {
			at := int(u.place) * dense.Height
			lower[at] += b * u.value
			upper[at] += a * u.value
		}
	}
	for _, t := range terms {
		*f.at(t.place, t.place) += weight * t.value * t.value
	}
}

// eliminate integrates out the pivots, a tile of columns at a time, which leaves
// the Schur complement in the rows of the others.
func (f *front) eliminate() error {
	strips := int(padded(f.order)) / dense.Height
	var triangle [dense.Tile]float64
	for tile := range strips {
		first := tile * dense.Height
		if depth := min(first, int(f.pivots)); depth > 0 {
			done := f.From(tile, 0)
			kernels.Product(f.From(tile, first), done, done.Data[:depth*dense.Height], strips-tile, true)
		}
		if width := min(dense.Height, int(f.pivots)-first); width > 0 {
			if done, _ := kernels.Factor(triangle[:], f.From(tile, first).Data, width); done < width {
				return errIndefinite
			}
			kernels.Divide(f.discard, f.From(tile+1, first), int(f.order)-first-dense.Height, triangle[:], width)
		}
	}
	return nil
}

// reduce eliminates the pivots and copies the rest to message.
func (f *front) reduce(message []float64) error {
	err, first := f.eliminate(), padded(f.pivots)
	for i := first; i < f.order; i += dense.Height {
		message = message[copy(message, f.row(i)[first*dense.Height:(i+dense.Height)*dense.Height]):]
	}
	return err
}
