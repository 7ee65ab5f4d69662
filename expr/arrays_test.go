package expr_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// arrayFormulas are written out by hand, for A = [1, 2; 3, 4] and t = [1; 3; 2].
var arrayFormulas = map[string]string{
	"norm(A*x - [1,2])":                     "hypot(x1+2*x2-1, 3*x1+4*x2-2)",
	"np.linalg.norm(A.T@x - 1, np.inf)":     "max(abs(x1+3*x2-1), abs(2*x1+4*x2-1))",
	"norm(A'*x - t[1..2], 1)":               "abs(x1+3*x2-1) + abs(2*x1+4*x2-3)",
	"norm(x, 2)^4 + norm(x-1, 3)":           "(x1^2+x2^2)^2 + ((1-x1)^3+(1-x2)^3)^(1/3)",
	"norm(A*x1, 1) + norm(A*x2, Inf)":       "6*x1 + 7*x2",
	`norm(A - diag(x), "fro")`:              "sqrt((1-x1)^2 + 13 + (4-x2)^2)",
	"x'*A*x + x^T*A^T*x + x@A@x + xᵀ*x":     "3*(x1^2+5*x1*x2+4*x2^2) + x1^2 + x2^2",
	`(A*x)^\top*x + transpose(x)*x/2`:       "x1^2+5*x1*x2+4*x2^2 + (x1^2+x2^2)/2",
	"dot(t, [x; 1]) + dot(x', x)":           "x1 + 3*x2 + 2 + x1^2 + x2^2",
	"sum(x.*x./[2,4]) + sum(1./x)":          "x1^2/2 + x2^2/4 + 1/x1 + 1/x2",
	"sum(exp(x)) + prod(x) + sum(2^x)":      "exp(x1) + exp(x2) + x1*x2 + 2^x1 + 2^x2",
	"max(x) - 2*min(abs(x - 1))":            "x2 - 2*(1-x2)",
	"sum(max(0, x - 1/2)^2)":                "(x2-1/2)^2",
	"trace(x*x'*A) + sum(diag(A^2)*x1)":     "x1^2+5*x1*x2+4*x2^2 + 29*x1",
	"x1*sum(A.^2) + x2*sum(A^5 - A^0)":      "30*x1 + 8368*x2",
	"sum(sqrt.(A*x1)*eye(2)*ones(2))":       "sqrt(x1)*(3+sqrt(2)+sqrt(3))",
	"sum(i=1..2, i*norm(x - A[i]))":         "hypot(x1-1,x2-2) + 2*hypot(x1-3,x2-4)",
	"dot(A[:,2], x) + dot(A(2,:), x)":       "5*x1 + 8*x2",
	"(A*x)[2] + (A')[1,2] + len(A*x)":       "3*x1 + 4*x2 + 5",
	"norm(sum(i=1..2, x[i]*A[:,i]))":        "hypot(x1+2*x2, 3*x1+4*x2)",
	"t'*[A, x; zeros(1,2), 1]*t":            "(7+2*x1) + 3*(15+2*x2) + 4",
	"sum([A, x]*t) + [x', 5]*t":             "22 + 2*x1 + 2*x2 + x1 + 3*x2 + 10",
	"[[1,2]]*{{x1,0},{1,x2}}*[[1],[2]]":     "x1 + 2 + 4*x2",
	"lambda_max([x1,1;1,-x1])":              "sqrt(x1^2+1)",
	"lambda_min([[x1,x1+x2],[x2+x1,x1]])":   "-x2",
	"lambda_max(x*x') + lambda_max([x1])":   "x1^2 + x2^2 + x1",
	"lambda_max(t*t'*x1 + x2*eye(3))":       "14*x1 + x2",
	"sigma_max(t*x') + norm(diag(x), 2)":    "sqrt(14)*hypot(x1,x2) + x2",
	"lambda_max([0,|x1-x2|;|x2-x1|,0])":     "x2-x1",
	"lambda_max([0,sin(x1+1);sin(1+x1),0])": "sin(x1+1)",
}

func TestVectorsAndMatricesAreWrittenOut(t *testing.T) {
	for text, plain := range arrayFormulas {
		want, err := taylor(plain, "0.3, 0.7", 2)
		require.NoError(t, err, plain)
		got, err := taylor(text, "0.3, 0.7", 2)
		require.NoError(t, err, text)
		assertNear(t, coefficients(want), coefficients(got), 240, text)
	}
}

var badArrays = map[string]string{
	"A*x":                               "a number must come here, not a 2x1 vector",
	"A+A":                               "not a 2x2 matrix",
	"norm(A*t)":                         "column 7: the shapes do not fit: a 2x2 matrix times a 3x1 vector",
	"norm(x-t)":                         "column 7: the shapes do not fit: a 2x1 vector and a 3x1 vector",
	"norm(x+x')":                        "a 2x1 vector and a 1x2 matrix",
	"x*x":                               "write dot(u,v)",
	"dot(x,t)":                          "not a 2x1 vector and a 3x1 vector",
	"trace(A-x1)":                       "multiply it by eye(n)",
	"trace(A-x1*I)":                     "as in eye(2)",
	"trace(1/A)":                        "no division",
	"trace(A^-1)":                       "only the powers 0, 1, 2",
	"trace(A**2)":                       `write ".^"`,
	"trace(exp(A))":                     "write exp.(...)",
	"trace(t*x')":                       "a square matrix, not a 3x2 matrix",
	"norm(A)":                           "write sigma_max(A)",
	"norm(x,0)":                         "at least 1",
	"norm(x,-inf)":                      "not a finite number",
	"norm([x,x])":                       "write [u; v]",
	"sum([[1,2],[3]])":                  "this row has length 1, and the first has length 2",
	"sum([[A,t]])":                      "a 3x1 vector stands beside a 2x2 matrix",
	"sum([1 2; 3 4])":                   "an operator or a comma is missing",
	"sum([1 -2; 3 -4])":                 "could be one entry or two",
	"sum(x[2..1])":                      "has no entry",
	"sum(x[1..3])":                      "no entry 3",
	"sum(A[3,:])":                       "no row 3",
	"(x1+1)[x2]":                        "for a product",
	"x1^T":                              `unknown name "T"`,
	"sum(eye(0))":                       "at least 1",
	"x1;x2":                             "with commas",
	"max(eig([x1,1;1,-x1]))":            "column 5: there is no list of all values: for the largest write lambda_max([[x1,1],[1,-x1]])",
	"max(svd(A'*(A+A)))":                "sigma_max(A'*(A+A))",
	"lambda_max(A)":                     "takes a symmetric matrix, but entries [1,2] and [2,1] differ",
	"lambda_min([0,0,0;0,0,x1;0,x2,0])": "entries [2,3] and [3,2]",
	"lambda_max([0,x1^2;abs(x1)*x1,0])": "symmetric",
	"lambda_max([0,1e9;max(x1,1e9),0])": "symmetric",
	"lambda_max([0,1;1+1e-2000,0])":     "symmetric",
	"lambda_max([0,sin(x1);cos(x1),0])": "symmetric",
	"lambda_max(x)":                     "a square matrix, not a 2x1 vector",
	"hinf(t*x',1,1)":                    "has to be a square matrix",
	"hinf(-A,t,x)":                      "B is a 3x1 vector, and needs as many rows as A, which is a 2x2 matrix",
	"hinf(-A,x,t')":                     "C is a 1x3 matrix",
	"hinf(-A,A,x,1)":                    "D is a number, and has to be 0 or 1x2",
	"hinf(A)":                           "takes 3 or 4 arguments, not 1",
	"x1+hinf(A,[1,0],[0,1])":            "column 4: hinf is undefined, since the system is unstable",
}

func TestBadArrays(t *testing.T) {
	for text, message := range badArrays {
		_, err := expr.ParseWith(text, 2, data)
		var fault *expr.Error
		if assert.ErrorAs(t, err, &fault, text) {
			assert.ErrorContains(t, err, message, text)
		}
	}
}

func TestANormAtZeroIsATieAndItsSquareIsSmooth(t *testing.T) {
	for text, want := range map[string][]expr.Kind{"norm(A*x)": {expr.Norm}, "norm(A*x)^2": {}} {
		f, err := expr.ParseWith(text, 2, data)
		require.NoError(t, err)
		lifted, err := f.Lift(t.Context(), []interval.Interval{interval.Int(0), interval.Int(0)}, 64)
		require.NoError(t, err)
		assert.ElementsMatch(t, want, num.Map(lifted.Ties(), func(tie expr.Tie) expr.Kind { return tie.Kind }))
	}
}

func TestSymmetryIsSeenThroughProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	matrix := func() string {
		return "[" + strings.Join(num.Build(3, func(int) string {
			return strings.Join(num.Build(3, func(int) string {
				return randomFormula(rng, 1, []string{"x1", "x2", "0.7", "pi"}, []string{"A+B", "A*B", "A/B", "exp(A)"})
			}), ",")
		}), ";") + "]"
	}
	for range 20 {
		defs := expr.Definitions{Formulas: map[string]string{"A": matrix(), "B": matrix(), "P": "B + B'"}}
		for _, text := range []string{"P", "A'*P + P*A", "A'*P*A - P", "A'*(P*A)", "[P, A; A', -eye(3)]"} {
			_, err := expr.ParseWith("lambda_max("+text+")", 2, defs)
			require.NoError(t, err, text)
		}
		for _, text := range []string{"A*P + P*A", "A*P*A", "[P, A; A, P]"} {
			_, err := expr.ParseWith("lambda_max("+text+")", 2, defs)
			require.ErrorContains(t, err, "symmetric", text)
		}
	}
}

func TestNamedFormulas(t *testing.T) {
	defs := data
	defs.Formulas = map[string]string{
		"K": "[[x1, x2]]", "loop": "A + [1, 0]*K", "s": "sum(i=1..n, x[i])", "one": "[x1]",
		"a": "1 + b", "b": "a", "free": "x[i]", "broken": "1 + * 2", "far": "log(x3)", "d0": "x1",
	}
	for i := range 200 { // each is compiled once
		defs.Formulas[fmt.Sprint("d", i+1)] = fmt.Sprintf("(d%d + d%[1]d)/2", i)
	}
	for text, want := range map[string]string{
		"sum(i=1..2, loop[1,i]*s)":      "28",
		"K[2] + K(1,1) + K_2 + one[1]":  "8",
		"len(loop) + trace(loop) + d90": "9",
		"a":                             "column 1: in the definition of b: a is defined by itself",
		"sum(i=1..n, free)":             `column 13: in the definition of free: unknown name "i"`,
		"1 + broken":                    `column 5: in the definition of broken, column 5: unexpected "*"`,
		"far":                           "in the definition of far: there is no x[3]",
		"K":                             "K needs an index",
		"d200":                          "the limit is 100 levels",
	} {
		f, err := expr.ParseWith(text, 2, defs)
		if err != nil {
			assert.ErrorContains(t, err, want, text)
			assert.Greater(t, len(want), 5, err)
			continue
		}
		m, err := f.Taylor(expr.Values(expr.MustVector("1, 3"), prec), 0, prec)
		require.NoError(t, err)
		assert.Equal(t, want, m.Value().String(), text)
	}
	for _, text := range []string{"x1", "n", "s", "A", "A*A", "A[1]"} {
		_, err := defs.ParseNumber(text)
		assert.ErrorIs(t, err, expr.ErrNotNumber, text)
	}
}
