package graph

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/spectrum"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// An eigenvalue is the largest of the symmetric matrix whose lower triangle the arguments are, row by row.
type eigenvalue struct {
	size   int
	copies int // of each eigenvalue, whatever the arguments are; with no more than that, it is smooth
}

var errNotSimple = failf(tensor.ErrNotSmooth,
	"the largest eigenvalue or singular value may be multiple here, and then has a value but no derivatives")

func (o eigenvalue) at(args bigmath.Vector, p bigmath.Prec) (operatorGerm, error) {
	norm := spectrum.Norm(args, o.size)
	if err := bigmath.CheckRange(norm); err != nil {
		return nil, err
	}
	matrix := symmetric.Mirrored(args, o.size)
	top, err := spectrum.Largest(matrix, norm, p+spectrum.Guard)
	if err != nil {
		return nil, err
	}
	return &eigenpair{matrix, norm, p.Round(top.Value()), top}, nil
}

// An eigenpair is an eigenvalue at a point.
type eigenpair struct {
	matrix      bigmath.Matrix
	norm, value *big.Float
	top         *spectrum.Pair
}

func (e *eigenpair) Value() *big.Float { return e.value }

// Compose takes for the piece of a multiple eigenvalue the simple one of a principal submatrix. By interlacing, that
// is nowhere larger. Each row that is left out takes one from the multiplicity, if an eigenvector is not 0 there.
func (e *eigenpair) Compose(args []*tensor.Model, p bigmath.Prec) (_ *tensor.Model, err error) {
	top, rows := e.top, num.Build(len(e.matrix), func(i int) int { return i })
	if err := spectrum.CheckSize(len(rows), args[0].Dim(), args[0].Order(), p); err != nil {
		return nil, err
	}
	for len(rows) > 1 && !top.IsSimple(p) {
		sizes := num.Map(top.Vector(), bigmath.Abs)
		most := slices.Index(sizes, slices.MaxFunc(sizes, (*big.Float).Cmp))
		rows = slices.Delete(rows, most, most+1)
		if top, err = spectrum.Largest(symmetric.Principal(e.matrix, rows), e.norm, p+spectrum.Guard); err != nil {
			return nil, err
		}
	}
	entries := symmetric.Triangle(symmetric.Principal(symmetric.Mirrored(args, len(e.matrix)), rows))
	return top.Taylor(spectrum.FamilyOf(entries), args[0].Order(), p)
}

func (o eigenvalue) enclose(ring *series.Ring[interval.Interval], p interval.Prec, args []Range) Range {
	bounds := o.bounds(num.Map(args, Range.Value), p)
	s, simple := eigenSeries(o, ring, bounds, args, func(x interval.Interval) interval.Interval { return x })
	if !simple {
		ring.Err = cmp.Or(ring.Err, errNotSimple)
	}
	return s
}

func (o eigenvalue) decide(ring *series.Ring[Real], d Decider, args []Series) Series {
	span := 0.0
	bounds := o.bounds(num.Map(args, func(s Series) interval.Interval {
		span = max(span, s.Value().span)
		return s.Value().Interval
	}), d.plain.Prec)
	decided := func(x interval.Interval) Real { return newReal(x, float64(o.size)*span) } // as for a determinant
	s, simple := eigenSeries(o, ring, bounds, args, decided)
	if !simple {
		sign, err := d.Sign(decided(d.plain.Sub(bounds.Values[0], bounds.Values[o.copies])))
		if sign != 0 {
			err = ErrUndecided
		}
		ring.Err = cmp.Or(ring.Err, err, errNotSimple)
	}
	return s
}

func (o eigenvalue) bounds(triangle []interval.Interval, p interval.Prec) *spectrum.Bounds {
	return spectrum.Enclose(symmetric.Mirrored(triangle, o.size), p)
}

// eigenSeries returns the series of an eigenvalue with these bounds, and whether it is shown to have one.
func eigenSeries[T series.Number](o eigenvalue, ring *series.Ring[T], bounds *spectrum.Bounds,
	args []series.Series[T], number func(interval.Interval) T,
) (series.Series[T], bool) {
	value := number(bounds.Largest())
	constant := !slices.ContainsFunc(args, func(s series.Series[T]) bool { return !s.Constant })
	if constant || ring.Order == 0 {
		return ring.Starting(value, constant), true
	}
	split := bounds.Split(o.copies)
	if split == nil {
		return ring.Starting(value, false), false
	}
	return ring.Eigenvalue(symmetric.Mirrored(args, o.size), value, elimination(split, number)), true
}

func elimination[T any](s *spectrum.Split, number func(interval.Interval) T) series.Elimination[T] {
	inverse := num.Map(s.Inverse, func(row []interval.Interval) []T { return num.Map(row, number) })
	return series.Elimination[T]{Kept: s.Kept, Pivots: s.Pivots, Inverse: inverse}
}
