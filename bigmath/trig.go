package bigmath

import (
	"fmt"
	"math"
	"math/big"
)

// maxAngleExponent limits the argument of Sin, Cos and Tan, whose reduction needs as many bits of
// π as the argument has before its point.
const maxAngleExponent = 1 << 20

var errAngle = fmt.Errorf("%w: an angle is above the limit of 2^%d (about 1e315000)", ErrRange, maxAngleExponent)

// Sin returns the sine of x. Like Cos, Tan and SinCos it gives [ErrRange] from |x| = 2^1048576 on.
func (p Prec) Sin(x *big.Float) (*big.Float, error) {
	sin, _, err := p.SinCos(x)
	return sin, err
}

// Cos returns the cosine of x.
func (p Prec) Cos(x *big.Float) (*big.Float, error) {
	_, cos, err := p.SinCos(x)
	return cos, err
}

// Tan returns the tangent of x.
func (p Prec) Tan(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	sin, cos, err := p.working().SinCos(x)
	if err != nil {
		return nil, err
	}
	return p.Quo(sin, cos), nil
}

// SinCos returns the sine and the cosine of x, for the cost of one.
func (p Prec) SinCos(x *big.Float) (sin, cos *big.Float, err error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, nil, err
	}
	if exponent(x) > maxAngleExponent {
		return nil, nil, errAngle
	}
	sin, cos = p.working().sinCos(x)
	return p.Round(sin), p.Round(cos), nil
}

func (p Prec) sinCos(x *big.Float) (sin, cos *big.Float) {
	r, quarters := p.reduceAngle(x)
	sin, cos = p.sinCosReduced(r)
	for range quarters {
		sin, cos = cos, Neg(sin)
	}
	return sin, cos
}

// reduceAngle returns r = x − k·π/2 with |r| < 1, to p bits of its own, and k modulo 4.
// Next to a multiple of π/2 the difference cancels, and is taken again with more bits of π.
func (p Prec) reduceAngle(x *big.Float) (r *big.Float, quarters int) {
	e := exponent(x)
	if e <= 0 {
		return p.Round(x), 0
	}
	coarse := Prec(e + 32)
	k := nearestInteger(coarse.Quo(Ldexp(x, 1), coarse.pi()))
	whole, _ := k.Int(nil)
	quarters = int(whole.Bit(0) + 2*whole.Bit(1)) // in two's complement
	for spare := 32; ; spare = max(2*spare, 32-exponent(r)) {
		w := p.plus(e + spare)
		r = w.SubDot(x, Vector{Ldexp(k, -1)}, Vector{w.pi()})
		if r.Sign() != 0 && -exponent(r) < spare {
			return p.Round(r), quarters
		}
	}
}

// sinCosReduced serves |x| < 1.
func (p Prec) sinCosReduced(x *big.Float) (sin, cos *big.Float) {
	sin, cos = zero, one
	for i, piece := range p.pieces(x) {
		s, c := p.sinCosByHalving(piece)
		if i > 0 {
			s, c = p.Dot(Vector{sin, cos}, Vector{c, s}), p.Dot(Vector{cos, Neg(sin)}, Vector{c, s})
		}
		sin, cos = s, c
	}
	return sin, cos
}

// sinCosByHalving sums the series of the squared chord c = 2 − 2cos at x/2^k, and doubles the
// angle k times by c ← c·(4 − c), which keeps the relative error of c. The next c is 4sin².
func (p Prec) sinCosByHalving(x *big.Float) (sin, cos *big.Float) {
	if exponent(x) < -int(p/2) {
		return x, one
	}
	k := max(0, exponent(x)+p.reduction()/2+1)
	square := Ldexp(p.Mul(x, x), -2*k)
	chord := p.Mul(square, versineSeries.sum(p, Neg(square)))
	double := func() *big.Float { return p.Mul(chord, p.Sub(four, chord)) }
	for range k {
		chord = double()
	}
	if sin = Ldexp(p.Root(double()), -1); x.Sign() < 0 {
		sin.Neg(sin)
	}
	return sin, p.Sub(one, Ldexp(chord, -1))
}

// Atan returns the arctangent of x.
func (p Prec) Atan(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	w := p.working()
	if exponent(x) <= 1 {
		return p.Round(w.atan(x)), nil
	}
	rightAngle := w.Quo(w.pi(), Int(2*x.Sign()))
	return p.Sub(rightAngle, w.atan(w.Quo(one, x))), nil
}

// atan serves |x| < 2. It corrects a guess y by atan x = y + atan d, where d = tan(atan x − y).
func (p Prec) atan(x *big.Float) *big.Float {
	switch {
	case p.isSmall(x):
		return p.atanSmall(x)
	case p <= guessBits:
		guess, _ := x.Float64()
		return big.NewFloat(math.Atan(guess))
	}
	guessPrec := p/harmonicTerms + 8
	y := guessPrec.Round(guessPrec.atan(x))
	sin, cos := p.sinCos(y)
	d := p.Quo(p.SubDot(sin, Vector{x}, Vector{cos}), p.AddDot(cos, Vector{x}, Vector{sin}))
	return p.Sub(y, p.atanSmall(d))
}

func (p Prec) atanSmall(x *big.Float) *big.Float {
	return p.Mul(x, p.harmonicSeries(Neg(p.Mul(x, x)), 2))
}
