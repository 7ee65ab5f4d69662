package expr

import (
	"fmt"

	"github.com/crease-opt/crease/expr/internal/graph"
)

// A Tape evaluates a formula in float64 with its kinks smoothed, for guesses that big.Float or intervals then check.
// Outside the domain or the range of float64 its results are NaN or infinite. It is not safe for concurrent use.
//
// Each kink is lifted as in [Lifted], and its z is eliminated by a barrier. The tape keeps the multipliers of that.
type Tape struct {
	tape *graph.Tape
	n    int
}

// Tape returns a new tape, with no smoothing. Its variables are x_i/2^units[i], and its f is in some such unit too.
// The error wraps tensor.ErrTooLarge where the derivatives are too dense, and errors.ErrUnsupported where
// float64 has no algorithm for a part of f.
//
// That of the penalty of a [System] has a weight for each constraint that is no bound, at first 0. It leaves the
// bounds to its caller, and ignores a variable that they fix.
func (f *Formula) Tape(units []int) (*Tape, error) {
	if err := f.checkRequest(len(units), 0, checkPrec); err != nil {
		return nil, err
	}
	tape, err := f.taped().NewTape(units)
	if err != nil {
		return nil, f.located(err)
	}
	return &Tape{tape, f.n}, nil
}

// Units returns, in bits, the sizes that the constants of f suggest for its variables. In a fit they are that of the
// data over those of the columns.
func (f *Formula) Units() ([]int, error) {
	if err := f.checkRequest(f.n, 0, checkPrec); err != nil {
		return nil, err
	}
	units, err := f.taped().Units(f.n)
	return units, f.located(err)
}

func (f *Formula) taped() *graph.Program {
	if f.system != nil {
		return f.system.taped().ForTape()
	}
	return f.program.ForTape()
}

// A Penalty is the state of a constraint on a tape, as of the last Derive.
type Penalty = graph.Penalty

// Penalties returns those of the constraints that have a weight.
func (t *Tape) Penalties() []Penalty { return t.tape.Penalties() }

// Weigh sets the weight of one of those.
func (t *Tape) Weigh(j int, weight float64) { t.tape.Weigh(j, weight) }

// Unit returns that of f, in bits.
func (t *Tape) Unit() int { return t.tape.Unit() }

func (t *Tape) checked(x []float64) []float64 {
	if len(x) != t.n {
		panic(fmt.Sprintf("expr: a vector of length %d for a tape in %d variables", len(x), t.n))
	}
	return x
}

// Smooth rounds each kink off over about that distance, as measured by its slopes at the last Derive. It reports
// whether there is any. Where there is, Derive needs a positive distance.
func (t *Tape) Smooth(distance float64) bool { return t.tape.Smooth(distance) }

// Reset makes the tape as it was when it was new.
func (t *Tape) Reset() { t.tape.Reset() }

// Value returns the smoothed f at x. It panics unless x has an entry for each variable.
func (t *Tape) Value(x []float64) float64 { return t.tape.Value(t.checked(x)) }

// Derivatives are those of the smoothed f. The next call of the tape may overwrite all but the gradient.
type Derivatives = graph.Derivatives

// Derive returns the derivatives at the point of the last Value. With outer, the Hessian of a sum of squares leaves
// out the curvature of what is squared, as in the method of Gauss and Newton.
func (t *Tape) Derive(outer bool) Derivatives { return t.tape.Derive(outer) }

// Squares reports whether f is written as a sum of squares, and perhaps a constant.
func (t *Tape) Squares() bool { return t.tape.Squares }

// Follow moves the multipliers along with a Newton step. It comes right after Derive, and panics as Value does.
func (t *Tape) Follow(step []float64) { t.tape.Follow(t.checked(step)) }
