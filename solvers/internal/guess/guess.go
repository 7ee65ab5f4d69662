// Package guess finds the neighbourhood of a minimiser of a formula in float64. Nothing rests on what it returns.
//
// It is Newton's method on f with its kinks smoothed, with a trust region for the direction and a search along that.
// Whenever the steps fall below the distance over which the kinks are rounded off, that distance is cut. So it follows
// the central path of an interior-point method on the lifted problem, and every iterate is feasible there.
package guess

import (
	"iter"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Guess is the last iterate.
type Guess struct {
	X bigmath.Vector

	// Reach is how far off each coordinate of a minimiser is expected to be, at most. It is nil if the iteration did
	// not come to rest.
	Reach bigmath.Vector

	// Lower says that f is lower at X than at the start, by more than rounding errors.
	Lower bool
}

// A Style is one way to take the steps. Each has functions on which it runs off or crawls, and another does not.
type Style struct {
	outer  bool // begins with the Hessian of Gauss and Newton, which no residual bends the wrong way
	scaled bool // measures each variable by the largest curvature that f has shown in it, as Marquardt does
	calls  int  // that it may take
}

// A Tape is a formula with units for its variables, and a first radius in those.
type Tape struct {
	tape   *expr.Tape
	units  []int
	radius float64
}

// Attempts yields the tapes and styles to try in turn. A radius that was asked for allows no other units.
func Attempts(f *expr.Formula, radius *big.Float, radiusGiven bool) iter.Seq2[*Tape, Style] {
	return func(yield func(*Tape, Style) bool) {
		own := &Tape{units: make([]int, f.Dim()), radius: inUnits(radius, 0)}
		var err error
		if own.tape, err = f.Tape(own.units); err != nil {
			return // the descent needs no tape
		}
		if radiusGiven {
			yield(own, Style{calls: mostCalls})
			return
		}
		styles := []Style{{}, {scaled: true}}
		if own.tape.Squares() {
			styles = []Style{{outer: true, scaled: true}, {outer: true}, {}}
		}
		tapes := slices.Repeat([]*Tape{own}, len(styles))

		// Kinks are smoothed over one distance for all variables, so there the units of the data come first.
		if natural := inNaturalUnits(f); natural != nil {
			at := len(styles)
			if own.tape.Smooth(0) {
				at = 0
			}
			tapes, styles = slices.Insert(tapes, at, natural), slices.Insert(styles, at, styles[0])
		}
		for i, style := range styles {
			if style.calls = mostCalls / len(styles); !yield(tapes[i], style) {
				return
			}
		}
	}
}

// inNaturalUnits returns the tape in the units that the constants of f suggest, or nil if those are all near 1.
func inNaturalUnits(f *expr.Formula) *Tape {
	const ordinaryBits = 12
	units, err := f.Units()
	if err != nil || max(slices.Max(units), -slices.Min(units)) <= ordinaryBits {
		return nil
	}
	tape, err := f.Tape(units)
	if err != nil {
		return nil
	}
	return &Tape{tape, units, 1}
}

func inUnits(x *big.Float, unit int) float64 {
	rounded, _ := bigmath.Ldexp(x, -unit).Float64()
	return rounded
}

// Minimise iterates from x. It calls spend before each evaluation, and ends with its error.
func (t *Tape) Minimise(x bigmath.Vector, style Style, spend func() error) (Guess, error) {
	it := &iteration{Style: style, tape: t.tape, spend: spend, radius: t.radius}
	it.x = num.Build(len(x), func(i int) float64 { return inUnits(x[i], t.units[i]) })
	reach, lower, err := it.minimise()
	if !finite(floats.Sum(it.x) + reach) {
		return Guess{X: x}, err
	}
	found := Guess{Lower: lower}
	for i, unit := range t.units {
		if found.X = append(found.X, bigmath.Ldexp(big.NewFloat(it.x[i]), unit)); reach > 0 {
			found.Reach = append(found.Reach, bigmath.Ldexp(big.NewFloat(reach), unit))
		}
	}
	return found, err
}
