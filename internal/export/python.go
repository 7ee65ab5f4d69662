package export

import (
	_ "embed"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
)

//go:embed helpers/python.txt
var pythonHelpers string

const pythonPoint = "    x = np.asarray(x, dtype=float).reshape(n)\n"

var python = language{
	title: "Python",
	keywords: `False None True and as assert async await break class continue def del elif else except finally for from
		global if import in is lambda nonlocal not or pass raise return try while with yield np math range float int`,

	// No text of the user's stands in the first two lines, where a comment can name an encoding.
	layout: "\"\"\"A problem from crease, for NumPy.\"\"\"\n\n@remarks\n\n@importsimport numpy as np\n\n" +
		"@constants\n\n\n@functions@helpers\n",
	imports: "import math\n\n", gap: "\n\n\n", comment: "# ", harmless: unchanged,
	helpers: strings.TrimSpace(pythonHelpers),

	count: "n = %d\n", constraintCount: "constraint_count = %d\n", maximise: "maximise = True\n",
	publicName: "%s%s = ", privateName: "%s%s = ", flagsName: "%s%s = ", lengths: noLengths,
	lists: [2]list{
		{whole: "np.array([%s])", row: "%s", separator: ","},
		{whole: "np.array([%s])", row: "[%s]", rowEnd: ",", separator: ",", hang: " "},
	},
	inner: indent, yes: "True", no: "False", infinity: "np.inf",

	value:    frame{"def f(x):\n" + pythonPoint, ""},
	gradient: frame{"def gradient(x):\n" + pythonPoint + "    g = np.zeros(n)\n", "    return g"},
	constraints: frame{
		"def constraints(x):\n" + pythonPoint + "    values, row = np.zeros(constraint_count), 0\n",
		"    return values",
	},
	jacobian: frame{
		"def jacobian(x):\n" + pythonPoint + "    rows, row = np.zeros((constraint_count, n)), 0\n", "    return rows",
	},
	bodyDepth: 1, deepest: 20, result: "return float(%s)",

	condition: "if %s:", loopHead: "for %s in range(%s, %s):", pastEnd: 1, update: "%s %s= %s",
	updateBinds: loops.Number,

	zero: "%s = np.zeros(n)", copy: "%s = %s", scale: "%s *= %s", row: "rows[row]",
	allocation: func(name string, shape []string, slopes bool) string {
		if slopes {
			shape = append(shape[:len(shape):len(shape)], "n")
		}
		if len(shape) == 1 {
			return name + " = np.zeros(" + shape[0] + ")"
		}
		return name + " = np.zeros((" + strings.Join(shape, ", ") + "))"
	},
	slice: bracketed("[", ", ", "]"), spectrum: "%s, %s = %s(%s)", contraction: "np.tensordot(%s, %s)",

	entry: bracketed("[", ", ", "]"), n: "n", pi: "np.pi", cast: "%s", round: "int(round(%s))",
	powerSign: "**", integerBase: "np.float64(%s)", realPower: "%s", prefix: "np.",
	functions: map[string]string{
		"abs": "abs(%s)", "max": "np.maximum(%s)", "min": "np.minimum(%s)", loops.Length: "np.sqrt(%s)",
		"asin": "np.arcsin(%s)", "acos": "np.arccos(%s)", "atan": "np.arctan(%s)", "atan2": "np.arctan2(%s)",
		"asinh": "np.arcsinh(%s)", "acosh": "np.arccosh(%s)", "atanh": "np.arctanh(%s)",
		"erf": "math.erf(%s)", "erfc": "math.erfc(%s)", "gamma": "math.gamma(%s)", "lgamma": "math.lgamma(%s)",
	},
}
