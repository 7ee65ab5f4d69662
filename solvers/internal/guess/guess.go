// Package guess finds the neighbourhood of a minimiser of a formula in float64. Nothing rests on what it returns.
//
// It is Newton's method on f with its kinks smoothed, with a trust region for the direction and a search along that.
// Whenever the steps fall below the distance over which the kinks are rounded off, that distance is cut. So it follows
// the central path of an interior-point method on the lifted problem, and every iterate is feasible there.
// A constraint is one more kink, and a bound is a barrier.
package guess

import (
	"iter"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// A Guess is the last iterate.
type Guess struct {
	X bigmath.Vector

	// Reach is how far off each coordinate of a minimiser is expected to be, at most. It is nil if the iteration did
	// not come to rest.
	Reach bigmath.Vector

	// Lower says that f is lower at X than at the start, by more than rounding errors.
	Lower bool

	// Under constraints, Weight suits their exact penalty, or is nil. Infeasible says that no weight has met them.
	Weight     *big.Float
	Infeasible bool
}

// A Style is one way to take the steps. Each has functions on which it runs off or crawls, and another does not.
type Style struct {
	outer  bool // begins with the Hessian of Gauss and Newton, which no residual bends the wrong way
	scaled bool // measures each variable by the largest curvature that f has shown in it, as Marquardt does
	sharp  bool // begins with far less smoothing, so that no barrier pushes x out onto a plateau
	near   bool // is sharp, and keeps to the usual smoothing distance, within which a minimiser might be blurred away
	calls  int  // that it may take
}

// A Tape is a formula with units for its variables, and a first radius in those.
type Tape struct {
	tape   *merit
	units  []int
	radius float64
}

// Attempts yields the tapes and styles to try in turn. A radius that was asked for allows no other units.
func Attempts(f *expr.Formula, start bigmath.Vector, radius *big.Float, radiusGiven bool) iter.Seq2[*Tape, Style] {
	return func(yield func(*Tape, Style) bool) {
		own := newTape(f, make([]int, f.Dim()), inUnits(radius, 0))
		if own == nil {
			return // the descent needs no tape
		}
		if radiusGiven {
			yield(own, Style{calls: mostCalls + callsEach*f.Dim()})
			return
		}
		styles := []Style{{}, {scaled: true}}
		if own.tape.Squares() && !own.tape.constrained {
			styles = []Style{{outer: true, scaled: true}, {outer: true}, {}}
		}
		if own.tape.constrained {
			styles = append(styles, Style{sharp: true})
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
		if sized := inUnitsOfStart(f, start); sized != nil {
			tapes, styles = slices.Insert(tapes, 0, sized), slices.Insert(styles, 0, Style{})
		}
		if own.tape.constrained && !yield(tapes[0], Style{sharp: true, near: true, calls: nearCalls}) {
			return
		}
		for i, style := range styles {
			if style.calls = mostCalls/len(styles) + callsEach*f.Dim(); !yield(tapes[i], style) {
				return
			}
		}
	}
}

// inNaturalUnits returns the tape in the units that the constants of f suggest, or nil if those are all near 1.
func inNaturalUnits(f *expr.Formula) *Tape {
	const ordinaryBits = 12
	units, err := f.Units()
	if err != nil {
		return nil
	}
	return inOtherUnits(f, units, ordinaryBits)
}

// inUnitsOfStart returns the tape of a constrained f in the sizes of the start, or of the room between the bounds where
// that is less. It is nil if those are all near 1.
func inUnitsOfStart(f *expr.Formula, start bigmath.Vector) *Tape {
	const ordinaryBits = 3
	system := theorem.SystemOf(f)
	if system == nil {
		return nil
	}
	lower, upper := system.Bounds()
	units := num.Build(len(start), func(i int) int {
		size := num.Size(start[i : i+1])
		if lower[i].IsSet() && upper[i].IsSet() {
			size = bigmath.Min(size, num.OrOne(num.Gap(upper[i].At(num.Coarse), lower[i].At(num.Coarse))))
		}
		return size.MantExp(nil) - 1
	})
	return inOtherUnits(f, units, ordinaryBits)
}

// inOtherUnits returns the tape in some units, or nil if they all lie within that many bits of 1.
func inOtherUnits(f *expr.Formula, units []int, ordinaryBits int) *Tape {
	if max(slices.Max(units), -slices.Min(units)) <= ordinaryBits {
		return nil
	}
	return newTape(f, units, 1)
}

// newTape returns nil if f has none.
func newTape(f *expr.Formula, units []int, radius float64) *Tape {
	tape, err := f.Tape(units)
	if err != nil {
		return nil
	}
	system := theorem.SystemOf(f)
	m := &merit{Tape: tape, constrained: system != nil}
	if m.constrained {
		lower, upper := system.Bounds()
		limits := func(bounds []expr.Number, side int) []float64 {
			return num.Build(len(units), func(i int) float64 {
				if !bounds[i].IsSet() {
					return math.Inf(side)
				}
				return inUnits(bounds[i].At(num.Coarse), units[i])
			})
		}
		m.lower, m.upper = limits(lower, -1), limits(upper, 1)
	}
	return &Tape{m, units, radius}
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
	found := Guess{Lower: lower, Infeasible: it.infeasible}
	if it.first > 0 {
		found.Weight = it.weight(t.units)
	}
	for i, unit := range t.units {
		if found.X = append(found.X, bigmath.Ldexp(big.NewFloat(it.x[i]), unit)); reach > 0 {
			found.Reach = append(found.Reach, bigmath.Ldexp(big.NewFloat(reach), unit))
		}
	}
	return found, err
}
