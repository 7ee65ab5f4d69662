package problems

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/verify/prove"
)

type reference struct {
	Name, Fstar string
	Xstar       []string
	Regular     bool
}

func TestHockAndSchittkowski(t *testing.T) {
	references := readTestdata[[]reference](t, "hock-schittkowski.json")
	require.Len(t, references, 61)
	for _, want := range references {
		t.Run(want.Name, func(t *testing.T) {
			t.Parallel()
			p := mustLookup(t, want.Name)
			settings := solvers.Settings{Start: p.Start, Tol: expr.MustNumber("1e-50")}
			result, err := auto.Method{}.Minimise(t.Context(), p.Oracle, settings)
			require.NoError(t, err)
			require.Equal(t, solvers.Converged, result.Status, result.Message)
			requireNear(t, expr.MustNumber(want.Fstar).At(testPrec), result.F, "1e-45")
			if !want.Regular {
				return
			}
			require.NotNil(t, result.Proof, result.Unproved)

			// The reference point is proved too, with a certificate that has passed its check.
			within := expr.MustNumber("1e-40")
			proof, err := prove.Near(t.Context(), p.Oracle, prove.Settings{Start: numbers(want.Xstar)}, within)
			require.NoError(t, err)
			require.NotNil(t, proof.Certificate, proof.Reason)
		})
	}
}

func BenchmarkHockAndSchittkowski(b *testing.B) {
	for _, name := range []string{"HS14", "HS106", "HS119"} {
		p, err := Lookup(name)
		require.NoError(b, err)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				result, err := auto.Method{}.Minimise(b.Context(), p.Oracle, solvers.Settings{Start: p.Start})
				require.NoError(b, err)
				require.NotNil(b, result.Proof)
			}
		})
	}
}

const plane = "f = 'x1+x2'\nx0 = [0, 0]\n"

func constraintsOf(t *testing.T, p *Problem) []string {
	t.Helper()
	whole, err := p.Objective()
	require.NoError(t, err)
	posed, ok := whole.(*solvers.Problem)
	if !ok {
		return nil
	}
	return num.Map(posed.Constraints().List(), func(c expr.Constraint) string { return c.Text })
}

func TestConstraintsInFiles(t *testing.T) {
	for text, want := range map[string][]string{
		"lower = 0": {"x1 >= 0", "x2 >= 0"},
		"Lower = [-inf, '1/3']\nupper = [2, inf]":            {"x1 <= 2", "x2 >= 1/3"},
		"lower = [0,5; 1,5]":                                 {"x1 >= 0.5", "x2 >= 1.5"},
		"upper = '[1 Inf]'":                                  {"x1 <= 1"},
		"lower = [1, 0]\nupper = 1":                          {"x1 = 1", "x2 >= 0", "x2 <= 1"},
		"subject-to = 'x1 ≤ x2'":                             {"x1 <= x2"},
		"subject_to = ['0 <= x1 <= w']\n[constants]\nw = 2":  {"0 <= x1", "x1 <= w"},
		"lower = 'lower'\n[constants]\nlower = [1, 2]":       {"x1 >= 1", "x2 >= 2"},
		"h = 'box(0, 1)'\nlower = [0.5, -inf]":               {"x1 >= 0", "x2 >= 0", "x1 <= 1", "x2 <= 1", "x1 >= 0.5"},
		"lower = -inf\nsubject_to = []\nmaximize = false":    nil,
		"maximize = true\nsubject_to = ['x1^2 + x2^2 == 1']": {"x1^2 + x2^2 = 1"},
	} {
		p, err := Parse([]byte(plane + text))
		require.NoError(t, err, text)
		require.Empty(t, p.Warnings, text)
		require.Equal(t, want, constraintsOf(t, p), text)

		written, err := p.TOML()
		require.NoError(t, err)
		again, err := Parse(written)
		require.NoError(t, err, string(written))
		require.Equal(t, want, constraintsOf(t, again), string(written))
		require.Equal(t, p.Maximise, again.Maximise)
		if want == nil {
			require.Contains(t, string(written), "schema = 1")
		} else {
			require.Contains(t, string(written), "schema = 2")
		}
	}
}

func TestFaultyConstraintsGetTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"lower = 1\nupper = 0":                       "line 4: upper: the lower bound on x1 is above the upper",
		"lower = [1, 2, 3]":                          "line 3: lower: there is a list of 3 lower bounds",
		"upper = [1, -inf]":                          "line 3: upper: entry 2: ",
		"subject_to = ['x1 <= 1', 'x2 > 0']":         `line 3: subject_to: the constraint "x2 > 0": column 4`,
		"subject_to = [['x1 <= 1']]":                 "expected a list of texts",
		"maximise = 1":                               "expected true or false",
		"maximise = true\nmaximize = true":           "already given on line 3",
		"[constants]\nw = 1\nsubject_to = 'x1 <= w'": "line 5: subject_to belongs at the top",
	} {
		_, err := Parse([]byte(plane + text))
		require.ErrorContains(t, err, want, text)
	}
}

func TestConstantsKeepTheNamesOfTheKeys(t *testing.T) {
	p, err := Parse([]byte("f = 'x+lower*upper'\nx0 = 0\n[constants]\nlower = 2\nupper = 3\nmaximise = 4"))
	require.NoError(t, err)
	require.Nil(t, constraintsOf(t, p))
	require.False(t, p.Maximise)
	requireNear(t, bigmath.Int(6), valueAt(t, p, p.Start), "0")
	require.Len(t, p.Warnings, 1)
	require.Contains(t, p.Warnings[0], "line 6: maximise is a constant that nothing uses")
}
