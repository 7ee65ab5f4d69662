package verify

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify/internal/sequence"
)

// Convergence is the class of speed that a sequence shows.
type Convergence string

// The classes of convergence.
const (
	Superlinear  = Convergence(sequence.Superlinear)  // "superlinear"
	Linear       = Convergence(sequence.Linear)       // "linear"
	Sublinear    = Convergence(sequence.Sublinear)    // "sublinear"
	Undetermined = Convergence(sequence.Undetermined) // "undetermined"
)

// Estimate is the speed of convergence that a finite sequence shows. What it leaves undetermined is nil.
type Estimate struct {
	Convergence Convergence
	// QOrder is q in e[k+1] ≈ Rate·e[k]^q. A sequence that stalls or rises on its way has none.
	QOrder *float64
	// ROrder is the Q-order of a smooth bound on the errors, per step.
	ROrder *float64
	// Rate is the factor per step of linear convergence, the constant of a higher order, and 1 if sublinear.
	Rate *big.Float
	// Power is a in e[k] ~ k^−a, for sublinear convergence of that form.
	Power *float64
	// Errors are the errors that were judged. The estimate rests on the first Used of them.
	Errors bigmath.Vector
	Used   int
	// Floor is the level at which the errors stopped falling, if they did.
	Floor *big.Float
	// Rough says that the orders are no more than an indication.
	Rough bool
	// Note says why something is undetermined, or what weakens the estimate.
	Note string
}

// EstimateOrder estimates the speed at which errors tend to 0. Their signs and their scale do not
// matter. Exact zeros and a floor of rounding noise are left out.
func EstimateOrder(errs bigmath.Vector) (*Estimate, error) {
	if slices.ContainsFunc(errs, num.Invalid) {
		return nil, errNotFinite
	}
	found := sequence.Analyse(num.Map(errs, func(e *big.Float) float64 { return -bigmath.Log10(e) }))
	return &Estimate{
		Convergence: Convergence(found.Kind), Used: found.Used, Note: found.Note, Rough: found.Rough,
		QOrder: estimated(found.Q), ROrder: estimated(found.R), Power: estimated(found.Power),
		Rate: estimatedDigits(found.RateGain), Floor: estimatedDigits(found.Floor),
		Errors: num.Map(num.Coarse.RoundVec(errs), bigmath.Abs),
	}, nil
}

// EstimateOrderOfIterates estimates the speed at which iterates tend to limit, in the Euclidean norm.
// With a nil limit it judges the lengths of the steps, which have the same order and rate.
func EstimateOrderOfIterates(iterates []bigmath.Vector, limit bigmath.Vector) (*Estimate, error) {
	for k, x := range iterates {
		if slices.ContainsFunc(x, num.Invalid) {
			return nil, fmt.Errorf("iterate %d: %w", k+1, errNotFinite)
		}
		if len(x) != len(iterates[0]) {
			return nil, fmt.Errorf("iterate %d has length %d, but the first has length %d",
				k+1, len(x), len(iterates[0]))
		}
	}
	if limit == nil || len(iterates) == 0 {
		return estimateFromSteps(iterates)
	}
	if slices.ContainsFunc(limit, num.Invalid) {
		return nil, fmt.Errorf("the limit: %w", errNotFinite)
	}
	if len(limit) != len(iterates[0]) {
		return nil, fmt.Errorf("the limit has length %d, but the iterates have length %d", len(limit), len(iterates[0]))
	}
	return EstimateOrder(num.Map(iterates, func(x bigmath.Vector) *big.Float { return num.Distance(x, limit) }))
}

func estimateFromSteps(iterates []bigmath.Vector) (*Estimate, error) {
	length := func(k int) *big.Float { return num.Distance(iterates[k+1], iterates[k]) }
	steps := num.Build(max(0, len(iterates)-1), length)
	estimate, err := EstimateOrder(steps)
	if err != nil || estimate.Power == nil {
		return estimate, err
	}

	// Steps of length k^−a along a straight path leave an error of k^(1−a), and need a > 1 to arrive.
	from, to := estimate.Used/2, estimate.Used
	path := new(big.Float)
	for _, step := range steps[from:to] {
		path = num.Coarse.Add(path, step)
	}
	switch power := *estimate.Power; {
	case bigmath.Ldexp(num.Distance(iterates[to], iterates[from]), 1).Cmp(path) < 0:
		estimate.Power = nil
	case power > 1.05:
		estimate.Power = new(power - 1)
	default:
		estimate = &Estimate{
			Convergence: Undetermined, Errors: estimate.Errors, Used: estimate.Used,
			Note: "the steps shrink too slowly to show that the iterates have a limit",
		}
	}
	return estimate, nil
}

func estimated(value float64) *float64 {
	if value == 0 {
		return nil
	}
	return &value
}

// estimatedDigits returns 10^−digits, or nil beyond the range of big.Float.
func estimatedDigits(digits *float64) *big.Float {
	if digits == nil || math.Abs(*digits) > big.MaxExp/4 {
		return nil
	}
	return num.Pow10(-*digits)
}

var errNotFinite = errors.New("a number is nil or infinite")
