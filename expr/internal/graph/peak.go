package graph

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A peak is the smooth function ψ(u) = φ(u, s(u)), where s(u) is the one zero of a locator in a bracket. With no
// bracket, s is the anchor.
type peak struct {
	point
	near *big.Float // a guess at s

	// For all of the inputs, the locator has a zero in the bracket. Its slope there lies in decline, and at a
	// crossing that of φ lies in tilt.
	inputs                 []interval.Interval
	bracket, decline, tilt interval.Interval
	least                  interval.Prec // at which the search saw that

	places cache[place]
}

// A place is where a peak lies, for some inputs.
type place struct {
	near              *big.Float
	s, value, decline interval.Interval
}

func (n *node) isPeak() bool {
	_, is := n.operator.(*peak)
	return is
}

func (k *peak) moves() bool { return k.inputs != nil }

// from returns the peak with a better guess.
func (k *peak) from(near *big.Float) *peak {
	return &peak{point: k.point, near: near, inputs: k.inputs, bracket: k.bracket, decline: k.decline, tilt: k.tilt,
		least: k.least}
}

// extra returns the bits that cancel in a series of that order at s, so near the anchor. It is 0 if s is to be
// reached from the anchor instead.
func (k *peak) extra(s interval.Interval, order int, p interval.Prec) interval.Prec {
	const clearBits, lostDegrees = 32, 6
	distance := num.Lower(interval.Abs(p.Sub(s, interval.Point(k.anchor.at))))
	bits := num.Bits(k.bracket.Width(), distance)
	if !num.Less(bigmath.Ldexp(s.Width(), clearBits), distance) || bits > float64(p) {
		return 0
	}
	return interval.Prec((bits + 1) * float64(order+lostDegrees))
}

// beside is expanded for an s that may or may not be next to the anchor.
func (k *peak) beside(ctx context.Context, u []Range, s interval.Interval, order int, p interval.Prec,
) (slice[Range], error) {
	at := k.point
	if k.anchor != nil && k.moves() {
		if extra := k.extra(s, order, p); extra > 0 {
			at.anchor, p = nil, p+extra
		}
	}
	return at.expanded(ctx, u, s, order, p)
}

// bounds returns the value of the peak and its offset from a point, given φ and the locator there.
func (k *peak) bounds(value, locator, decline, tilt interval.Interval, p interval.Prec) (_, offset interval.Interval) {
	offset, _ = p.Quo(locator, interval.Neg(decline)) // it is negative
	if k.crossing != nil {
		return p.Add(value, p.Mul(tilt, offset)), offset
	}
	// A concave φ gains between 0 and ℓ²/(2·|φ″|) on the way.
	return p.Add(value, p.Mul(halfRange, interval.Abs(p.Mul(locator, offset)))), offset
}

var errAstray = failf(tensor.ErrNotSmooth, "a peak of the maximum over an interval has moved too far to be followed")

// locate finds the peak by Newton's method, to p bits of its value, and if wanted of s too.
func (k *peak) locate(ctx context.Context, u []interval.Interval, wholly bool, p interval.Prec) (place, error) {
	key := bigmath.Vector{bigmath.Int(0)}
	if wholly = wholly || k.crossing != nil; wholly {
		key[0] = bigmath.Int(1)
	}
	for _, x := range u {
		key = append(key, num.Lower(x), num.Upper(x))
	}
	found, ok := k.places.get(bigmath.Prec(p), key)
	if ok {
		return found, nil
	}
	if !k.moves() {
		y, err := k.along(ctx, u, interval.Point(k.near), 0, p)
		if err != nil {
			return place{}, err
		}
		return place{near: k.near, s: interval.Point(k.near), value: y.value[0]}, nil
	}
	at, y, err := k.newton(ctx, held(u), wholly, p)
	if err == nil {
		found, err = k.enclosed(ctx, u, at, y, p)
	}
	if err == nil {
		k.places.put(bigmath.Prec(p), key, found, len(key))
	}
	return found, err
}

// newton returns a point next to the zero of the locator, with φ and the locator there.
func (k *peak) newton(ctx context.Context, u []Range, wholly bool, p interval.Prec) (*big.Float, slice[Range], error) {
	const mostSteps = 48
	at, length, goal := k.near, k.bracket.Width(), float64(p)
	if !wholly {
		goal /= 2
	}
	known := float64(k.near.MinPrec()) / 2
	for step := 0; ; step++ {
		w, target := p, goal
		if k.anchor != nil && wholly { // what cancels there magnifies the error in s
			extra := k.extra(interval.Point(at), 2, p)
			w, target = w+extra, target+float64(extra)
		}
		working := min(w, k.least+interval.Prec(2*known))
		y, err := k.beside(ctx, u, interval.Point(at), 2, working)
		if err != nil {
			return nil, y, err
		}
		locator, decline := y.locator[0].Value(), y.locator[1].Value()
		if decline.Sign() >= 0 {
			decline = k.decline
		}
		move := bigmath.Prec(working).Quo(locator.Mid(), decline.Mid())
		bits := num.Bits(length, bigmath.Max(bigmath.Abs(move), bigmath.Ldexp(length, -int(working))))
		lost := !num.Less(locator.Width(), bigmath.Abs(locator.Mid()))
		if working == w && (lost || bits >= target) || step == mostSteps {
			return at, y, nil
		}
		if known = max(2*bits, min(known, bits)); lost {
			known = float64(working)
		}
		spare := num.Bits(bigmath.Max(bigmath.Abs(at), length), length) + float64(num.Coarse)
		at = bigmath.Prec(min(float64(working), known)+spare).Sub(at, move)
		at = bigmath.Min(bigmath.Max(at, num.Lower(k.bracket)), num.Upper(k.bracket))
	}
}

// enclosed returns the place of the peak, from φ and the locator at a point. Beyond the inputs of the search, the
// locator is shown to fall through 0 next to the point.
func (k *peak) enclosed(ctx context.Context, u []interval.Interval, at *big.Float, y slice[Range], p interval.Prec,
) (place, error) {
	value, locator, decline, tilt := y.value[0].Value(), y.locator[0].Value(), k.decline, k.tilt
	exactly := p + interval.Prec(at.MinPrec())
	if !slices.EqualFunc(u, k.inputs, interval.Interval.Inside) {
		_, offset := k.bounds(value, locator, decline, tilt, p)
		reach := p.Mul(p.Mul(wholeRange, interval.Int(4)), offset)
		around := exactly.Add(interval.Point(at), reach)
		over, err := k.beside(ctx, held(u), around, 2, p)
		if err != nil {
			return place{}, err
		}
		if decline, tilt = over.locator[1].Value(), over.value[1].Value(); decline.Sign() >= 0 {
			return place{}, errAstray
		}
		if _, offset = k.bounds(value, locator, decline, tilt, p); !offset.Inside(reach) || !around.Inside(k.bracket) {
			return place{}, errAstray
		}
	}
	value, offset := k.bounds(value, locator, decline, tilt, p)
	return place{at, meet(exactly.Add(interval.Point(at), offset), k.bracket), value, decline}, nil
}

// enclose solves ℓ(u, s + τ) = 0 for τ as a series in the offsets of u, degree by degree, and puts that into φ. Where
// ℓ = ∂φ/∂s, an error in τ counts squared, so half the degrees are enough.
func (k *peak) enclose(ring *series.Ring[interval.Interval], p interval.Prec, args []Range) Range {
	order, constant := ring.Order, !slices.ContainsFunc(args, func(a Range) bool { return !a.Constant })
	found, err := k.locate(ring.Context(), num.Map(args, Range.Value), order > 0 && !constant, p)
	if ring.Must(found.value, err); order == 0 || constant || ring.Err != nil {
		return ring.Starting(found.value, constant)
	}
	y, err := k.beside(ring.Context(), args, found.s, order, p)
	if err != nil {
		ring.Err = cmp.Or(ring.Context().Err(), failf(tensor.ErrNotSmooth, "a peak has a value but no derivatives"))
		return args[0]
	}
	degrees := order
	if !k.moves() {
		degrees = 0
	} else if k.crossing == nil {
		degrees /= 2
	}
	if degrees == 0 {
		return ring.WithValue(y.value[0], found.value)
	}
	if decline := y.locator[1].Value(); decline.Sign() < 0 {
		found.decline = meet(found.decline, decline)
	}
	tau, factor := ring.Starting(interval.Interval{}, false), ring.Must(ring.Quo(interval.Int(-1), found.decline))
	for degree := 1; degree <= degrees; degree++ {
		short := ring.WithOrder(degree)
		residual := horner(short, y.locator[:degree+1], tau)
		tau.Parts[degree] = short.Combine([]interval.Interval{factor}, residual).Parts[degree]
		ring.Err = cmp.Or(ring.Err, short.Err)
	}
	if k.crossing == nil {
		y.value[1] = ring.WithValue(y.value[1], interval.Interval{})
	}
	if k.crossing == nil && order == 2 { // φ_s·τ + φ_ss·τ²/2 = −φ_ss·τ²/2, and a square takes half the products
		root := ring.Must(p.Sqrt(p.Mul(found.decline, interval.Point(big.NewFloat(-0.5)))))
		gain := ring.WholePower(ring.Combine([]interval.Interval{root}, tau), 2)
		return ring.WithValue(ring.Sum(y.value[0], gain), found.value)
	}
	return ring.WithValue(horner(ring, y.value, tau), found.value)
}

// horner returns Σ c[j]·τ^j, for a τ with no constant term.
func horner(ring *series.Ring[interval.Interval], c []Range, tau Range) Range {
	sum := c[len(c)-1]
	for j := len(c) - 2; j >= 0; j-- {
		r := ring.WithOrder(ring.Order - j)
		sum = r.Sum(r.Fitted(c[j]), r.Product(r.Fitted(sum), r.Fitted(tau)))
		ring.Err = cmp.Or(ring.Err, r.Err)
	}
	sum.Constant = false
	return sum
}

func (k *peak) decide(ring *series.Ring[Real], d Decider, args []Series) Series {
	plain := series.NewRing(ring.Context(), d.plain, ring.Order)
	y := k.enclose(plain, d.plain.Prec, num.Map(args, func(a Series) Range {
		return series.Mapped(a, func(x Real, _ int) interval.Interval { return x.Interval })
	}))
	ring.Err = cmp.Or(ring.Err, plain.Err)
	return series.Mapped(y, func(x interval.Interval, _ int) Real { return newReal(x, spanOf(args)) })
}

func spanOf(args []Series) (span float64) {
	for _, a := range args {
		span = max(span, a.Value().span)
	}
	return span
}

// peakGuard is the bits that the enclosures behind a Taylor model have beyond its own.
const peakGuard = 32

func (k *peak) at(args bigmath.Vector, p bigmath.Prec) (operatorGerm, error) {
	u := num.Map(args, interval.Point)
	found, err := k.locate(background, u, false, interval.Prec(p+peakGuard))
	return &peakGerm{k, u, p.Round(found.value.Mid())}, err
}

type peakGerm struct {
	*peak
	u     []interval.Interval
	value *big.Float
}

func (g *peakGerm) Value() *big.Float { return g.value }

// Compose expands the peak in its inputs, and puts their models into that polynomial.
func (g *peakGerm) Compose(args []*tensor.Model, p bigmath.Prec) (*tensor.Model, error) {
	w := interval.Prec(p + peakGuard)
	ring := series.NewRing(background, series.Intervals{Prec: w}, args[0].Order())
	y := g.enclose(ring, w, num.Build(len(args), func(i int) Range {
		if args[i].Degree() == 0 {
			return ring.Starting(g.u[i], true)
		}
		return ring.Variable(i, g.u[i])
	}))
	if ring.Err != nil {
		return nil, ring.Err
	}
	products := map[string]*tensor.Model{"[]": tensor.Constant(unit, args[0].Dim(), ring.Order, p)}
	var product func(variables []int) *tensor.Model
	product = func(variables []int) *tensor.Model {
		key := fmt.Sprint(variables)
		if last := len(variables) - 1; products[key] == nil {
			products[key] = product(variables[:last]).Mul(args[variables[last]].WithValue(new(big.Float)))
		}
		return products[key]
	}
	weights, terms := bigmath.Vector{g.value}, []*tensor.Model{product(nil)}
	for _, t := range slices.Concat(y.Parts[1:]...) {
		weights, terms = append(weights, t.Value.Mid()), append(terms, product(t.Variables()))
	}
	m := tensor.Combine(weights, terms, p)
	return m, m.Err()
}
