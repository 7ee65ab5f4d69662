package verify

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/internal/stored"
)

// Violations returns max(0, c) or |c| for each constraint, at a point in decimals. One that cannot be told from 0,
// with 150 digits more than twice those of the point, is 0.
func Violations(system *expr.System, x []string) (bigmath.Vector, error) {
	return violationsAround(system, x, new(big.Float))
}

// violationsAround returns the least violations within a share of each coordinate, or of the size of x up to 1.
func violationsAround(system *expr.System, x []string, share *big.Float) (bigmath.Vector, error) {
	const spareBits = 512
	longest := slices.Max(num.Map(x, func(text string) int { return len(text) }))
	p := interval.Prec(2*bigmath.Digits(longest) + spareBits)
	box, err := num.Collect(len(x), func(i int) (interval.Interval, error) { return p.Parse(x[i]) })
	if err != nil {
		return nil, fmt.Errorf("x is no point: %w", err)
	}
	least := bigmath.Min(bigmath.Int(1), num.OrOne(bigmath.NormInf(num.Map(box, interval.Interval.Mid))))
	for i, a := range box {
		off := num.Coarse.Mul(share, bigmath.Max(bigmath.Abs(a.Mid()), least))
		box[i] = p.Add(a, interval.New(bigmath.Neg(off), off))
	}
	violations, err := theorem.Violations(context.Background(), system, box, p)
	return num.Map(violations, num.Lower), err
}

// CheckResult is [golden.File.Check], which also evaluates the file's constraints at the result's x. The result fails
// if it misses one by more than a change in its last digit asked for can explain.
func CheckResult(file *golden.File, result golden.Result, digits int) (*golden.Report, error) {
	report, err := file.Check(result, digits)
	if err != nil || file.Constraints == nil {
		return report, err
	}
	x := result.X
	if len(x) == 0 && len(result.Trace) > 0 {
		x = result.Trace[len(result.Trace)-1].X
	}
	if len(x) == 0 {
		report.Notes = append(report.Notes, "the result has no x, so the constraints were not checked")
		return report, nil
	}
	system, err := systemOf(file.Problem)
	if err != nil {
		return nil, fmt.Errorf("the constraints of the golden file: %w", err)
	}
	violations, err := Violations(system, x)
	if err != nil {
		report.Passed = false
		report.Notes = append(report.Notes, "the constraints have no value at the result's x: "+err.Error())
		return report, nil
	}
	beyond, _ := violationsAround(system, x, num.Pow10(float64(1-digits))) // at the edge of a domain it says nothing
	const shownDigits = 3
	for j, c := range system.List() {
		if violations[j].Sign() > 0 {
			allowed := j >= len(beyond) || beyond[j].Sign() == 0
			report.Violations = append(report.Violations, golden.Violation{
				Constraint: c.Text, Amount: bigmath.Format(violations[j], shownDigits), Allowed: allowed,
			})
			report.Passed = report.Passed && allowed
		}
	}
	report.Violation = bigmath.Format(bigmath.Max(new(big.Float), violations...), shownDigits)
	return report, nil
}

// systemOf compiles the constraints of a golden file.
func systemOf(p golden.Problem) (*expr.System, error) {
	c, err := stored.Constraints(p)
	zero, zeroErr := expr.Parse("0", len(p.Start))
	if err := cmp.Or(err, zeroErr); err != nil {
		return nil, err
	}
	return expr.NewSystem(zero, 1, c)
}
