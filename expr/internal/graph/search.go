package graph

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"math"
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
	ctx   context.Context
	u     []interval.Interval
	held  []Range       // u at the present precision
	prec  interval.Prec // which rises only where it has to
	// enough is that of the result, with a guard. At an end where a root has its zero, s takes twice the bits.
	enough, limit interval.Prec
	spare int // how many more lower peaks are wanted too

	first, last *big.Float // the interval surely holds what lies between them
	best        *big.Float // a lower bound on the maximum
	least       *big.Float // the lowest value that has been seen
	pending     cells
	leaves      []*cell
	work        int // Taylor coefficients of nodes, so far

	twins map[twin]*sight // what one side of an abs has found, for the other
}

// A shape is what a side is known to do on a cell.
type shape int

const (
	unknown shape = iota
	low           // it stays below the maximum
	rising
	falling
	hollow // it is largest at an end
	capped // it rises where a locator is positive and falls where that is negative, and the locator falls
)

// A cell is a part of the interval, for one side.
type cell struct {
	side     int
	from, to *big.Float
	anchor   *anchor    // at one of its ends, or nil
	focus    *big.Float // a point toward which the cuts close in, or nil
	kept     [2]int     // through how many cuts it has kept each end
	order    int

	shape    shape
	values   interval.Interval
	middle   interval.Interval // the value at the centre
	err      error             // why it has no values
	fresh    bool              // it has been read, and not just cut from another
	topped   bool              // it is a part of a cell that was highest at its centre
	oneSided bool              // what holds at its anchor may not hold beyond

	poly     polynomial // nil unless the side is smooth
	branches map[Ref]int

	// Those of a cap. The slopes are in s.
	locator       polynomial
	crossing      *crossing
	decline, tilt interval.Interval // the slope of the locator, and that of the side
}

// exact returns a precision at which sums and halves of two numbers are not rounded.
func exact(a, b *big.Float) bigmath.Prec {
	top, bottom := math.MinInt32, math.MaxInt32
	for _, x := range []*big.Float{a, b} {
		if x.Sign() != 0 {
			top, bottom = max(top, x.MantExp(nil)), min(bottom, x.MantExp(nil)-int(x.MinPrec()))
		}
	}
	return bigmath.Prec(max(top, bottom)-bottom) + num.Coarse
}

func (c *cell) centre() *big.Float { return bigmath.Ldexp(exact(c.from, c.to).Add(c.from, c.to), -1) }
func (c *cell) radius() *big.Float { return bigmath.Ldexp(exact(c.from, c.to).Sub(c.to, c.from), -1) }

func lower(x interval.Interval) *big.Float {
	end, _ := x.Ends()
	return end
}

func upper(x interval.Interval) *big.Float {
	_, end := x.Ends()
	return end
}

// cells is a heap. Its top may reach highest, and is the narrowest of those.
type cells []*cell

func (h cells) Len() int      { return len(h) }
func (h cells) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h cells) Less(i, j int) bool {
	if by := upper(h[i].values).Cmp(upper(h[j].values)); by != 0 {
		return by > 0
	}
	return num.Less(h[i].radius(), h[j].radius())
}
func (h *cells) Push(c any) { *h = append(*h, c.(*cell)) }
func (h *cells) Pop() any {
	c := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return c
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
	errUnbounded = failf(bigmath.ErrDomain, "the formula has a pole, or a singularity that is not shown to be removable,")
)

// newSearch returns a finished search, for a result with p bits. If near, it also finds the peaks that are nearly highest.
func newSearch(ctx context.Context, b *body, u []interval.Interval, p interval.Prec, near bool) (*search, error) {
	s := &search{body: b, ctx: ctx, u: u, limit: 2*p + firstPrec, enough: p + interval.Prec(num.Coarse), least: upper(realLine)}
	if near { // a best approximation has about one peak for each input
		s.spare = 16 + 4*b.inputs
	}
	s.prec = min(firstPrec+interval.Prec(bitsEach*b.degree+32)&^63, s.limit-2) / 2
	if s.first, s.last, s.best = upper(u[0]), lower(u[1]), lower(realLine); num.Less(s.last, s.first) {
		return nil, failf(bigmath.ErrDomain, "the interval of %s is reversed", b.name)
	} else if lower(u[0]).IsInf() || upper(u[1]).IsInf() {
		return nil, bigmath.CheckRange(upper(realLine))
	}
	again := num.Build(b.sides(), func(side int) *cell {
		return &cell{side: side, from: lower(u[0]), to: upper(u[1]), order: firstOrder, middle: realLine}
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

// isLow reports whether values stay below the maximum. While lower peaks are wanted, they have to stay in the lower half
// of all values. The maximum itself is no scale for that, since that of a constraint is 0.
func (s *search) isLow(values interval.Interval) bool {
	bar, floor := s.best, s.least
	if s.mirrored {
		floor = new(big.Float)
	}
	if s.spare > 0 && num.Less(floor, bar) {
		bar = bigmath.Ldexp(bigmath.Prec(s.prec).Add(bar, floor), -1)
	}
	return num.Less(upper(values), bar)
}

// isBlurred reports whether the values on a cell rise above that at its centre by no more than their errors, which are
// not 0. The centre may just be a cusp, so if they fall by more, that counts only once such a cell has been cut.
func (s *search) isBlurred(c *cell) bool {
	return c.shape == unknown && c.fresh && c.isNoise(upper(c.values)) && (c.topped || c.isNoise(lower(c.values)))
}

// isNoise reports whether a value cannot be told from that at the centre.
func (c *cell) isNoise(value *big.Float) bool {
	const noiseBits = 3
	noise := c.middle.Width()
	return c.err == nil && noise.Sign() > 0 &&
		(noise.IsInf() || !num.Less(bigmath.Ldexp(noise, noiseBits), num.Gap(value, lower(c.middle))))
}

func (s *search) file(c *cell) {
	if c.shape == unknown {
		heap.Push(&s.pending, c)
	} else if s.leaves = append(s.leaves, c); c.shape == capped {
		s.spare--
	}
}

// reopen files the low cells again that the values seen since have made nearly highest, and reports whether there are any.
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
	blur := lower(realLine) // what the open cells may reach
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
			open, blur = append(open, c), bigmath.Max(blur, upper(c.values))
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
	return !s.best.IsInf() && num.Less(num.Coarse.Sub(upper(c.values), s.best), bigmath.Ldexp(size, -bits))
}

// isUnder reports whether a smooth cell lies below a bound that the maximum has anyway, and varies by less than that is
// off. Its own rounding errors may be far smaller, as on a tail.
func (s *search) isUnder(c *cell, bound *big.Float) bool {
	return c.poly != nil && !s.best.IsInf() && !num.Less(bound, upper(c.values)) &&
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
	length, width := num.Gap(upper(s.u[1]), lower(s.u[0])), bigmath.Ldexp(c.radius(), 1)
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
			oneSided: c.oneSided, topped: c.topped || c.isNoise(upper(c.values)),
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
		s.best, s.least = bigmath.Max(s.best, lower(value)), bigmath.Min(s.least, upper(value))
	}
}

// classify finds the shape of a cell from its polynomial, given the slope in y.
func (s *search) classify(c *cell, slope interval.Interval) {
	c.values, c.middle = meet(c.values, c.poly.over(0, s.prec)), c.poly[0]
	switch s.reached(c.centre(), c.middle); {
	case s.isLow(c.values):
		c.shape = low
	case lower(slope).Sign() >= 0:
		c.shape = rising
		s.reached(c.to, c.poly.end(1, s.prec))
	case upper(slope).Sign() <= 0:
		c.shape = falling
		s.reached(c.from, c.poly.end(-1, s.prec))
	default:
		switch bend := c.poly.over(2, s.prec); bend.Sign() {
		case 1:
			c.shape = hollow
		case -1:
			c.shape, c.locator = capped, c.poly.derivative(s.prec)
			c.decline = s.perLength(s.perLength(s.prec.Add(bend, bend), c), c)
		}
	}
}

// perLength turns a slope in y into one in s.
func (s *search) perLength(slope interval.Interval, c *cell) interval.Interval {
	slope, _ = s.prec.Quo(slope, interval.Point(c.radius())) // a cell with a cap has a width
	return slope
}

// valueAt encloses a side at one point.
func (s *search) valueAt(side int, at *big.Float) (interval.Interval, error) {
	e, err := s.read(&cell{side: side, from: at, to: at}, 0, nil)
	if err != nil {
		return realLine, err
	}
	return e.value(s.outputs[side]), nil
}

// look reads a cell, and finds its shape if it can. An error ends the search.
func (s *search) look(c *cell) error {
	c.fresh, c.poly, c.branches, c.values, c.middle = true, nil, nil, realLine, realLine
	seen, e := s.see(c)
	if seen.err != nil && c.anchor == nil {
		if err := s.anchored(c); err != nil {
			return err
		} else if c.anchor != nil {
			return s.look(c)
		}
	}
	if c.err = seen.err; c.err != nil {
		return s.ctx.Err()
	}
	c.values, c.branches, c.oneSided = seen.values, seen.branches, seen.oneSided
	if upper(c.values).IsInf() || lower(c.values).IsInf() && (c.anchor == nil || !s.isInfinite(c.anchor.at)) {
		c.values, c.err = realLine, s.nodes[s.outputs[c.side]].fault(errUnbounded, nil)
		return nil
	}
	if c.poly = seen.polys[0]; c.poly != nil {
		s.classify(c, seen.slope)
		if c.anchor != nil && c.shape == unknown { // the polynomial has its remainder in every term
			c.middle, _ = s.valueAt(c.side, c.centre())
		}
		return nil
	}
	c.middle, _ = s.valueAt(c.side, c.centre()) // it has no less than the cell
	if s.reached(c.centre(), c.middle); len(e.contests) == 1 && e.contests[0].rivals == 1 && !s.isLow(c.values) {
		s.cross(c, e)
	} else if len(e.contests) == 0 && c.anchor == nil {
		s.follow(c, s.slope(c, e))
	}
	return nil
}

// follow gives a cell the shape that its slope shows, if any.
func (s *search) follow(c *cell, slope interval.Interval) {
	top := c.to
	switch {
	case lower(slope).Sign() >= 0:
		c.shape = rising
	case upper(slope).Sign() <= 0:
		c.shape, top = falling, c.from
	default:
		return
	}
	if value, err := s.valueAt(c.side, top); err == nil {
		s.reached(top, value)
	}
}

// anchored gives a cell that has no values an anchor, if one end has none. If the centre has none either, it gives up.
func (s *search) anchored(c *cell) error {
	_, left := s.valueAt(c.side, c.from)
	_, right := s.valueAt(c.side, c.to)
	if left != nil && right != nil {
		at := simplest(c.from, c.to)
		inside := &cell{side: c.side, from: at, to: at, anchor: &anchor{at, 1}}
		if _, err := s.read(inside, anchorOrder, nil); err != nil && (s.prec >= poleBits || !s.sharpen()) {
			return cmp.Or(s.ctx.Err(), s.undefined(err, s.u, at, false, s.prec))
		}
	}
	switch {
	case left != nil:
		c.anchor = &anchor{c.from, 1}
	case right != nil:
		c.anchor = &anchor{c.to, -1}
	}
	return nil
}

// anchorOrder leaves the first order to a singularity that takes up to ten degrees.
const anchorOrder = firstOrder + 10

// readSharply reads a cell, and doubles the order while that helps more than a cut would: where much cancels, as in the
// error of a good approximation, and the series converges fast.
func (s *search) readSharply(c *cell) (*reading, error) {
	const cancelledBits, sharpBits = 6, 16 // a remainder that small leaves the polynomial good for several cuts
	if c.anchor != nil {
		c.order = max(c.order, anchorOrder)
	}
	for ; ; c.order *= 2 {
		e, err := s.read(c, c.order, nil)
		if err != nil {
			return nil, err
		}
		a := e.all[s.outputs[c.side]]
		if len(e.contests) > 0 {
			a = e.contests[0].lead
		}
		if e.isRough(a) || 2*c.order > mostDegree {
			return e, nil
		}
		poly, naive := e.polynomial(a), bigmath.Log2(a.forms[1].Value().Width())
		swing, _ := poly.swing()
		rest, order := size(poly[len(poly)-1]), float64(len(poly))
		if swing > naive-cancelledBits || rest > naive-order || rest < max(swing-min(order, sharpBits), naive-float64(s.prec)) {
			return e, nil
		}
	}
}

// cross finds the shape of a cell in which one kink may pass from one branch to another.
func (s *search) cross(c *cell, e *reading) {
	k := e.contests[0]
	locator, decline := e.smoothPart(k.lead, c)
	if locator == nil || decline.Sign() == 0 {
		return
	}
	order := [2]int{k.leader, k.rival}
	if decline.Sign() > 0 {
		order, decline = [2]int{k.rival, k.leader}, interval.Neg(decline)
		locator = num.Map(locator, interval.Neg)
	}
	var slopes [2]interval.Interval
	for _, i := range []int{1, 0} {
		part, err := s.read(c, c.order, map[Ref]int{k.kink: order[i]})
		if err != nil {
			return
		}
		var poly polynomial
		if poly, slopes[i] = part.smoothPart(part.all[s.outputs[c.side]], c); poly == nil {
			return
		}
		c.branches = part.branches
	}
	switch up, down := func(i int) bool { return lower(slopes[i]).Sign() >= 0 },
		func(i int) bool { return upper(slopes[i]).Sign() <= 0 }; {
	case up(0) && up(1):
		c.shape = rising
	case down(0) && down(1):
		c.shape = falling
	case down(0) && up(1):
		c.shape = hollow
	case up(0) && down(1):
		c.shape, c.locator, c.crossing = capped, locator, &crossing{k.kink, order[1]}
		c.decline, c.tilt = s.perLength(decline, c), s.perLength(interval.Hull(slopes[0], slopes[1]), c)
	}
	if c.shape != unknown && c.anchor != nil { // its branches do not hold at the anchor
		c.shape = unknown
	}
}
