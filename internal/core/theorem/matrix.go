package theorem

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/sparse"
)

// A matrix stands for all symmetric H = S + Σ ρ_j·g_j·g_jᵀ with their numbers in some intervals.
//
// A long g_j with ρ_j > 0 is not multiplied out, but gets a row of its own after those of the variables:
// K = [S, g; gᵀ, −1/ρ]. H is the Schur complement of that negative block, so it has as many positive eigenvalues as K.
type matrix struct {
	rows      []map[int]interval.Interval // nil for a variable that has none
	variables int
	p         interval.Prec
}

func newMatrix(variables int, p interval.Prec) *matrix {
	return &matrix{make([]map[int]interval.Interval, variables), variables, p}
}

// add adds x to an entry and to its mirror image.
func (h *matrix) add(i, j int, x interval.Interval) {
	for _, k := range [2]int{i, j} {
		if h.rows[k] == nil {
			h.rows[k] = map[int]interval.Interval{k: {}}
		}
	}
	if !x.IsZero() {
		sum := h.p.Add(h.rows[i][j], x)
		h.rows[i][j], h.rows[j][i] = sum, sum
	}
}

// addSquares adds Σ ρ_j·g_j·g_jᵀ.
func (h *matrix) addSquares(rho []interval.Interval, g [][]expr.Partial) {
	squares := products{}
	longest := sparse.Border(num.Map(g, func(entries []expr.Partial) int { return len(entries) }))
	for j, entries := range g {
		if len(entries) > longest && rho[j].Sign() > 0 {
			h.addBorder(rho[j], entries)
		} else if !rho[j].IsZero() {
			squares.add(rho[j], entries, h.p)
		}
	}
	for at, factors := range squares {
		h.add(at[0], at[1], h.p.Dot(factors[0], factors[1]))
	}
}

// addBorder adds ρ·ggᵀ, for ρ > 0, as a row of its own.
func (h *matrix) addBorder(rho interval.Interval, g []expr.Partial) {
	border := len(h.rows)
	h.rows = append(h.rows, nil)
	corner, _ := h.p.Quo(interval.Int(-1), rho) // ρ is not 0
	h.add(border, border, corner)
	for _, d := range g {
		h.add(border, d.Variables[0], d.Value)
	}
}

// products has for each entry of an upper triangle the two lists whose dot product it is.
type products map[[2]int]*[2][]interval.Interval

// add adds ρ·ggᵀ.
func (s products) add(rho interval.Interval, g []expr.Partial, p interval.Prec) {
	const batch = 64 // factors that a list holds at most
	for k, d := range g {
		scaled := p.Mul(rho, d.Value)
		for _, e := range g[k:] {
			at := [2]int{d.Variables[0], e.Variables[0]}
			lists := s[at]
			if lists == nil {
				lists = new([2][]interval.Interval)
				s[at] = lists
			} else if len(lists[0]) == batch {
				sum := p.Dot(lists[0], lists[1])
				lists[0], lists[1] = append(lists[0][:0], sum), append(lists[1][:0], interval.Int(1))
			}
			lists[0], lists[1] = append(lists[0], scaled), append(lists[1], e.Value)
		}
	}
}

// exceeds returns an error unless H − μI is positive definite for every H in h, which it uses up. By Sylvester's law
// of inertia, that is so if Gaussian elimination, in any order, has a positive pivot for each variable.
func (h *matrix) exceeds(ctx context.Context, mu interval.Interval) error {
	spare := len(h.rows) - h.variables // pivots that may be negative
	neighbours := make([][]int, h.variables)
	for i, row := range h.rows[:h.variables] {
		if row != nil {
			h.add(i, i, interval.Neg(mu))
			neighbours[i] = slices.DeleteFunc(slices.Sorted(maps.Keys(row)),
				func(j int) bool { return j == i || j >= h.variables })
		}
	}
	border := num.Build(spare, func(b int) int { return h.variables + b })
	for _, k := range append(sparse.Order(neighbours), border...) {
		if h.rows[k] == nil || ctx.Err() != nil {
			continue
		}
		pivot, others, row := h.detach(k)
		if pivot.Sign() < 0 {
			spare--
		}
		if pivot.Sign() == 0 || spare < 0 {
			return errors.New("the Hessian of A is not shown to exceed mu on the box")
		}
		for a, i := range others {
			factor, _ := h.p.Quo(interval.Neg(row[a]), pivot) // the pivot is not 0
			for b, j := range others[a:] {
				h.add(i, j, h.p.Mul(factor, row[a+b]))
			}
		}
	}
	return ctx.Err()
}

// detach takes row k out, as points, so that no width grows from pivot to pivot. It only lowers the matrix, and so
// makes no eigenvalue positive: an entry that is off by e changes the quadratic form by 2e·u·v ≥ −|e|·(t·u² + v²/t),
// for any t > 0, which the two diagonal entries make up for. t is about the root of their ratio.
func (h *matrix) detach(k int) (pivot interval.Interval, others []int, row []interval.Interval) {
	p, pivot := h.p, h.rows[k][k]
	delete(h.rows[k], k)
	others = slices.Sorted(maps.Keys(h.rows[k]))
	size := pivot.Mid().MantExp(nil)
	for _, j := range others {
		entry, half := h.rows[k][j], (size-h.rows[j][j].Mid().MantExp(nil))/2
		delete(h.rows[j], k)
		off := interval.New(new(big.Float), entry.Width())
		pivot = p.Sub(pivot, p.Mul(off, interval.Point(bigmath.Pow2(half))))
		h.add(j, j, interval.Neg(p.Mul(off, interval.Point(bigmath.Pow2(-half)))))
		row = append(row, interval.Point(entry.Mid()))
	}
	if low := num.Lower(pivot); !low.IsInf() {
		return interval.Point(low), others, row
	}
	return interval.Interval{}, nil, nil
}
