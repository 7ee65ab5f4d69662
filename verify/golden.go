package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/internal/agree"
	"github.com/crease-opt/crease/verify/internal/stored"
)

// ErrUnsettled is wrapped by an error of [Golden] if the input was sound, but the runs did not
// converge, did not agree or were interrupted.
var ErrUnsettled = agree.ErrUnsettled

// GoldenSettings say what a golden file holds. Only Start is required.
type GoldenSettings struct {
	Start []expr.Number

	// Digits is the number of significant digits, at most golden.MaxDigits. The default is 50.
	Digits int

	// Derivatives, if it is 2 or more, adds the derivative tensors of each active piece up to that order.
	Derivatives int

	// Trace, if not nil, adds the iterates of a method.
	Trace *GoldenTrace

	// NotUnique declares that other points have the same value, as the runs may not notice.
	NotUnique bool

	// MaxCalls limits the oracle calls of each run, as in solvers.Settings.
	MaxCalls int

	// Name, Source and Definitions describe the problem in the file. So does the formula, if f is one.
	Name, Source string
	Definitions  expr.Definitions
}

// GoldenTrace asks for the iterates of a method from the start.
type GoldenTrace struct {
	Method solvers.Method

	// Start, if not nil, takes the place of the problem's start.
	Start []expr.Number

	// Tol and MaxSteps end the method, as in solvers.Settings. The default Tol is 10^−Digits.
	Tol      expr.Number
	MaxSteps int

	// Name and Parameters describe the method in the file.
	Name       string
	Parameters map[string]string
}

// Golden finds a local minimiser of f twice, with models of different orders and at different
// precisions, and returns the digits on which the runs agree. For a formula they are also proved, where that can be
// done, and f is evaluated once more on math/big and bigfloat: see prove.ErrDisagreement.
func Golden(ctx context.Context, f solvers.Oracle, s GoldenSettings) (*golden.File, error) {
	s.Digits = cmp.Or(s.Digits, 50)
	if err := s.check(f); err != nil {
		return nil, err
	}
	file := &golden.File{Problem: s.problem(f), Settings: golden.Settings{Digits: s.Digits}}
	if s.Trace != nil { // first, so that a bad parameter is found at once
		var err error
		if file.Trace, err = s.trace(ctx, f); err != nil {
			return nil, err
		}
	}
	// The first run has the default order of the method auto, and so finds the minimiser that it finds.
	// The second has the other of 2 and 3.
	first := parameter.OrderFor(0, f.Dim())
	job := agree.Job{
		Oracle: f, Start: s.Start, Orders: [2]int{first, 2 + 3 - first}, Digits: s.Digits,
		Derivatives: s.Derivatives, MaxCalls: s.MaxCalls, NotUnique: s.NotUnique, Variables: file.Problem.Variables,
	}
	if err := job.Fill(ctx, file); err != nil {
		return nil, err
	}
	return file, nil
}

func (s GoldenSettings) check(f solvers.Oracle) error {
	switch {
	case f == nil:
		return errors.New("there is no function")
	case s.Digits < 1 || s.Digits > golden.MaxDigits:
		return fmt.Errorf("%d digits are outside the limits of 1 to %d", s.Digits, golden.MaxDigits)
	case s.Derivatives < 0:
		return errors.New("the order of the derivatives cannot be negative")
	case s.Derivatives >= 2 && isConstrained(f):
		return errors.New("a problem with constraints has no active pieces in its golden file, and so no derivatives")
	case s.Trace != nil && s.Trace.Method == nil:
		return errors.New("the trace has no method")
	}
	check := tensor.CheckShape
	if s.Derivatives >= 2 { // they are listed with their zeros
		check = tensor.CheckSize
	}
	return check(f.Dim(), max(s.Derivatives, 2)+1, bigmath.Digits(3*s.Digits))
}

func isConstrained(f solvers.Oracle) bool {
	posed, ok := f.(*solvers.Problem)
	return ok && posed.Constraints().Len() > 0
}

func (s GoldenSettings) problem(f solvers.Oracle) golden.Problem {
	p := golden.Problem{Name: s.Name, Source: s.Source, Start: numeral.Texts(s.Start)}
	defs := s.Definitions
	if posed, ok := f.(*solvers.Problem); ok {
		typed := certificate.Texts(posed.Constraints().Typed())
		p.Maximise, p.Lower, p.Upper, p.SubjectTo = posed.Maximises(), typed.Lower, typed.Upper, typed.SubjectTo
		if f = posed.Objective(); defs.IsEmpty() {
			defs = posed.Constraints().Typed().Definitions
		}
	}
	if formula, ok := f.(*expr.Formula); ok {
		p.Formula, p.Variables = formula.String(), formula.Variables()
	} else {
		p.Variables = defs.Variables
	}
	const wellBeyondFloat64 bigmath.Prec = 4096
	p.StartFloat64 = num.Map(expr.Values(s.Start, wellBeyondFloat64), agree.Float64)
	texts := stored.TextsOf(defs)
	p.Constants, p.Vectors, p.Matrices, p.Formulas = texts.Constants, texts.Vectors, texts.Matrices, texts.Formulas
	p.Order = stored.Order(p, defs)
	return p
}

func (s GoldenSettings) trace(ctx context.Context, f solvers.Oracle) (*golden.Trace, error) {
	settings := solvers.Settings{Start: s.Start, Tol: s.Trace.Tol, MaxSteps: s.Trace.MaxSteps, MaxCalls: s.MaxCalls}
	if !settings.Tol.IsSet() {
		settings.Tol = expr.MustNumber(fmt.Sprintf("1e-%d", s.Digits))
	}
	if s.Trace.Start != nil {
		settings.Start = s.Trace.Start
	}
	steps, status, err := agree.Trace(ctx, f, s.Trace.Method, settings, s.Digits)
	if err != nil {
		return nil, err
	}
	typed := map[string]string{"tol": settings.Tol.String()}
	if settings.MaxSteps != 0 {
		typed["max-steps"] = fmt.Sprint(settings.MaxSteps)
	}
	if start := numeral.Texts(settings.Start); !slices.Equal(start, numeral.Texts(s.Start)) {
		typed["x0"] = strings.Join(start, ",")
	}
	maps.Copy(typed, s.Trace.Parameters)
	return &golden.Trace{Method: s.Trace.Name, Settings: typed, Status: string(status), Steps: steps}, nil
}

// GoldenConstraints returns the constraints of a golden file's problem. Their Definitions are those of its formula too.
func GoldenConstraints(p golden.Problem) (expr.Constraints, error) { return stored.Constraints(p) }
