package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
)

// requireRightDigits requires that printed is within one unit of its last place of the formula exact,
// and that this place is at most 10^place.
func requireRightDigits(t *testing.T, exact, printed string, place int) {
	t.Helper()
	require.LessOrEqual(t, placeOf(printed), place, printed)
	units := expr.MustNumber(fmt.Sprintf("abs((%s) - (%s))/1e%d", exact, printed, placeOf(printed))).At(64)
	require.LessOrEqual(t, units.Cmp(bigmath.Int(1)), 0, "%s is not %s", printed, exact)
}

func TestSolvePrintsOnlyRightDigits(t *testing.T) {
	for _, c := range []struct {
		flags, x, f string
		place       int
	}{
		{"--f 1+abs(sin(x)) --x0 3", "pi", "1", -100},
		{"--f exp(x)-2*x --x0 -3 --tol 1e-12", "log(2)", "2-2*log(2)", -11},
		{"--f exp(x)-2*x --x0 0.6 --method local --tol 1e-5", "log(2)", "2-2*log(2)", -4},
		{"--f 1+abs(x^2-2) --x0 3 --method global", "sqrt(2)", "1", -99},
		{"--f exp(x)-2*x --x0 0.6 --digits 300", "log(2)", "2-2*log(2)", -300},
		{"testdata/fit.toml", "0.90625", "0.11375", -29},
	} {
		got := crease(t, "", shellWords("solve --format csv "+c.flags)...)
		require.Equal(t, exitOK, got.status, got)
		records, err := csv.NewReader(strings.NewReader(got.stdout)).ReadAll()
		require.NoError(t, err)
		values := map[string]string{}
		for _, record := range records {
			values[strings.TrimSuffix(record[0], "1")] = record[1]
		}
		requireRightDigits(t, c.x, values["x"], c.place)
		requireRightDigits(t, c.f, values["f"], c.place)

		doc := creaseJSON[solveDocument](t, exitOK, shellWords("solve "+c.flags)...)
		require.Equal(t, values["x error"], "<"+*doc.ErrorBound)
		if c.place < -glanceDigits {
			require.Equal(t, []string{values["x"], values["f"]}, []string{doc.X[0], doc.F})
		}
		require.LessOrEqual(t, placeOf(doc.X[0]), -glanceDigits)
		requireFits(t, crease(t, "", shellWords("solve --trace "+c.flags)...).stdout)
	}
}

func TestValuesInATraceLoseTheDigitsThatCancel(t *testing.T) {
	doc := creaseJSON[solveDocument](t, exitNotMet, shellWords("solve --f (exp(x)+1e20)-1e20-2*x --x0 0.5 --precision 30 --max-steps 1")...)
	require.Equal(t, "0.500000000000000000000000000000", doc.Trace[0].X[0])
	requireRightDigits(t, "exp(0.5)-1", doc.Trace[0].F, -7)
}

func TestJSONHasTheContractedFieldsAlsoWithStatusOne(t *testing.T) {
	doc := creaseJSON[map[string]any](t, exitNotMet, "solve", "CB2", "--max-calls", "5")
	require.Subset(t, doc, map[string]any{"schema": 1.0, "status": "out-of-budget", "oracle_calls": 5.0})
	require.IsType(t, "", doc["f"])
	require.Len(t, doc["x"], 2)
	require.NotEmpty(t, doc["advice"])
	step := doc["trace"].([]any)[0]
	for _, field := range []string{"step", "x", "f", "radius", "cuts"} {
		require.Contains(t, step, field)
	}
}

func TestLocalSettingsBindOnlyTheLocalMethod(t *testing.T) {
	local := creaseJSON[solveDocument](t, exitNotMet, "solve", "ex64", "--method", "local", "--max-steps", "1")
	require.Equal(t, "1e-3", local.Tol)
	requireRightDigits(t, "30", *local.Trace[0].Radius, 0)
	require.Equal(t, parameter.Tol.Default, creaseJSON[solveDocument](t, exitNotMet, "solve", "ex64", "--max-steps", "1").Tol)

	flagged := creaseJSON[solveDocument](t, exitNotMet,
		shellWords("solve lw84:n=2,k=2 --method local --max-steps 1 --tol 1e-9 --radius 1/3 --x0 -1,2 --xstar 2,-2 --norm inf")...)
	require.Equal(t, "1e-9", flagged.Tol)
	requireRightDigits(t, "1/3", *flagged.Trace[0].Radius, -15)
	requireRightDigits(t, "4", *flagged.Trace[0].Error, -15)
}

func TestInterruptionReportsTheBestPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stdout, stderr bytes.Buffer
	require.Equal(t, exitNotMet, Run(ctx, []string{"solve", "CB2", "--json", "--digits", "3"}, nil, &stdout, &stderr))
	var doc solveDocument
	require.NoError(t, json.Unmarshal(stdout.Bytes(), &doc))
	require.Equal(t, solvers.Interrupted, doc.Status)
	require.Equal(t, []string{"1.00", "-0.100"}, doc.X)
	require.NotNil(t, doc.Trace)
	require.Equal(t, solvers.Interrupted, creaseJSON[solveDocument](t, exitNotMet, "solve", "CB2", "--timeout", "1ns").Status)
}

func TestCSVIsOneTable(t *testing.T) {
	for line, header := range map[string]string{
		"solve CB2 --tol 1e-9":           "quantity,value",
		"solve CB2 --tol 1e-9 --trace":   "step,radius,error,measure,cuts,calls,f,x1,x2",
		"verify ex61 --tol 1e-9 --trace": "order,step,radius,error,measure,cuts,calls,f,x",
		"problems":                       "name,set,n,published f,source",
	} {
		records, err := csv.NewReader(strings.NewReader(crease(t, "", shellWords(line+" --format csv")...).stdout)).ReadAll()
		require.NoError(t, err)
		require.Equal(t, header, strings.Join(records[0], ","))
		require.Greater(t, len(records), 3)
	}
}

func TestPlotsAreDrawnWhateverTheOutcome(t *testing.T) {
	for line, label := range map[string]string{
		"verify ex61":                       "−1400",
		"verify ex61 --x0 3 --radius 0.1":   "refuted",
		"verify --f x --x0 1":               "inconclusive",
		"solve CB2 --tol 1e-20":             "CB2, auto: converged",
		"solve --f -x --x0 1":               "step length",
		"solve CB2 --timeout 1ns":           "interrupted",
		"solve --f abs(x) --x0 0 --xstar 0": "abs(x)",
	} {
		path := filepath.Join(t.TempDir(), "plot.svg")
		got := crease(t, "", append(shellWords(line), "--plot", path)...)
		require.NotEqual(t, exitBadInput, got.status, got.stderr)
		svg, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Contains(t, string(svg), label, line)
	}
}

func TestProgressBarCountsDigits(t *testing.T) {
	var screen bytes.Buffer
	update, clearBar := progressBar(&screen, 500)
	update(solvers.Step{})
	update(solvers.Step{Radius: precise("1e-120")})
	require.Contains(t, screen.String(), "120/500")
	clearBar()
	require.True(t, strings.HasSuffix(screen.String(), "\r"))
}

func TestNoClippingReachesTheMethodAndIsRepeated(t *testing.T) {
	const cone = "--f sqrt(x1^2+x2^2)+x1/2 --x0 0.1,0.1 --growth 1 --tol 1e-30 --max-calls 200"
	solve := "solve " + cone + " --method local --order 3 --json"
	require.NotEqual(t, crease(t, "", shellWords(solve)...).stdout, crease(t, "", shellWords(solve+" --no-clipping")...).stdout)
	require.Contains(t, crease(t, "", shellWords("verify LQ --orders 2 --tol 1e-30 --no-clipping")...).stdout, "--no-clipping")
	require.Contains(t, crease(t, "", "solve", "LQ", "--no-clipping").stderr, "use --method local or global")
}

func TestAnUnfinishedRunPrintsItsTraceOnlyIfAsked(t *testing.T) {
	heading := regexp.MustCompile(`(?m)^\W*step\b`)
	for _, line := range []string{
		"solve CB2 --tol 1e-900000 --timeout 200ms", "solve CB2 --max-calls 9", "solve CB2 --max-steps 3",
		"solve --f -x --x0 1", "solve CB2 --precision 53bit", "solve CB2 --tol 1e-900000 --timeout 200ms --format latex",
		"verify ex61 --tol 1e-900000 --timeout 200ms", "verify ex61 --max-steps 3", "study CB2 --max-steps 3",
	} {
		got := crease(t, "", shellWords(line)...)
		require.NotEmpty(t, got.stdout, line)
		require.NotRegexp(t, heading, got.stdout, line)
		require.Regexp(t, heading, crease(t, "", shellWords(line+" --trace")...).stdout, line)
	}
}
