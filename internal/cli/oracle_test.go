package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// askOracle returns the answers of one process, without their braces and their schema.
func askOracle(t *testing.T, problem string, requests ...string) []string {
	t.Helper()
	got := crease(t, strings.Join(requests, "\n"), shellWords("oracle "+problem)...)
	require.Equal(t, exitOK, got.status, got.stderr)
	var answers []string
	for line := range strings.Lines(got.stdout) {
		require.True(t, json.Valid([]byte(line)), line)
		answers = append(answers, strings.TrimSuffix(strings.TrimPrefix(line, `{"schema":1,`), "}\n"))
	}
	require.Len(t, answers, len(requests))
	return answers
}

func TestOracleAnswers(t *testing.T) {
	for _, c := range []struct{ problem, request, want string }{
		{"--f x1^3*x2 --x0 2,5", `{"order":3,"digits":2}`, `"value":"40","derivatives":[["60","8.0"],["60","12","0"],["30","12","0","0"]]`},
		{"--f x --x0 0", `{"x":[0.1]}`, `"value":"0.100000000000000000000000000000","derivatives":[]`},
		{"--f x --x0 0", `{"x":[-1e-999],"digits":1}` + "\r", `"value":"-1e-999","derivatives":[]`},
		{"--f x --x0 0", `{"x":["1/3"],"bits":53}`, `"value":"0x15555555555555p-54","derivatives":[]`},
		{"--f x^2 --x0 0", `{"x":["-0x1.8p-1"],"order":3,"bits":9}`, `"value":"0x9p-4","derivatives":[["-0x3p-1"],["0x1p1"],["0x0p0"]]`},
		{"--f (1e100+x)-1e100 --x0 1/7", `{"digits":6}`, `"value":"0.142857","derivatives":[]`},
		{"--f abs(3*x-1) --x0 1/3", `{"order":1,"digits":1}`, `"value":"0","derivatives":[["3"]]`},
		{"--f abs(3*x-1) --x0 0", `{"x":["0x` + strings.Repeat("5", 3000) + `p-12000"],"order":1,"bits":8}`, `"value":"0x1p-12000","derivatives":[["-0x3p0"]]`},
		{"--f x1*x2 --x0 2,-3 --h l1(0.5)", `{"order":1,"digits":2}`, `"value":"-3.5","derivatives":[["-2.5","1.5"]]`},
		{"--f x^2 --x0 3 --maximise --upper 1", `{"order":1,"digits":1}`, `"value":"9","derivatives":[["6"]]`},
		{"--f x1 --x0 2,3 --subject-to x1*x2>=1 --h box(0,4) --upper inf,5", `{"describe":true,"digits":1}`, `"problem":{"name":"x1 with h = box(0,4)","x0":["2","3"],"lower":["0","0"],"upper":["4","4"],"constraints":[{"constraint":"x1*x2 >= 1","equality":false},{"constraint":"x1 >= 0","equality":false},{"constraint":"x2 >= 0","equality":false},{"constraint":"x1 <= 4","equality":false},{"constraint":"x2 <= 4","equality":false},{"constraint":"x2 <= 5","equality":false}],"maximise":false,"black_box":false}`},
		{"--f x1 --x0 2,3 --subject-to x1*x2>=1 --subject-to x1^2=4", `{"constraints":true,"order":1,"digits":1}`, `"constraints":[{"value":"-5","derivatives":[["-3","-2"]]},{"value":"0","derivatives":[["4","0"]]}]`},
		{"--f y-x --x0 y=1,x=2", `{"describe":true,"bits":1}`, `"problem":{"name":"y-x","variables":["y","x"],"x0":["0x1p0","0x1p1"],"lower":[null,null],"upper":[null,null],"constraints":[],"maximise":false,"black_box":false}`},
		{"CB2", `{"constraints":true}`, `"constraints":[]`},
	} {
		require.Equal(t, c.want, askOracle(t, c.problem, c.request)[0], c.problem)
	}
}

func TestOracleGoesOnAfterABadRequest(t *testing.T) {
	for _, c := range []struct{ request, message, kind string }{
		{``, `expected an object`, "request"},
		{`null`, `expected an object`, "request"},
		{`[1,2]`, `expected an object`, "request"},
		{`{"x":[1,2]} 3`, `not JSON: byte 13`, "request"},
		{"\xff\x00", `not JSON: byte 1`, "request"},
		{strings.Repeat("[", 100_000), `not JSON`, "request"},
		{strings.Repeat(" ", input.MaxFileSize) + "{}", `longer than the limit of 32 MiB`, "request"},
		{`{"x":[1]}`, `it has 1 number, but the function has 2 variables`, "request"},
		{`{"x":"1,2"}`, `expected a list`, "request"},
		{`{"x":[1,null]}`, `entry 2: expected a number or a string, not null`, "request"},
		{`{"x":[1,"1/0"]}`, `entry 2: column 2`, "request"},
		{`{"x":[1,"0xg"]}`, `not a binary number`, "request"},
		{`{"x":[1,"0x1p999999999"]}`, `out of range`, "request"},
		{`{"x":[1,"0x1p-99999999999999999999"]}`, `not a binary number`, "request"},
		{`{"x":[1,` + strings.Repeat("1", input.MaxNumberLength+1) + `]}`, `longer than the limit`, "request"},
		{`{"point":[1,2]}`, `unknown key`, "request"},
		{`{"order":-1}`, `at least 0`, "request"},
		{`{"order":1e9}`, `above the limit of 1000`, "request"},
		{`{"digits":"5"}`, `without quotes`, "request"},
		{`{"digits":1000001}`, `above the limit`, "request"},
		{`{"digits":5,"bits":5}`, `not both`, "request"},
		{`{"describe":1}`, `true or false`, "request"},
		{`{"order":1000,"digits":1000}`, `too large`, "limit"},
		{`{"x":[-1,0]}`, `column 1`, "undefined"},
		{`{"x":[0,0],"order":1}`, `column 1`, "not-smooth"},
		{`{"x":[1,0],"constraints":true}`, `the constraint \"log(x2)<=1\": column 1: log`, "undefined"},
	} {
		got := askOracle(t, "--f sqrt(x1)+x2 --x0 4,1 --subject-to log(x2)<=1", c.request, `{"digits":1}`)
		require.Contains(t, got[0], c.message)
		require.Contains(t, got[0], `"kind":"`+c.kind+`"`)
		require.Equal(t, `"value":"3","derivatives":[]`, got[1])
	}
}

func TestOracleGivesUpAtItsTimeout(t *testing.T) {
	got := askOracle(t, "--f exp(sin(x1*x2)) --x0 1,2 --timeout 0.01", `{"order":100,"digits":1000}`)
	require.Contains(t, got[0], "no answer within the --timeout of 10ms")
}

func TestOracleKeepsStandardInputForRequests(t *testing.T) {
	got := crease(t, "f = 'x'\nx0 = 1\n", "oracle", "-")
	require.Equal(t, outcome{exitBadInput, "", "crease: standard input: it carries the requests, so name a file\n"}, got)
}

func TestOracleAnswersAtOnceAndEndsWhenInterrupted(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	stdin, requests := io.Pipe()
	answers, stdout := io.Pipe()
	t.Cleanup(func() { require.NoError(t, requests.Close()) })
	var stderr bytes.Buffer
	status := make(chan int)
	go func() { status <- Run(ctx, []string{"oracle", "--f", "2*x", "--x0", "0"}, stdin, stdout, &stderr) }()
	lines := bufio.NewScanner(answers)
	for x := 1; x < 4; x++ {
		_, err := fmt.Fprintf(requests, `{"x":[%d],"digits":1}`+"\n", x)
		require.NoError(t, err)
		require.True(t, lines.Scan())
		require.Contains(t, lines.Text(), fmt.Sprintf(`"value":"%d"`, 2*x))
	}
	interrupt()
	require.Equal(t, exitNotMet, <-status)
	require.Empty(t, stderr.String())
}

func TestOracleEndsWhenNobodyReads(t *testing.T) {
	for failure, want := range map[error]int{syscall.EPIPE: exitOK, syscall.ENOSPC: exitBadInput} {
		requests := strings.NewReader(strings.Repeat("{}\n", 100_000))
		require.Equal(t, want, Run(t.Context(), []string{"oracle", "CB2"}, requests, failingWriter{failure}, io.Discard))
		require.Positive(t, requests.Len())
	}
}

func TestBinaryNumbersAreThoseOfMathBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[+-]?0[xX][0-9a-fA-F]{1,40}(\.[0-9a-f]{0,40})?([pP][+-]?[0-9]{1,6})?`).Draw(t, "text")
		want, _, err := big.ParseFloat(text, 0, 400, big.ToNearestEven)
		require.NoError(t, err)
		got, err := parseBinary(text)
		require.NoError(t, err)
		require.Zero(t, got.Cmp(want))
		back, _, err := big.ParseFloat(formatBinary(got), 0, 400, big.ToNearestEven)
		require.NoError(t, err)
		require.Zero(t, back.Cmp(want))
	})
}

func TestABlackBoxIsAskedUntilTwoPrecisionsAgree(t *testing.T) {
	// x³ − 1, at a point where 400 digits cancel.
	cube := solvers.FromFunc(1, func(x []*tensor.Model) *tensor.Model { return x[0].PowInt(3).AddConst(bigmath.Int(-1)) })
	request, err := parseRequest([]byte(`{"x":["1.`+strings.Repeat("0", 399)+`1"],"order":2,"digits":3}`), expr.MustVector("0"))
	require.NoError(t, err)
	got, err := expandBlackBox(t.Context(), cube, request)
	require.NoError(t, err)
	require.Equal(t, &expansion{"3.00e-400", [][]string{{"3.00"}, {"6.00"}}}, got)

	noise := solvers.FromFunc(1, func(x []*tensor.Model) *tensor.Model { return x[0].MulConst(bigmath.Pow2(-int(x[0].Prec()))) })
	_, err = expandBlackBox(t.Context(), noise, request)
	require.ErrorContains(t, err, "no two precisions")

	request.x = expr.MustVector("1e-30000000")
	_, err = expandBlackBox(t.Context(), cube, request)
	require.ErrorContains(t, err, "above the limit")
}

func TestOracleServesTheCatalogueInGo(t *testing.T) {
	const name = "lw85:n=2,k=2"
	p, err := problems.Lookup(name)
	require.NoError(t, err)
	model, err := p.Oracle.Taylor(expr.Values(p.Start, 1000), 1, 1000)
	require.NoError(t, err)
	plus := func(x *big.Float, h int) string { return bigmath.Format(bigmath.Prec(1000).Add(x, bigmath.Int(h)), 30) }
	got := askOracle(t, name+" --h l1(3)", `{"order":1}`, `{"describe":true}`)
	require.Equal(t, fmt.Sprintf(`"value":%q,"derivatives":[[%q,%q]]`,
		plus(model.Value(), 6), plus(model.Gradient()[0], 3), plus(model.Gradient()[1], 3)), got[0])
	require.Contains(t, got[1], `"black_box":true`)
}

// The formula of each constraint is made from its text, so it is compared with the system that the solvers use.
func TestOracleConstraintsAreThoseOfTheSystem(t *testing.T) {
	forms, err := problems.Parse([]byte(`f = "x1"
x0 = [0.3, -0.7, 1.9]
lower = ["-pi", -inf, "w/3"]
upper = [inf, 2, "w/3"]
subject_to = [
  "0 <= x1 <= x2 == 3", "x >= -b", "A*x <= b", "[x1, 2*x2 - 1, -x3^2] ≥ [1, 2, 3]", "A*diag(x) = A'",
  "x[i] - k <= x[j] for i=1..n-1, j=i+1..n, k=-2..-1", "all(i=1..2, x[i] >= i*x[i+1])",
  "sum(i = 1..n, x[i]) = max(x1, x2) - |x3 - 5|", "x1 + x2*t >= sin(t) for t in [0, 2]",
  "x[i]*t <= exp(t) for i=1..2, t in [0, i]", "x1 <= exp(-t) for t ∈ [0,∞)", "x1 -\n x2 <= 1 # a remark", "r <= 1",
]
[constants]
w = 2
b = [1, 2, 4]
A = [[1, 2, 3], [4, 5, 6], [7, 8, 10]]
r = "A*x - b"
`))
	require.NoError(t, err)
	named, err := problems.Parse([]byte(`f = "b1"
x0 = { b1 = 0.3, b2 = 7 }
lower = { b2 = -1 }
subject_to = ["b <= 9", "x >= b1*b2", "b[i] >= x[i] for i=1..2"]
[constants]
x = [3, 5]
`))
	require.NoError(t, err)
	all := []*problems.Problem{forms, named}
	for _, name := range problems.Names() {
		if strings.HasPrefix(name, "HS") {
			p, err := problems.Lookup(name)
			require.NoError(t, err)
			all = append(all, p)
		}
	}
	for _, p := range all {
		const prec = 200
		x := num.Build(len(p.Start), func(i int) *big.Float { // off the start, at which much is 0 or equal
			return bigmath.Prec(prec).Add(p.Start[i].At(prec), bigmath.Ldexp(bigmath.Int(i+1), -12))
		})
		want, err := p.Oracle.(*solvers.Problem).Constraints().Values(t.Context(), num.Map(x, interval.Point), prec)
		require.NoError(t, err, p.Name)
		o, err := newOracle(p)
		require.NoError(t, err)
		got, err := o.expandConstraints(t.Context(), oracleRequest{x: expr.ExactVector(x), accuracy: accuracy{digits: 30}})
		require.NoError(t, err, p.Name)
		require.Len(t, got, len(want))
		for j, c := range got {
			gap := num.Gap(expr.MustNumber(c.Value).At(prec), want[j].Mid())
			require.Less(t, bigmath.Log10(gap), bigmath.Log10(num.Size(bigmath.Vector{want[j].Mid()}))-25, "%s: %s", p.Name, o.constraints[j].Text)
		}
	}
}

func TestArgumentsComeFromTheFirstLine(t *testing.T) {
	want := crease(t, "{}", "oracle", "--f", "x^2", "--x0=-3")
	require.Contains(t, want.stdout, `"9.0`)
	require.Equal(t, want, crease(t, `["oracle", "--f", "x^2", "--x0=-3"]`+"\n{}", "with-arguments"))
	require.Equal(t, crease(t, "", "solve", "--bad"), crease(t, `["solve", "--bad"]`, "with-arguments"))
	require.Equal(t, exitNotMet, crease(t, `["solve", "CB2", "--max-calls=1"]`, "with-arguments").status)
	for _, line := range []string{"", "[]", "solve CB2", `["with-arguments"]`} {
		require.Contains(t, crease(t, line, "with-arguments").stderr, "has to be a command")
	}
}
