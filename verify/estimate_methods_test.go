package verify_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify"
)

func TestNoFirmOrderOfARootFinderIsWrong(t *testing.T) {
	// In float64, Halley's method leaves three or four errors and Illinois two cycles, which check nothing.
	firmInFloat64 := map[string]float64{"Newton": 0.65, "secant": 0.7, "Muller": 0.15, "bisection": 0.9, "Newton at a multiple root": 0.9}
	for i, method := range rootFinders {
		for p, least := range map[bigmath.Prec]float64{53: firmInFloat64[method.name], bigmath.Digits(200): 0.95} {
			seeds, firm, all := 300, 0.0, 0.0
			if p > 53 {
				seeds = map[bool]int{false: 80, true: 12}[method.order == 1] // those take hundreds of steps
			}
			for seed := range uint64(seeds) {
				random := rand.New(rand.NewPCG(seed, uint64(i)))
				root := (2 * p).Root(big.NewFloat(0.1 + 8*random.Float64()))
				f := method.equation(random, p, root)
				x := method.run(random, p, f, root)
				if x == nil {
					continue
				}
				for form, estimate := range everyEstimate(t, x, root, p) {
					if all++; estimate.Rough || estimate.Convergence == verify.Undetermined {
						require.NotEmpty(t, estimate.Note)
						continue
					}
					firm++
					name := []any{"%s at %d bits, seed %d, from %s", method.name, p, seed, form}
					order := method.order
					// The secant method has order 2 at an inflection. Near one, it may keep that for all of float64's digits.
					if at := f(root); method.name == "secant" && p == 53 && *estimate.ROrder > 1.9 &&
						bigmath.Log10(at[2]) < bigmath.Log10(at[1])-2 {
						order = 2
					}
					require.InDelta(t, order, *estimate.ROrder, 0.1, name...)
					require.Equal(t, order == 1, estimate.Convergence == verify.Linear, name...)
					if estimate.QOrder != nil {
						require.InDelta(t, order, *estimate.QOrder, 0.1, name...)
					}
				}
			}
			t.Logf("%s at %d bits: %.0f of %.0f estimates are firm", method.name, p, firm, all)
			require.Greater(t, all, 2*float64(seeds), "most runs reach their root")
			require.GreaterOrEqual(t, firm/all, least, "%s at %d bits", method.name, p)
		}
	}
}

func TestCoincidencesOfAFewStepsAreRough(t *testing.T) {
	for name, digits := range map[string][]float64{ // −log10 of float64 errors or steps
		"secant, like order 1":          {-0.44, -0.59, 0.44, 0.54, 2.67, 6.26, 10.70, 15.65},
		"Muller, like order 1.34":       {-0.06, -0.16, 0.08, 3.43, 8.07, 14.27},
		"Halley, like order 2 to noise": {-0.88, -1.08, 1.31, 6.11, 15.65},
	} {
		estimate, err := verify.EstimateOrder(num.Map(digits, func(d float64) *big.Float { return num.Pow10(-d) }))
		require.NoError(t, err)
		require.True(t, estimate.Rough, name)
	}
}

func everyEstimate(t *testing.T, x bigmath.Vector, root *big.Float, p bigmath.Prec) map[string]*verify.Estimate {
	iterates := num.Map(x, func(a *big.Float) bigmath.Vector { return bigmath.Vector{a} })
	valid := func(estimate *verify.Estimate, err error) *verify.Estimate {
		require.NoError(t, err)
		return estimate
	}
	return map[string]*verify.Estimate{
		"errors":    valid(verify.EstimateOrder(num.Map(x, func(a *big.Float) *big.Float { return p.Sub(a, p.Round(root)) }))),
		"distances": valid(verify.EstimateOrderOfIterates(iterates, bigmath.Vector{root})),
		"steps":     valid(verify.EstimateOrderOfIterates(iterates, nil)),
	}
}

func TestNoiseThatWandersIsAFloor(t *testing.T) {
	const p bigmath.Prec = 53
	for start := 1.0; start < 3; start += 0.1 {
		errs := bigmath.Vector{big.NewFloat(start)}
		for range 70 { // Newton's method for exp(x) − 1 − x
			x := errs[len(errs)-1]
			slope := p.Sub(must(p.Exp(x)), bigmath.Int(1))
			errs = append(errs, p.Sub(x, p.Quo(p.Sub(slope, x), slope)))
		}
		estimate, err := verify.EstimateOrder(errs)
		require.NoError(t, err)
		require.Equal(t, verify.Linear, estimate.Convergence, start)
		require.False(t, estimate.Rough, start)
		require.InDelta(t, math.Log10(0.5), bigmath.Log10(estimate.Rate), 0.003, start)
		require.InDelta(t, -8, bigmath.Log10(estimate.Floor), 0.6, start)
	}
}

func TestTheFirstStepsOfMullersMethodGiveNoOrder1(t *testing.T) {
	const p bigmath.Prec = 128
	x := num.Map(strings.Fields("1 1.25 1.125 1.0800725551298358 1.0702669221996237 1.0717811698666722 1.0717734635541236 1.0717734625362934"),
		func(text string) *big.Float { return must(p.Parse(text)) })
	for form, estimate := range everyEstimate(t, x, must(p.Pow(bigmath.Int(2), must(p.Parse("0.1")))), p) {
		if estimate.Convergence != verify.Undetermined && !estimate.Rough {
			require.InDelta(t, 1.84, *estimate.ROrder, 0.1, form)
		}
		require.True(t, estimate.ROrder == nil || *estimate.ROrder > 1.5, form)
	}
}

// An equation gives f and its first two derivatives, with the rounding errors of its precision.
type equation func(x *big.Float) [3]*big.Float

func must(x *big.Float, err error) *big.Float {
	if err != nil {
		panic(err)
	}
	return x
}

// polynomial has the given coefficients, the leading one first, and is evaluated by Horner's rule.
func polynomial(p bigmath.Prec, coefficients ...*big.Float) equation {
	return func(x *big.Float) [3]*big.Float {
		f, slope, bend := new(big.Float), new(big.Float), new(big.Float)
		for _, c := range coefficients {
			f, slope, bend = p.Add(p.Mul(f, x), p.Round(c)), p.Add(p.Mul(slope, x), f), p.Add(p.Mul(bend, x), slope)
		}
		return [3]*big.Float{f, slope, bigmath.Ldexp(bend, 1)}
	}
}

// smoothFunction draws one of several families of functions.
func smoothFunction(random *rand.Rand, p bigmath.Prec) equation {
	a, b := big.NewFloat(0.3+1.5*random.Float64()), big.NewFloat(2*random.Float64())
	switch random.IntN(6) {
	case 0: // a power; here and below above 2, for which Muller's method is exact
		return polynomial(p, append(bigmath.Vector{a}, bigmath.Zeros(3+random.IntN(8))...)...)
	case 1:
		coefficients := bigmath.Zeros(4 + random.IntN(4))
		for i := range coefficients {
			coefficients[i] = big.NewFloat(random.NormFloat64())
		}
		return polynomial(p, coefficients...)
	case 2: // exp(ax) + bx
		return func(x *big.Float) [3]*big.Float {
			e := must(p.Exp(p.Mul(a, x)))
			return [3]*big.Float{p.Add(e, p.Mul(b, x)), p.Add(p.Mul(a, e), b), p.Mul(p.Mul(a, a), e)}
		}
	case 3: // cos x − bx
		return func(x *big.Float) [3]*big.Float {
			sin, cos, _ := p.SinCos(x)
			return [3]*big.Float{p.Sub(cos, p.Mul(b, x)), bigmath.Neg(p.Add(sin, b)), bigmath.Neg(cos)}
		}
	case 4: // x·exp(x)
		return func(x *big.Float) [3]*big.Float {
			e := must(p.Exp(x))
			return [3]*big.Float{p.Mul(x, e), p.Mul(p.Add(x, bigmath.Int(1)), e), p.Mul(p.Add(x, bigmath.Int(2)), e)}
		}
	}
	return func(x *big.Float) [3]*big.Float { // log(a + x²) + bx
		u, twice := p.Add(a, p.Mul(x, x)), p.Add(x, x)
		slope := p.Quo(twice, u)
		return [3]*big.Float{p.Add(must(p.Log(u)), p.Mul(b, x)), p.Add(slope, b), p.Sub(p.Quo(bigmath.Int(2), u), p.Mul(slope, slope))}
	}
}

func simpleRoot(random *rand.Rand, p bigmath.Prec, root *big.Float) equation {
	g := smoothFunction(random, p)
	level := g(root)[0]
	return func(x *big.Float) [3]*big.Float {
		f := g(x)
		f[0] = p.Sub(f[0], level)
		return f
	}
}

// multipleRoot draws a function whose values cancel near the root, or a power, whose values do not.
func multipleRoot(random *rand.Rand, p bigmath.Prec, root *big.Float) equation {
	g, m := simpleRoot(random, p, root), 2+random.IntN(3)
	switch random.IntN(3) {
	case 0:
		return func(x *big.Float) [3]*big.Float {
			f := g(x)
			power := must(p.PowInt(f[0], m-1))
			return [3]*big.Float{p.Mul(power, f[0]), p.Mul(p.Mul(bigmath.Int(m), power), f[1])}
		}
	case 1: // less its tangent
		slope := g(root)[1]
		return func(x *big.Float) [3]*big.Float {
			f := g(x)
			return [3]*big.Float{p.Sub(f[0], p.Mul(slope, p.Sub(x, root))), p.Sub(f[1], slope)}
		}
	}
	coefficients := bigmath.Vector{bigmath.Int(1), big.NewFloat(1 + 3*random.Float64())}
	for range m {
		shifted := append(bigmath.Zeros(1), coefficients...)
		coefficients = (2 * p).AddScaled(append(coefficients, new(big.Float)), bigmath.Neg(root), shifted)
	}
	return polynomial(p, coefficients...)
}

// A rootFinder is a textbook method. Its step takes the points so far, the latest first, and f at them. It
// returns the numerator and the denominator of the correction to the latest.
type rootFinder struct {
	name      string
	order     float64
	starts    int
	brackets  bool
	equation  func(*rand.Rand, bigmath.Prec, *big.Float) equation
	newStep   func(p bigmath.Prec) rootStep
	mostSteps int // for each 16 digits if the order is 1
}

type rootStep func(x []*big.Float, f [][3]*big.Float) (numerator, denominator *big.Float)

var rootFinders = []rootFinder{
	{"Newton", 2, 1, false, simpleRoot, newtonStep, 40},
	{"secant", math.Phi, 2, false, simpleRoot, secantStep, 40},
	{"Halley", 3, 1, false, simpleRoot, halleyStep, 25},
	{"Muller", 1.8393, 3, false, simpleRoot, mullerStep, 30},
	{"Illinois", math.Cbrt(3), 2, true, simpleRoot, illinoisStep, 50},
	{"bisection", 1, 2, true, simpleRoot, bisectionStep, 60},
	{"Newton at a multiple root", 1, 1, false, multipleRoot, newtonStep, 70},
}

func newtonStep(bigmath.Prec) rootStep {
	return func(_ []*big.Float, f [][3]*big.Float) (*big.Float, *big.Float) { return f[0][0], f[0][1] }
}

func secantStep(p bigmath.Prec) rootStep {
	return func(x []*big.Float, f [][3]*big.Float) (*big.Float, *big.Float) {
		return p.Mul(f[0][0], p.Sub(x[0], x[1])), p.Sub(f[0][0], f[1][0])
	}
}

func halleyStep(p bigmath.Prec) rootStep {
	return func(_ []*big.Float, f [][3]*big.Float) (*big.Float, *big.Float) {
		return p.Mul(f[0][0], f[0][1]), p.Sub(p.Mul(f[0][1], f[0][1]), bigmath.Ldexp(p.Mul(f[0][0], f[0][2]), -1))
	}
}

func mullerStep(p bigmath.Prec) rootStep {
	return func(x []*big.Float, f [][3]*big.Float) (*big.Float, *big.Float) {
		if x[0].Cmp(x[1]) == 0 || x[1].Cmp(x[2]) == 0 || x[0].Cmp(x[2]) == 0 {
			return nil, new(big.Float)
		}
		slope := func(i int) *big.Float { return p.Quo(p.Sub(f[i][0], f[i+1][0]), p.Sub(x[i], x[i+1])) }
		a := p.Quo(p.Sub(slope(0), slope(1)), p.Sub(x[0], x[2]))
		b := p.Add(slope(0), p.Mul(a, p.Sub(x[0], x[1])))
		root := p.Root(bigmath.Max(new(big.Float), p.Sub(p.Mul(b, b), bigmath.Ldexp(p.Mul(a, f[0][0]), 2))))
		return bigmath.Ldexp(f[0][0], 1), p.Add(b, p.Mul(bigmath.Int(b.Sign()), root))
	}
}

func illinoisStep(p bigmath.Prec) rootStep {
	var end, value *big.Float
	return func(x []*big.Float, f [][3]*big.Float) (*big.Float, *big.Float) {
		if f[0][0].Sign() != f[1][0].Sign() {
			end, value = x[1], f[1][0]
		} else {
			value = bigmath.Ldexp(value, -1)
		}
		return p.Mul(f[0][0], p.Sub(x[0], end)), p.Sub(f[0][0], value)
	}
}

func bisectionStep(p bigmath.Prec) rootStep {
	var end *big.Float
	return func(x []*big.Float, f [][3]*big.Float) (*big.Float, *big.Float) {
		if f[0][0].Sign() != f[1][0].Sign() {
			end = x[1]
		}
		return p.Sub(x[0], end), bigmath.Int(2)
	}
}

// run returns the iterates from a drawn start, or nil unless they reach the root. As users' programs do,
// it stops after so many steps, at a zero of f, or at a short step.
func (m rootFinder) run(random *rand.Rand, p bigmath.Prec, f equation, root *big.Float) (iterates bigmath.Vector) {
	step := m.newStep(p)
	reach := math.Copysign(math.Pow(10, 2*random.Float64()-1.3), random.NormFloat64())
	var values [][3]*big.Float
	visit := func(x *big.Float) {
		iterates, values = slices.Insert(iterates, 0, x), slices.Insert(values, 0, f(x))
	}
	for range m.starts {
		visit(bigmath.Prec(53).Add(root, big.NewFloat(reach)))
		if reach *= 0.2 + 1.3*random.Float64(); m.brackets || random.IntN(2) == 0 {
			reach = -reach
		}
	}
	if m.brackets && values[0][0].Sign() == values[1][0].Sign() {
		return nil
	}
	steps, digits := m.mostSteps, float64(p.Digits())
	if m.order == 1 {
		steps *= p.Digits() / 15
	}
	shortest := []float64{math.Inf(-1), math.Inf(-1), 1 - digits, -0.75 * digits, -0.5 * digits}[random.IntN(5)]
	for atZero, best := random.IntN(2) == 0, 0.0; ; steps-- {
		numerator, denominator := step(iterates, values)
		best = min(best, bigmath.Log10(p.Sub(iterates[0], root)))
		if steps == 0 || denominator.Sign() == 0 || atZero && values[0][0].Sign() == 0 ||
			len(iterates) > m.starts && bigmath.Log10(p.Sub(iterates[0], iterates[1])) < shortest {
			if best > -digits/5 || bigmath.Log10(p.Sub(iterates[0], root)) > -1 {
				return nil
			}
			break
		}
		next := p.Sub(iterates[0], p.Quo(numerator, denominator))
		if bigmath.Log10(next) > 3 {
			return nil
		}
		visit(next)
	}
	slices.Reverse(iterates)
	if m.brackets && random.IntN(2) == 0 {
		iterates = iterates[2:]
	}
	return iterates
}
