package cli

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSolveReportsTheConstraintsInJSON(t *testing.T) {
	type document struct {
		Status, Violation string
		X, Multipliers    []string
		Active, Violated  []constraintRecord
		Convention        string `json:"sign_convention"`
	}
	args := []string{"solve", "--f", "x1+2*x2", "--x0", "0,0", "--maximize", "--subject-to", "x1^2+x2^2 <= 2", "--upper", "inf,1"}
	doc := creaseJSON[document](t, exitOK, args...)
	requireWithin(t, "1", doc.X[0], -100)
	requireWithin(t, "1/2", doc.Multipliers[0], -100)
	requireWithin(t, "1", doc.Multipliers[1], -100)
	requireWithin(t, "0", doc.Violation, -100)
	require.Equal(t, constraintRecord{Number: 2, Constraint: "x2 <= 1", Multiplier: &doc.Multipliers[1]}, doc.Active[1])
	require.Contains(t, doc.Convention, "grad (-f)")

	doc = creaseJSON[document](t, exitNotMet, append(args, "--lower", "2,-inf")...)
	require.Equal(t, "infeasible", doc.Status)
	require.Equal(t, []constraintRecord{{Number: 1, Constraint: "x1^2+x2^2 <= 2", Violation: "2.00000"}}, doc.Violated)
}

func TestOnlyAGoldenFileWithConstraintsHasTheNewSchema(t *testing.T) {
	for flag, want := range map[string]int{"--lower=-inf": 1, "--lower=-5": 2, "--h=nonneg": 2, "--subject-to=x<=9": 2, "--maximise": 2} {
		_, text, _ := makeGolden(t, "--f", "sin(x)", "--x0", "4", "--digits", "10", flag)
		var file struct{ Schema int }
		require.NoError(t, json.Unmarshal([]byte(text), &file))
		require.Equal(t, want, file.Schema, flag)
	}
}

func TestCheckJudgesTheViolationAndTheMultipliers(t *testing.T) {
	check := func(status int, golden, result string) string {
		got := crease(t, result, "check", golden, "-", "--digits", "6")
		require.Equal(t, status, got.status, "%s\n%s%s", result, got.stdout, got.stderr)
		return got.stdout + got.stderr
	}
	disc, _, file := makeGolden(t, "testdata/disc.toml", "--digits", "20")
	requireWithin(t, "3.5/sqrt(10)", file.Constraints.List[0].Multiplier, -19)
	const x = `"x": [0.3162278, 0.9486833, 0.3333333]`
	require.Regexp(t, `violation +0 +6.50e-8`, check(exitOK, disc, `{`+x+`}`))
	check(exitOK, disc, `{`+x+`, "multipliers": [1.106797, 0.3, 0.715395]}`)
	require.Regexp(t, `multiplier 2 .* no`, check(exitNotMet, disc, `{`+x+`, "multipliers": [1.106797, -0.3, 0.715395]}`))
	require.Contains(t, check(exitBadInput, disc, `{`+x+`, "multipliers": [1, 2, 3, 4]}`), "has 3 constraints")
	check(exitOK, disc, crease(t, "", "solve", "testdata/disc.toml", "--json").stdout)

	// Here only f is compared, so the constraint alone tells these two apart.
	line, _, _ := makeGolden(t, "--f", "x1+x2", "--x0", "0,0", "--subject-to", "x1+x2 >= 1", "--digits", "10")
	check(exitOK, line, `{"x": [0.25, 0.75], "f": 1}`)
	require.Contains(t, check(exitNotMet, line, `{"x": [0.25, 0.25], "f": 1}`), "misses x1+x2 >= 1 by 0.500")
	check(exitNotMet, line, `{"x": ["NaN", 0.25], "f": 1}`)
}

func TestAConstrainedCertificateIsCheckedAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	for _, problem := range []string{"testdata/disc.toml", "HS14", "CB2 --h box(0,1)", "CB2 --h l1 --upper 1/3", "--f sin(x) --x0 1 --maximise"} {
		proved := crease(t, "", append(shellWords("prove --digits 30 "+problem), "-o", path)...)
		require.Equal(t, exitOK, proved.status, proved)
		require.Equal(t, exitOK, crease(t, "", "check", path).status, problem)
	}
}

func TestVerifyRepeatsItsRunWithTheConstraints(t *testing.T) {
	type document struct {
		Verdict, Command string
		Notes            []string
	}
	args := shellWords("verify --f x1+x2 --x0 -1,0 --subject-to 'exp(x1^2)+x2^2 <= 2' --lower -5 --orders 2,3 --tol 1e-100")
	first := creaseJSON[document](t, exitOK, args...)
	require.Contains(t, first.Notes[0], "exact penalty")
	again := creaseJSON[document](t, exitOK, shellWords(first.Command)[1:]...)
	require.Equal(t, first.Notes, again.Notes)

	unmet := creaseJSON[document](t, exitNotMet, append(args, "--subject-to", "x2 >= 3")...)
	require.Equal(t, "inconclusive", unmet.Verdict)
}
