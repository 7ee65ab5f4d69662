package main

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
)

type valued func(p bigmath.Prec, x, y *big.Float) (*big.Float, error)

func ofFirst(f func(bigmath.Prec, *big.Float) (*big.Float, error)) valued {
	return func(p bigmath.Prec, x, _ *big.Float) (*big.Float, error) { return f(p, x) }
}

// special has the order of run_special in peer.c.
var special = []struct {
	name string
	f    valued
}{
	{"atan2", bigmath.Prec.Atan2}, {"asin", ofFirst(bigmath.Prec.Asin)}, {"acos", ofFirst(bigmath.Prec.Acos)},
	{"asinh", ofFirst(bigmath.Prec.Asinh)}, {"acosh", ofFirst(bigmath.Prec.Acosh)}, {"atanh", ofFirst(bigmath.Prec.Atanh)},
	{"expm1", ofFirst(bigmath.Prec.Expm1)}, {"log1p", ofFirst(bigmath.Prec.Log1p)}, {"cbrt", ofFirst(bigmath.Prec.Cbrt)},
	{"erf", ofFirst(bigmath.Prec.Erf)}, {"erfc", ofFirst(bigmath.Prec.Erfc)},
	{"gamma", ofFirst(bigmath.Prec.Gamma)}, {"lgamma", ofFirst(bigmath.Prec.Lgamma)},
}

// ask returns a peer's n results for x and y.
func ask(op peerOp, x, y *big.Float, n int, p bigmath.Prec) (results bigmath.Vector) {
	a, b := newPeerVector(bigmath.Vector{x}), newPeerVector(append(bigmath.Vector{y}, bigmath.Zeros(n-1)...))
	z := newPeerVector(bigmath.Zeros(n))
	defer match{x: a, y: b, z: z}.free()
	op.run(z, a, b, p, 1)
	for i := range n {
		results = append(results, z.at(i))
	}
	return results
}

// rootNear returns the zero of lgamma, or for degree 1 of its slope, that Newton's method finds from a start.
func rootNear(start float64, degree int, p bigmath.Prec) *big.Float {
	x := big.NewFloat(start)
	for range 2 + int(math.Log2(float64(p))) {
		c := append(bigmath.Vector{must(p.Lgamma(x))}, must(p.LgammaSeries(x, 2))...)
		x = p.Sub(x, p.Quo(c[degree], bigmath.Ldexp(c[degree+1], degree)))
	}
	return x
}

// hardArguments lie beside the zeros, the poles and the ends of the domains, and where erf changes its method.
func hardArguments(source *rand.ChaCha8, p bigmath.Prec) (arguments bigmath.Vector) {
	r := rand.New(source)
	long := 16 + bigmath.Prec(r.IntN(3*int(p)))
	v := randomVector(source, 3, long)
	beside := func(x float64) *big.Float { return long.Add(big.NewFloat(x), bigmath.Ldexp(v[1], -r.IntN(int(long)))) }
	for _, x := range (bigmath.Vector{
		v[1], bigmath.Ldexp(v[1], -r.IntN(2*int(p)+100)), bigmath.Ldexp(v[1], -r.IntN(100_000)),
		bigmath.Ldexp(v[1], r.IntN(14)), bigmath.Ldexp(v[1], r.IntN(5000)), big.NewFloat(float64(r.IntN(80)) / 2),
		beside(1), beside(2), beside(float64(r.IntN(50))), beside(math.Sqrt(float64(int(max(p, 32))+28+r.IntN(10)) * math.Ln2)),
	}) {
		arguments = append(arguments, x, bigmath.Neg(x))
	}
	return append(arguments, rootNear(-2.457, 0, min(long, 600)), rootNear(-3.955, 0, min(long, 600)))
}

// unitsOff returns log₂ of the distance from y to the true value, in units of the last of p places.
func unitsOff(y, truth *big.Float, p bigmath.Prec) float64 {
	return bigmath.Log2(p.Sub(y, truth)) - float64(truth.MantExp(nil)-int(p))
}

// The guard bits should leave little more than the half unit of the last rounding.
func TestSpecialFunctionsAgreeWithMPFR(t *testing.T) {
	const rounds = 150
	source, checked := rand.NewChaCha8([32]byte{4}), map[string]int{}
	for round := range rounds {
		p := bigmath.Prec(8 * math.Pow(250, rand.New(source).Float64()))
		if round == 0 {
			p = 5000
		}
		ys := hardArguments(source, p)
		for i, x := range hardArguments(source, p) {
			y := ys[(i+round)%len(ys)]
			for k, c := range special {
				z, err := c.f(p, x, y)
				if err != nil {
					continue
				}
				checked[c.name]++
				if truth := ask(opSpecial+peerOp(k), x, y, 1, p+40)[0]; unitsOff(z, truth, p) > -0.99 || z.Sign() != truth.Sign() {
					t.Fatalf("%s(%s) at %d bits is off by 2^%.2f units", c.name, x.Text('p', 0), p, unitsOff(z, truth, p))
				}
			}
		}
	}
	for _, c := range special {
		if checked[c.name] < 4*rounds {
			t.Errorf("%s was defined at only %d arguments", c.name, checked[c.name])
		}
	}
}

func TestTheSeriesOfLgammaAgreesWithArb(t *testing.T) {
	source, checked := rand.NewChaCha8([32]byte{5}), 0
	r := rand.New(source)
	for range 60 {
		p, order := bigmath.Prec(8*math.Pow(100, r.Float64())), int(math.Pow(90, r.Float64()))
		for _, x := range append(hardArguments(source, p), rootNear(1.46, 1, p+16), rootNear(-0.504, 1, p+16)) {
			ours, err := p.LgammaSeries(x, order)
			if err != nil || math.Abs(bigmath.Log2(x)) > 100 { // Arb's way to the series then needs too many bits
				continue
			}
			checked++
			for i, truth := range ask(opLgammaSeries, x, x, order, p+40) {
				if off := unitsOff(ours[i], truth, p); off > -0.99 {
					t.Fatalf("degree %d of %d at %s and %d bits is off by 2^%.2f units", i+1, order, x.Text('p', 0), p, off)
				}
			}
		}
	}
	if checked < 600 {
		t.Errorf("only %d series were checked", checked)
	}
}

func TestTheRangesOfThatSeriesHoldWhatArbFinds(t *testing.T) {
	source, checked := rand.NewChaCha8([32]byte{6}), 0
	r := rand.New(source)
	for range 400 {
		p, order := bigmath.Prec(8*math.Pow(30, r.Float64())), 1+r.IntN(12)
		x, members := drawBox(source, p)
		ranges, err := interval.Prec(p).LgammaSeries(x, order)
		if err != nil {
			continue
		}
		checked++
		for _, a := range members {
			for i, truth := range ask(opLgammaSeries, a, a, order, p+100) {
				if !ranges[i].Contains(truth) {
					t.Fatalf("degree %d on %v at %d bits is %v, and misses %s", i+1, x, p, ranges[i], bigmath.Format(truth, 20))
				}
			}
		}
	}
	if checked < 200 {
		t.Errorf("only %d boxes were checked", checked)
	}
}
