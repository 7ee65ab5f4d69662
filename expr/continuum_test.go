package expr_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Both evaluators must give the series of the closed form.
func TestTheSeriesOfAMaximumOverAnInterval(t *testing.T) {
	for _, c := range []struct{ text, at, closed string }{
		{"max(s in [0,3], x*s-exp(s))", "2", "x*log(x)-x"},
		{"max(s in [0,3], x*s-exp(s))", "30", "3*x-exp(3)"},
		{"min(s in [0,inf], x1*s+x2/(1+s))", "2, 7", "2*sqrt(x1*x2)-x1"},
		{"max(s in [-inf,inf], x1*s-x2*s^2)", "3, 0.7", "x1^2/(4*x2)"},
		{"max(s in [-inf,0], s^2*exp(x*s))", "1.5", "4/(x*e)^2"},
		{"max(s in [0,2*pi], x1*cos(s)+x2*sin(s))", "-1, 2", "hypot(x1,x2)"},
		{"max(s in [0,1], min(x1*s, x2*(1-s)))", "1, 3", "x1*x2/(x1+x2)"},
		{"max(s in [0,1], x1-abs(s-x2))", "1, 0.3", "x1"},
		{"max(s in [0,1], x1-abs(s-x2))", "1, 0.5", "x1"},
		{"max(s in [0,1], min(x1*s, x2*(1-s)))", "1, 1", "x1*x2/(x1+x2)"},
		{"max(s in [-9,9], exp(x*s-s^2))", "0", "exp(x^2/4)"},
		{"max(s in [-1,1], x-sqrt(abs(s)))", "0", "x"},
		{"max(s in [x1,x2], s^3)", "-2, 0.5", "x2^3"},
		{"max(s in [0,1], x*sqrt(s)-s)", "0.6", "x^2/4"},
		{"max(s in [-1,2], x*sin(s)/s)", "2", "x"},
		{"max(s in [0,1], sin(x*(3*s-1))/(3*s-1))", "2", "x"},
		{"max(s in [0,inf], x*atan(s))", "2", "x*pi/2"},
		{"max(s in [0,1], x*exp(-1e12*(s-0.7310585)^2)+s/1e30)", "2", "x+0.7310585/1e30+1/(4e72*x)"},
		{"sqrt(max(s in [0,9], x*s-s^2))*min(u in [0,9], u^2-x*u)", "3", "-x^3/8"},
		{"max(s in [0,1], lambda_max([x*s-s^2,1,0; 1,x*s-s^2,1; 0,1,x*s-s^2]))", "1", "x^2/4+sqrt(2)"},
	} {
		want, err := taylor(c.closed, c.at, 4)
		require.NoError(t, err)
		got, err := taylor(c.text, c.at, 4)
		require.NoError(t, err, c.text)
		assertNear(t, coefficients(want), coefficients(got), 230, c.text)
		terms, err := digitsOf(t, c.text, c.at, 4, 40)
		require.NoError(t, err, c.text)
		assertNear(t, coefficients(want), parsed(t, terms), 128, c.text)
	}
}

// f is |x|^(4/3) or |x|, times a constant.
func TestAPeakWithoutCurvatureHasNoDigitsOfDerivatives(t *testing.T) {
	for _, text := range []string{"max(s in [-1,1], x*s-s^4)", "max(s in [0,1], abs(x*s*(1-s)))"} {
		_, err := digitsOf(t, text, "0", 2, 20)
		assert.ErrorIs(t, err, tensor.ErrNotSmooth, text)
	}
}

func TestRemovableSingularities(t *testing.T) {
	for _, c := range []struct{ text, at, want string }{
		{"log(1+2*x)/log(1-x)", "0", "-2, 3, -7/2, 21/4, -197/24"},
		{"(exp(x)-1-x)/x^2", "0", "1/2, 1/6, 1/24"},
		{"sin(x)/(x-pi)", "pi", "-1, 0, 1/6"},
		{"1/sin(x)^2-x^-2", "0", "1/3, 0, 1/15"},
		{"(x-pi/2)*tan(x)", "pi/2", "-1, 0, 1/3"},
		{"(1+x)^(1/x)", "0", "e, -e/2, 11*e/24"},
		{"1/gamma(x)", "0", "0, 1"},
	} {
		want := expr.Values(expr.MustVector(c.want), prec)
		terms, err := digitsOf(t, c.text, c.at, len(want)-1, 50)
		require.NoError(t, err, c.text)
		assertNear(t, want, parsed(t, terms), 160, c.text)
	}
	for _, text := range []string{"sin(x)/x^2", "abs(x)/x", "max(x,0)/x", "exp(1/x)", "gamma(x)", "x*log(x)"} {
		_, err := digitsOf(t, text, "0", 2, 20)
		assert.ErrorIs(t, err, bigmath.ErrDomain, text)
	}
}

func TestATermThatUnderflowsIsNegligible(t *testing.T) {
	for _, text := range []string{"x+exp(-1e10*x)", "x+(x/10)^1000000000", "x+log1p(erfc(1e9*x))", "x-1+tanh(1e9*x)"} {
		m, err := taylor(text, "2", 1)
		require.NoError(t, err, text)
		assertNear(t, expr.Values(expr.MustVector("2, 1"), prec), coefficients(m), 250, text)
		terms, err := digitsOf(t, text, "2", 1, 30)
		require.NoError(t, err, text)
		assertNear(t, coefficients(m), parsed(t, terms), 99, text)
	}
	// Alone it has no digits to print, and a later operation may bring it back.
	_, err := digitsOf(t, "x^1000000000", "0.1", 0, 20)
	assert.ErrorIs(t, err, bigmath.ErrRange)
	for _, text := range []string{"exp(-1e10*x)^1e-10", "exp(-1e10*x)/exp(-1e10*x)"} {
		_, err = taylor(text, "1", 0)
		assert.ErrorIs(t, err, bigmath.ErrRange, text)
	}
}

func TestAFaultInsideAnIntervalIsPlaced(t *testing.T) {
	for body, message := range map[string]string{
		"[-1,1], x/s":                 "a pole, or a singularity that is not shown to be removable, near s = 0",
		"[0,2], x/(s^2-2)":            "division by zero near s = 1.4142136: a pole",
		"[0,1], x/(s-x/2)^2":          "near s = 0.50000000",
		"[-1,1], x+sqrt(s)":           "is undefined at s = -",
		"[0,1], x-log(s)":             "near s = 0",
		"[0,inf], x*s":                "is not shown to stay bounded as s goes to infinity",
		"[x,0], s^2":                  "the interval of s is reversed",
		"[0,inf], x*exp(s^2)*erfc(s)": "is not shown to stay bounded",
		"[-1,1], x*exp(1/s)/(2+s)":    "near s = 0",
	} {
		_, err := taylor("max(s in "+body+")", "1", 0)
		assert.ErrorIs(t, err, bigmath.ErrDomain, body)
		assert.ErrorContains(t, err, message, body)
	}
}

// A curve is a random function of s and x, with a spike that no grid would meet.
type curve struct {
	body, from, to string
	spike          *big.Float
}

func randomCurve(r *rand.Rand) curve {
	leaves := []string{"s", "s", "s", "x", "x*s", "1/3", "2", "(s-0.3)"}
	forms := []string{
		"(A+B)", "(A-B)", "A*B", "(A)^2", "sin(3*A)", "cos(A-B)", "exp(-(A)^2)", "atan(A)", "(A)/(1+(B)^2)", "erf(A)",
		"sqrt(0.01+(A)^2)", "abs(A-B)", "max(A,B)", "min(A,B/2)", "sqrt(abs(A))", "sin(s)/s*A", "log(1+(A)^2)",
	}
	place := fmt.Sprintf("%.7f", r.Float64())
	body := fmt.Sprintf("%s+s/7%+d*exp(-1e%d*(s-%s)^2)", randomFormula(r, 3, leaves, forms), r.IntN(9)-4, 2+r.IntN(20), place)
	if r.IntN(2) == 0 {
		body = "abs(" + body + ")"
	}
	return curve{body, fmt.Sprint(-r.IntN(3)), []string{"1", "sqrt(2)", "3"}[r.IntN(3)], expr.MustNumber(place).At(prec)}
}

// sampled returns the largest value on a grid that has the spike, refined by ternary search around each peak of it.
func (c curve) sampled(plain func(s *big.Float) *big.Float) *big.Float {
	const points, thirds = 200, 60
	from, to := expr.MustNumber(c.from).At(prec), expr.MustNumber(c.to).At(prec)
	between := func(a, b *big.Float, share float64) *big.Float {
		return prec.Add(a, prec.Mul(big.NewFloat(share), prec.Sub(b, a)))
	}
	grid := append(num.Build(points+1, func(i int) *big.Float { return between(from, to, float64(i)/points) }), c.spike)
	slices.SortFunc(grid, (*big.Float).Cmp)
	values := num.Map(grid, plain)
	best := bigmath.Max(values[0], values...)
	for i := 1; i < len(grid)-1; i++ {
		a, b := grid[i-1], grid[i+1]
		for k := 0; k < thirds && num.Less(values[i-1], values[i]) && num.Less(values[i+1], values[i]); k++ {
			left, right := between(a, b, 1.0/3), between(a, b, 2.0/3)
			if atLeft, atRight := plain(left), plain(right); num.Less(atLeft, atRight) {
				a, best = left, bigmath.Max(best, atRight)
			} else {
				b, best = right, bigmath.Max(best, atLeft)
			}
		}
	}
	return best
}

// No sample may lie above the maximum, and the body has to reach that at each active point.
func searchRandomCurves(t *testing.T, from, to uint64) {
	for seed := from; seed < to; seed++ {
		r := rand.New(rand.NewPCG(seed, 16))
		c := randomCurve(r)
		text := fmt.Sprintf("max(s in [%s,%s], %s)+0*x", c.from, c.to, c.body)
		f, err := expr.Parse(text, 1)
		require.NoError(t, err)
		body, err := expr.ParseWith(strings.NewReplacer("exp", "exp", "max", "max", "x", "x1").Replace(c.body), 2,
			expr.Definitions{Formulas: map[string]string{"s": "x2"}})
		require.NoError(t, err)
		at := func(x *big.Float) func(s *big.Float) *big.Float {
			return func(s *big.Float) *big.Float {
				if s.Sign() == 0 { // beside a removable singularity
					s = bigmath.Pow2(-400)
				}
				m, err := body.Taylor(bigmath.Vector{x, s}, 0, prec)
				require.NoError(t, err, text)
				return m.Value()
			}
		}
		x, slack := big.NewFloat(2*r.Float64()-1), bigmath.Pow2(-50)
		m, err := f.Taylor(bigmath.Vector{x}, 0, prec)
		require.NoError(t, err, "%s at %v", text, x)
		require.True(t, num.Less(prec.Sub(c.sampled(at(x)), m.Value()), bigmath.Pow2(-120)), "%s at %v", text, x)
		found, err := f.Continua(t.Context(), []interval.Interval{interval.Point(x)}, 256)
		require.NoError(t, err, text)
		for _, continuum := range found {
			require.NotEmpty(t, continuum.Active)
			for _, place := range continuum.Active {
				require.True(t, place.Level || num.Less(num.Gap(at(x)(place.Low), m.Value()), slack), "%s at %v", text, x)
			}
		}

		// A series, where there is one, predicts the value next to a point at which peaks and kinks are apt to meet cuts.
		round := expr.MustVector([]string{"0", "1/2", "1", "-1/4"}[seed%4])
		if terms, err := f.Digits(t.Context(), round, 2, 60); err == nil {
			series, h := parsed(t, terms), bigmath.Pow2(-60)
			beside, err := f.Taylor(bigmath.Vector{prec.Add(round[0].At(prec), h)}, 0, prec)
			require.NoError(t, err, text)
			predicted := prec.Dot(series, bigmath.Vector{bigmath.Int(1), h, prec.Mul(h, h)})
			require.True(t, num.Less(num.Gap(predicted, beside.Value()), bigmath.Pow2(-140)), "%s at %v", text, round)
		} else if !errors.Is(err, bigmath.ErrRange) { // the maximum underflows, or a kink ties for every s
			require.ErrorIs(t, err, tensor.ErrNotSmooth, "%s at %v", text, round)
		}

		// The enclosure over a box holds the values at its ends.
		reach := bigmath.Pow2(-4 - r.IntN(60))
		box := interval.New(prec.Sub(x, reach), prec.Add(x, reach))
		lifted, err := f.Lift(t.Context(), []interval.Interval{box}, 256)
		require.NoError(t, err, "%s on %v", text, box)
		low, high := box.Ends()
		least, most := lifted.Range().Ends()
		for _, end := range (bigmath.Vector{low, high}) {
			whole, err := f.Taylor(bigmath.Vector{end}, 0, prec)
			require.NoError(t, err)
			noise := bigmath.Pow2(-120)
			require.True(t, num.Less(prec.Sub(least, noise), whole.Value()) && num.Less(whole.Value(), prec.Add(most, noise)), "%s on %v", text, box)
			near, err := lifted.Taylor(bigmath.Vector{end}, 0, prec)
			require.NoError(t, err, "%s on %v", text, box)
			require.True(t, num.Less(num.Gap(near.Value(), whole.Value()), noise), "%s on %v", text, box)
		}
	}
}

func TestNoPeakIsMissed(t *testing.T) { searchRandomCurves(t, 0, 12) }

// A countdown ends after it has been asked so many times.
type countdown struct {
	context.Context
	left *atomic.Int64
}

func (c countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestASearchMayBeCancelledAtAnyMoment(t *testing.T) {
	const text = "max(s in [-1,2], abs(x1+x2*s+x3*s^2-sin(s)/s))+max(u in [0,inf], x1/(1+u)-exp(-u))"
	box := boxAround(0x1p-40, 1, 0.125, -0.25)
	want := lift(t, text, box).Range()
	for moment := int64(0); ; moment += 1 + moment/2 {
		f, err := expr.Parse(text, 3)
		require.NoError(t, err)
		ctx := countdown{t.Context(), new(atomic.Int64)}
		ctx.left.Store(moment)
		_, cancelled := f.Lift(ctx, box, 256)
		again, err := f.Lift(t.Context(), box, 256) // nothing half done has been kept
		require.NoError(t, err)
		require.True(t, again.Range().Contains(want.Mid()) && num.Less(again.Range().Width(), bigmath.Pow2(-30)))
		if cancelled == nil {
			break
		}
		require.ErrorIs(t, cancelled, context.Canceled, moment)
	}
}
