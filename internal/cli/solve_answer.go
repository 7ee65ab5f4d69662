package cli

import (
	"cmp"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
)

// A printedAnswer is x and f in decimals, with bounds that hold for those decimals.
type printedAnswer struct {
	x                      []string
	f                      string
	errorBound, valueBound *big.Float
	notes                  []string
}

func (s solveOutcome) answer(looseDigits int) (a printedAnswer) {
	const mostExtraPlaces = 6 // that x gets so that its rounding does not take the bound past the tolerance
	r, tol := s.result, s.job.settings.Tol.At(sizeBits)
	value := func(digits int) string { return decimal(r.F, newNoise(s.job.objective, 1).next(r.X, r.F), digits) }
	if r.ErrorBound == nil || r.ValueBound == nil {
		return printedAnswer{x: iterate(r.X, nil, looseDigits), f: value(looseDigits)}
	}

	// A number below its bound is printed as 0 only if the run converged and nothing shows that it is not 0.
	// Otherwise it keeps its own digits, with a note that those are not the minimiser's.
	converged, ownDigits := r.Status == solvers.Converged, cmp.Or(s.out.digits, glanceDigits)
	unknown := func(name string, truth *big.Float) {
		note := name + " is not known, since it is smaller than its error; its digits are those of the last point"
		if truth != nil {
			note += ", and at the minimiser it is about " + size(truth)
		}
		a.notes = append(a.notes, note)
	}
	for extra := 0; ; extra++ {
		bound := sizeBits.Mul(r.ErrorBound, num.Pow10(-float64(extra)))
		a.x, a.notes = num.Map(r.X, func(x *big.Float) string { return s.known(x, bound) }), nil
		for i, text := range a.x {
			var truth *big.Float
			if r.Proof != nil && num.Less(r.Proof.Radius, bigmath.Abs(r.Proof.X[i])) {
				truth = r.Proof.X[i]
			}
			if text == "0" && (truth != nil || !converged) {
				a.x[i] = decimal(r.X[i], nil, ownDigits)
				unknown(numeral.Variable(s.out.variables, i, len(a.x)), truth)
			}
		}
		a.errorBound = s.errorBound(a.x)
		if !converged || s.out.digits > 0 || extra == mostExtraPlaces || !num.Less(tol, a.errorBound) {
			break
		}
	}

	var truth *big.Float
	if r.Proof != nil && r.Proof.Value.Sign() != 0 {
		truth = r.Proof.Value.Mid()
	}
	small := converged && num.Less(r.ValueBound, sizeBits.Root(tol)) // a slope turns tol into more than tol
	if a.f = s.known(r.F, r.ValueBound); a.f == "0" && (truth != nil || !small && r.ValueBound.Sign() > 0) {
		a.f = value(ownDigits)
		unknown("f", truth)
	}
	a.valueBound = widened(r.ValueBound, []string{a.f}, bigmath.Vector{r.F})
	return a
}

// errorBound returns the bound for x as printed. A proof gives it more tightly than the rounding alone.
func (s solveOutcome) errorBound(x []string) *big.Float {
	if proof := s.result.Proof; proof != nil {
		return bigmath.Max(s.result.ErrorBound, widened(proof.Radius, x, proof.X))
	}
	return widened(s.result.ErrorBound, x, s.result.X)
}

// widened returns the bound for some decimals, given one for the numbers that they stand for.
func widened(bound *big.Float, texts []string, x bigmath.Vector) *big.Float {
	p := interval.Prec(num.Bits(bigmath.NormInf(x), num.OrOne(bound))) + interval.Prec(sizeBits)
	printed := num.Map(texts, func(text string) interval.Interval {
		enclosure, _ := p.Parse(text) // it was written here
		return enclosure
	})
	// upperBound compares to only 48 bits.
	const slackBits = 44
	sum := theorem.Widened(bound, printed, theorem.Points(x...))
	return sizeBits.Add(sum, bigmath.Ldexp(sum, -slackBits))
}

// known prints the digits of x that its bound supports. JSON gets at least glanceDigits of a number
// that can be told from zero, since programs compute with it and have the bound beside it.
func (s solveOutcome) known(x, bound *big.Float) string {
	if s.out.json && bigmath.Abs(x).Cmp(bound) > 0 && bound.Sign() > 0 &&
		digitsDownTo(x, lastPlace(bound)) <= glanceDigits {
		return decimal(x, nil, min(glanceDigits, cmp.Or(s.out.digits, glanceDigits)))
	}
	return decimal(x, bound, s.out.digits)
}
