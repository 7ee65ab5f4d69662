package bundle

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// Schedule prescribes the radii of the local method, ε_j = ε₁·κ^(r^(j−1) − 1) with
// r = (q + σ)/p, and its gaps, Scale·(ε_j/Unit)^(q+σ).
type Schedule struct {
	Radius, Kappa, Sigma, Growth *big.Float
	Scale, Unit                  *big.Float

	// Attempt ends the method as soon as its outcome is plain: at a step on the boundary from the
	// second step on, and at a step that is far shorter than the tolerance.
	Attempt bool
}

// Check returns an error unless the stepper's models can be held, and the schedule's radii fall superlinearly.
func (s *Stepper) Check(schedule Schedule) error {
	short := func(x *big.Float) string { return coarse.Round(bigmath.Max(x, bigmath.Pow2(-64))).Text('g', 10) }
	switch {
	case s.Order < 1:
		return fmt.Errorf("the order must be at least 1, not %d", s.Order)
	case s.Norm != solvers.Euclidean && s.Norm != solvers.Infinity:
		return fmt.Errorf("there is no norm number %d", s.Norm)
	case s.Memory < 0:
		return errors.New("the memory cannot be negative")
	case !num.Less(schedule.Growth, bigmath.Int(1<<20)): // Text would take long to print it
		return errors.New("the growth order is far above any order of a model")
	case coarse.Add(bigmath.Int(s.Order), schedule.Sigma).Cmp(coarse.Round(schedule.Growth)) <= 0:
		return fmt.Errorf("order + sigma must exceed the growth order, but %d + %s is not above %s: raise the order "+
			"or lower the growth", s.Order, short(schedule.Sigma), short(schedule.Growth))
	}
	return tensor.CheckShape(s.Dim(), s.Order, s.Prec(0))
}

// Arrival is where the local method ended.
type Arrival struct {
	Point    bigmath.Vector
	Value    *big.Float // nil if no step was taken
	Radius   *big.Float
	Boundary bool    // the last step ended on it
	Pattern  Pattern // of that step
}

const (
	// arrivalBits: an attempt ends at a step this far below the tolerance, which the check can then confirm.
	arrivalBits = 16
	// maxRadii bounds the steps, which are many where r is barely above 1: it takes r = 1.0005 to 1e-500.
	maxRadii = 20_000
)

var errArrived = errors.New("the attempt has arrived")

// Local runs the local method from x to the run's tolerance, and records every iterate. The arrival is valid also
// with an error.
func (s *Stepper) Local(x bigmath.Vector, schedule Schedule) (at Arrival, err error) {
	at.Point = x
	entry, steps, arrived := solvers.Step{X: x, Calls: max(1, s.Calls())}, 0, false
	var ended error // after a step that is in the trace
	at.Radius, err = localMethod(x, s.radii(schedule), s.Tol, func(q Request) (bigmath.Vector, error) {
		switch steps++; {
		case arrived:
			return nil, errArrived
		case steps > maxRadii:
			return nil, run.Stopf(solvers.OutOfBudget,
				"%d steps did not bring the radius below the tolerance", maxRadii).
				Advise("raise the order or lower kappa, so that the radii fall faster")
		case s.Fixed() && entry.Floor != nil && num.Less(q.Radius, entry.Floor):
			return nil, starved(entry.Precision, q.Radius)
		}
		q.Frugal = schedule.Attempt
		out, err := s.Step(q)
		if err != nil {
			return nil, err
		}
		entry.F, entry.Radius, entry.Precision = out.Base, q.Radius, out.P
		entry.Cuts, entry.Clipped = len(out.Cuts), out.clipped
		if ended = s.Record(entry); ended != nil {
			return nil, ended
		}
		at = Arrival{out.Point, out.Value, nil, !out.Interior, out.Pattern(out.Minimum)}
		entry = solvers.Step{X: out.Point, F: out.Value, Precision: out.P, Floor: out.Floor, Calls: s.Calls()}
		if schedule.Attempt && steps > 1 && at.Boundary {
			ended = Lost(q.Radius)
		}
		// A remembered cut that overshoots f can hold the point still anywhere.
		arrived = schedule.Attempt && s.Memory == 0 &&
			num.Less(bigmath.Max(out.Length, out.Floor), bigmath.Ldexp(s.Tol, -arrivalBits))
		return out.Point, ended
	})
	switch entry.Radius = at.Radius; {
	case ended != nil:
		return at, ended
	case errors.Is(err, errArrived):
		err = nil
	case num.Undefined(err):
		err = run.Stopf(solvers.Lost, "the region of radius %s reaches outside the domain of f: %v",
			bigmath.Format(at.Radius, 3), err).Advise("try a smaller radius")
	}
	return at, cmp.Or(err, s.recordLast(entry))
}

// recordLast records an iterate from which no step was taken.
func (s *Stepper) recordLast(entry solvers.Step) (err error) {
	if entry.F == nil {
		entry.Precision = s.Prec(0)
		if entry.F, err = s.Value(entry.X, entry.Precision); err != nil {
			return err
		}
	}
	return s.Record(entry)
}

// Lost is the end of a local method whose steps run into the boundary of their regions.
func Lost(radius *big.Float) *run.Stop {
	return run.Stopf(solvers.Lost, "steps still end on the boundary of their regions at radius %s, so those hold no "+
		"minimiser", bigmath.Format(radius, 3)).
		Advise("try a larger radius, a start nearer the minimiser, or a higher growth order")
}

// radii walks a schedule. Radii are computed to the guard bits only: an error of that size changes
// the errors of the iterates by the same small share.
type radii struct {
	Schedule
	stepper        *Stepper
	p, wide        bigmath.Prec
	logKappa, rate *big.Float
	power          *big.Float // r^(j−1)
}

func (s *Stepper) radii(schedule Schedule) *radii {
	const exponentBits = 64 // what exp loses of its argument's precision at the largest exponents
	p := bigmath.Prec(s.Guard())
	wide := p + exponentBits
	logKappa, _ := wide.Log(schedule.Kappa) // it has been checked to be positive
	rate := wide.Quo(wide.Add(bigmath.Int(s.Order), schedule.Sigma), schedule.Growth)
	return &radii{schedule, s, p, wide, logKappa, rate, bigmath.Int(1)}
}

// next returns ε_j, the gap of order ε_j^(q+σ), and a resolution of order ε_j^(q+1).
func (r *radii) next() (radius, gap, resolution *big.Float) {
	const least = -4 * int(bigmath.MaxPrec) // an exponent far below that of every tolerance
	factor, err := r.wide.Exp(r.wide.Mul(r.wide.Sub(r.power, bigmath.Int(1)), r.logKappa))
	if err != nil {
		factor = bigmath.Pow2(least)
	}
	r.power, radius = r.wide.Mul(r.power, r.rate), r.p.Mul(r.Radius, factor)

	sigma, _ := r.Sigma.Float64() // only sets a threshold
	size, q := bigmath.Log2(radius)-bigmath.Log2(r.Unit), float64(r.stepper.Order)
	power := func(e float64) *big.Float { return coarse.Mul(r.Scale, bigmath.Exp2(max(e*size, 2*float64(least)))) }
	if r.stepper.Fixed() {
		radius = r.stepper.Prec(0).Round(radius)
	}
	return radius, power(q + sigma), bigmath.Min(power(q+sigma), power(q+1))
}
