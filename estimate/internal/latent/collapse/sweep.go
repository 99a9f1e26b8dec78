package collapse

import (
	"context"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A Sweeper holds the memory of sweeps. Its zero value is ready for use.
type Sweeper struct {
	*Tree
	squares krige.Squares
	prior   krige.Prior

	inside  []float64
	outside [][]float64 // one for each depth
	front   front
	leaf    Leaf
	terms   []term
}

// Sweep calls visit once for each leaf of the tree, where squares are the prior's. The
// changes that visit makes go into the slices of prior, and hold for the later
// leaves.
func (s *Sweeper) Sweep(ctx context.Context, t *Tree, squares krige.Squares, prior krige.Prior, visit func(*Leaf)) error {
	s.Tree, s.squares, s.prior = t, squares, prior
	s.inside = huge.Resize(s.inside, int(t.storage))
	s.terms = huge.Resize(s.terms, t.front)
	s.outside = huge.Resize(s.outside, len(t.widest))
	for depth, rim := range t.widest {
		s.outside[depth] = huge.Resize(s.outside[depth], int(messageSize(rim)))
	}
	if err := s.gatherAll(ctx, t.root, false); err != nil {
		return err
	}
	return s.descend(ctx, t.root, 0, false, visit)
}

// gatherAll computes the inside messages that a descent from nd will read, and
// that of nd itself if needed.
func (s *Sweeper) gatherAll(ctx context.Context, nd *node, needed bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if nd.children != nil {
		for c := range nd.children {
			if err := s.gatherAll(ctx, &nd.children[c], needed || c == 1); err != nil {
				return err
			}
		}
	}
	if !needed {
		return nil
	}
	return s.gather(nd)
}

// descend visits the leaves under nd, given its outside message, and then
// renews its inside message if a later leaf needs it.
func (s *Sweeper) descend(ctx context.Context, nd *node, depth int, needed bool, visit func(*Leaf)) error {
	err := ctx.Err()
	if err == nil && len(nd.sampled) > 0 {
		err = s.visit(nd, s.outside[depth], visit)
	}
	for c := 0; err == nil && nd.children != nil && c < 2; c++ {
		other := s.inside[nd.children[1-c].offset:]
		if err = s.merge(s.outside[depth+1], &nd.spread[c], s.outside[depth], other); err == nil {
			err = s.descend(ctx, &nd.children[c], depth+1, needed || c == 0, visit)
		}
	}
	if err != nil || !needed {
		return err
	}
	return s.gather(nd)
}

// gather computes the inside message of nd.
func (s *Sweeper) gather(nd *node) error {
	dst := s.inside[nd.offset:]
	if nd.children != nil {
		return s.merge(dst, &nd.gather, s.inside[nd.children[0].offset:], s.inside[nd.children[1].offset:])
	}
	s.front.start(&nd.gather)
	s.assemble(nd, false)
	return s.front.reduce(dst)
}

func (s *Sweeper) merge(dst []float64, m *merge, first, second []float64) error {
	s.front.start(m, first, second)
	return s.front.reduce(dst)
}

// visit hands f the likelihood of the prior of a leaf.
func (s *Sweeper) visit(nd *node, outside []float64, f func(*Leaf)) error {
	s.front.start(&nd.spread[0], outside)
	s.assemble(nd, true)
	if err := s.front.eliminate(); err != nil {
		return err
	}
	first := int(padded(s.front.pivots))
	s.leaf = Leaf{Vertices: nd.sampled, near: nd.near, prior: s.prior, form: s.front.From(first/dense.Height, first)}
	f(&s.leaf)
	return nil
}

// assemble adds the squares of a leaf to the front. If shifted, that keeps only an unknown
// shift in the mean of Λ at each sampled vertex, and the constant. Otherwise it keeps the rim.
func (s *Sweeper) assemble(nd *node, shifted bool) {
	f, entries, sampled := &s.front, nd.entries, nd.sampled
	shift, one := padded(f.pivots), f.order-1
	for _, i := range nd.vertices {
		_, values := krige.Row(s.squares.SparseMatrix, i)
		row := entries[:len(values)]
		if entries = entries[len(row):]; !s.squares.Root[i] {
			f.addRow(row, values)
			continue
		}
		terms, sum := s.terms[:len(row)], 0.0
		for k, e := range row {
			terms[k] = term{f.place(e.Target), values[e.Source]}
			sum += values[k]
		}
		if k := i - s.carrier.Offset; 0 <= k && k < len(s.carrier.Areas) {
			terms = append(terms, term{f.place(nd.intercept), -sum})
		}
		if shifted && len(sampled) > 0 && sampled[0] == i {
			terms, sampled = append(terms, term{shift, -1}), sampled[1:]
			shift++
		}
		f.addSquare(1/s.prior.Var[i], append(terms, term{one, -s.prior.Mean[i]}))
	}
	for _, r := range nd.readings {
		terms := s.terms[:len(r.terms)]
		for k, t := range r.terms {
			terms[k] = term{f.place(t.place), t.value}
		}
		f.addSquare(1/s.prior.Noise[r.row], append(terms, term{one, -s.prior.Values[r.row]}))
	}
}
