package problems_test

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/verify/prove"
)

// beyondTheTheorem has the reasons that docs/prove.md gives.
var beyondTheTheorem = map[string]string{
	"Goffin": "not isolated", "HIMMELBB": "not isolated",
	"Polak5": "quadratically", "DENSCHND": "quadratically", "POWELLSG": "quadratically",
}

// proveCatalogue proves the test problems that pass the filter to 100 digits. Each enclosure has to hold the reference
// value, to the last place of that.
func proveCatalogue(t *testing.T, filter func(*problems.Problem) bool) {
	eachTestProblem(t, filter, func(t *testing.T, problem *problems.Problem, want expr.Number) {
		settings := prove.Settings{Start: problem.Start, Digits: 100, Definitions: problem.Definitions}
		result, err := prove.Minimiser(t.Context(), problem.Oracle, settings)
		require.NoError(t, err)
		c := result.Certificate
		if why, beyond := beyondTheTheorem[problem.Name]; beyond {
			require.Nil(t, c)
			require.Contains(t, result.Reason, why)
			return
		}
		require.NotNil(t, c, result.Reason)
		value := func(text string) *big.Float { return expr.MustNumber(text).At(solvePrec) }
		lower, upper, reference := value(c.FLower), value(c.FUpper), want.At(solvePrec)
		require.Less(t, bigmath.Log10(value(c.Radius)), -100.0)
		require.Less(t, bigmath.Log10(solvePrec.Sub(upper, lower)), -100+max(0, bigmath.Log10(upper)))
		lastPlace := new(big.Float)
		if !reference.IsInt() {
			lastPlace = want.Resolution()
		}
		require.LessOrEqual(t, lower.Cmp(solvePrec.Add(reference, lastPlace)), 0, c.FLower)
		require.GreaterOrEqual(t, upper.Cmp(solvePrec.Sub(reference, lastPlace)), 0, c.FUpper)
	})
}

func TestTheCatalogueIsProved(t *testing.T) { proveCatalogue(t, quickToSolve) }

func BenchmarkProveCB2At1000Digits(b *testing.B) {
	problem, err := problems.Lookup("CB2")
	require.NoError(b, err)
	for b.Loop() {
		result, err := prove.Minimiser(b.Context(), problem.Oracle, prove.Settings{Start: problem.Start, Digits: 1000})
		require.NoError(b, err)
		require.NotNil(b, result.Certificate)
	}
}
