package auto

import (
	"cmp"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/guess"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A path is the structured path: a guess in float64, Newton's method on the ties there, and the prover's verdict.
type path struct {
	*driver.Far
	first solvers.Step
	rest  bigmath.Vector // the first point below the start at which a guess came to rest, or nil

	weighing *weighing // nil unless a guess may set the weight of a penalty
	refused  *run.Stop // for a guess or a minimiser that violates the constraints

	// Newton's iterates on the ties of near join the trace only once they have led somewhere.
	near     *expr.Lifted
	pending  []solvers.Step
	recorded bool
	ended    error // by the trace
}

const (
	// mostRounds bounds the guesses in one style. Another is made only from a lower point that the check has found.
	mostRounds = 4
	// surelyBits: steps as short as that have led somewhere, and the next may take long.
	surelyBits = 512
	// In up to fewVariables the descent is quick, and it tells a pole or a tail from a minimum best from the start.
	fewVariables = 12
)

// takePath ends the run if the structure of f shows a minimiser. Otherwise it returns nil, and leaves in far.Start the
// point from which the descent is to go on.
func takePath(far *driver.Far, radiusGiven bool, w *weighing) error {
	p := &path{Far: far, first: far.Best(), weighing: w}
	p.first.Radius, p.first.Calls = far.Radius, 1
	if exchanged, err := p.exchange(); exchanged || err != nil {
		return err
	}
	for tape, style := range guess.Attempts(far.Formula(), far.Start, far.Radius, radiusGiven) {
		for round, from := 0, far.Start; round < mostRounds && from != nil; round++ {
			var err error
			if from, err = p.round(tape, style, from); err != nil {
				return err
			}
		}
	}
	if p.rest == nil && p.refused != nil {
		p.pending = []solvers.Step{{X: p.refused.Answer.X}}
		return cmp.Or(p.record(p.Structure()), error(p.refused))
	}
	if p.rest != nil && (p.Dim() > fewVariables || p.System() != nil) { // a penalty may mislead from afar
		far.Start, p.pending = p.rest, nil
		return p.record(p.Structure())
	}
	return nil
}

// round ends the run, or returns the lower point that the check has found, if any.
func (p *path) round(tape *guess.Tape, style guess.Style, x bigmath.Vector) (lower bigmath.Vector, err error) {
	found, err := tape.Minimise(x, style, p.Spend)
	if found.Lower {
		x = p.Prec(0).RoundVec(found.X)
	}
	if found.Infeasible && p.weighing != nil && !p.weighing.raised {
		p.refused = cmp.Or(p.refused, &run.Stop{Status: solvers.Infeasible, Answer: &run.Answer{X: x}})
	}
	if err == nil && found.Reach != nil {
		if p.weighing != nil && found.Weight != nil {
			p.Replace(p.weighing.reweigh(found.Weight))
		}
		if p.rest == nil && found.Lower {
			p.rest = x
		}
		if lower, err = p.approach(x, found.Reach); lower != nil || err != nil {
			return lower, err
		}
	}
	if err = cmp.Or(p.ended, err, p.Interrupted()); err != nil && !p.recorded {
		p.pending = []solvers.Step{{X: x}}
		return nil, cmp.Or(p.record(p.Structure()), err)
	}
	return nil, err
}

// approach checks the point that SQP on the ties leads to, if any.
func (p *path) approach(x, reach bigmath.Vector) (lower bigmath.Vector, err error) {
	end, near := prover.Approach(p.Context(), p.Structure(), x, reach, p.Tol, p.visit)
	if end == nil || p.ended != nil {
		return nil, nil
	}
	return p.check(end, p.Tol, near)
}

func (p *path) visit(near *expr.Lifted, x bigmath.Vector, length *big.Float) {
	if near != p.near {
		p.near, p.pending = near, nil
	}
	p.pending = append(p.pending, solvers.Step{X: x, Measure: length})
	if num.Less(length, bigmath.Pow2(-surelyBits)) && num.Less(p.Tol, length) {
		_ = p.record(near) // it is kept in ended
	}
}

// check puts a point to the structure alone.
func (p *path) check(x bigmath.Vector, tol *big.Float, near *expr.Lifted) (lower bigmath.Vector, err error) {
	question := driver.Ask(x, tol, nil)
	question.Unsampled = true
	finding, err := evidence.Check(p.On(near), question, p.Length)
	if finding.Violating != nil {
		p.refused, p.rest = finding.Stop(), nil
	}
	if err = evidence.Fatal(p.Run, err); finding.Minimiser == nil && err == nil {
		return finding.Lower, nil
	}
	if err := cmp.Or(p.record(near), err); err != nil {
		return nil, err
	}
	return nil, p.Conclude(finding)
}

// record moves the pending steps to the trace, after the start. It returns a Stop only once the trace is full.
func (p *path) record(f solvers.Oracle) error {
	steps := p.pending
	if !p.recorded {
		steps = append([]solvers.Step{p.first}, num.Filter(steps, func(step solvers.Step) bool {
			return !num.Equal(step.X, p.first.X)
		})...)
	}
	p.pending, p.recorded = nil, true
	for _, step := range steps {
		if step.F == nil {
			if model, err := f.Taylor(step.X, 0, p.first.Precision); err == nil {
				step.F, step.Precision = model.Value(), p.first.Precision
			}
		}
		if step.F == nil || p.ended != nil {
			continue
		}
		if err := p.Record(step); run.StatusOf(err) == solvers.OutOfBudget {
			p.ended = err
		}
	}
	return p.ended
}
