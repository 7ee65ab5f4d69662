// Package prove proves, in interval arithmetic, that a local minimiser of a formula lies near a point.
//
// It solves, looks for a witness, and writes both down as a [certificate.Certificate]. A claim is reported as proved
// only after that certificate, with its numbers as they are printed, has passed its own check.
package prove

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/internal/opinion"
)

// ErrDisagreement is wrapped by the error for a value of f that plain math/big and bigfloat do not bear out. No
// result of such a build can be trusted. verify.Golden returns it too.
var ErrDisagreement = opinion.ErrDisagreement

// Settings say what is to be proved. Only Start is required.
type Settings struct {
	// Start is where the search begins. For [Near] it is the point that is judged.
	Start []expr.Number

	// Digits is how many digits are proved, at most 100,000. The default is 50. The radius is below 10^−Digits, and
	// each coordinate that is not 0, and f, has at least that many significant digits.
	Digits int

	// MaxCalls and Progress are those of solvers.Settings.
	MaxCalls int
	Progress func(solvers.Step)

	// Name is the problem's. Definitions are those that the formula was parsed with.
	Name        string
	Definitions expr.Definitions
}

// Result is a proof, or the reason why there is none.
type Result struct {
	// Certificate holds what was proved, and is nil if nothing was. Then Reason says why.
	Certificate *certificate.Certificate
	Reason      string

	// SecondOpinion reports that f at the answer was evaluated again on math/big and bigfloat, and agreed.
	SecondOpinion bool

	// Search is the last run of the method auto, or nil if none was needed. Without a proof, it is the evidence.
	Search *solvers.Result
}

const (
	mostDigits = 100_000
	// spareDigits keep the rounding of x in up to 10,000 variables, and the proof's own radius, below the last digit.
	spareDigits = 3
)

// Minimiser finds a local minimiser of f from a start, and proves it. f may be a [solvers.Problem].
// It returns an error for bad input and for [ErrDisagreement]. Every other end, a cancelled context too, is a Result.
func Minimiser(ctx context.Context, f solvers.Oracle, s Settings) (*Result, error) {
	j, err := newJob(ctx, f, s)
	if err != nil || j.Reason != "" {
		return j.Result, err
	}
	out, err := j.solve(auto.Method{})
	if err != nil || out.Verdict != prover.Proved {
		return j.Result, err
	}
	return j.certify(out, j.minimiserClaim(out))
}

// Near proves that a local minimiser of f lies within a distance of s.Start. The certificate is about that point, and
// its radius is at most that distance. No proof does not mean that there is no such minimiser.
func Near(ctx context.Context, f solvers.Oracle, s Settings, within expr.Number) (*Result, error) {
	const finerBits = 100 // a distance is told from the claim down to 30 digits
	distance := within.At(num.Coarse)
	if distance.Sign() <= 0 {
		return nil, fmt.Errorf("the distance must be positive, not %s", cmp.Or(within.String(), "unset"))
	}
	j, err := newJob(ctx, f, s)
	if err != nil || j.Reason != "" {
		return j.Result, err
	}
	if j.goal = bigmath.Min(j.goal, bigmath.Ldexp(distance, -finerBits)); bigmath.Log10(j.goal) < -2*mostDigits {
		return nil, fmt.Errorf("the distance %s is below the limit of 1e-%d", within, mostDigits)
	}
	at := expr.Values(s.Start, bigmath.Prec(num.Bits(num.Size(expr.Values(s.Start, num.Coarse)), j.goal))+num.Coarse)

	// The point may be as good as is claimed, or far better. Failing that, a descent with short steps stays nearby.
	const closeBits, shortBits = 80, 6
	if j.problem != nil {
		weight, _, err := auto.Weight(ctx, j.problem, s.Start)
		if err != nil {
			return nil, err
		}
		j.weigh(weight)
	}
	out := j.examine(at, bigmath.Min(distance, bigmath.Pow2(-closeBits)))
	if out.Verdict != prover.Proved || num.Less(distance, num.Distance(out.X, at)) {
		radius := bigmath.Ldexp(bigmath.Min(distance, num.Size(at)), -shortBits)
		weight := j.weight
		searched, err := j.solve(auto.Method{Radius: expr.Exact(radius)})
		if err != nil {
			return nil, err
		}
		if out.Verdict != prover.Proved ||
			searched.Verdict == prover.Proved && num.Less(num.Distance(searched.X, at), num.Distance(out.X, at)) {
			out, weight = searched, j.weight
		}
		j.weigh(weight)
	}
	if out.Verdict != prover.Proved {
		return j.Result, nil
	}
	claim, err := j.nearClaim(out, within)
	if err != nil {
		j.Reason = err.Error()
		return j.Result, nil
	}
	return j.certify(out, claim)
}

// A job is one call.
type job struct {
	Settings
	*Result
	ctx   context.Context
	given solvers.Oracle
	f     solvers.Structured // that, or the penalty of a problem
	goal  *big.Float         // for the radius around the centre

	problem *solvers.Problem // nil for a plain function
	weight  expr.Number
}

// weigh sets the weight of the penalty of a problem.
func (j *job) weigh(weight expr.Number) {
	if j.problem != nil {
		j.weight = weight
		j.f, _ = j.problem.Penalty(cmp.Or(weight, expr.MustNumber("1"))).(solvers.Structured)
	}
}

func newJob(ctx context.Context, f solvers.Oracle, s Settings) (job, error) {
	if s.Digits = cmp.Or(s.Digits, 50); s.Digits < 1 || s.Digits > mostDigits {
		return job{}, fmt.Errorf("%d digits are outside the limits of 1 to %d", s.Digits, mostDigits)
	}
	// A run that is cancelled from the start checks its input, and does no more.
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	settings := solvers.Settings{Start: s.Start, MaxCalls: s.MaxCalls}
	if _, err := (auto.Method{}).Minimise(cancelled, f, settings); err != nil {
		return job{}, err
	}
	j := job{Settings: s, Result: new(Result), ctx: ctx, given: f, goal: num.Pow10(-float64(s.Digits + spareDigits))}
	j.f, _ = f.(solvers.Structured)
	j.problem, _ = f.(*solvers.Problem)
	if j.weigh(expr.Number{}); j.f == nil {
		j.Reason = "f is a black box, and a proof needs a formula"
	}
	return j, nil
}

// solve runs the method to its default tolerance, and proves its answer. Newton's method on the ties gains any more
// digits far more cheaply. Only a proof from the ends, which gains a bit a step, needs the method to run on.
func (j *job) solve(method auto.Method) (out prover.Outcome, err error) {
	settings := solvers.Settings{Start: j.Start, MaxCalls: j.MaxCalls, Progress: j.Progress, SkipGradients: true}
	for range 2 {
		if j.Search, err = method.Minimise(j.ctx, j.given, settings); err != nil {
			return out, err
		}
		switch found := j.Search; {
		case found.Status != solvers.Converged:
			j.Reason = fmt.Sprintf("the search ended as %s: %s", found.Status, found.Message)
			return prover.Outcome{}, nil
		case found.NotIsolated:
			j.Reason = "the minimiser is not isolated"
			return prover.Outcome{}, nil
		}
		j.weigh(j.Search.Weight)
		if out = j.examine(j.Search.X, j.Search.ErrorBound); out.Verdict == prover.Proved || j.Search.Proof == nil {
			break
		}
		settings.Start, settings.Tol = expr.ExactVector(j.Search.X), expr.Exact(j.goal)
		method.Radius = expr.Exact(j.Search.ErrorBound)
	}
	return out, nil
}

// examine looks for a witness of all the digits. Without one it sets the reason.
func (j job) examine(x bigmath.Vector, reach *big.Float) prover.Outcome {
	out, err := prover.Examine(j.ctx, j.f, prover.Request{
		X: x, Reach: reach, Goal: j.goal, Significant: int(bigmath.Digits(j.Digits + spareDigits)),
	})
	switch {
	case err != nil:
		out = prover.Outcome{Reason: interrupted}
	case out.Verdict == prover.Proved && num.Less(j.goal, out.Radius):
		out = prover.Outcome{Reason: "a minimiser is proved only to within " + bigmath.Format(out.Radius, 2)}
	}
	j.Reason = out.Reason
	return out
}

const interrupted = "the run was interrupted or ran out of time"

// certify completes a claim to a certificate, and checks that.
func (j job) certify(out prover.Outcome, c *certificate.Certificate) (*Result, error) {
	err := j.describe(c, out)
	if err == nil {
		j.SecondOpinion, err = opinion.Confirm(j.ctx, j.f, out.X, bigmath.Prec(out.Witness.Precision))
	}
	if err == nil {
		err = c.Check(j.ctx)
	}
	switch {
	case errors.Is(err, ErrDisagreement):
		return nil, err
	case j.ctx.Err() != nil && err != nil:
		j.Reason = interrupted
	case errors.Is(err, certificate.ErrNotProved):
		j.Reason = "the certificate fails its own check: " + err.Error()
	case err != nil:
		return nil, fmt.Errorf("the settings do not describe the formula: %w", err)
	default:
		j.Certificate, j.Reason = c, ""
	}
	return j.Result, nil
}
