package graph

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A search cuts the interval of a body into cells, until each side has a known shape on each, for all inputs in a box.
// Every claim about a cell is an enclosure, so no peak is missed.
type search struct {
	*body
	ctx  context.Context
	u    []interval.Interval
	held []Range       // u at the present precision
	prec interval.Prec // which rises only where it has to
	// enough is that of the result, with a guard. At an end where a root has its zero, s takes twice the bits.
	enough, limit interval.Prec
	spare         int // how many more lower peaks are wanted too

	first, last *big.Float // the interval surely holds what lies between them
	best        *big.Float // a lower bound on the maximum
	least       *big.Float // the lowest value that has been seen
	pending     cells
	leaves      []*cell
	work        int // Taylor coefficients of nodes, so far

	twins map[twin]*sight // what one side of an abs has found, for the other
}

const (
	firstPrec  = 128
	firstOrder = 6
	// bitsEach is about what cancels in the error of a polynomial for each degree.
	bitsEach = 4
	// poleBits: a divisor that comes within 1e-150 of 0, in units of the interval, is taken to reach it.
	poleBits = 512
	// mostWork keeps a search to several seconds. A reading costs as much as readWork coefficients more.
	mostWork, readWork = 4_000_000, 200
)

var (
	realLine = interval.New(new(big.Float).SetInf(true), new(big.Float).SetInf(false))
	// A search that is given up leaves f without a value at that point. More precision would not help.
	errTooBusy   = errors.Join(bigmath.ErrRange, tensor.ErrTooLarge)
	errUnbounded = failf(bigmath.ErrDomain,
		"the formula has a pole, or a singularity that is not shown to be removable,")
)

// newSearch returns a finished search, for a result with p bits. If near, it also finds the peaks that are nearly
// highest.
func newSearch(ctx context.Context, b *body, u []interval.Interval, p interval.Prec, near bool) (*search, error) {
	s := &search{
		body: b, ctx: ctx, u: u, limit: 2*p + firstPrec, enough: p + interval.Prec(num.Coarse),
		least: num.Upper(realLine),
	}
	if near { // a best approximation has about one peak for each input
		s.spare = 16 + 4*b.inputs
	}
	s.prec = min(firstPrec+interval.Prec(bitsEach*b.degree+32)&^63, s.limit-2) / 2
	if s.first, s.last, s.best = num.Upper(u[0]), num.Lower(u[1]), num.Lower(realLine); num.Less(s.last, s.first) {
		return nil, failf(bigmath.ErrDomain, "the interval of %s is reversed", b.name)
	} else if num.Lower(u[0]).IsInf() || num.Upper(u[1]).IsInf() {
		return nil, bigmath.CheckRange(num.Upper(realLine))
	}
	again := num.Build(b.sides(), func(side int) *cell {
		return &cell{side: side, from: num.Lower(u[0]), to: num.Upper(u[1]), order: firstOrder, middle: realLine}
	})
	for len(again) > 0 && s.sharpen() {
		widths := num.Map(again, func(c *cell) *big.Float { return c.middle.Width() })
		for i, c := range again {
			if err := s.look(c); err != nil {
				return nil, err
			}
			// Where a higher precision has changed nothing, the width is that of the inputs.
			if s.file(c); s.isBlurred(c) && !num.Less(bigmath.Ldexp(c.middle.Width(), 2), widths[i]) {
				s.limit = min(s.limit, s.prec)
			}
		}
		var err error
		if again, err = s.run(); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(again, func(c *cell) bool { return !s.isSettled(c) }) {
			break
		}
	}
	if s.leaves = append(s.leaves, again...); near { // all that have been found are kept
		s.spare = 1
	}
	return s, nil
}

// sharpen doubles the precision, if it may.
func (s *search) sharpen() bool {
	if s.prec >= s.limit || s.work > mostWork {
		return false
	}
	next := min(2*s.prec, s.limit)
	if s.prec < s.enough {
		next = min(next, s.enough)
	}
	s.prec, s.twins = next, map[twin]*sight{}
	s.held = held(num.Map(s.u, s.prec.Round))
	return true
}

// isLow reports whether values stay below the maximum. While lower peaks are wanted, they have to stay in the lower
// half of all values. The maximum itself is no scale for that, since that of a constraint is 0.
func (s *search) isLow(values interval.Interval) bool {
	bar, floor := s.best, s.least
	if s.mirrored {
		floor = new(big.Float)
	}
	if s.spare > 0 && num.Less(floor, bar) {
		bar = bigmath.Ldexp(bigmath.Prec(s.prec).Add(bar, floor), -1)
	}
	return num.Less(num.Upper(values), bar)
}

// isBlurred reports whether the values on a cell rise above that at its centre by no more than their errors, which are
// not 0. The centre may just be a cusp, so if they fall by more, that counts only once such a cell has been cut.
func (s *search) isBlurred(c *cell) bool {
	return c.shape == unknown && c.fresh && c.isNoise(num.Upper(c.values)) &&
		(c.topped || c.isNoise(num.Lower(c.values)))
}

// isNoise reports whether a value cannot be told from that at the centre.
func (c *cell) isNoise(value *big.Float) bool {
	const noiseBits = 3
	noise := c.middle.Width()
	return c.err == nil && noise.Sign() > 0 &&
		(noise.IsInf() || !num.Less(bigmath.Ldexp(noise, noiseBits), num.Gap(value, num.Lower(c.middle))))
}

func (s *search) file(c *cell) {
	if c.shape == unknown {
		heap.Push(&s.pending, c)
	} else if s.leaves = append(s.leaves, c); c.shape == capped {
		s.spare--
	}
}

// reopen files the low cells again that the values seen since have made nearly highest, and reports whether there
// are any.
func (s *search) reopen() bool {
	s.leaves = slices.DeleteFunc(s.leaves, func(c *cell) bool {
		if c.shape != low || s.isLow(c.values) {
			return false
		}
		c.shape = unknown
		heap.Push(&s.pending, c)
		return true
	})
	return len(s.pending) > 0
}

// run cuts the pending cells, and returns those whose shape this precision cannot find.
func (s *search) run() (open []*cell, err error) {
	blur := num.Lower(realLine) // what the open cells may reach
	for len(s.pending) > 0 || s.reopen() {
		c := heap.Pop(&s.pending).(*cell)
		if s.isLow(c.values) {
			c.shape, s.leaves = low, append(s.leaves, c)
			continue
		}
		at := s.cut(c)
		switch {
		case c.err != nil && at == nil && (s.prec >= poleBits || !s.sharpen()):
			return nil, s.undefined(c.err, s.u, cmp.Or(c.focus, c.centre()), true, s.prec)
		case c.err != nil && at == nil:
			err = s.look(c)
			s.file(c)
		case s.work > mostWork && !s.isWithin(c, num.Size(bigmath.Vector{s.best}), firstPrec):
			return nil, failf(errTooBusy, "the formula changes too often over the interval of %s", s.name)
		case at == nil || s.work > mostWork || s.isBlurred(c):
			open, blur = append(open, c), bigmath.Max(blur, num.Upper(c.values))
		case open != nil && s.isUnder(c, blur):
			open = append(open, c)
		default:
			err = s.divide(c, at)
		}
		if err = cmp.Or(err, s.ctx.Err()); err != nil {
			return nil, err
		}
	}
	return num.Filter(open, func(c *cell) bool {
		if s.isLow(c.values) {
			c.shape, s.leaves = low, append(s.leaves, c)
		}
		return c.shape != low
	}), nil
}

// isWithin reports whether a cell can raise the maximum by no more than 2^−bits of a size.
func (s *search) isWithin(c *cell, size *big.Float, bits int) bool {
	return !s.best.IsInf() && num.Less(num.Coarse.Sub(num.Upper(c.values), s.best), bigmath.Ldexp(size, -bits))
}

// isUnder reports whether a smooth cell lies below a bound that the maximum has anyway, and varies by less than that is
// off. Its own rounding errors may be far smaller, as on a tail.
func (s *search) isUnder(c *cell, bound *big.Float) bool {
	return c.poly != nil && !s.best.IsInf() && !num.Less(bound, num.Upper(c.values)) &&
		num.Less(c.values.Width(), num.Coarse.Sub(bound, s.best))
}

// isSettled reports whether more precision would do nothing for an open cell: it cannot change the last bit of the
// result, or it is smooth and level to within the rounding errors that the result may have.
func (s *search) isSettled(c *cell) bool {
	return c.poly != nil && s.prec >= s.enough || s.isWithin(c, bigmath.Abs(s.best), int(s.enough)-int(num.Coarse))
}

// cut returns the point at which to divide a cell, or nil if that is too narrow.
func (s *search) cut(c *cell) (at *big.Float) {
	const patience, spareBits = 4, 16
	length, width := num.Gap(num.Upper(s.u[1]), num.Lower(s.u[0])), bigmath.Ldexp(c.radius(), 1)
	reach := bigmath.Max(bigmath.Abs(c.from), bigmath.Abs(c.to), bigmath.Ldexp(length, -3*int(s.prec)))
	if !num.Less(bigmath.Ldexp(reach, spareBits-int(s.prec)), width) {
		return nil
	}
	for i, end := range []*big.Float{c.from, c.to} {
		if c.kept[i] >= patience && c.poly == nil {
			c.focus = end
		}
	}
	if at = c.centre(); c.poly == nil {
		at = simplest(c.from, c.to)
	}
	if c.focus != nil { // the exponent of the distance is halved, or doubled
		near, far, side := num.Gap(c.from, c.focus), num.Gap(c.to, c.focus), 1
		if num.Less(far, near) {
			near, far, side = far, near, -1
		}
		place := (near.MantExp(nil) + far.MantExp(nil)) / 2
		if near.Sign() == 0 {
			place = max(2*far.MantExp(nil)-length.MantExp(nil), reach.MantExp(nil)+spareBits/2-int(s.prec))
		}
		offset := bigmath.Ldexp(bigmath.Int(side), place-1)
		if inner := exact(c.focus, offset).Add(c.focus, offset); num.Less(bigmath.Ldexp(near, patience), far) &&
			num.Less(c.from, inner) && num.Less(inner, c.to) {
			at, c.kept[(1+side)/2] = inner, 0 // such a cut tells nothing of the far end
		}
	}
	if !num.Less(s.first, at) || !num.Less(at, s.last) {
		return nil
	}
	return at
}

// simplest returns the number with the fewest bits between two others. That is where a singularity is typed.
func simplest(from, to *big.Float) *big.Float {
	switch {
	case from.Sign() < 0 && to.Sign() > 0:
		return new(big.Float)
	case from.Sign() < 0:
		return bigmath.Neg(simplest(bigmath.Neg(to), bigmath.Neg(from)))
	}
	for place := exact(from, to).Sub(to, from).MantExp(nil); ; place-- {
		count, _ := bigmath.Ldexp(from, -place).Int(nil)
		if at := bigmath.Ldexp(new(big.Float).SetInt(count.Add(count, big.NewInt(1))), place); num.Less(at, to) {
			return at
		}
	}
}

// divide files the two parts of a cell. They inherit its polynomial, for as long as that is sharp.
func (s *search) divide(c *cell, at *big.Float) error {
	const sharpBits = 3
	var polys [2]polynomial
	if c.poly != nil && at.Cmp(c.centre()) == 0 {
		polys = s.halves(c)
	}
	for i, ends := range [2][2]*big.Float{{c.from, at}, {at, c.to}} {
		part := &cell{
			side: c.side, from: ends[0], to: ends[1], focus: c.focus, order: c.order, branches: c.branches,
			oneSided: c.oneSided, topped: c.topped || c.isNoise(num.Upper(c.values)),
		}
		if part.kept[i] = c.kept[i] + 1; c.anchor != nil && c.anchor.at.Cmp(ends[i]) == 0 {
			part.anchor = c.anchor
		}
		sharp := false
		if polys[i] != nil {
			part.poly, part.values = polys[i], c.values
			s.classify(part, part.poly.over(1, s.prec))
			swing, blur := part.poly.swing()
			sharp = part.shape != unknown || blur < swing-sharpBits
		}
		if !sharp {
			if err := s.look(part); err != nil {
				return err
			}
		}
		s.file(part)
	}
	return nil
}

// reached takes note of a value of a side at s.
func (s *search) reached(at *big.Float, value interval.Interval) {
	if !num.Less(at, s.first) && !num.Less(s.last, at) {
		s.best, s.least = bigmath.Max(s.best, num.Lower(value)), bigmath.Min(s.least, num.Upper(value))
	}
}
