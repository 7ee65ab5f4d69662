// Package evidence decides whether a point lies near a local minimiser.
//
// Small steps and small gradients prove nothing: both also occur at saddles, on plateaus and on the way to a
// degenerate minimiser that is still far off. For a formula, the structure gives a proof, or a way down. Where it
// gives neither, and for a black box, the evidence is attraction: the point is displaced to two opposite sides, and
// fresh oracle calls have to lead both copies back to one place.
package evidence

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = num.Coarse

// Finding is what a check found out about a point x.
type Finding struct {
	// Minimiser is the local minimiser that was found, or nil.
	Minimiser *run.Answer

	// Checked is x itself, with its distance from Minimiser in its bounds. It is nil if that is.
	Checked *run.Answer

	// Converged reports that x is within the tolerance of Minimiser.
	Converged bool

	// Lower is a point beyond the tolerance at which f is lower than at x, if one was met.
	Lower      bigmath.Vector
	LowerValue *big.Float

	// Final reports that no method can do better from here, as the point is beyond what can be decided.
	Final bool

	// Violating is the minimiser of a penalty that was found outside its constraints, or nil. It makes a finding Final.
	Violating *run.Answer

	// Reason says why x is not Converged, if it is not.
	Reason string
}

// TryAuto is the advice for a method that has stalled.
const TryAuto = "go on from this point with the method auto"

// Stop returns the end of a run whose last point was checked: converged or, failing that, stalled.
func (f Finding) Stop() *run.Stop {
	if f.Violating != nil {
		return &run.Stop{Status: solvers.Infeasible, Message: f.Reason, Advice: "raise its weight", Answer: f.Violating}
	}
	if f.Final {
		return run.Stopf(solvers.Stalled, "%s", f.Reason).Advise("check the formula, or try another start")
	}
	if !f.Converged {
		return &run.Stop{Status: solvers.Stalled, Message: f.Reason, Advice: TryAuto, Answer: f.Checked}
	}
	return Converged(f.Checked)
}

// Converged returns the end of a run at a minimiser.
func Converged(at *run.Answer) *run.Stop {
	message := fmt.Sprintf("a local minimiser lies within %s", bigmath.Format(at.ErrorBound, 2))
	if at.NotIsolated {
		message += "; it is not isolated"
	}
	return &run.Stop{Status: solvers.Converged, Message: message, Answer: at}
}

// concaveSides is how many descents have to come back where f has a concave kink, whose way down may be narrow.
const concaveSides = 12

// A Question asks whether X is within Tol of a local minimiser.
type Question struct {
	X   bigmath.Vector
	Tol *big.Float

	// Goal is the error that the minimiser should be found with, where that costs little. It is below Tol.
	Goal *big.Float

	// Pattern, which may be nil, is where the pieces around X are expected. A wrong one costs only time.
	Pattern bundle.Pattern

	// Unsampled asks a formula for what its structure shows, and no more.
	Unsampled bool
}

// Check answers a question for an f of the given length scale. The oracle calls are check calls, at a precision of
// their own. An error is a run.Stop or a failure of the oracle.
func Check(r *run.Run, q Question, length *big.Float) (finding Finding, err error) {
	c := checker{run: r.Checker(), length: length, pattern: q.Pattern}
	if r.Structure() != nil {
		finding, err = c.fromStructure(q)
	} else if finding, err = c.sample(q.X, q.Tol, c.concave); finding.Minimiser != nil {
		finding.Minimiser.Unproved = BlackBox
	}
	if finding.Minimiser == nil || err != nil {
		return finding, err
	}
	if refusal := c.refuse(finding.Minimiser); refusal != nil {
		return *refusal, r.Interrupted()
	}
	return c.relate(q, finding.Minimiser)
}

// BlackBox is why nothing is proved of an oracle that has no structure.
const BlackBox = "f is a black box, so the evidence comes from sampling"

// sample looks for a minimiser by attraction. Where there is a concave kink, it looks from many sides.
func (c checker) sample(x bigmath.Vector, tol *big.Float, isConcave func(bigmath.Vector, *big.Float, int) (bool, error),
) (Finding, error) {
	variation, err := c.variation(x, tol)
	if err != nil {
		return Finding{}, err
	}
	found, err := c.attract(x, tol, variation, 2)
	if err != nil {
		return Finding{}, err
	}
	active, sides := len(x), 2
	if found != nil {
		active = len(found.Gradients)
	}
	concave, err := isConcave(x, tol, active)
	if concave {
		sides = concaveSides
	}
	if (found == nil || concave) && err == nil {
		return c.descend(x, tol, sides)
	}
	return Finding{Minimiser: found}, err
}

// relate returns the finding for the point of a question. Where the minimiser is proved, so are the point's bounds.
func (c checker) relate(q Question, minimiser *run.Answer) (Finding, error) {
	value, err := c.run.Value(q.X, c.run.Prec(float64(minimiser.F.Prec())))
	if err != nil {
		return Finding{}, err
	}
	return Relate(q.X, value, minimiser, q.Tol), nil
}

type checker struct {
	run        *run.Run
	length     *big.Float
	pattern    bundle.Pattern
	notLevel   string // if it is not empty, why no sample can show that f is level
	shortSteps bool   // descents start with short steps, so as to find the way down on their own side
}

// displace returns x moved by distance along a fixed direction in general position: forward for
// an even side, and three quarters as far backward for the odd one after it.
func (c checker) displace(x bigmath.Vector, distance *big.Float, side int) bigmath.Vector {
	if side%2 == 1 {
		distance = coarse.Mul(big.NewFloat(-0.75), distance)
	}
	p := c.run.Prec(num.Bits(coarse.Norm(x), distance))
	return p.AddScaled(x, distance, pieces.Direction(len(x), side/2))
}

// Relate returns the finding for a point x, where f has the given value, from a minimiser that was found.
func Relate(x bigmath.Vector, value *big.Float, minimiser *run.Answer, tol *big.Float) Finding {
	at := *minimiser
	at.X, at.F = x, value
	at.ErrorBound = theorem.Widened(minimiser.ErrorBound, theorem.Points(x...), theorem.Points(minimiser.X...))
	at.ValueBound = theorem.Widened(minimiser.ValueBound, theorem.Points(value), theorem.Points(minimiser.F))
	return Finding{
		Minimiser: minimiser, Checked: &at, Converged: at.ErrorBound.Cmp(tol) <= 0,
		Reason: fmt.Sprintf("the nearest minimiser found is %s away", bigmath.Format(at.ErrorBound, 2)),
	}
}

// Fatal returns err if it has to end the run, and nil if it only means that one attempt failed.
func Fatal(r *run.Run, err error) error {
	if num.Undefined(err) || run.StatusOf(err) != "" && r.Interrupted() == nil && !r.Exhausted() {
		return nil
	}
	return err
}

// Loosen widens the bounds of an answer to a given error, as far as every number that is not 0 stays known.
func Loosen(at *run.Answer, least *big.Float) {
	known := func(x, bound, wanted *big.Float) *big.Float {
		if size := bigmath.Abs(x); num.Less(bound, size) {
			wanted = bigmath.Min(wanted, bigmath.Ldexp(size, -significantBits))
		}
		return bigmath.Max(bound, wanted)
	}
	widest := least
	for _, a := range at.X {
		widest = bigmath.Min(widest, known(a, at.ErrorBound, least))
	}
	at.ErrorBound = bigmath.Max(at.ErrorBound, widest)
	at.ValueBound = known(at.F, at.ValueBound, coarse.Mul(widest, num.Size(bigmath.Vector{at.F})))
}
