package run

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
)

// A Stop is a regular end of a run. It travels up as an error, and Finish turns it into a result.
type Stop struct {
	Status          solvers.Status
	Message, Advice string

	// Answer is the point to report. If it is nil, the best step of the trace is reported.
	Answer *Answer
}

func (s *Stop) Error() string { return string(s.Status) + ": " + s.Message }

// Stopf returns a Stop with a message.
func Stopf(status solvers.Status, format string, args ...any) *Stop {
	return &Stop{Status: status, Message: fmt.Sprintf(format, args...)}
}

// Advise sets what to try, and returns s.
func (s *Stop) Advise(advice string) *Stop {
	s.Advice = advice
	return s
}

// MorePrecision is the advice for a run whose fixed precision is too low.
const MorePrecision = "fix a higher precision, or leave it automatic"

// An Answer is a point with what is known of it. Its fields are those of solvers.Result.
type Answer struct {
	X                      bigmath.Vector
	F                      *big.Float
	ErrorBound, ValueBound *big.Float
	Proof                  *solvers.Proof
	Unproved               string
	NotIsolated            bool
	Gradients, Points      []bigmath.Vector
	Multipliers            bigmath.Vector
}

// StatusOf returns the status of a Stop, and "" for any other error.
func StatusOf(err error) solvers.Status {
	if stop, ok := errors.AsType[*Stop](err); ok {
		return stop.Status
	}
	return ""
}

// Finish turns the error that ended a method into its result. Only a Stop gives a result.
func (r *Run) Finish(err error) (*solvers.Result, error) {
	if r.ctx.Err() != nil && errors.Is(err, r.ctx.Err()) {
		err = r.Interrupted()
	}
	stop, ok := errors.AsType[*Stop](err)
	if !ok {
		return nil, err
	}
	answer := stop.Answer
	if answer == nil {
		best := r.Best()
		answer = &Answer{X: best.X, F: best.F}
	}
	result := &solvers.Result{
		Status: stop.Status, Message: stop.Message, Advice: stop.Advice,
		X: bigmath.Clone(answer.X), F: duplicate(answer.F),
		ErrorBound: duplicate(answer.ErrorBound), ValueBound: duplicate(answer.ValueBound),
		NotIsolated: answer.NotIsolated, Proof: answer.Proof, Unproved: answer.Unproved,
		OracleCalls: r.seen.calls, CheckCalls: r.seen.checks,
	}
	if stop.Status != solvers.Unchecked {
		result.Continua = r.continua(answer)
	}
	for i, g := range answer.Gradients {
		result.Gradients = append(result.Gradients, bigmath.Clone(g))
		result.Points = append(result.Points, bigmath.Clone(answer.Points[i]))
		result.Multipliers = append(result.Multipliers, duplicate(answer.Multipliers[i]))
	}
	result.Trace = append(result.Trace, num.Map(r.trace, Detach)...)
	return result, nil
}

// continua returns those of a formula around an answer, or nil where they cannot be found.
func (r *Run) continua(answer *Answer) []expr.Continuum {
	f, x, radius := r.Formula(), answer.X, cmp.Or(answer.ErrorBound, new(big.Float))
	if f == nil || !f.HasContinuum() {
		return nil
	} else if answer.Proof != nil {
		x, radius = answer.Proof.X, answer.Proof.Radius
	}
	p := interval.Prec(r.Checker().Prec(num.Bits(num.Size(x), num.OrOne(radius))))
	found, _ := f.Continua(r.ctx, theorem.Box(x, radius, p), p)
	return found
}

// Best returns the step of least value, or the start while the trace is empty. Of two values that
// differ by no more than rounding errors, the later one counts as less.
func (r *Run) Best() solvers.Step {
	if len(r.trace) == 0 {
		return r.start
	}
	const slackBits = 8 // for the few hundred roundings of a long formula
	best := r.trace[0]
	for _, step := range r.trace[1:] {
		noise := bigmath.Ldexp(bigmath.Abs(best.F), slackBits-int(min(best.Precision, step.Precision)))
		if num.Coarse.Sub(step.F, best.F).Cmp(noise) <= 0 {
			best = step
		}
	}
	return best
}

// Detach returns a copy of the step that the user may keep and change.
func Detach(step solvers.Step) solvers.Step {
	step.X = bigmath.Clone(step.X)
	step.F, step.Radius = duplicate(step.F), duplicate(step.Radius)
	step.Measure, step.Floor = duplicate(step.Measure), duplicate(step.Floor)
	return step
}

func duplicate(x *big.Float) *big.Float {
	if x == nil {
		return nil
	}
	return new(big.Float).Copy(x)
}
