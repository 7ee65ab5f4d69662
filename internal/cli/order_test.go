package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func orderOf(t *testing.T, status int, stdin string, args ...string) orderDocument {
	t.Helper()
	got := crease(t, stdin, append([]string{"order", "-", "--json"}, args...)...)
	require.Equal(t, status, got.status, got.stderr)
	var doc orderDocument
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &doc))
	return doc
}

// The iterates of three root finders for x² = 2, in float64.
const (
	newtonIterates = "1 1.5 1.4166666666666667 1.4142156862745099 1.4142135623746899 1.4142135623730951 1.414213562373095 1.4142135623730951"
	secantIterates = "1 2 1.3333333333333335 1.4 1.4146341463414633 1.41421143847487 1.4142135620573204 1.4142135623730954 1.4142135623730951"
	halleyIterates = "1.5 1.4142857142857144 1.4142135623731418 1.4142135623730951 1.4142135623730951"
)

func TestOrderOfTheClassicalMethods(t *testing.T) {
	for iterates, order := range map[string]float64{newtonIterates: 2, secantIterates: 1.618, halleyIterates: 3} {
		for _, limit := range [][]string{nil, {"--xstar", "sqrt(2)"}, {"--xstar", "1.4142135623730951"}} {
			doc := orderOf(t, exitOK, strings.ReplaceAll(iterates, " ", "\n"), limit...)
			require.InDelta(t, order, *doc.QOrder, 0.05, "%s %v", iterates, limit)
			require.InDelta(t, order, *doc.ROrder, 0.05)
		}
	}
}

func TestOrderOfHalvingAndOfAConstant(t *testing.T) {
	doc := orderOf(t, exitOK, "1\n0.5\n0.25\n0.125\n0.0625\n0.03125\n")
	require.Equal(t, []float64{1, 1}, []float64{*doc.QOrder, *doc.ROrder})
	require.EqualValues(t, "0.500", *doc.Rate)

	constant := strings.Repeat("0.3\n", 10)
	doc = orderOf(t, exitNotMet, constant)
	require.Nil(t, doc.QOrder)
	require.Nil(t, doc.ROrder)
	require.Contains(t, crease(t, constant, "order").stdout, "undetermined")
}

func TestOrderSaysThatAnEstimateIsRough(t *testing.T) {
	require.Contains(t, crease(t, halleyIterates, "order").stdout, "the estimate is rough")
	require.Contains(t, crease(t, halleyIterates, "order", "--format", "csv").stderr, "the estimate is rough")
}

func TestOrderReadsCreasesOwnOutput(t *testing.T) {
	all := crease(t, "", "verify", "ex61", "--json").stdout
	require.InDelta(t, 1.5, *orderOf(t, exitOK, all, "--run", "1").QOrder, 0.01)
	require.InDelta(t, 3.5, *orderOf(t, exitOK, all, "--run", "3", "--xstar", "0").QOrder, 0.01)
	for _, format := range [][]string{{"--json"}, {"--trace", "--format", "csv"}} {
		trace := crease(t, "", append([]string{"solve", "ex61", "--method", "local", "--order", "2"}, format...)...).stdout
		require.InDelta(t, 2.5, *orderOf(t, exitOK, trace).QOrder, 0.01)
	}
}

func TestOrderDrawsAPlot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "order.svg")
	orderOf(t, exitOK, newtonIterates, "--plot", path)
	svg, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(svg), "left out")
}
