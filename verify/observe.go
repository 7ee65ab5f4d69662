package verify

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/internal/sequence"
)

// Why a run has no observed order.
const (
	noReference     = "no reference"
	coarseReference = "coarse reference"
	exactModels     = "exact models"
	exactStep       = "exact step"
	earlyRounding   = "rounding"
	noPattern       = "no pattern"
	notSettled      = "not settled"
)

// observe marks the steps that rounding decides, and fits the errors before them: those of the exact sequence.
func (t *orderTest) observe() error {
	t.run.Unobserved = noReference
	if t.ref == nil {
		return nil
	}
	measured, rounded, err := t.exactPart()
	if err != nil {
		return err
	}
	for j := range t.entries {
		t.entries[j].Rounded = j >= rounded
	}
	digits, beyond := num.Map(t.entries, func(e Entry) float64 { return -bigmath.Log10(e.Error) }), 0.0
	if measured < rounded && measured < len(digits) {
		beyond = digits[measured]
	}
	// No model of order q gains twice the digits that one of order q + 2 would.
	sudden := measured > 0 && beyond > 2*float64(t.run.Order+3)*max(digits[measured-1], shownDigits/2)
	t.run.Observed = estimated(sequence.ROrder(digits[:measured], measured < len(digits), beyond))
	switch {
	case t.run.Observed != nil:
		t.run.Unobserved = ""
	case t.exactModels():
		t.run.Unobserved = exactModels
	case sudden:
		t.run.Unobserved = exactStep
	case rounded <= len(digits):
		t.run.Unobserved = earlyRounding
	case measured < len(digits):
		t.run.Unobserved = coarseReference
	default:
		t.run.Unobserved = noPattern
	}
	return nil
}

// exactPart returns how many of the first errors are measurements of the exact sequence, and the index of the first
// step that rounding decides. That is past the end if there is none in sight.
//
// Rounding picks the next cut at an iterate that is at the floor. It may do so at one that lies on a kink to within
// the floor, and it may move a multiple root on the way down to the floor. There a second run with more digits tells.
func (t *orderTest) exactPart() (measured, rounded int, err error) {
	measured, rounded = len(t.entries), len(t.entries)+1
	if j := slices.IndexFunc(t.entries, func(e Entry) bool { return e.Bound }); j >= 0 {
		if measured = j; !num.Less(bigmath.Ldexp(cmp.Or(t.entries[j].Floor, t.ref.Accuracy), 1), t.ref.Accuracy) {
			rounded = j + 1
		}
	}
	doubtful := rounded <= len(t.entries) && affordable(t.f.Dim(), t.run.Order, 2*shownDigits)
	var second solvers.Trace
	for j := 1; j < measured; j++ {
		if !doubtful && !t.onKink(t.entries[j-1]) {
			continue
		}
		if second == nil {
			if second, err = t.secondRun(measured, t.entries[measured-1].Radius); err != nil {
				return 0, 0, err
			}
		}
		const sameBits = 10 // the three digits that are printed
		if e := t.entries[j]; j >= len(second) ||
			num.Less(bigmath.Ldexp(e.Error, -sameBits), num.Distance(second[j].X, e.X)) {
			return j, j, nil
		}
	}
	return measured, rounded, nil
}

// downTo returns the settings with a tolerance just above a radius, for side 1, or just below it. The method is
// deterministic, so its run then ends at that radius, or a step later.
func (t *orderTest) downTo(radius *big.Float, side int) solvers.Settings {
	const justBits = 40
	settings, shift := t.claim.Settings, ordersPrec.Mul(bigmath.Int(side), bigmath.Ldexp(radius, -justBits))
	settings.Tol, settings.Progress = near(nil, ordersPrec.Add(radius, shift)).Tol, nil
	return settings
}

// onKink reports whether the gradient jumps within the floor of an iterate. Curvature changes it by about the share
// that the floor has of the error, and a jump by more than the root of that.
func (t *orderTest) onKink(e Entry) bool {
	if e.Floor == nil || e.Floor.Sign() == 0 {
		return false
	}
	p := max(e.Precision, bigmath.Prec(e.X[0].Prec())) + num.Coarse
	sides, err := num.Collect(2, func(side int) (bigmath.Vector, error) {
		x := p.AddScaled(e.X, p.Mul(bigmath.Int(1-2*side), e.Floor), pieces.Direction(len(e.X), 0))
		model, err := pieces.Ask(t.f.Taylor, x, 1, p)
		if err != nil {
			return nil, err
		}
		return pieces.Cut{Model: model}.Gradient(), nil
	})
	if err != nil { // there is no gradient
		return true
	}
	share := num.Coarse.Root(num.Coarse.Quo(e.Floor, e.Error))
	return num.Less(num.Coarse.Mul(share, num.Largest(sides, num.Coarse.Norm)), num.Distance(sides[0], sides[1]))
}

// lagging reports whether the observed order is well below the claimed one.
func (t *orderTest) lagging() bool {
	return t.run.Observed != nil && *t.run.Observed < t.run.Claimed-orderSlack
}

// exactModels reports whether the errors reach the floor because the models are exact.
func (t *orderTest) exactModels() bool {
	return slices.ContainsFunc(t.entries, func(e Entry) bool { return e.Bound }) && t.polynomial()
}

// polynomial reports whether the pieces at the first iterates have no terms just above the order of the models.
func (t *orderTest) polynomial() bool {
	for _, step := range t.result.Trace[:min(enclosedSteps, len(t.result.Trace))] {
		model, err := t.f.Taylor(step.X, t.run.Order+2, ordersPrec)
		if err != nil || model.Degree() > t.run.Order {
			return false
		}
	}
	return true
}
