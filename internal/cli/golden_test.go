package cli

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/verify/golden"
)

// makeGolden writes a golden file, and returns its path, its text and its content.
func makeGolden(t *testing.T, args ...string) (string, string, *golden.File) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "golden.json")
	got := crease(t, "", append([]string{"golden", "-o", path}, args...)...)
	require.Equal(t, exitOK, got.status, got.stderr)
	requireFits(t, strings.ReplaceAll(got.stdout, path, ""))
	text, file := openGolden(t, path)
	return path, text, file
}

func openGolden(t *testing.T, path string) (string, *golden.File) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	file, err := golden.Parse(data)
	require.NoError(t, err)
	return string(data), file
}

// requireIndependentDigits compares 105-digit golden files with the 115 digits of an independent implementation.
func requireIndependentDigits(t *testing.T, names ...string) {
	t.Helper()
	data, err := os.ReadFile("../../problems/testdata/solutions.json")
	require.NoError(t, err)
	var solutions []struct {
		Name, Fstar string
		Xstar       []string
	}
	require.NoError(t, json.Unmarshal(data, &solutions))
	want := map[string][]string{}
	for _, s := range solutions {
		for _, text := range append(s.Xstar, s.Fstar) {
			exact, ok := new(big.Rat).SetString(text)
			if ok {
				want[s.Name] = append(want[s.Name], bigmath.Format(new(big.Float).SetPrec(1000).SetRat(exact), 105))
			}
		}
	}
	folder := filepath.Join(t.TempDir(), "new", "folder")
	summary := creaseJSON[goldenSummary](t, exitOK, append([]string{"golden", "--digits", "105", "-o", folder}, names...)...)
	for i, name := range names {
		_, file := openGolden(t, *summary.Files[i].File)
		require.Equal(t, want[name], append(file.Solution.X, file.Solution.F), name)
	}
}

func TestGoldenAgreesWithAnIndependentImplementation(t *testing.T) {
	requireIndependentDigits(t, "CB2", "CB3", "Crescent", "QL", "LQ", "Mifflin1", "Rosen-Suzuki", "Colville1", "Wong2", "JENSMP", "BRKMCC")
}

func TestGoldenAt1000DigitsSolvesTheEquationsOfCB2(t *testing.T) {
	_, _, file := makeGolden(t, "CB2", "--digits", "1000")
	var x [2]*big.Float
	p := bigmath.Digits(1100)
	for i := range x {
		require.Len(t, strings.TrimLeft(strings.Replace(file.Solution.X[i], ".", "", 1), "0"), 1000)
		x[i], _ = p.Parse(file.Solution.X[i])
	}
	// The two pieces are equal, and their gradients (2x₁, 4x₂³) and −2(2 − x₁, 2 − x₂) are parallel.
	u, v, square := p.Sub(bigmath.Int(2), x[0]), p.Sub(bigmath.Int(2), x[1]), p.Mul(x[1], x[1])
	gap := p.Sub(p.Dot(bigmath.Vector{x[0], square}, bigmath.Vector{x[0], square}), p.Dot(bigmath.Vector{u, v}, bigmath.Vector{u, v}))
	skew := p.Sub(p.Mul(x[0], v), p.Mul(bigmath.Ldexp(p.Mul(square, x[1]), 1), u))
	require.Less(t, max(bigmath.Log10(gap), bigmath.Log10(skew)), -998.0)
}

func BenchmarkGoldenCB2At1000Digits(b *testing.B) {
	for b.Loop() {
		require.Zero(b, Run(b.Context(), []string{"golden", "CB2", "--digits", "1000"}, nil, new(strings.Builder), os.Stderr))
	}
}

func TestGoldenGivesTheSameBytesEveryTime(t *testing.T) {
	args := []string{"Rosen-Suzuki", "--digits", "30", "--derivatives", "2", "--trace"}
	_, want, _ := makeGolden(t, args...)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	require.Equal(t, outcome{stdout: want}, crease(t, "", append([]string{"golden"}, args...)...))
}

func TestGoldenRecordsTheProblemAsTyped(t *testing.T) {
	const formula = "max(x², 1/x)  +  π"
	_, _, file := makeGolden(t, "--f", formula, "--x0", "10/9", "--method", "local", "--growth", "1", "--digits", "12")
	require.Equal(t, formula, file.Problem.Formula)
	require.Equal(t, []string{"10/9"}, file.Problem.Start)
	require.Equal(t, map[string]string{"growth": "1", "tol": "1e-12"}, file.Trace.Settings)

	_, _, file = makeGolden(t, "ex61", "--trace", "--order", "2", "--digits", "3")
	require.Equal(t, "0.5", file.Trace.Settings["radius"])
	require.Equal(t, []string{"4.59e-1431"}, []string{strings.TrimPrefix(file.Trace.Steps[10].X[0], "-")})
}

func TestGoldenAddsAConvexTerm(t *testing.T) {
	_, _, file := makeGolden(t, "--f", "(x1-1)^2+(x2-0.1)^2", "--x0", "2,2", "--h", "l1(0.5)", "--digits", "4", "--method", "ppg")
	require.Equal(t, "l1(0.5)", file.Problem.Term)
	require.Equal(t, []string{"0.7500", "0", "0.4475"}, append(file.Solution.X, file.Solution.F))
	require.Equal(t, file.Solution.F, file.Trace.Steps[len(file.Trace.Steps)-1].F)
}

func TestAFailedGoldenLeavesTheOldFileWhole(t *testing.T) {
	path, old, _ := makeGolden(t, "CB3", "--digits", "5")
	for status, args := range map[int][]string{exitNotMet: {"--f", "x", "--x0", "1"}, exitBadInput: {"--f", "log(x)", "--x0", "-1"}} {
		got := crease(t, "", append([]string{"golden", "-o", path}, args...)...)
		require.Equal(t, status, got.status)
		require.NotEmpty(t, got.stderr)
		text, _ := openGolden(t, path)
		require.Equal(t, old, text)
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 1)

	got := crease(t, "", "golden", "ex63", "--digits", "10000", "-o", filepath.Join(path, "inside"))
	require.Equal(t, exitBadInput, got.status, "an unwritable path is found before the run")
}

func TestOneFailingProblemDoesNotEndTheOthers(t *testing.T) {
	folder := t.TempDir()
	problem := filepath.Join(folder, "problem.toml")
	require.NoError(t, os.WriteFile(problem, []byte("name = '../Slope <b>'\nf = 'x'\nx0 = [1]\n"), 0o600))
	summary := creaseJSON[goldenSummary](t, exitNotMet, "golden", problem, "Chained LQ", "--digits", "5", "-o", folder)
	require.Contains(t, summary.Files[0].Error, "unbounded")
	require.Equal(t, filepath.Join(folder, "chained-lq.json"), *summary.Files[1].File)
	require.Equal(t, "slope-b.json", goldenFileName("../Slope <b>"))
}

func TestCheckPassesAFloat64CopyAndFailsOneThatIsOff(t *testing.T) {
	for _, name := range []string{"CB2", "Rosen-Suzuki"} {
		path, _, file := makeGolden(t, name)
		for offset, status := range map[float64]int{0: exitOK, 1e-8: exitNotMet} {
			x := []float64{*file.Solution.XFloat64[0] + offset}
			for _, coordinate := range file.Solution.XFloat64[1:] {
				x = append(x, *coordinate)
			}
			asJSON, err := json.Marshal(map[string]any{"x": x, "f": file.Solution.FFloat64})
			require.NoError(t, err)
			for _, result := range []string{string(asJSON), fmt.Sprint(x)} {
				got := crease(t, result, "check", path, "-", "--digits", "12")
				require.Equal(t, status, got.status, got.stdout+got.stderr)
				requireFits(t, got.stdout)
			}
		}
	}
}

func TestCheckReadsCreasesOwnOutput(t *testing.T) {
	path, _, _ := makeGolden(t, "ex61", "--trace", "--tol", "1e-60", "--digits", "20")
	solve := []string{"solve", "ex61", "--method", "local", "--tol", "1e-60"}
	for _, format := range [][]string{{"--json"}, {"--trace", "--format", "csv"}} {
		got := crease(t, crease(t, "", append(solve, format...)...).stdout, "check", path, "-", "--digits", "20")
		require.Equal(t, outcome{stdout: got.stdout}, got)
	}
	got := crease(t, crease(t, "", append(solve, "--precision", "53bit", "--json")...).stdout, "check", path, "-", "--digits", "4", "--json")
	require.Equal(t, exitNotMet, got.status, got.stderr)
	var doc checkDocument
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &doc))
	require.Equal(t, 6, *doc.Departure, "the first iterate near 1e-16")
	require.Equal(t, exitOK, crease(t, "", "check", path, path).status)
}

func TestCheckNamesWhatIsWrongWithItsFiles(t *testing.T) {
	_, text, _ := makeGolden(t, "CB2", "--digits", "20")
	check := func(golden, result string) outcome {
		path := filepath.Join(t.TempDir(), "result")
		require.NoError(t, os.WriteFile(path, []byte(result), 0o600))
		return crease(t, golden, "check", "-", path)
	}
	const right = "1.1390376519926626 0.8995599383953928"
	for _, c := range []struct{ golden, result, cause string }{
		{text[:len(text)/2], right, "truncated"},
		{strings.Replace(text, "1.1390376519926626553", "1.1390376519926626554", 1), right, "edited"},
		{strings.Replace(text, `"schema": 1`, `"schema": 3`, 1), right, "newer"},
		{text, right + " 1.9522244938706589", "length 3"},
		{text, `{"x": [1.139]}`, "length 1"},
	} {
		got := check(c.golden, c.result)
		require.Equal(t, exitBadInput, got.status)
		require.Contains(t, got.stderr, c.cause)
	}

	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	require.NoError(t, err)
	for _, saved := range []string{wide, "From the mail:\n```json\n// CB2\n" + strings.Replace(text, "\"\n}", "\",\n}", 1) + "```\n"} {
		require.Equal(t, check(text, right), check(saved, right))
	}
}
