package main

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
)

type enclosing func(p interval.Prec, x, y interval.Interval) (interval.Interval, error)

func total2(f func(interval.Prec, interval.Interval, interval.Interval) interval.Interval) enclosing {
	return func(p interval.Prec, x, y interval.Interval) (interval.Interval, error) { return f(p, x, y), nil }
}

func total(f func(interval.Prec, interval.Interval) interval.Interval) enclosing {
	return func(p interval.Prec, x, _ interval.Interval) (interval.Interval, error) { return f(p, x), nil }
}

func partial(f func(interval.Prec, interval.Interval) (interval.Interval, error)) enclosing {
	return func(p interval.Prec, x, _ interval.Interval) (interval.Interval, error) { return f(p, x) }
}

// enclosed has the order of run_enclose in peer.c.
var enclosed = []struct {
	name string
	f    enclosing
}{
	{"add", total2(interval.Prec.Add)}, {"sub", total2(interval.Prec.Sub)}, {"mul", total2(interval.Prec.Mul)},
	{"div", interval.Prec.Quo}, {"pow", interval.Prec.Pow}, {"atan2", interval.Prec.Atan2},
	{"sqrt", partial(interval.Prec.Sqrt)}, {"exp", total(interval.Prec.Exp)}, {"log", partial(interval.Prec.Log)},
	{"sin", total(interval.Prec.Sin)}, {"cos", total(interval.Prec.Cos)}, {"tan", partial(interval.Prec.Tan)},
	{"atan", total(interval.Prec.Atan)},
	{"sinh", total(interval.Prec.Sinh)}, {"cosh", total(interval.Prec.Cosh)}, {"tanh", total(interval.Prec.Tanh)},
	{"asin", partial(interval.Prec.Asin)}, {"acos", partial(interval.Prec.Acos)}, {"asinh", total(interval.Prec.Asinh)},
	{"acosh", partial(interval.Prec.Acosh)}, {"atanh", partial(interval.Prec.Atanh)},
	{"expm1", total(interval.Prec.Expm1)}, {"log1p", partial(interval.Prec.Log1p)}, {"cbrt", total(interval.Prec.Cbrt)},
	{"erf", total(interval.Prec.Erf)}, {"erfc", total(interval.Prec.Erfc)},
	{"gamma", partial(interval.Prec.Gamma)}, {"lgamma", partial(interval.Prec.Lgamma)},
}

// arbBounds returns Arb's bounds on function k at a point.
func arbBounds(k int, x, y *big.Float, p bigmath.Prec) (low, high *big.Float) {
	bounds := ask(opEnclose+peerOp(k), x, y, 2, p)
	return bounds[0], bounds[1]
}

// drawBox returns a point, a narrow or a wide interval, at any size or beside 1 or a multiple of π/2, with its
// ends, a random member and the multiples of π/2 at which a function may turn.
func drawBox(source *rand.ChaCha8, p bigmath.Prec) (box interval.Interval, members bigmath.Vector) {
	r, fine := rand.New(source), 2*p+64
	quarters := func(k int) *big.Float { return fine.Mul(fine.Pi(), big.NewFloat(float64(k)/2)) }
	v := randomVector(source, 3, p)
	a := []*big.Float{
		bigmath.Ldexp(v[1], r.IntN(9)), bigmath.Ldexp(v[1], -r.IntN(3*int(p))), bigmath.Int(r.IntN(9) - 4),
		p.Add(bigmath.Int(1), bigmath.Ldexp(v[1], -r.IntN(int(p)))), p.Round(quarters(r.IntN(200) - 100)),
		bigmath.Ldexp(v[1], -1), bigmath.Ldexp(v[0], 2),
	}[r.IntN(7)]
	b := []*big.Float{a, p.Add(a, bigmath.Ldexp(v[2], -r.IntN(int(p)))), p.Add(a, bigmath.Ldexp(v[2], r.IntN(3)))}[r.IntN(3)]
	box = interval.Hull(interval.Point(a), interval.Point(b))
	near, _ := a.Float64()
	members = bigmath.Vector{a, b}
	for _, t := range (bigmath.Vector{
		fine.Add(a, fine.Mul(big.NewFloat(r.Float64()), fine.Sub(b, a))),
		quarters(int(math.Floor(2 * near / math.Pi))), quarters(int(math.Ceil(2 * near / math.Pi))),
	}) {
		if box.Contains(t) {
			members = append(members, t)
		}
	}
	return box, members
}

// Arb works with so many more bits that its ball is as good as the true value. An interval that misses it is wrong,
// and one for a point has to be nearly as narrow as its precision allows.
func TestIntervalsHoldWhatArbFinds(t *testing.T) {
	const rounds = 1500
	source, checked := rand.NewChaCha8([32]byte{3}), map[string]int{}
	for range rounds {
		p := bigmath.Prec(8 * math.Pow(250, rand.New(source).Float64()))
		x, xs := drawBox(source, p)
		y, ys := drawBox(source, p)
		for k, c := range enclosed {
			z, err := c.f(interval.Prec(p), x, y)
			if err != nil {
				continue
			}
			checked[c.name]++
			low, high := z.Ends()
			for i, a := range xs {
				b := ys[i%len(ys)]
				if c.name == "pow" && a.Sign() == 0 { // Arb leaves most powers of 0 undefined
					continue
				}
				below, above := arbBounds(k, a, b, 8*p+200)
				if above.Cmp(low) < 0 || below.Cmp(high) > 0 {
					t.Fatalf("%s(%v, %v) at %d bits is %v, and misses %s", c.name, x, y, p, z, bigmath.Format(below, 20))
				}
				points := x.Width().Sign() == 0 && y.Width().Sign() == 0
				if points && z.Width().Cmp(bigmath.Ldexp(bigmath.Abs(above), 4-int(p))) > 0 {
					t.Fatalf("%s(%v, %v) at %d bits is too wide: %v", c.name, x, y, p, z)
				}
			}
		}
	}
	for _, c := range enclosed {
		if checked[c.name] < rounds/4 {
			t.Errorf("%s was defined on only %d of %d boxes", c.name, checked[c.name], rounds)
		}
	}
}
