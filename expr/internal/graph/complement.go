package graph

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/spectrum"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// An eigenvalue that may be multiple is lifted. z·I − M is positive semidefinite at z = λmax, and so is its Schur
// complement after any pivots that are positive definite. The functions of the tie are the lower triangle of that.

func (o eigenvalue) lift(args []interval.Interval, value interval.Interval, p interval.Prec) Tie {
	bounds := o.bounds(args, p)
	count := max(o.copies, bounds.Cluster())
	split := bounds.Split(count)
	for ; split == nil; split = bounds.Split(count) { // it ends, at the latest, with no pivots
		count++
	}
	if count == o.copies {
		return Tie{}
	}
	c := &complement{size: o.size, kept: split.Kept}
	tie := Tie{Kind: Eigenvalue, Functions: count * (count + 1) / 2, Range: value}
	tie.outputs = func(b *Builder, z Ref, args []Ref) []Ref {
		return num.Build(tie.Functions, func(i int) Ref { return b.applied(entry{c, i}, append(args, z)...) })
	}
	return tie
}

// A complement is that of z·I − M, as a function of the lower triangle of M and of z. Its entries are nodes of their
// own, but are computed together, so it keeps the last of them.
type complement struct {
	size int
	kept []int

	lock          sync.Mutex
	args, entries []Range
}

// An entry is one of a complement. Lifted programs are only ever enclosed.
type entry struct {
	*complement
	index int
}

func (entry) at(bigmath.Vector, bigmath.Prec) (operatorGerm, error) {
	return nil, errors.ErrUnsupported
}

func (entry) decide(ring *series.Ring[Real], _ Decider, args []Series) Series {
	ring.Err = cmp.Or(ring.Err, errors.ErrUnsupported)
	return args[0]
}

func (e entry) enclose(ring *series.Ring[interval.Interval], p interval.Prec, args []Range) Range {
	e.lock.Lock()
	defer e.lock.Unlock()
	// A series is never changed, and each pass makes its own.
	if slices.EqualFunc(args, e.args, func(a, b Range) bool { return &a.Parts[0] == &b.Parts[0] }) {
		return e.entries[e.index]
	}
	z := args[len(args)-1]
	split := spectrum.NewSplit(symmetric.Mirrored(num.Map(args, Range.Value), e.size), z.Value(), e.kept, p)
	if split == nil {
		ring.Err = cmp.Or(ring.Err, failf(bigmath.ErrDomain, "another eigenvalue may reach the largest"))
		return z
	}
	same := func(x interval.Interval) interval.Interval { return x }
	entries := ring.Complement(symmetric.Mirrored(args, e.size), z, elimination(split, same))
	if ring.Err == nil {
		e.args, e.entries = slices.Clone(args), entries
	}
	return entries[e.index]
}

// Turned returns a lifted program in which some complements S, given by their first outputs, are V·S·Vᵀ.
func (g *Program) Turned(bases map[int]bigmath.Matrix) *Program {
	b := NewBuilder(len(g.nodes))
	outputs := b.rebuilt(g, b.copied)
	dot := func(weights bigmath.Vector, terms []Ref) Ref {
		return b.Sum(num.Build(len(terms), func(i int) Term {
			return b.Product([]Ref{b.literal(&literal{binary: weights[i]}), terms[i]}, nil)
		}))
	}
	for _, first := range slices.Sorted(maps.Keys(bases)) {
		v := bases[first]
		s := symmetric.Mirrored(outputs[first:], len(v))
		images := num.Map(v, func(row bigmath.Vector) []Ref {
			return num.Map(s, func(r []Ref) Ref { return dot(row, r) })
		})
		turned := symmetric.Build(len(v), func(i, j int) Ref { return dot(v[i], images[j]) })
		copy(outputs[first:], symmetric.Triangle(turned))
	}
	return b.Finish(outputs...)
}
