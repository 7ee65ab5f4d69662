package prove

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/internal/stored"
)

// sizeDigits is how many digits a radius has, or another size.
const sizeDigits = 3

// outward writes a decimal that lies beyond x, above it for side 1 and below it for side −1. It moves x by more than
// half a unit of the last digit, and rounds that.
func outward(x *big.Float, digits, side int) string {
	const overHalf = 0.51
	shift := num.Coarse.Mul(bigmath.Abs(x), num.Pow10(math.Log10(overHalf)+float64(1-digits)))
	p := bigmath.Digits(digits + sizeDigits)
	return bigmath.Format(p.Add(x, num.Coarse.Mul(bigmath.Int(side), shift)), digits)
}

// downTo writes x down to the digit of 10^place.
func downTo(x *big.Float, place int) string {
	if x.Sign() == 0 {
		return "0"
	}
	return bigmath.Format(x, max(1, int(math.Floor(bigmath.Log10(x)))+1-place))
}

// enclosed returns the intervals of decimals that were written here.
func enclosed(texts []string, p interval.Prec) []interval.Interval {
	return num.Map(texts, func(text string) interval.Interval {
		x, _ := (p + interval.Prec(bigmath.Digits(len(text)))).Parse(text) // Format writes nothing else
		return x
	})
}

// minimiserClaim returns the claim about the centre, rounded to the digits that were asked for.
func (j job) minimiserClaim(out prover.Outcome) *certificate.Certificate {
	least := bigmath.Int(1)
	for _, a := range out.X {
		least = bigmath.Min(least, num.OrOne(bigmath.Abs(a)))
	}
	// Each of n roundings is up to half a unit, and their sum has to stay below 10^−Digits of the least coordinate.
	place := int(math.Floor(bigmath.Log10(least)-math.Log10(float64(len(out.X)))/2)) - j.Digits
	x := num.Map(out.X, func(a *big.Float) string { return downTo(a, place) })
	radius := theorem.Widened(out.Radius, enclosed(x, out.Witness.Precision), theorem.Points(out.X...))
	return &certificate.Certificate{X: x, Radius: outward(radius, sizeDigits, 1)}
}

// nearClaim returns the claim about the start, or why it is not proved. A coordinate that is no plain decimal is
// written to far more digits than the distance has, and the claim has to hold for both forms.
func (j job) nearClaim(out prover.Outcome, within expr.Number) (*certificate.Certificate, error) {
	p, c := out.Witness.Precision, new(certificate.Certificate)
	numbers := append(slices.Clone(j.Start), within)
	exact, err := num.Collect(len(numbers), func(i int) (interval.Interval, error) {
		constant, err := expr.ParseWith(numbers[i].String(), max(1, len(j.Definitions.Variables)), j.Definitions)
		if err != nil {
			return interval.Interval{}, err
		}
		return theorem.Value(j.ctx, constant, bigmath.Zeros(constant.Dim()), p)
	})
	if err != nil {
		return nil, fmt.Errorf("the point or the distance could not be enclosed: %w", err)
	}
	at, allowed := exact[:len(j.Start)], num.Lower(exact[len(j.Start)])
	for i, x := range j.Start {
		if c.X = append(c.X, x.String()); !isDecimal(x.String()) {
			c.X[i] = downTo(x.At(bigmath.Prec(p)), int(bigmath.Log10(j.goal)))
		}
	}
	centre := theorem.Points(out.X...)
	radius := bigmath.Max(theorem.Widened(out.Radius, at, centre),
		theorem.Widened(out.Radius, enclosed(c.X, p), centre))
	for digits := sizeDigits; digits <= theorem.DistanceDigits; digits++ {
		if c.Radius = outward(radius, digits, 1); num.Upper(enclosed([]string{c.Radius}, p)[0]).Cmp(allowed) <= 0 {
			return c, nil
		}
	}
	if !num.Less(num.Upper(p.Add(exact[len(at)], interval.Point(out.Radius))),
		num.Lower(theorem.Distance(at, centre))) {
		return nil, fmt.Errorf("the distance to the nearest local minimiser found cannot be told from %s", within)
	}
	return nil, fmt.Errorf("the nearest local minimiser found is %s away, which is more than %s",
		bigmath.Format(radius, 2*sizeDigits), within)
}

func isDecimal(text string) bool {
	_, ok := numeral.Plain.Read(text)
	return ok
}

// describe adds the problem, the bounds on f and the witness to a claim.
func (j job) describe(c *certificate.Certificate, out prover.Outcome) error {
	w := out.Witness
	lifted, err := j.f.Lift(j.ctx, theorem.Points(w.Centre...), w.Precision)
	if err != nil {
		return err
	}
	c.Name, c.Formula, c.Variables = j.Name, lifted.Formula().String(), lifted.Formula().Variables()
	defs := j.Definitions
	if j.problem != nil {
		typed := j.problem.Constraints().Typed()
		if c.Constraints, c.Maximise = certificate.Texts(typed), j.problem.Maximises(); c.Maximise {
			out.Value = interval.Neg(out.Value)
		}
		if defs.IsEmpty() {
			defs = typed.Definitions
		}
	}
	if c.Definitions, err = stored.InOrder(defs); err != nil {
		return err
	}

	// Rounding the witness moves the bounds a little, so they get room: a share of the goal, or of f if that is less.
	size, digits := num.Lower(interval.Abs(out.Value)), j.Digits+spareDigits
	room := num.Coarse.Mul(j.goal, bigmath.Min(num.OrOne(size), bigmath.Int(1)))
	if size.Sign() == 0 {
		digits, room = sizeDigits, bigmath.Min(room, w.HalfWidth)
	}
	room = bigmath.Max(room, out.Value.Width())
	digits += int(max(0, min(bigmath.Log10(size), float64(j.Digits))))
	low, high := w.Precision.Add(out.Value, interval.New(bigmath.Neg(room), room)).Ends()
	c.FLower, c.FUpper = outward(low, digits, -1), outward(high, digits, 1)

	// The last bits of the working precision are noise, and would hide that a number is short.
	const noiseBits = 160
	kept := max(int(w.Precision)-noiseBits, int(num.Bits(num.Size(w.Centre), w.HalfWidth))+int(num.Coarse))
	long := func(x *big.Float) string { return trimmed(bigmath.Format(x, bigmath.Prec(kept).Digits())) }
	short := func(x *big.Float) string { return trimmed(bigmath.Format(x, sizeDigits)) }
	c.Witness = certificate.Witness{
		Precision: int(w.Precision) + int(num.Coarse), Centre: num.Map(w.Centre, long), HalfWidth: short(w.HalfWidth),
	}
	if y := w.Feasible; y != nil { // it may lie on a constraint exactly, and so keeps every digit
		digits := bigmath.Prec(c.Witness.Precision).Digits() + sizeDigits
		whole := func(x *big.Float) string { return trimmed(bigmath.Format(x, digits)) }
		c.Witness.Weight, c.Witness.Feasible = j.weight.String(), num.Map(y.Point, whole)
		c.Witness.FeasibleRadius = short(y.Radius)
	}
	for _, k := range w.Cases {
		c.Witness.Cases = append(c.Witness.Cases, certificate.Case{
			Branches: append([]int{}, k.Branches...), Multipliers: num.Map(k.Multipliers, long),
			Rho: short(k.Rho), Mu: short(k.Mu),
		})
	}
	return nil
}

// trimmed drops the zeros at the end of a fraction.
func trimmed(number string) string {
	mantissa, _, _ := strings.Cut(number, "e")
	if !strings.Contains(mantissa, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + number[len(mantissa):]
}
