package auto

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/posed"
)

// mostRaises bounds the rounds after the first. Each squares the factor by which the last raised the weight.
const mostRaises, firstRaise = 4, 100

// A weighing is auto on a problem. It minimises the exact penalty, with the weight that the guess finds. Where that
// ends outside the constraints, it minimises their violation alone, and then either goes on with a larger weight or
// has found that they cannot be met.
type weighing struct {
	Method
	*posed.Runs
	ctx    context.Context
	weight expr.Number
	least  *big.Float // weight that the guess may choose
	raised bool       // so a feasible point is known
}

func (m Method) constrained(ctx context.Context, problem *solvers.Problem, s solvers.Settings,
) (*solvers.Result, error) {
	runs, err := posed.New(ctx, problem, s)
	if err != nil {
		return nil, err
	}
	w := &weighing{Method: m, Runs: runs, ctx: ctx, least: new(big.Float)}
	from := w.begin()
	w.weight = w.firstWeight(from)
	for raises, factor := 0, bigmath.Int(firstRaise); ; raises, factor = raises+1, coarse.Mul(factor, factor) {
		result, err := w.Run(from, func(s solvers.Settings) (*solvers.Result, error) {
			return m.minimise(ctx, problem.Penalty(w.weight), s, w)
		})
		if err != nil {
			return nil, err
		}
		end, feasible, err := w.review(result)
		if err != nil {
			return nil, err
		}
		if end == nil && raises == mostRaises {
			end = w.inexact(result, feasible)
		}
		if end != nil {
			return w.Finish(end, w.weight)
		}
		from, w.least = w.Defined(expr.ExactVector(feasible)), coarse.Mul(factor, w.weight.At(coarse))
		w.weight, w.raised = roundedUp(w.least), true
	}
}

// inexact returns the end at a feasible point, after a last run with the largest weight.
func (w *weighing) inexact(last *solvers.Result, feasible bigmath.Vector) *solvers.Result {
	end := &solvers.Result{
		Status: solvers.Stalled, X: feasible,
		Message: "no weight up to " + w.weight.String() + " makes the penalty exact, so there appear to be no " +
			"multipliers",
		Advice: "write the constraints so that their gradients do not vanish or cancel at the solution",
	}
	if last.Status == solvers.Unbounded {
		end.Message = "the penalty has no lower bound, also with a weight of " + w.weight.String() + ", but it " +
			"was not seen to fall within the constraints"
		end.Advice = "check that the constraints keep f bounded, or add bounds on x"
	}
	return end
}

// begin returns a start within the bounds at which the penalty has a value. If f has none at or next to the user's,
// it may have one where the constraints hold.
func (w *weighing) begin() []expr.Number {
	from := w.Defined(w.Within(w.Start))
	if w.Problem.Constraints().Len() == 0 || w.HasValue(from) {
		return from
	}
	if found, err := w.leastViolation(from); err == nil {
		if feasible := w.Defined(expr.ExactVector(found.X)); w.HasValue(feasible) {
			return feasible
		}
	}
	return from // the run says what is wrong with it
}

// firstWeight returns a few times the slope of f, which is that of the multipliers if the constraints have slope 1.
func (w *weighing) firstWeight(from []expr.Number) expr.Number {
	const p = 4 * coarse
	slope := new(big.Float)
	if model, err := pieces.Ask(w.Problem.Objective().Taylor, expr.Values(from, p), 1, p); err == nil {
		slope = coarse.Norm(model.Gradient())
	}
	return roundedUp(bigmath.Ldexp(num.OrOne(slope), leadBits))
}

// leadBits: a weight is four times a multiplier, which keeps the penalty exact over a fair distance.
const leadBits = 2

// roundedUp returns the next number with one decimal digit, but for rounding errors.
func roundedUp(x *big.Float) expr.Number {
	const slack = 1e-3
	log := bigmath.Log10(x)
	power := math.Floor(log)
	digit := math.Ceil(math.Pow(10, log-power) - slack)
	if power >= 0 && power < 6 {
		return expr.MustNumber(fmt.Sprint(int(digit * math.Pow(10, power))))
	}
	return expr.MustNumber(bigmath.Format(expr.MustNumber(fmt.Sprintf("%de%d", int(digit), int(power))).At(coarse), 1))
}

// reweigh returns the penalty with the largest weight that a guess has found.
func (w *weighing) reweigh(weight *big.Float) solvers.Oracle {
	w.least = bigmath.Max(weight, w.least)
	w.weight = roundedUp(w.least)
	return w.Problem.Penalty(w.weight)
}

// review returns the end of the whole run, or else a feasible point from which to go on with a larger weight.
func (w *weighing) review(result *solvers.Result) (end *solvers.Result, feasible bigmath.Vector, err error) {
	const nearBits = 30
	status := result.Status
	if status != solvers.Infeasible && status != solvers.Unbounded && status != solvers.Stalled ||
		status != solvers.Infeasible && w.Meets(result.X) {
		return result, nil, nil
	}
	var least *solvers.Result
	for _, from := range [][]expr.Number{expr.ExactVector(result.X), w.Start} {
		found, err := w.leastViolation(w.Defined(w.Within(from)))
		if err != nil {
			return nil, nil, err
		}
		if least == nil || !num.Less(least.F, found.F) {
			least = found
		}
		if w.isMet(found) || w.ctx.Err() != nil {
			least = found
			break
		}
	}
	if !w.isMet(least) {
		return w.unmet(least), nil, nil
	}
	near := num.Less(num.Distance(least.X, result.X), bigmath.Ldexp(num.Size(result.X), -nearBits))
	if status == solvers.Unbounded && w.Keeps(result, least.X) || status == solvers.Stalled && near {
		return result, nil, nil
	}
	if status == solvers.Unbounded { // it has run off, and a feasible point out there is no help
		return nil, expr.Values(w.Within(w.Start), 4*coarse), nil
	}
	return nil, least.X, nil
}

// isMet reports whether a run on the violation has ended at one that cannot be told from 0.
func (w *weighing) isMet(r *solvers.Result) bool {
	return r.F.Sign() == 0 || r.Status == solvers.Converged && r.F.Cmp(r.ValueBound) <= 0 && !w.Violates(r)
}

// leastViolation minimises the sum of the violations within the bounds.
func (w *weighing) leastViolation(from []expr.Number) (*solvers.Result, error) {
	system := w.Problem.Constraints()
	lower, upper := system.Bounds()
	problem, err := solvers.Minimising(system.Violation(), expr.Constraints{Lower: lower, Upper: upper})
	if err != nil {
		return nil, err
	}
	return w.Aside(from, func(s solvers.Settings) (*solvers.Result, error) {
		if num.Less(parameter.Tol.At(expr.Number{}, coarse), s.Tol.At(coarse)) {
			s.Tol = expr.Number{}
		}
		return Method{}.Minimise(w.ctx, problem, s)
	})
}

// unmet returns the end of a run whose search for a feasible point has ended at a violation.
func (w *weighing) unmet(least *solvers.Result) *solvers.Result {
	const faintBits = 64 // a search that stalls below that may have been on its way to 0
	end := &solvers.Result{Status: least.Status, Message: least.Message, Advice: least.Advice, X: least.X}
	violation := bigmath.Format(least.F, 6)
	faint := !num.Less(bigmath.Pow2(-faintBits), least.F)
	if least.Status == solvers.Converged || least.Status == solvers.Stalled && !faint {
		end.Status, end.ErrorBound = solvers.Infeasible, least.ErrorBound
		end.Message = "no point was found that meets the constraints; the least sum of their violations found is " +
			violation + ". That is a local finding"
		end.Advice = "check the constraints that are violated, or try another start"
	} else {
		end.Message = fmt.Sprintf("the search for a feasible point ended at a violation of %s: %s", violation,
			cmp.Or(least.Message, string(least.Status)))
	}
	return end
}
