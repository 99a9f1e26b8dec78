package krige

import (
	"context"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/internal/algebra/chol"
)

// connect finds the pattern of Q. Beside the blocks' own entries it has every pair
// of unknowns that a place can depend on together, so that one selected inversion
// serves all predictions.
func (p *Problem) connect(ctx context.Context) error {
	meetings, err := p.meetings(ctx)
	if err != nil {
		return err
	}
	var entries int64 // a block's own are those of its ring or of its mesh, whichever reach farther
	for _, a := range p.Blocks {
		entries += int64(max(len(a.rings[a.degree].Index)-len(meetings[a.Term][a.Term].Index), 0))
		for _, b := range p.Blocks {
			entries += int64(len(meetings[a.Term][b.Term].Index))
		}
	}
	if entries > mostEntries {
		return errTooDense
	}
	p.q, p.pairs = chol.Pattern{Start: []int{0}, Index: make([]int, 0, entries)}, chol.Pattern{Start: []int{0}}
	var row []int
	for _, a := range p.Blocks {
		for i := range a.Areas {
			if i%rowsAtOnce == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			row = row[:0]
			for _, b := range p.Blocks {
				row = appendShifted(row, meetings[a.Term][b.Term].Row(i), b.Offset)
			}
			diagonal, _ := slices.BinarySearch(row, a.Offset+i)
			appendRow(&p.pairs, row[diagonal:])
			row = appendShifted(row, a.rings[a.degree].Row(i), a.Offset)
			appendRow(&p.q, row)
		}
	}
	p.pairInQ, p.qDiagonal = locate(p.pairs, p.q, 0), locate(identity(len(p.Areas)), p.q, 0)
	for k := range p.Blocks {
		b := &p.Blocks[k]
		b.inQ = locate(b.rings[b.degree], p.q, b.Offset)
	}
	return nil
}

// rowsAtOnce is how many rows of a pattern are made between two looks at the context.
const rowsAtOnce = 1 << 12

// meetings returns for each two fields, and each vertex of the first, the vertices of the second
// that a place can depend on together with it.
func (p *Problem) meetings(ctx context.Context) (all [MostFields][MostFields]chol.Pattern, err error) {
	for a, f := range p.Fields {
		all[a][a] = operator.PatternOf(f.Mesh.Mass())
		for b, g := range p.Fields[:a] {
			if err := ctx.Err(); err != nil {
				return all, err
			}
			if all[a][b], all[b][a] = all[a][a], all[a][a]; f.Mesh != g.Mesh {
				all[a][b], all[b][a] = overlap(f.Mesh, g.Mesh)
			}
		}
	}
	return all, nil
}

func appendShifted(dst, columns []int, offset int) []int {
	for _, j := range columns {
		dst = append(dst, offset+j)
	}
	return dst
}

// appendRow appends a row with the given columns, which it sorts and may repeat.
func appendRow(p *chol.Pattern, columns []int) {
	slices.Sort(columns)
	p.Index = append(p.Index, slices.Compact(columns)...)
	p.Start = append(p.Start, len(p.Index))
}

// identity returns the pattern of I.
func identity(n int) chol.Pattern {
	count := make([]int, n+1)
	for i := range count {
		count[i] = i
	}
	return chol.Pattern{Start: count, Index: count[:n]}
}

// powers returns the patterns of I, k, k², and so on up to the given power.
func powers(ctx context.Context, k chol.Pattern, most int) ([]chol.Pattern, error) {
	n := len(k.Start) - 1
	rings := []chol.Pattern{identity(n), k}
	var row []int
	for len(rings) <= most {
		last, next, seen := rings[len(rings)-1], chol.Pattern{Start: make([]int, 1, n+1)}, make([]int, n)
		for i := range n {
			if i%rowsAtOnce == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			row = row[:0]
			for _, middle := range last.Row(i) {
				for _, j := range k.Row(middle) {
					if seen[j] <= i {
						row, seen[j] = append(row, j), i+1
					}
				}
			}
			if appendRow(&next, row); len(next.Index) > mostEntries {
				return nil, errTooDense
			}
		}
		rings = append(rings, next)
	}
	return rings, nil
}

// locate returns the position in whole of each entry of part, which starts on the
// diagonal at offset.
func locate(part, whole chol.Pattern, offset int) []int32 {
	places := make([]int32, 0, len(part.Index))
	for i := range len(part.Start) - 1 {
		at := whole.Start[offset+i]
		for _, j := range part.Row(i) {
			for whole.Index[at] != offset+j {
				at++
			}
			places = append(places, int32(at))
		}
	}
	return places
}

// find returns where the entry (i, j) is stored, or −1.
func find(p chol.Pattern, i, j int) int {
	if k, found := slices.BinarySearch(p.Row(i), j); found {
		return p.Start[i] + k
	}
	return -1
}
