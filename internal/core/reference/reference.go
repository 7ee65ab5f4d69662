// Package reference is the one measure of an iterate's error against a minimiser that is itself only known so well.
package reference

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
)

// Prec is the precision of errors. The differences are formed before they are rounded to it.
const Prec bigmath.Prec = 128

// A Point is within Accuracy of a minimiser.
type Point struct {
	X        bigmath.Vector
	Accuracy *big.Float
}

// Given evaluates a minimiser that a user gave, well beyond the precision p of the iterates.
func Given(minimiser []expr.Number, p bigmath.Prec) *Point {
	p = min(p+Prec, bigmath.MaxPrec)
	x := expr.Values(minimiser, p)
	return &Point{x, bigmath.Ldexp(num.Coarse.Norm(x), -int(p))}
}

// Found returns the answer of a run, or nil if no minimiser is known near it.
func Found(result *solvers.Result) *Point {
	if result.ErrorBound == nil {
		return nil
	}
	return &Point{result.X, result.ErrorBound}
}

// Precision returns the highest that a run worked at.
func Precision(result *solvers.Result) bigmath.Prec {
	p := bigmath.Prec(max(result.F.Prec(), result.X[0].Prec()))
	for _, step := range result.Trace {
		p = max(p, step.Precision)
	}
	return p
}

// An Entry is a verify.Entry: a step with its error, or with a bound on that.
type Entry struct {
	solvers.Step
	Error          *big.Float
	Bound, Rounded bool
}

// Distance returns ‖x − X‖.
func (p *Point) Distance(x bigmath.Vector, norm solvers.Norm) *big.Float {
	return norm.Of(Prec.SubVec(x, p.X), Prec)
}

// Measure returns a step with its error. That is only a bound at or below the floor, where it says nothing about
// the method, and where the point's own error would spoil its first digits. A nil point gives no error.
func (p *Point) Measure(step solvers.Step, norm solvers.Norm, floor *big.Float) Entry {
	if p == nil {
		return Entry{Step: step}
	}
	const measuredBits = 10 // three digits
	e := p.Distance(step.X, norm)
	if e.Cmp(bigmath.Max(floor, bigmath.Ldexp(p.Accuracy, measuredBits))) <= 0 {
		return Entry{Step: step, Error: Prec.Add(bigmath.Max(e, floor), p.Accuracy), Bound: true}
	}
	return Entry{Step: step, Error: e}
}
