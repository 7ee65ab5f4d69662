package export

import (
	_ "embed"
	"math"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
)

//go:embed helpers/matlab.txt
var matlabHelpers string

// The functions are nested in that of the file, and so see its data.
var matlab = language{
	title: "MATLAB",
	keywords: `break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endfor endfunction
		endif endswitch endwhile endparfor endclassdef endmethods endproperties endevents endenumeration endspmd
		endarguments for function global if otherwise parfor persistent return spmd switch try until unwind_protect
		unwind_protect_cleanup while problem value zeros reshape pi Inf NaN true false nthroot ans nargin nargout
		varargin varargout`,

	layout: "function problem = @name()\n% A problem from crease, as a struct of numbers and functions.\n%\n" +
		"@remarks\n\n@constants\n\n@functions\nend@helpers\n",
	gap: "\n\n", comment: "% ", harmless: unchanged, helpers: strings.TrimSpace(matlabHelpers),

	count: "    n = %d;\n    problem.n = n;\n    problem.f = @f;\n    problem.gradient = @gradient;\n",
	constraintCount: "    constraint_count = %d;\n    problem.constraints = @constraints;\n" +
		"    problem.jacobian = @jacobian;\n",
	maximise:   "    problem.maximise = true;\n",
	publicName: "    problem.%s%s = ", privateName: "    %s%s = ", flagsName: "    problem.%s%s = ", lengths: noLengths,
	lists: [2]list{
		{whole: "[%s]", row: "%s", separator: ";"},
		{whole: "[%s]", row: "%s", separator: ",", goOn: " ...", hang: indent},
	},
	outer: indent, inner: indent + indent, yes: "true", no: "false", infinity: "Inf",

	value:    frame{"    function value = f(x)\n", "    end"},
	gradient: frame{"    function g = gradient(x)\n        g = zeros(n, 1);\n", "    end"},
	constraints: frame{
		"    function values = constraints(x)\n        values = zeros(constraint_count, 1);\n        row = 1;\n",
		"    end",
	},
	jacobian: frame{
		"    function rows = jacobian(x)\n        rows = zeros(constraint_count, n);\n        row = 1;\n", "    end",
	},
	bodyDepth: 2, deepest: math.MaxInt, result: "value = %s;",

	end: ";", condition: "if %s", blockEnd: "end", loopHead: "for %s = %s:%s", update: "%s = %[1]s %s %s;",
	updateBinds: loops.Sum,

	zero: "%s = zeros(n, 1);", copy: "%s = %s;", scale: "%s = %[1]s * (%s);", row: "rows(row, :)",
	allocation: func(name string, shape []string, slopes bool) string {
		if slopes {
			shape = append([]string{"n"}, shape...)
		}
		if len(shape) == 1 {
			return name + " = zeros(" + shape[0] + ", 1);"
		}
		return name + " = zeros(" + strings.Join(shape, ", ") + ");"
	},
	slice: bracketed("(:, ", ", ", ")"), spectrum: "[%s, %s] = %s(%s);",
	contraction: "(reshape(%[2]s, n, []) * %[1]s(:))",

	first: 1, entry: bracketed("(", ", ", ")"), n: "n", pi: "pi", cast: "%s", round: "round(%s)",
	powerSign: "^", integerBase: "%s", realPower: "real_only(%s)",
	functions: map[string]string{
		"max": "larger(%s)", "min": "smaller(%s)", loops.Length: "sqrt(%s)", "cbrt": "nthroot(%s, 3)",
		"sqrt": "real_only(sqrt(%s))", "log": "real_only(log(%s))", "log2": "real_only(log2(%s))",
		"log10": "real_only(log10(%s))", "log1p": "real_only(log1p(%s))", "asin": "real_only(asin(%s))",
		"acos": "real_only(acos(%s))", "acosh": "real_only(acosh(%s))", "atanh": "real_only(atanh(%s))",
		"lgamma": "log_gamma(%s)",
	},
}
