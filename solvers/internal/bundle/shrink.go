package bundle

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Schedule prescribes the radii of the local method, ε_j = ε₁·κ^(r^(j−1) − 1) with
// r = (q + σ)/p, and its gaps, Scale·(ε_j/Unit)^(q+σ).
type Schedule struct {
	Radius, Kappa, Sigma, Growth *big.Float
	Scale, Unit                  *big.Float

	// Impatient ends the method as soon as its outcome is plain: at a step on the boundary from the
	// second step on, and at a step that is far shorter than the tolerance.
	Impatient bool
}

// Check returns an error unless the schedule's radii fall superlinearly with models of this order.
func (s Schedule) Check(order int, norm solvers.Norm) error {
	short := func(x *big.Float) string { return coarse.Round(x).Text('g', 10) }
	switch {
	case order < 1:
		return fmt.Errorf("the order must be at least 1, not %d", order)
	case norm != solvers.Euclidean && norm != solvers.Infinity:
		return fmt.Errorf("there is no norm number %d", norm)
	case less(s.Growth, bigmath.Int(1)):
		return errors.New("the growth order must be at least 1")
	case !less(s.Growth, bigmath.Int(1<<20)):
		return errors.New("the growth order is far above any order of a model")
	case coarse.Add(bigmath.Int(order), s.Sigma).Cmp(coarse.Round(s.Growth)) <= 0:
		return fmt.Errorf("order + sigma must exceed the growth order, but %d + %s is not above %s: raise the order or lower the growth",
			order, short(bigmath.Max(s.Sigma, bigmath.Pow2(-64))), short(s.Growth))
	}
	return nil
}

// Arrival is where the local method ended.
type Arrival struct {
	Point    bigmath.Vector
	Value    *big.Float // nil if no step was taken
	Radius   *big.Float
	Activity float64 // of the last step
	Pattern  Pattern // likewise
}

// arrivalBits is how far below the tolerance a step has to be for an impatient method to end.
const arrivalBits = 16

// maxRadii bounds the steps of the local method, which are many where r is barely above 1.
const maxRadii = 20_000

// Shrink is the local method, Algorithm 4.2 of Gebken and Ulbrich: bundle steps on the radii of
// the schedule, until one is below tol. It records every iterate. The arrival is valid also with
// an error.
func (s *Stepper) Shrink(x bigmath.Vector, schedule Schedule, tol *big.Float) (Arrival, error) {
	at := Arrival{Point: x}
	entry := solvers.Step{X: x, Calls: max(1, s.run.Calls())}
	radii, err := newRadii(schedule, s.order, bigmath.Prec(s.run.Guard()))
	if err != nil {
		return at, err
	}
	arrived := false
	for j := 1; j <= maxRadii; j++ {
		request := radii.next(at.Point)
		request.Frugal = schedule.Impatient
		if s.run.Fixed() {
			request.Radius = s.run.Prec(0).Round(request.Radius)
		}
		at.Radius, entry.Radius = request.Radius, request.Radius
		if less(at.Radius, tol) || arrived {
			return at, s.recordLast(entry, nil)
		}
		if s.run.Fixed() && entry.Floor != nil && less(at.Radius, entry.Floor) {
			return at, s.recordLast(entry, Starved(entry.Precision, at.Radius))
		}
		out, err := s.Step(request)
		if run.Undefined(err) {
			err = &run.Stop{
				Status:  solvers.Lost,
				Message: fmt.Sprintf("the region of radius %s reaches outside the domain of f: %v", bigmath.Format(at.Radius, 3), err),
				Advice:  "try a smaller radius",
			}
		}
		if err != nil {
			return at, s.recordLast(entry, err)
		}
		entry.F, entry.Cuts, entry.Precision, entry.Clipped = out.CentreValue, len(out.Cuts), out.Precision, out.Tamed
		if err := s.run.Record(entry); err != nil {
			return at, err
		}
		at.Point, at.Value, at.Activity, at.Pattern = out.Point, out.Value, out.Activity, out.Pattern
		entry = solvers.Step{X: out.Point, F: out.Value, Precision: out.Precision, Floor: out.Floor, Calls: s.run.Calls()}
		if schedule.Impatient && j > 1 && out.Activity > Boundary {
			return at, Lost(at.Radius)
		}
		// A remembered cut that overshoots f can hold the point still anywhere.
		arrived = schedule.Impatient && s.capacity == 0 && less(bigmath.Max(out.Length, out.Floor), bigmath.Ldexp(tol, -arrivalBits))
	}
	return at, &run.Stop{
		Status:  solvers.OutOfBudget,
		Message: fmt.Sprintf("%d steps did not bring the radius below the tolerance", maxRadii),
		Advice:  "raise the order or lower kappa, so that the radii fall faster",
	}
}

// recordLast records an iterate from which no step was taken, and returns the cause.
func (s *Stepper) recordLast(entry solvers.Step, cause error) error {
	if entry.F == nil {
		entry.Precision = s.run.Prec(0)
		value, err := s.run.Value(entry.X, entry.Precision)
		if err != nil {
			return cmp.Or(cause, err)
		}
		entry.F = value
	}
	return cmp.Or(cause, s.run.Record(entry))
}

// Lost is the end of a local method whose steps run into the boundary of their regions.
func Lost(radius *big.Float) *run.Stop {
	return &run.Stop{
		Status:  solvers.Lost,
		Message: fmt.Sprintf("steps still end on the boundary of their regions at radius %s, so those hold no minimiser", bigmath.Format(radius, 3)),
		Advice:  "try a larger radius, a start nearer the minimiser, or a higher growth order",
	}
}

// radii walks a schedule. Radii are computed to the guard bits only: an error of that size changes
// the errors of the iterates by the same small share.
type radii struct {
	schedule       Schedule
	order          int
	p              bigmath.Prec
	logKappa, rate *big.Float
	power          *big.Float // r^(j−1)
}

// exponentBits is what exp loses of its argument's precision at the largest exponents.
const exponentBits = 64

func newRadii(s Schedule, order int, p bigmath.Prec) (*radii, error) {
	wide := p + exponentBits
	logKappa, err := wide.Log(s.Kappa)
	rate := wide.Quo(wide.Add(bigmath.Int(order), s.Sigma), s.Growth)
	return &radii{s, order, p, logKappa, rate, bigmath.Int(1)}, err
}

func (r *radii) next(centre bigmath.Vector) Request {
	wide := r.p + exponentBits
	exponent := wide.Mul(wide.Sub(r.power, bigmath.Int(1)), r.logKappa)
	factor, err := wide.Exp(exponent)
	if err != nil { // far below every tolerance
		factor = bigmath.Pow2(-4 * int(bigmath.MaxPrec))
	}
	r.power = wide.Mul(r.power, r.rate)
	radius := r.p.Mul(r.schedule.Radius, factor)

	sigma, _ := r.schedule.Sigma.Float64() // only sets a threshold
	size, q := bigmath.Log2(radius)-bigmath.Log2(r.schedule.Unit), float64(r.order)
	power := func(e float64) *big.Float {
		return coarse.Mul(r.schedule.Scale, bigmath.Exp2(max(e*size, -8*float64(bigmath.MaxPrec))))
	}
	gap := power(q + sigma)
	return Request{Centre: centre, Radius: radius, Gap: gap, Resolution: bigmath.Min(gap, power(q+1))}
}
