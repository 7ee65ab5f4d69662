package golden

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/crease-opt/crease/internal/core/numeral"
)

// Point is a point and a value, as decimal strings such as "-1.25e-30", "NaN" or "+Inf". Either may be left out.
type Point struct {
	X []string
	F string
}

// Result is another solver's answer, its iterates from the start on, or both.
type Result struct {
	Point
	Trace []Point
	// Multipliers are those of the file's constraints, in their order. The list may stop short of the last.
	Multipliers []string
}

// Float64 returns the exact value of x as a decimal string.
func Float64(x float64) string {
	const exactDigits = 767 // the most that any float64 has
	return strconv.FormatFloat(x, 'e', exactDigits-1, 64)
}

// Report is the judgement of a Result.
type Report struct {
	// Passed says that everything compared has at least the digits asked for.
	Passed bool
	// Quantities are the coordinates and the value of the answer, as far as they were compared.
	Quantities []Quantity
	// Steps has, for each step compared, the quantity that agrees least.
	Steps []Quantity
	// Departure is the number of the first step with too few digits, or 0.
	Departure int
	// Violation is the largest of any constraint at the result's x, and Violations lists those that are not 0.
	// This package evaluates no formula, so only verify.CheckResult sets them.
	Violation  string
	Violations []Violation
	// Notes say what was not compared, and why.
	Notes []string
}

// Violation is by how much a result misses a constraint. It is Allowed if the digits asked for explain it.
type Violation struct {
	Constraint, Amount string
	Allowed            bool
}

// Quantity is one number of a result beside its golden value.
type Quantity struct {
	Name           string // "x1", "x2", ..., "f", or "multiplier 1", ...
	Step           int    // 0 outside a trace
	Golden, Result string
	// Digits is the largest d, up to the file's digits, such that the two differ by at most half a unit of
	// the golden value's d-th significant digit. For a golden 0, the first digit is that of 1, or of the
	// largest coordinate if that is smaller.
	Digits int
}

// Check reports whether result agrees with the file to the given number of significant digits.
// An error means that the two cannot be compared.
func (f *File) Check(result Result, digits int) (*Report, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	if digits < 1 || digits > f.Settings.Digits {
		return nil, fmt.Errorf("cannot check %d digits: ask for 1 to %d, which is what the golden file has",
			digits, f.Settings.Digits)
	}
	report := new(Report)
	answer, err := f.checkTrace(report, result, digits)
	if err != nil {
		return nil, err
	}
	if report.Quantities, err = f.compare(answer, f.Solution.step(), f.Solution.Unique); err != nil {
		return nil, err
	}
	if !f.Solution.Unique && len(answer.X) > 0 {
		report.Notes = append(report.Notes, "the minimiser is not unique, so x was not compared")
	}
	if err := f.checkMultipliers(report, result.Multipliers); err != nil {
		return nil, err
	}
	if len(report.Quantities)+len(report.Steps) == 0 {
		if len(answer.X) > 0 {
			return nil, errors.New("the minimiser is not unique, so only f can be compared, and the result has no f")
		}
		return nil, errors.New("the result has no x, no f and no trace")
	}
	report.Passed = report.Departure == 0
	for _, quantity := range report.Quantities {
		report.Passed = report.Passed && quantity.Digits >= digits
	}
	return report, nil
}

// checkMultipliers compares them where no others would serve.
func (f *File) checkMultipliers(report *Report, multipliers []string) error {
	switch c := f.Constraints; {
	case c == nil || len(multipliers) == 0:
	case len(multipliers) > len(c.List):
		return fmt.Errorf("the result has %d multipliers, but the golden file has %d constraints",
			len(multipliers), len(c.List))
	case c.Dependent || !f.Solution.Unique || c.List[0].Multiplier == "":
		report.Notes = append(report.Notes, "the golden file has no unique multipliers, so they were not compared")
	default:
		golden := make([]string, len(c.List))
		for j := range golden {
			golden[j] = c.List[j].Multiplier
		}
		name := func(j int) string { return fmt.Sprint("multiplier ", j+1) }
		quantities, err := f.quantities(multipliers, golden, c.ZeroBound, 0, name)
		report.Quantities = append(report.Quantities, quantities...)
		return err
	}
	return nil
}

// checkTrace compares the steps that both sides have, and returns the answer that remains to be judged.
func (f *File) checkTrace(report *Report, result Result, digits int) (Point, error) {
	for i, point := range result.Trace {
		if err := f.checkLength(point); err != nil {
			return Point{}, fmt.Errorf("step %d: %w", i+1, err)
		}
	}
	switch {
	case len(result.Trace) == 0:
		return result.Point, nil
	case f.Trace == nil && len(result.X) == 0 && result.F == "":
		report.Notes = append(report.Notes, "the golden file has no trace, so the last iterate was taken as the answer")
		return result.Trace[len(result.Trace)-1], nil
	case f.Trace == nil:
		report.Notes = append(report.Notes, "the golden file has no trace, so the iterates were not compared")
		return result.Point, nil
	}

	steps := f.Trace.Steps
	if f.omitsStart(result.Trace[0]) {
		report.Notes = append(report.Notes,
			"the result's trace leaves out the start, so it was compared from the second step on")
		steps = steps[1:]
	}
	if len(steps) != len(result.Trace) {
		report.Notes = append(report.Notes, fmt.Sprintf("the result has %d steps and the golden trace has %d; "+
			"those in common were compared", len(result.Trace), len(steps)))
	}
	for i, step := range steps[:min(len(steps), len(result.Trace))] {
		worst, err := f.leastAgreement(result.Trace[i], step)
		if err != nil {
			return Point{}, fmt.Errorf("step %d: %w", i+1, err)
		}
		report.Steps = append(report.Steps, worst)
		if worst.Digits < digits && report.Departure == 0 {
			report.Departure = step.Number
		}
	}
	return result.Point, nil
}

// omitsStart reports whether first is plainly the second golden step, and not the first.
func (f *File) omitsStart(first Point) bool {
	if len(f.Trace.Steps) < 2 {
		return false
	}
	asFirst, err1 := f.leastAgreement(first, f.Trace.Steps[0])
	asSecond, err2 := f.leastAgreement(first, f.Trace.Steps[1])
	return err1 == nil && err2 == nil && asSecond.Digits >= asFirst.Digits+3
}

func (f *File) leastAgreement(point Point, step Step) (Quantity, error) {
	quantities, err := f.compare(point, step, true)
	if err != nil {
		return Quantity{}, err
	}
	if len(quantities) == 0 {
		return Quantity{}, errors.New("the result has no x and no f")
	}
	return slices.MinFunc(quantities, func(a, b Quantity) int { return a.Digits - b.Digits }), nil
}

func (f *File) checkLength(point Point) error {
	if n := len(f.Solution.X); len(point.X) != 0 && len(point.X) != n {
		return fmt.Errorf("the result's x has length %d, but the golden file's has length %d", len(point.X), n)
	}
	return nil
}

func (f *File) compare(point Point, step Step, withX bool) ([]Quantity, error) {
	if err := f.checkLength(point); err != nil {
		return nil, err
	}
	var x, value []Quantity
	var errX, errF error
	if withX {
		name := func(i int) string { return numeral.Coordinate(f.Problem.Variables, i) }
		x, errX = f.quantities(point.X, step.X, step.XZeroBound, step.Number, name)
	}
	if point.F != "" {
		name := func(int) string { return "f" }
		value, errF = f.quantities([]string{point.F}, []string{step.F}, step.FZeroBound, step.Number, name)
	}
	return append(x, value...), cmp.Or(errX, errF)
}

// quantities compares the entries of one vector.
func (f *File) quantities(values, golden []string, zeroBound string, step int, name func(i int) string,
) (quantities []Quantity, err error) {
	reference, err := newReference(golden, zeroBound, f.Settings.Digits)
	if err != nil {
		return nil, err
	}
	for i, value := range values {
		digits, err := reference.agreement(i, value)
		if err != nil {
			return nil, fmt.Errorf("the result's %s: %w", name(i), err)
		}
		quantities = append(quantities, Quantity{name(i), step, golden[i], value, digits})
	}
	return quantities, nil
}
