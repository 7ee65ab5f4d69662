package verify

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// tune fills in the growth order and, if there is no radius, a radius, a start and a scale. All are
// short decimals, so that the run can be repeated. It returns an objection if it cannot.
func (c *Claim) tune(ctx context.Context, subject *subject) (*objection, error) {
	const foundBits = 200 // so that the minimiser is known far better than the distance of a look
	f, start := subject.Oracle, expr.Values(c.Settings.Start, 2*foundBits)
	from := start
	if c.Minimiser != nil {
		from = expr.Values(c.Minimiser, 2*foundBits)
	}
	length := bigmath.Int(1)
	if size := ordersPrec.Norm(start); size.Sign() > 0 {
		length = bigmath.Min(length, bigmath.Ldexp(size, 2))
	}
	settings := near(from, bigmath.Ldexp(length, -foundBits))
	settings.MaxCalls = searchCalls
	found, err := auto.Method{}.Minimise(ctx, f, settings)
	switch {
	case err != nil:
		return nil, err
	case found.Status != solvers.Converged:
		return inconclusive("no minimiser was found from the start: "+found.Message, found.Advice), nil
	case found.NotIsolated:
		return notIsolated(), nil
	}
	if !c.Method.Growth.IsSet() {
		growth, err := subject.leastGrowth(ctx, found, bigmath.Ldexp(length, -lookBits))
		if growth == 0 || err != nil {
			return inconclusive("no growth order was found to fit f at its minimiser",
				"give the growth order and the radius"), err
		}
		c.Method.Growth = expr.MustNumber(strconv.Itoa(growth))
	}
	if c.Method.Radius.IsSet() {
		return nil, nil
	}
	c.fillOrders()
	if err := c.check(f); err != nil {
		return nil, err
	}
	tuned := *c
	if ok, err := tuned.tuneRadius(ctx, f, found, start, length); !ok || err != nil {
		return inconclusive("at growth order "+c.Method.Growth.String()+", no radius was found that keeps the "+
			"iterates of all orders enclosed", "try fewer orders or a higher growth order, or give the radius"), err
	}
	*c = tuned
	return nil, nil
}

// leastGrowth returns the least order, 1 or even, at which f grows around a minimiser, or 0.
func (s *subject) leastGrowth(ctx context.Context, found *solvers.Result, look *big.Float) (int, error) {
	const mostGrowth, mostTerms = 12, 20_000 // of a model of that order; more would take minutes
	shown := s.structure(ctx, found.X, found.ErrorBound)
	for p := 1; p <= mostGrowth && (p <= 2 || terms(s.Dim(), p) <= mostTerms); p += 2 - p%2 {
		basis, err := s.grows(ctx, shown, found.X, look, p)
		if basis != Assumed || err != nil {
			return p, err
		}
	}
	return 0, nil
}

// tuneRadius tries ever smaller radii, each with a start well inside it, until short runs at all
// orders are enclosed. It reports whether one is.
func (c *Claim) tuneRadius(ctx context.Context, f solvers.Oracle, found *solvers.Result, start bigmath.Vector,
	length *big.Float) (bool, error) {
	const trialDigits = shownDigits // after which a run seldom leaves its regions
	first, scaled := int(math.Floor(bigmath.Log10(length))), c.Method.Scale.IsSet()
	p := max(ordersPrec, bigmath.Prec(found.F.Prec()))
	for _, fall := range []int{0, 1, 2, 3, 5, 8, 12} {
		exponent := first - fall // the radius is a quarter of this power of ten
		c.Method.Radius = decimal(big.NewInt(25), exponent-2)
		c.Settings.Start = startNear(found.X, start, exponent)
		x := expr.Values(c.Settings.Start, p)
		there, err := f.Taylor(x, 0, p)
		if err != nil {
			continue
		}
		if !scaled {
			c.Method.Scale = unitOfValues(ordersPrec.Sub(there.Value(), found.F), num.Distance(x, found.X), c.growth())
		}
		tol := decimal(big.NewInt(1), exponent-trialDigits)
		if ok, err := c.encloses(ctx, f, tol, reference.Found(found)); ok || err != nil {
			return ok, err
		}
	}
	return false, nil
}

// encloses reports whether a run at each order keeps all its iterates within their radii.
func (c *Claim) encloses(ctx context.Context, f solvers.Oracle, tol expr.Number, found *reference.Point) (bool, error) {
	method, trial := c.Method, solvers.Settings{Start: c.Settings.Start, Tol: tol, MaxCalls: searchCalls}
	for _, method.Order = range c.Orders {
		result, err := method.Iterate(ctx, f, trial)
		if err != nil || result.Status != solvers.Unchecked {
			return false, err
		}
		for _, step := range result.Trace {
			if num.Less(ordersPrec.Add(step.Radius, found.Accuracy), found.Distance(step.X, method.Norm)) {
				return false, nil
			}
		}
	}
	return true, nil
}

// startNear returns a short decimal point about a twentieth of 10^exponent from the minimiser, on
// the side of the user's start.
func startNear(xstar, start bigmath.Vector, exponent int) []expr.Number {
	p := ordersPrec + bigmath.Prec(xstar[0].Prec())
	toward := p.SubVec(start, xstar)
	for i, d := range toward { // no coordinate starts at its optimum, where kinks tend to be
		toward[i] = big.NewFloat(math.Copysign(1+float64(i%5)/4, float64(d.Sign())+0.5))
	}
	last := exponent - 3 - int(math.Log10(float64(len(start))))
	unit := decimal(big.NewInt(1), last).At(p)
	x := p.AddScaled(xstar, p.Quo(decimal(big.NewInt(5), exponent-2).At(p), p.Norm(toward)), toward)
	return num.Map(x, func(a *big.Float) expr.Number {
		units, _ := p.Quo(a, unit).Int(nil)
		return decimal(units, last)
	})
}

// unitOfValues returns a power of ten for the scale of an f that rises by the given amount over a
// distance, or nothing if the paper's unit of 1 will do. It errs on the small side, which only costs
// cuts: f counts as large only by its slope, and as small also allowing for its growth order.
func unitOfValues(rise, distance *big.Float, growth float64) expr.Number {
	const least, most = -4, 6 // the powers of ten between which a unit of 1 works
	if rise.Sign() <= 0 {
		return expr.Number{}
	}
	exponent := func(power float64) int { return int(math.Floor(bigmath.Log10(rise) - power*bigmath.Log10(distance))) }
	if large := exponent(1); large > most {
		return decimal(big.NewInt(1), large)
	}
	if small := exponent(max(1, growth-1)); small < least {
		return decimal(big.NewInt(1), small)
	}
	return expr.Number{}
}

// decimal returns digits·10^exponent, written as people write it.
func decimal(digits *big.Int, exponent int) expr.Number {
	text := fmt.Sprintf("%se%d", digits, exponent)
	count := len(new(big.Int).Abs(digits).String())
	return expr.MustNumber(bigmath.Format(expr.MustNumber(text).At(bigmath.Digits(count+20)), count))
}

// abandon returns the runs of a claim that could not be tuned.
func (c *Claim) abandon(o *objection) []Run {
	c.fillOrders()
	return num.Map(c.Orders, func(q int) Run {
		return Run{
			Order: q, Claimed: c.claimed(q), Unobserved: noReference, Growth: Assumed,
			Verdict: o.verdict, Reason: o.reason, Advice: o.advice,
		}
	})
}
