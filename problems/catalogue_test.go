package problems

import (
	"encoding/json"
	"math/big"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
)

const testPrec bigmath.Prec = 512

func mustLookup(t testing.TB, name string) *Problem {
	t.Helper()
	p, err := Lookup(name)
	require.NoError(t, err)
	return p
}

func valueAt(t *testing.T, p *Problem, x []expr.Number) *big.Float {
	t.Helper()
	model, err := p.Oracle.Taylor(expr.Values(x, testPrec), 0, testPrec)
	require.NoError(t, err, p.Name)
	return model.Value()
}

// requireNear allows an error of tol times the larger of 1 and |want|.
func requireNear(t *testing.T, want, got *big.Float, tol string, about ...any) {
	t.Helper()
	allowed := testPrec.Mul(expr.MustNumber(tol).At(64), bigmath.Max(bigmath.Int(1), bigmath.Abs(want)))
	require.LessOrEqual(t, bigmath.Abs(testPrec.Sub(want, got)).Cmp(allowed), 0,
		"%v: want %s, got %s", about, bigmath.Format(want, 40), bigmath.Format(got, 40))
}

func readTestdata[T any](t *testing.T, name string) T {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	var v T
	require.NoError(t, json.Unmarshal(data, &v))
	return v
}

func numbers(texts []string) []expr.Number {
	var xs []expr.Number
	for _, text := range texts {
		xs = append(xs, expr.MustNumber(text))
	}
	return xs
}

func TestEveryEntryRoundTrips(t *testing.T) {
	counts := map[string]int{}
	for _, file := range catalogueFiles() {
		p := mustLookup(t, nameOf(file))
		require.Equal(t, nameOf(file), p.Name)
		switch f := p.Oracle.(type) {
		case *expr.Formula:
			require.Empty(t, f.Warnings(), p.Name)
		case *solvers.Problem:
			require.Empty(t, f.Constraints().Warnings(), p.Name)
		}
		require.NotEmpty(t, p.Source)
		counts[p.Set]++
		stored, err := catalogue.ReadFile(file)
		require.NoError(t, err)
		written, err := p.TOML()
		require.NoError(t, err)
		require.Equal(t, string(stored), string(written))
	}
	require.Equal(t, map[string]int{"examples": 5, "nonsmooth": 33, "cutest": 20, "hock-schittkowski": 61}, counts)
}

func TestValuesAtTheReferenceSolutions(t *testing.T) {
	for _, s := range readTestdata[[]struct {
		Name, Fstar string
		Xstar       []string
	}](t, "solutions.json") {
		p := mustLookup(t, s.Name)
		value := valueAt(t, p, numbers(s.Xstar))
		requireNear(t, expr.MustNumber(s.Fstar).At(testPrec), value, "1e-105", s.Name)
		if p.PublishedValue.IsSet() {
			requireNear(t, p.PublishedValue.At(testPrec), value, "1e-5", s.Name)
		}
	}
}

func TestValuesAtTheStarts(t *testing.T) {
	starts := readTestdata[map[string]string](t, "starts.json")
	require.Len(t, starts, 53)
	for name, want := range starts {
		p := mustLookup(t, name)
		requireNear(t, expr.MustNumber(want).At(testPrec), valueAt(t, p, p.Start), "1e-28", name)
	}
}

func TestNames(t *testing.T) {
	for typed, want := range map[string]string{
		"cb2": "CB2", "rosen suzuki": "Rosen-Suzuki", "Rosen–Suzuki": "Rosen-Suzuki", "chained-cb3_i": "Chained CB3 I",
		"EX65: N=3": "ex65:n=3", "lw84:k=2,n=3": "lw84:n=3,k=2,seed=1", "lw87:n=2,m=3,seed=0": "lw87:n=2,m=3,seed=0",
	} {
		require.Equal(t, want, mustLookup(t, typed).Name)
	}
	for typed, want := range map[string]string{
		"Cresent": `did you mean "Crescent"`, "rosenbrock": `did you mean "ROSENBR"`, "lw48:n=3": `did you mean "lw84"`,
		"zzzzzz": "lists the catalogue", "": "unknown problem", "CB2:n=3": "not one of the families",
		"lw84:q=1": "as in lw84:n=50,k=10,seed=1", "lw84:n=2,n=3": "unexpected", "lw84:n=0": "at least 1",
		"lw84:n=1e9": "limit of 1000", "lw85:n=1000,k=40": "limit of 3000000", "lw87:m=1000": "limit of 3000000",
	} {
		_, err := Lookup(typed)
		require.ErrorContains(t, err, want)
	}
}

func BenchmarkLookup(b *testing.B) {
	for _, name := range []string{"ex61", "ex62", "ex63", "MXHILB"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				mustLookup(b, name)
			}
		})
	}
}
