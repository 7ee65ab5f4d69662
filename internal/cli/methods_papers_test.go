package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
)

// cb2Value is from an independent Python implementation on GMP, as is Maxquad's below.
const cb2Value = "1.952224493870658993966607731144527397669385249689703872043955198407665037355128618067971284668397066557"

// requireWithin wants a printed number within 10^log of a constant formula.
func requireWithin(t *testing.T, want, got string, log float64, context ...any) {
	t.Helper()
	const p bigmath.Prec = 1024
	require.LessOrEqual(t, bigmath.Log10(p.Sub(expr.MustNumber(want).At(p), expr.MustNumber(got).At(p))), log, context...)
}

func TestFirstOrderMethodsGiveSeventeenDigits(t *testing.T) {
	for problem, value := range map[string]string{"CB2": cb2Value, "LQ": "-sqrt(2)", "Rosen-Suzuki": "-44", "Crescent": "0"} {
		for _, method := range []string{"proximal-bundle", "bfgs", "proximity"} {
			if problem != "Crescent" || method != "proximal-bundle" {
				doc := creaseJSON[solveDocument](t, exitOK, "solve", problem, "--method", method, "--tol", "1e-20")
				requireWithin(t, value, doc.F, -18, "%s, %s", problem, method)
			}
		}
	}
}

func TestBundleNewtonGivesAHundredDigits(t *testing.T) {
	for problem, value := range map[string]string{"CB2": cb2Value, "Maxquad": "-0.84140833459641489240340928344669520868064376774808835229350902105567797249909529369768348838493409183635"} {
		for _, first := range parameter.FirstPhase.Choices {
			doc := creaseJSON[solveDocument](t, exitOK, "solve", problem, "--method", "bundle-newton", "--first-phase", first, "--tol", "1e-100")
			requireWithin(t, value, doc.F, -97, problem)
			require.Less(t, doc.OracleCalls, 1000)
		}
	}
}

// lassoFile has Aᵀ(b − A·x) = w·(1, 0.2, −1) at x = (2, 0, −1/3).
const lassoFile = `
f = "sum(i=1..3, (sum(j=1..3, A[i,j]*x[j]) - b[i])^2)/2"
h = "l1(w)"
x0 = [1, 1, 1]
[constants]
w = 0.5
[vectors]
b = [2.5, "2-1/3", "-1/3-0.5"]
[matrices]
A = [[1, 1, 0], [1, 2, 1], [0, 0.8, 1]]
`

func TestEveryMethodHonoursTheConvexTerm(t *testing.T) {
	file := filepath.Join(t.TempDir(), "lasso.toml")
	require.NoError(t, os.WriteFile(file, []byte(lassoFile), 0o600))
	for _, method := range []string{"ppg", "spg", "auto", "bfgs", "proximity", "bundle-newton"} {
		doc := creaseJSON[solveDocument](t, exitOK, "solve", file, "--method", method, "--tol", "1e-40")
		for i, want := range []string{"2", "0", "-1/3"} {
			requireWithin(t, want, doc.X[i], -39, method)
		}
		requireWithin(t, "1/4+7/6", doc.F, -37, method)
		if strings.HasSuffix(method, "pg") {
			require.Equal(t, "0", doc.Trace[len(doc.Trace)-1].X[1], "the iterate itself is zero there")
			continue
		}
		// The box holds all three at their upper bounds, where each partial derivative is negative.
		boxed := creaseJSON[struct{ X [3]string }](t, exitOK, "solve", file, "--method", method, "--h", "box(-2, -1)", "--tol", "1e-20")
		for _, x := range boxed.X {
			requireWithin(t, "-1", x, -19, method)
		}
	}
}

// TestEveryParameterReachesItsMethod wants each flag to change the run.
func TestEveryParameterReachesItsMethod(t *testing.T) {
	const smooth = "ROSENBR --h l1(0.1) --max-steps 30 --method "
	for base, changes := range map[string][]string{
		"CB2 --method proximal-bundle": {"--rho 3", "--beta 0.6", "--max-cuts 2"},
		"CB2 --method bfgs":            {"--armijo 0.4", "--wolfe 0.9"},
		"CB2 --method bundle-newton": {
			"--first-phase proximal-bundle", "--handover 0.1", "--bundle-size 3", "--bundle 1.1,0.9;1.2,0.9", "--eta 1", "--smooth-part -x1^2",
			"--reduced", "--first-order", "--diameter 1e-60", "--theta 1e-60", "--independence 9", "--wolfe 0.9",
		},
		"CB2 --method bundle-newton --first-order": {"--curvature 6"},
		"Crescent --method proximity": {
			"--planes tangent", "--planes lower-c2", "--planes standard", "--shift 3", "--second-order hessian", "--second-order quasi-newton",
			"--accept 0.01", "--secondary 0.26", "--ternary -100", "--good 0.99", "--tau 100", "--max-tau 0.01", "--max-cuts 3", "--no-recycling",
		},
		"Crescent --method proximity --max-cuts 3":           {"--plane-memory 9"},
		"Crescent --method proximity --planes lower-c2":      {"--mu 5"},
		"Crescent --method proximity --second-order hessian": {"--max-curvature 0.1"},
		smooth + "ppg": {"--radius 0.01", "--hessian sr1", "--inner 3", "--inner-step 1e-5", "--regrow"},
		smooth + "ppg --radius 0.01 --inner-step 1": {"--max-radius 0.01", "--backtrack 0.3", "--reach 9"},
		smooth + "spg": {"--inner 3", "--inner-step 1e-5", "--min-inner-step 1", "--max-inner-step 1e-3", "--inner-tol 1e-30", "--inner-relative-tol 1e-30"},
	} {
		trace := func(flags string) string {
			got := crease(t, "", strings.Fields("solve --tol 1e-10 --max-calls 300 --trace --format csv "+flags)...)
			require.NotEqual(t, exitBadInput, got.status, "%s: %s", flags, got.stderr)
			return got.stdout
		}
		plain := trace(base)
		for _, change := range changes {
			if trace(base+" "+change) == plain {
				t.Errorf("%s changes nothing in %s", change, base)
			}
		}
	}
}

func TestParametersThatWouldBeIgnoredAreRefused(t *testing.T) {
	for flags, message := range map[string]string{
		"bundle-newton --rho 2":       "--first-phase proximal-bundle",
		"bundle-newton --curvature 2": "--first-order",
		"bundle-newton --bundle 1;2":  "needs 2 numbers",
		"proximity --mu 1":            "--planes lower-c2",
		"bfgs --inner 3":              "cannot take --inner",
		"ppg --h l7":                  "unknown term",
		"spg --accept 0.5":            "at most 1/4",
	} {
		got := crease(t, "", strings.Fields("solve CB2 --method "+flags)...)
		require.Equal(t, exitBadInput, got.status, flags)
		require.Contains(t, got.stderr, message)
	}
}
