package verify_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/big"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify"
	"github.com/crease-opt/crease/verify/golden"
)

func ExampleGolden() {
	f, err := expr.Parse("max(x^2, 4-x^2)", 1)
	if err != nil {
		log.Fatal(err)
	}
	file, err := verify.Golden(context.Background(), f, verify.GoldenSettings{Start: expr.MustVector("3"), Digits: 25})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Solution.X[0], *file.Solution.XFloat64[0]) // file.Encode gives the JSON
	// Output: 1.414213562373095048801689 1.4142135623730951
}

func goldenOf(t *testing.T, formula, start string, s verify.GoldenSettings) (*golden.File, error) {
	t.Helper()
	s.Start = expr.MustVector(start)
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err)
	return verify.Golden(t.Context(), f, s)
}

func TestGoldenDigitsAtAnyMagnitude(t *testing.T) {
	for _, c := range []struct{ formula, start, x, f string }{
		{"abs(x-2/3)+1e-100/3", "2", "0.66667", "3.3333e-101"},
		{"abs(x-1e-5000/3)", "1", "3.3333e-5001", "0"},
		{"abs(x-2e400/3)", "1e400", "6.6667e399", "0"},
		{"(x1-1)^2+cosh(x2-x1*1e-100/3)", "3,1", "1.0000 3.3333e-101", "1.0000"},
		{"1e-200000*max(x^2, 4-x^2)", "3", "1.4142", "2.0000e-200000"},
		{"1e200000*max(x^2, 4-x^2)", "3", "1.4142", "2.0000e200000"},
		{"1e200*(x-1)^2", "3", "1.0000", "0"},
		{"abs(x-0.999996)", "3", "1.0000", "0"},
		{"abs(x-1.23445-1e-60)", "3", "1.2345", "0"},
		{"abs(x-1.23455+1e-60)", "3", "1.2345", "0"},
		{"(x-1)^4", "2", "1.0000", "0"},
	} {
		file, err := goldenOf(t, c.formula, c.start, verify.GoldenSettings{Digits: 5})
		require.NoError(t, err, c.formula)
		require.Equal(t, c.x, strings.Join(file.Solution.X, " "), c.formula)
		require.Equal(t, c.f, file.Solution.F, c.formula)
		require.Equal(t, c.f == "0", file.Solution.FZeroBound != "", c.formula)
		require.True(t, file.Solution.Unique, c.formula)
		_, err = file.Encode()
		require.NoError(t, err, c.formula)
	}
}

func TestGoldenFloat64IsNearestToTheTrueValue(t *testing.T) {
	for formula, want := range map[string]*float64{
		"abs(x-1/3)": new(1.0 / 3), "abs(x-1-2^-53-1e-50)": new(1 + 0x1p-52), "abs(x-1-2^-53)": new(1.0),
		"abs(x+1e-310)": new(-1e-310), "abs(x-1e-400)": new(0.0), "abs(x/1e400-1)": nil,
	} {
		start := "2"
		if want == nil {
			start = "2e400"
		}
		file, err := goldenOf(t, formula, start, verify.GoldenSettings{Digits: 3})
		require.NoError(t, err, formula)
		require.Equal(t, want, file.Solution.XFloat64[0], formula)
	}
}

func TestGoldenPiecesMatchClosedForms(t *testing.T) {
	// At (1, 1) the gradients are (4, 2), (−2, −2) and (−2, 2), with the weights 1/3, 1/2 and 1/6.
	file, err := goldenOf(t, "max(x1^4+x2^2, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))", "2,2", verify.GoldenSettings{Digits: 3, Derivatives: 3})
	require.NoError(t, err)
	require.True(t, file.Active.Complete)
	var got []string
	for _, p := range file.Active.Pieces {
		got = append(got, fmt.Sprint(p.Multiplier, p.Gradient, p.Derivatives[0].Entries, p.Derivatives[1].Entries))
	}
	require.Equal(t, []string{
		"0.500[-2.00 -2.00] [2.00 0 2.00] [0 0 0 0]",
		"0.167[-2.00 2.00] [2.00 -2.00 2.00] [-2.00 2.00 -2.00 2.00]",
		"0.333[4.00 2.00] [12.0 0 2.00] [24.0 0 0 0]",
	}, got)
}

func TestGoldenMarksWhatIsNotUnique(t *testing.T) {
	file, err := goldenOf(t, "abs(x1+x2-1)+2", "1,2", verify.GoldenSettings{Digits: 10})
	require.NoError(t, err)
	require.False(t, file.Solution.Unique)
	require.Equal(t, "2.000000000", file.Solution.F)

	file, err = goldenOf(t, "abs(x^2-1)", "2", verify.GoldenSettings{Digits: 10, NotUnique: true})
	require.NoError(t, err)
	require.False(t, file.Solution.Unique)

	file, err = goldenOf(t, "abs(x1-1)+abs(x2-2)+abs(x3)", "0,0,1", verify.GoldenSettings{Digits: 10})
	require.NoError(t, err)
	require.True(t, file.Solution.Unique)
	require.False(t, file.Active.Complete)

	const cone = "sqrt((x1-1)^2+x2^2)+x1/2"
	file, err = goldenOf(t, cone, "2,1", verify.GoldenSettings{Digits: 10})
	require.NoError(t, err)
	require.Equal(t, []string{"1.000000000", "0"}, file.Solution.X)
	require.Nil(t, file.Active)
	require.Contains(t, file.Notes[0], "the active gradients are left out")
	_, err = goldenOf(t, cone, "2,1", verify.GoldenSettings{Digits: 10, Derivatives: 2})
	require.ErrorIs(t, err, verify.ErrUnsettled)
}

func TestGoldenDoesNotGuessAtATie(t *testing.T) {
	_, err := goldenOf(t, "abs(x-0.125)", "1", verify.GoldenSettings{Digits: 2})
	require.ErrorIs(t, err, verify.ErrUnsettled)
	require.ErrorContains(t, err, "0.125, which is a rounding tie at 2 digits; ask for 3")

	file, err := goldenOf(t, "0.125*abs(x-1)", "2", verify.GoldenSettings{Digits: 2})
	require.NoError(t, err)
	require.Equal(t, []string{"-0.125"}, file.Active.Pieces[0].Gradient)
}

func TestGoldenFailsWhereTheRunsDisagree(t *testing.T) {
	// The minimiser of this faulty oracle moves with every change of the precision.
	fickle := solvers.FromFunc(1, func(x []*tensor.Model) *tensor.Model {
		return x[0].AddConst(big.NewFloat(-1 - 1e-3/float64(x[0].Prec()))).Abs()
	})
	_, err := verify.Golden(t.Context(), fickle, verify.GoldenSettings{Start: expr.MustVector("2"), Digits: 20, MaxCalls: 300})
	require.ErrorIs(t, err, verify.ErrUnsettled)
}

func TestGoldenTellsBadInputFromFailure(t *testing.T) {
	_, err := goldenOf(t, "x", "1", verify.GoldenSettings{})
	require.ErrorIs(t, err, verify.ErrUnsettled)
	require.ErrorContains(t, err, "unbounded")

	for _, s := range []verify.GoldenSettings{{Digits: -1}, {Digits: golden.MaxDigits + 1}, {Derivatives: 1 << 40}, {Trace: &verify.GoldenTrace{}}} {
		_, err = goldenOf(t, "abs(x)", "1", s)
		require.Error(t, err)
		require.False(t, errors.Is(err, verify.ErrUnsettled))
	}
}

// interrupting returns an oracle of g that counts its calls, and a context that it cancels at one of them.
func interrupting(t *testing.T, stopAt int64, g func(*tensor.Model) *tensor.Model) (context.Context, solvers.Oracle, *atomic.Int64) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	calls := new(atomic.Int64)
	return ctx, solvers.FromFunc(1, func(x []*tensor.Model) *tensor.Model {
		if calls.Add(1) == stopAt {
			cancel()
		}
		return g(x[0])
	}), calls
}

func TestAnInterruptedGoldenWritesNothingElse(t *testing.T) {
	run := func(stopAt int64) (*golden.File, int64, error) {
		ctx, f, calls := interrupting(t, stopAt, func(x *tensor.Model) *tensor.Model { return x.Sinh().Abs() })
		file, err := verify.Golden(ctx, f, verify.GoldenSettings{Start: expr.MustVector("0.5"), Digits: 10})
		return file, calls.Load(), err
	}
	want, calls, err := run(0)
	require.NoError(t, err)
	for stopAt := int64(1); stopAt < calls; stopAt += calls / 20 {
		if got, _, err := run(stopAt); err == nil {
			require.Equal(t, want, got)
		} else {
			require.ErrorIs(t, err, verify.ErrUnsettled)
		}
	}
}

func TestGoldenTraceIsThatOfAMuchHigherPrecision(t *testing.T) {
	const formula, digits = "max(exp(x), 2-x)", 60
	method := local.Method{Order: 3, Growth: expr.MustNumber("1")}
	file, err := goldenOf(t, formula, "0.4", verify.GoldenSettings{Digits: digits, Trace: &verify.GoldenTrace{Method: method, Name: "local"}})
	require.NoError(t, err)
	f, err := expr.Parse(formula, 1)
	require.NoError(t, err)
	ample, err := method.Minimise(t.Context(), f, solvers.Settings{Start: expr.MustVector("0.4"), Tol: expr.MustNumber("1e-60"), Precision: 8000})
	require.NoError(t, err)
	require.Len(t, file.Trace.Steps, len(ample.Trace))
	for j, step := range ample.Trace {
		require.Equal(t, bigmath.Format(step.X[0], digits), file.Trace.Steps[j].X[0])
		require.Equal(t, bigmath.Format(step.F, digits), file.Trace.Steps[j].F)
	}
}
