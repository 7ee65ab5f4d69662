package export

import (
	_ "embed"
	"fmt"
	"math"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
)

//go:embed helpers/c.txt
var cHelpers string

const cFirstRow = "\n{\n    int row = 0;\n"

var cEntry = bracketed("[", "][", "]")

var c = language{
	title: "C", macros: true,
	keywords: `auto break case char const continue default do double else enum extern float for goto if inline int long
		register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm
		typeof bool true false nullptr constexpr alignas alignof static_assert thread_local linux unix errno i386
		math_errhandling size_t N value pow fabs tgamma lround free`,

	layout: "/* A problem from crease, in C99. Link with -lm. */\n\n@remarks\n\n" +
		"#include <math.h>\n#include <stdlib.h>\n\n@constants@helpers\n\n@functions\n",
	gap: "\n\n", comment: "/* ", commentEnd: " */", helpers: strings.TrimSpace(cHelpers),
	harmless: func(text string) string {
		return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(text, "*/", "* /"), "/*", "/ *"), "??/", "?? /")
	},

	count: "enum { N = %d };\n", constraintCount: "enum { constraint_count = %d };\n",
	maximise:   "const int maximise = 1;\n",
	publicName: "const double %s%s = ", privateName: "static const double %s%s = ", flagsName: "const int %s%s = ",
	dataPrefix: "data_", lengths: func(lengths []string) string { return cEntry("", lengths) },
	lists: [2]list{
		{whole: "{%s}", row: "%s", separator: ","},
		{whole: "{%s}", row: "{%s}", rowEnd: ",", separator: ",", hang: " "},
	},
	inner: indent, yes: "1", no: "0", infinity: "INFINITY",

	value:       frame{"double f(const double x[N])\n{\n", "    return value;\n}"},
	gradient:    frame{"void gradient(const double x[N], double g[N])\n{\n    set_zero(g);\n", "}"},
	constraints: frame{"void constraints(const double x[N], double values[constraint_count])" + cFirstRow, "}"},
	jacobian:    frame{"void jacobian(const double x[N], double rows[constraint_count][N])" + cFirstRow, "}"},
	bodyDepth:   1, deepest: math.MaxInt, result: "double value = %s;", unused: "    (void)x;\n",

	declare: "double ", end: ";", condition: "if (%s) {", blockEnd: "}",
	loopHead: "for (int %s = %s; %[1]s <= %[3]s; %[1]s++) {", update: "%s %s= %s;", updateBinds: loops.Number,

	vectorDeclaration: "    double %s[N];\n", zero: "set_zero(%s);", copy: "set_to(%s, %s);",
	scale: "scale_by(%s, %s);", addVector: "add_to(%s, %s, %s);",
	row: "rows[row]", release: "free(%s);", slice: cEntry,
	allocation: func(name string, shape []string, slopes bool) string {
		inner := shape[1:len(shape):len(shape)]
		if slopes {
			inner = append(inner, "N")
		}
		pointer := "*" + name
		if len(inner) > 0 {
			pointer = cEntry("(*"+name+")", inner)
		}
		return fmt.Sprintf("double %s = new_zeros(%s, sizeof *%s);", pointer, shape[0], name)
	},

	entry: cEntry, n: "N", pi: "3.141592653589793", cast: "(double)%s", round: "(int)lround(%s)",
	functions: map[string]string{
		"abs": "fabs(%s)", "max": "larger(%s)", "min": "smaller(%s)", loops.Length: "sqrt(%s)", "gamma": "tgamma(%s)",
	},
}
