package graph

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"runtime"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// A summit is a place where a body may take its maximum. For all inputs in the box of a search, the maximum is the
// largest value of any summit. It is one of three things:
//
//   - a fixed s, such as an end;
//   - a peak, whose s moves smoothly with the inputs;
//   - a stretch of the interval that the search has left open, as around a peak with no curvature.
type summit struct {
	side    int
	at      *big.Float // its s, or for a stretch the best that is known
	end     int        // the input that holds at, or noEnd
	peak    *peak      // also for a fixed s at which the body divides by zero
	stretch *cell
	reaches [2]bool // the stretch holds that end of the interval
	values  interval.Interval
}

const noEnd = -1

func (top summit) isStretch() bool { return top.stretch != nil }

// isOnACut reports whether it is a fixed s between the ends.
func (top summit) isOnACut() bool {
	return top.stretch == nil && top.end == noEnd && (top.peak == nil || !top.peak.moves())
}

// highest encloses the maximum.
func highest(found []summit) interval.Interval {
	return largest(num.Map(found, func(top summit) interval.Interval { return top.values }))
}

// summits returns them in the order of s, with their values to p bits.
func (s *search) summits(p interval.Prec) (found []summit, err error) {
	slices.SortFunc(s.leaves, func(a, b *cell) int { return cmp.Or(a.side-b.side, a.from.Cmp(b.from)) })
	var previous *cell
	for rest := s.leaves; len(rest) > 0; {
		count := 1
		for count < len(rest) && joins(rest[count-1], rest[count]) {
			count++
		}
		run, top, err := s.merged(rest[:count], p)
		if rest = rest[count:]; err != nil {
			return nil, err
		}
		if found = append(found, s.between(previous, run)...); top != nil {
			found = append(found, *top)
		}
		previous = run
	}
	found = append(found, s.between(previous, nil)...)
	for _, precision := range []interval.Prec{min(s.prec, p), p} { // the first weeds out the lower ones cheaply
		found = slices.DeleteFunc(found, func(top summit) bool { return s.isLow(top.values) })
		sharpen := func(i int) (summit, error) { return s.sharpened(found[i], precision) }
		var errs []error
		if found, errs = num.Parallel(len(found), runtime.GOMAXPROCS(0), sharpen); cmp.Or(errs...) != nil {
			return nil, cmp.Or(errs...)
		}
		for _, top := range found {
			s.best = bigmath.Max(s.best, num.Lower(top.values))
		}
	}
	found = slices.DeleteFunc(found, func(top summit) bool { return s.isLow(top.values) })
	slices.SortStableFunc(found, func(a, b summit) int { return a.at.Cmp(b.at) })
	return found, nil
}

// breaks reports whether a side may jump between two cells that follow each other, or the second is another side's.
func breaks(a, b *cell) bool {
	if a == nil || b == nil || a.side != b.side {
		return true
	}
	singular := a.anchor != nil && a.anchor.direction < 0 || b.anchor != nil && b.anchor.direction > 0
	return singular && (a.oneSided || b.oneSided || !maps.Equal(a.branches, b.branches))
}

// joins reports whether two cells are parts of one cap, or of one stretch.
func joins(a, b *cell) bool {
	if a.side != b.side || a.shape != b.shape || a.shape != capped {
		return a.side == b.side && a.shape == unknown && b.shape == unknown
	}
	sameKink := a.crossing == b.crossing || a.crossing != nil && b.crossing != nil && *a.crossing == *b.crossing
	return !breaks(a, b) && sameKink && maps.Equal(a.branches, b.branches)
}

// between returns the fixed summits where one cell meets the next. Either may be nil.
func (s *search) between(a, b *cell) (found []summit) {
	leadsUp := a != nil && (a.shape == rising || a.shape == hollow)
	leadsDown := b != nil && (b.shape == falling || b.shape == hollow)
	if broken := breaks(a, b); leadsUp && (broken || leadsDown) {
		if found = append(found, s.fixed(a, a.to)); !broken {
			return found
		}
	}
	if leadsDown && breaks(a, b) {
		found = append(found, s.fixed(b, b.from))
	}
	return found
}

func (s *search) endAt(at *big.Float) int {
	ends := bigmath.Vector{num.Lower(s.u[0]), num.Upper(s.u[1])}
	return slices.IndexFunc(ends, func(end *big.Float) bool { return end.Cmp(at) == 0 })
}

func (s *search) fixed(c *cell, at *big.Float) summit {
	values := interval.New(num.Lower(realLine), num.Upper(c.values))
	top := summit{side: c.side, at: at, end: s.endAt(at), values: values}
	if c.anchor != nil && c.anchor.at.Cmp(at) == 0 {
		top.peak = &peak{point: point{s.body, c.side, c.branches, nil, c.anchor}, near: at}
	}
	return top
}

// exactly returns the interval that holds a point, which is an input if it is an end.
func (s *search) exactly(at *big.Float) interval.Interval {
	if end := s.endAt(at); end != noEnd {
		return s.u[end]
	}
	return interval.Point(at)
}

// merged returns some cells as one, with its summit if it has one inside.
func (s *search) merged(parts []*cell, p interval.Prec) (*cell, *summit, error) {
	run, last := *parts[0], parts[len(parts)-1]
	tallest := parts[0]
	for _, c := range parts[1:] {
		run.to, run.values, run.anchor = c.to, interval.Hull(run.values, c.values), cmp.Or(run.anchor, c.anchor)
		run.decline, run.tilt = interval.Hull(run.decline, c.decline), interval.Hull(run.tilt, c.tilt)
		if num.Less(num.Lower(tallest.middle), num.Lower(c.middle)) {
			tallest = c
		}
	}
	top := &summit{side: run.side, end: noEnd, values: interval.New(num.Lower(realLine), num.Upper(run.values))}
	switch {
	case s.isLow(run.values):
		run.shape = low
		return &run, nil, nil
	case run.shape == unknown:
		top.at, top.stretch = tallest.centre(), &run
		return &run, s.limiting(s.stretching(top), parts), nil
	case run.shape != capped:
		return &run, nil, nil
	}
	k := &peak{
		point:   point{s.body, run.side, run.branches, run.crossing, run.anchor},
		bracket: interval.New(run.from, run.to), inputs: s.u, decline: run.decline, tilt: run.tilt, least: s.prec,
	}
	for i, c := range []*cell{parts[0], last} { // the locator is to be positive at the first end, and then negative
		end, side := []*big.Float{run.from, run.to}[i], 2*i-1
		locator, at := c.locator.end(side, s.prec), s.exactly(end)
		if locator.Sign() != 0 && at.Width().Sign() == 0 {
			if locator.Sign() == side {
				run.shape = []shape{falling, rising}[i]
				return &run, nil, nil
			}
			continue
		}
		y, err := k.beside(s.ctx, held(s.u), at, 1, p)
		if err != nil {
			return nil, nil, err
		}
		if locator = s.prec.Mul(interval.Int(side), y.locator[0].Value()); num.Lower(locator).Sign() >= 0 {
			run.shape = []shape{falling, rising}[i]
			return &run, nil, nil
		} else if locator.Sign() == 0 {
			values, offset := k.bounds(y.value[0].Value(), locator, k.decline, k.tilt, p)
			narrow := run // the peak is next to this end, on either side
			narrow.from, narrow.to = meet(k.bracket, (p+interval.Prec(end.MinPrec())).Add(at, offset)).Ends()
			run.shape, top.at, top.stretch = unknown, end, &narrow
			top.values = interval.Hull(values, y.value[0].Value())
			return &run, s.stretching(top), nil
		}
	}
	c := parts[slices.IndexFunc(parts, func(c *cell) bool { return c == last || c.locator.end(1, s.prec).Sign() <= 0 })]
	y := big.NewFloat(c.locator.root())
	k.near = bigmath.Prec(s.prec).AddDot(c.centre(), bigmath.Vector{c.radius()}, bigmath.Vector{y})
	top.at, top.peak = k.near, k
	return &run, top, nil
}

// stretching moves the point of a stretch to its simplest number, or to an end of the interval that it holds, if the
// body is as high there.
func (s *search) stretching(top *summit) *summit {
	from, to := top.stretch.from, top.stretch.to
	top.reaches = [2]bool{s.endAt(from) == 0, to.Cmp(num.Upper(s.u[1])) == 0}
	places, value := bigmath.Vector{top.at}, realLine
	if num.Less(from, to) {
		places = append(places, simplest(from, to))
	}
	for i, end := range []*big.Float{from, to} {
		if top.reaches[i] && !s.cropped[i] {
			places = append(places, end)
		}
	}
	for _, at := range places {
		there, err := s.valueAt(top.side, at)
		if err != nil { // as for t·log t at 0. The point beside it serves for four times the bits of this search.
			offset := bigmath.Ldexp(num.Coarse.Sub(top.stretch.centre(), at), -4*int(s.limit))
			at = exact(at, offset).Add(at, offset)
			there, err = s.valueAt(top.side, at)
		}
		if err == nil && !interval.Below(there, value) {
			top.at, value = at, there
		}
	}
	if top.end = s.endAt(top.at); top.end == noEnd && (num.Less(top.at, s.first) || num.Less(s.last, top.at)) {
		top.at, top.end = top.stretch.from, 0
	}
	return top
}

// limiting puts the limit at an anchor in the place of the point beside it, where the body has one. That point is all
// but infinite on a half line, and would look like a very fine feature of the formula.
func (s *search) limiting(top *summit, parts []*cell) *summit {
	for _, c := range parts {
		if c.anchor != nil && c.poly != nil &&
			num.Less(num.Gap(top.at, c.anchor.at), bigmath.Ldexp(c.radius(), -int(s.limit))) {
			limit := s.fixed(c, c.anchor.at)
			top.at, top.end, top.peak = limit.at, limit.end, limit.peak
		}
	}
	return top
}

// sharpened returns a summit with its values to p bits.
func (s *search) sharpened(top summit, p interval.Prec) (summit, error) {
	if top.peak != nil {
		found, err := top.peak.locate(s.ctx, s.u, false, p)
		if err == nil && top.peak.moves() {
			k := top.peak.from(found.near)
			top.peak, top.at = k, found.near
		}
		return top.valued(found.value), err
	}
	sharp := &search{body: s.body, ctx: s.ctx, held: held(s.u), prec: p}
	if top.stretch != nil { // its point may be next to a singularity
		sharp.prec = max(p, s.prec) + interval.Prec(min(top.at.MinPrec(), math.MaxInt32))
	}
	from, to := s.exactly(top.at).Ends()
	e, err := sharp.read(&cell{side: top.side, from: from, to: to}, 0, nil)
	if err != nil {
		return top, s.undefined(err, s.u, top.at, false, p)
	}
	return top.valued(e.value(s.outputs[top.side])), nil
}

// valued returns a summit with the value at its point. A stretch may reach higher.
func (top summit) valued(value interval.Interval) summit {
	if low, high := top.values.Ends(); top.stretch != nil {
		value = interval.New(bigmath.Min(bigmath.Max(num.Lower(value), low), high), high)
	}
	top.values = value
	return top
}
