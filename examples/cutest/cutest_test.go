package cutest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
)

func TestEachFileHasItsValueAtTheStart(t *testing.T) {
	const p bigmath.Prec = 128
	data, err := os.ReadFile("testdata/starts.json")
	require.NoError(t, err)
	var values map[string]string
	require.NoError(t, json.Unmarshal(data, &values))
	files, err := filepath.Glob("*.toml")
	require.NoError(t, err)
	require.Len(t, files, 145)
	for _, file := range files {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		problem, err := problems.Parse(text)
		require.NoError(t, err, file)
		require.Equal(t, file, problem.Name+".toml")
		require.Contains(t, problem.Source, "CUTEst", file)
		require.Empty(t, problem.Warnings, file)
		require.Contains(t, values, problem.Name)

		model, err := problem.Oracle.Taylor(expr.Values(problem.Start, p), 0, p)
		require.NoError(t, err, file)
		want := expr.MustNumber(values[problem.Name]).At(p)
		allowed := p.Mul(expr.MustNumber("1e-19").At(p), bigmath.Abs(want))
		require.LessOrEqual(t, bigmath.Abs(p.Sub(model.Value(), want)).Cmp(allowed), 0,
			"%s: want %s, got %s", file, values[problem.Name], bigmath.Format(model.Value(), 25))
	}
}
