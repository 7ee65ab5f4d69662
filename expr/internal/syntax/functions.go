package syntax

import (
	"slices"
	"strings"
)

// Functions lists the functions of the language. A Call to one of them, however spelt, has this name.
var Functions = []string{
	"sqrt", "exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "abs", "max", "min",
	"sum", "prod", "len", "log2", "log10", "pow", "hypot",
}

var aliases = map[string]string{
	"ln": "log", "arctan": "atan", "fabs": "abs", "absolute": "abs", "maximum": "max", "minimum": "min",
	"fmax": "max", "fmin": "min", "power": "pow", "length": "len",
}

// functionOf returns the function that a name stands for, in any letter case, or "".
func functionOf(name string) string {
	name = strings.ToLower(name)
	if slices.Contains(Functions, name) {
		return name
	}
	return aliases[name]
}

// IsFunction reports whether a name is taken by a function.
func IsFunction(name string) bool { return functionOf(name) != "" }
