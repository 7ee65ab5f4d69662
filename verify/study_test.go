package verify_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/verify"
)

func ExampleStudy() {
	f, err := expr.Parse("max(exp(x), 2-x)", 1)
	if err != nil {
		log.Fatal(err)
	}
	report, err := verify.Study(context.Background(), f, verify.StudySettings{
		Method:     local.Method{Order: 2, Growth: expr.MustNumber("1")},
		Settings:   solvers.Settings{Start: expr.MustVector("0.4"), Tol: expr.MustNumber("1e-40")},
		Precisions: []bigmath.Prec{53, bigmath.Digits(32), bigmath.Digits(64)},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range report.Runs {
		fmt.Println(run.Precision.Digits(), "digits reach 1e-40:", run.Reached)
	}
	// Output:
	// 15 digits reach 1e-40: false
	// 32 digits reach 1e-40: false
	// 64 digits reach 1e-40: true
}

var studiedMethod = local.Method{Order: 2, Growth: expr.MustNumber("1")}

func studyOf(t *testing.T, formula, start string, s verify.StudySettings) *verify.StudyReport {
	t.Helper()
	s.Settings.Start, s.Settings.Tol = expr.MustVector(start), expr.MustNumber("1e-40")
	f, err := expr.Parse(formula, len(s.Settings.Start))
	require.NoError(t, err)
	report, err := verify.Study(t.Context(), f, s)
	require.NoError(t, err)
	return report
}

func TestStudySearchesToTheDigit(t *testing.T) {
	s := verify.StudySettings{Method: studiedMethod, Precisions: []bigmath.Prec{53}, Search: true}
	least := studyOf(t, "max(exp(x), 2-x)", "0.4", s).Least
	require.InDelta(t, 40, least.Digits(), 3)

	s.Search, s.Precisions = false, []bigmath.Prec{least, bigmath.Digits(least.Digits() - 1)}
	report := studyOf(t, "max(exp(x), 2-x)", "0.4", s)
	require.Equal(t, []bool{false, true}, []bool{report.Runs[0].Reached, report.Runs[1].Reached})
	require.Equal(t, least, report.Least)
}

func TestStudyShowsTheCostOfCancellation(t *testing.T) {
	s := verify.StudySettings{Method: studiedMethod, Precisions: []bigmath.Prec{bigmath.Digits(45), bigmath.Digits(100)}}
	report := studyOf(t, "max(exp(x)+1e20, 2-x+1e20)", "0.4", s)
	require.InDelta(t, -25, bigmath.Log10(report.Runs[0].Error), 3)
	require.Positive(t, report.Runs[0].Departure)
	require.Equal(t, bigmath.Digits(100), report.Least)
}

func TestStudyDoesNotTrustAShortMinimiser(t *testing.T) {
	s := verify.StudySettings{Method: studiedMethod, Precisions: []bigmath.Prec{bigmath.Digits(30)}, Minimiser: expr.MustVector("0.4428544")}
	report := studyOf(t, "max(exp(x), 2-x)", "0.4", s)
	require.Equal(t, "computed", report.Minimiser)
	require.Less(t, bigmath.Log10(report.Runs[0].Error), -28.0)
}

func TestStudyWithoutAMinimiserMeasuresNothing(t *testing.T) {
	report := studyOf(t, "-exp(x)", "0", verify.StudySettings{Method: auto.Method{}, Precisions: []bigmath.Prec{53}})
	require.Empty(t, report.Minimiser)
	require.Nil(t, report.Runs[0].Error)
	require.Zero(t, report.Least)
}
