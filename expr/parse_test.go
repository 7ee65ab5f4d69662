package expr_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
)

func TestPastedNotations(t *testing.T) {
	for plain, pasted := range map[string][]string{
		"exp(x1)":             {"np.exp(x1)", "math.exp(x[1])", "Exp[x1]", "exp.(x(1))", "e^x1", "ℯ^x₁", `\exp(x_1)`, "np.e**x_{1}", "EXP(x1)"},
		"pi*x2":               {"math.pi*x2", "π·x2", "Pi × x2", `\pi \cdot x_{2}`, "pi.*x2", "$pi*𝑥₂$"},
		"x1^2-x2^-1":          {"x1.^2 − x2.^-1", "x₁² – x₂⁻¹", "x1**2-1./x2; ", "pow(x1,2)-np.power(x2,-1)", `x_1^{2}-\frac{1}{x_2}`},
		"abs(abs(x1)-x2)":     {"||x1|-x2|", "Abs(np.abs(x1)-x2)", `\left|fabs(x1)-x2\right|`},
		"max(x1,x2)":          {"np.maximum(x1,x2)", "max([x1,x2])", "Max[x1,x2]", `\max\{x_1,x_2\}`, "max(i=1:n, x_i)", "max(i=1..length(x), xᵢ)"},
		"x1*1e-20":            {"x1*1.0D-20", "x1*1.*^-20", "x1*1.0`30*^-20", "x1*1E−20", "x1*.1d-19", "x1*1×10⁻²⁰"},
		"x1-0.1":              {"x1-mpf('0.1')", "x1+np.float64(-0.1)", `x1-big"0.1"`, "x1-mpfr('0.1',200)", `x1-Decimal("1E-1")`, "x1 # first\r\n\t- 0.10"},
		"sqrt(x1^2+x2^2)":     {"hypot(x1,x2)", "√(x1²+x2²)", `\sqrt{x1^2+x2^2}`, "[x1*x1+x2*x2]^.5", "sqrt(sum(k=0..1, x_{k+1}^2))"},
		"asin(x1)+lgamma(x2)": {"np.arcsin(x1)+scipy.special.gammaln(x2)", "ArcSin[x1]+LogGamma[x2]", "atan(x1/sqrt(1-x1^2))+log(Gamma[x2])"},
		"atan2(x2,x1)":        {"np.arctan2(x2,x1)", "atan(x2/x1)"},
		"2*max(x1+1,x2)":      {"max([x1+1]*2, 2*x2)", "2*max([i=1..2, x[i]+2-i])"},
		"log(x1)/log(10)":     {"log10(x1)", "ln(x1)/Log[10]"},
		"A[2,1]*t[2]*x[1]":    {"A[2][1]*t_2*x1", "A(2,1)*t(2)*x1", "9*x1"},
	} {
		want, err := taylor(plain, "0.3, 0.7", 2)
		require.NoError(t, err, plain)
		for _, text := range pasted {
			got, err := taylor(text, "0.3, 0.7", 2)
			require.NoError(t, err, text)
			assertNear(t, coefficients(want), coefficients(got), 250, text)
		}
	}
}

var badFormulas = map[string]string{
	"":                                 "column 1: the formula is empty",
	"x1+":                              `column 4: the formula ends after "+"`,
	"x1+*2":                            `column 4: unexpected "*"`,
	"π+(x1":                            `column 3: "(" is never closed`,
	"x1)":                              `column 3: ")" closes no bracket`,
	"(x1]":                             `column 4: "]" does not close`,
	"|x1":                              `column 1: "|" is never closed`,
	"x1+\n  y":                         `line 2, column 3: unknown name "y": the variables are x1 to x2`,
	"2x1":                              `column 2: an operator is missing: for a product write "2*x1"`,
	"(x1)(x2)":                         `write ")*("`,
	"x1(x2+1)":                         "write x1*(...)",
	"x(x1+1)":                          "a product needs a *",
	"x[0]":                             "the first variable is x[1]",
	"x0":                               "indices count from 1",
	"x3":                               "n is 2",
	"x^2":                              "x has 2 entries",
	"sqr(x1)":                          "did you mean sqrt?",
	"epx(x1)":                          "did you mean exp?",
	"alhpa":                            "did you mean alpha?",
	"X1":                               "did you mean x1?",
	"sum(i=1..n, xi)":                  "did you mean x[i]?",
	"besselj(x1)":                      "the functions are sqrt exp",
	"relu(x1)":                         "write as in max(x,0)",
	"erf x1":                           `write "erf(x1)"`,
	"erf^2(x1)":                        "erf(x)^2",
	"gamma^2":                          "write gamma(...)",
	"atan(x1,x2)":                      "write atan2(y,x)",
	"atan2(x1)":                        "takes 2 arguments, not 1",
	"max(s=[0,1], s)":                  `write an interval as "s in [0,1]"`,
	"sin x1":                           `write "sin(x1)"`,
	"sin+1":                            "write sin(...)",
	"sin²(x1)":                         "sin(x)^2",
	"sin(x1,x2)":                       "sin takes 1 argument, not 2",
	"max()":                            "over nothing",
	"max(i=1..0, x1)":                  "over nothing",
	"log(x1,2)":                        "log(x)/log(2)",
	"sum(x1,x2)":                       "takes a range",
	"sum(i=1..n)":                      "takes a range",
	"sum(i=1, x1)":                     "two ends",
	"sum(x=1..2, x)":                   "in use",
	"sum(i=1..2, i=1..2, x1)":          "in use",
	"sum(i=1..n, x[i+1])":              "column 13: there is no x[3]",
	"sum(i=1..n, x[i]) + i":            `unknown name "i"`,
	"sum(i=1..2.5, x1)":                `not "5/2"`,
	"sum(x[i] for i in t)":             "write a loop as in",
	`\sum_{i=1}^n x_i`:                 "inside the brackets",
	"sum(s in [0,1], s)":               "only max and min take an interval",
	"max(s in (0,1), s)":               `includes its ends: write "s in [0,1]"`,
	"max(s in [0,2*pi), s)":            `write "s in [0,2*pi]"`,
	"max(s in -1..1, s)":               `write "s in [-1,1]" for all numbers between the ends, or "s=-1..1"`,
	"max(s in [0..1], s)":              `write "s in [0,1]"`,
	"max(s in [0], s)":                 "an interval needs two ends",
	"max(s in [0,1,2], s)":             "an interval has two ends",
	"max(s in [0,1])":                  "one formula after it",
	"max(s in [0,1], x[s])":            "s runs over an interval",
	"max(s in [0,1], sum(i=1..s, x1))": "s runs over an interval",
	"max(s in [0,1], s) + s":           `unknown name "s"`,
	"max(x in [0,1], x)":               "in use",
	"max(s in [inf,0], s)":             "reversed",
	"max(s in [0,-∞], s)":              "reversed",
	"max(s=0..0.5, s)":                 `write "s in [0,0.5]"`,
	"min(s=0..pi/(1+1), s)":            `write "s in [0,pi/(1+1)]"`,
	"max(s=0..inf, s)":                 `write "s in [0,inf]"`,
	"sin(s in [0,1])":                  "an interval belongs",
	"sin(i=1..2)":                      "a range belongs",
	"t":                                "needs an index",
	"t[4]":                             "no entry 4",
	"A[1]":                             "A[i,j]",
	"A[1,3]":                           "no column 3",
	"f(x) = x1":                        "type only the formula",
	"lambda x: x1":                     "type only the formula",
	"0,5*x1":                           "decimals take a point",
	"1.2.3":                            "misplaced point",
	"1e+x1":                            "the exponent has no digits",
	"x1//2":                            `write "/"`,
	"x1<2":                             "no conditions",
	"x1+...+x2":                        "cannot be filled in",
	"x1\xff":                           `column 3: unexpected "\xff"`,
	"x1+inf":                           "not a finite number",
	"x1+1/0":                           "column 5: division by zero",
	"x1+1/sin(pi)":                     "column 5: division by zero",
	"x1+tan(pi/2)":                     "is undefined",
	"x1*log(1-sqrt(2)^2/2)":            "column 4: log(0) is undefined",
	"x1+(-8)^(1/3)":                    "is undefined",
	"x1*(exp(1e-30000000)-1)^2":        "limit",
}

func TestBadFormulas(t *testing.T) {
	for text, message := range badFormulas {
		_, err := expr.ParseWith(text, 2, data)
		var fault *expr.Error
		if assert.ErrorAs(t, err, &fault, text) {
			assert.ErrorContains(t, err, message, text)
		}
	}
}

func TestLimits(t *testing.T) {
	for i, text := range []string{
		strings.Repeat("(", 100_000) + "x" + strings.Repeat(")", 100_000),
		strings.Repeat("-", 100_000) + "x",
		strings.Repeat("x^", 100_000) + "x",
		strings.Repeat("sin(", 100_000),
		strings.Repeat("|", 100_000),
		strings.Repeat(`\frac{1}{`, 100_000),
		strings.Repeat("x+", 9_000_000) + "x",
		"sum(i=1..10^12, x)",
		"sum(i=1..10^9, x)",
		"sum(i=1..10^9, sum(j=1..0, x))",
		"sum(i=1..10^6, sum(j=1..10^6, x))",
		"sum(i=1..10^6, j=i/1..i^1, x)",
		"sum(i=1..10^4, j=1..i, k=1..j, x)",
		"x[sum(i=1..10^9, 0)]",
		"sum(i=1..sum(j=1..10^9, 0), x)",
		"sum(" + strings.Repeat("i=1..1, ", 100) + "x)",
		"sum(eye(10^5))",
		"sum(ones(10^9,10^9))",
		"sum(ones(1000,1000)*ones(1000,1000))",
		"lambda_max(eye(1000))",
		"hinf(-eye(200),ones(200),ones(200))",
		"10^10^10^10",
		"x+1e1000000000",
		"x+1e-99999999999999999999",
		"x+sin(1e30000000)",
		"x+exp(1e300)",
	} {
		for level := 0; strings.Contains(text, "i=1..1, i"); level++ {
			text = strings.Replace(text, "i=1..1, ", fmt.Sprintf("i%d=1..1, ", level), 1)
		}
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			_, err := expr.Parse(text, 1)
			require.ErrorContains(t, err, "limit")
			assert.Less(t, len(err.Error()), 200)
		})
	}
}

func TestLongFormulasAreNotDeep(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat("x+", 49_999) + "x":                        "50000, 50000",
		strings.Repeat("x*", 49_999) + "x":                        "1, 50000",
		strings.Repeat("(", 900) + "x" + strings.Repeat(")", 900): "1, 1",
		"sum(i=1..10000, abs(x-i))":                               "49995000, -9998",
		"x*sum(i=1..2000, 1/i - 1/(i+1))":                         "2000/2001, 2000/2001",
	} {
		m, err := taylor(text, "1", 1)
		require.NoError(t, err)
		assertNear(t, expr.Values(expr.MustVector(want), prec), coefficients(m), 250, want)
	}
}

func TestBadDefinitions(t *testing.T) {
	one := expr.MustNumber("1")
	for _, name := range []string{"x", "x2", "pi", "Sin", "a b", "1a", "", "t"} {
		_, err := expr.ParseWith("1", 1, expr.Definitions{Constants: map[string]expr.Number{name: one}, Vectors: data.Vectors})
		assert.ErrorContains(t, err, fmt.Sprintf("%q", name))
	}
	_, err := expr.ParseWith("a", 1, expr.Definitions{Constants: map[string]expr.Number{"a": {}}})
	assert.ErrorContains(t, err, "not set")
}

func TestAUsersNameComesBeforeAFunctionThatIsNotBasic(t *testing.T) {
	for _, name := range strings.Fields("gamma Gamma norm DOT erf in inf I T eye diag trace hinf lambda_max arcsin fro special") {
		number, vector := expr.MustNumber("3"), expr.MustVector("5, 3")
		for text, defs := range map[string]expr.Definitions{
			"x*@.^2":                    {Constants: map[string]expr.Number{name: number}},
			"max(s=1..@, x*s*@)":        {Constants: map[string]expr.Number{name: number}},
			"x*1^@*@²":                  {Constants: map[string]expr.Number{name: number}},
			"x*@[2]*@(2)":               {Vectors: map[string][]expr.Number{name: vector}},
			"x*@_2*@_{len(@)}":          {Vectors: map[string][]expr.Number{name: vector}},
			"x*@[1][2]*@(1,2)":          {Matrices: map[string][][]expr.Number{name: {vector}}},
			"sum(@=3..3, x*@^2)":        {},
			"max(@=1..3, x[1]*@*(@+0))": {},
		} {
			text = strings.ReplaceAll(text, "@", name)
			f, err := expr.ParseWith(text, 1, defs)
			require.NoError(t, err, text)
			m, err := f.Taylor(expr.Values(expr.MustVector("2"), prec), 0, prec)
			require.NoError(t, err, text)
			assert.Equal(t, "18", m.Value().String(), text)
		}
	}
}
