package syntax

import (
	"slices"
	"strings"
)

// reserved lists the functions whose names nothing else may have. A Call to one, however spelt, has this name.
var reserved = strings.Fields(
	"sqrt exp log sin cos tan atan sinh cosh tanh abs max min sum prod len log2 log10 pow hypot")

var reservedAliases = map[string]string{
	"ln": "log", "arctan": "atan", "fabs": "abs", "absolute": "abs", "maximum": "max", "minimum": "min",
	"fmax": "max", "fmin": "min", "power": "pow", "length": "len",
}

// Functions lists the functions of the language. Those that are not reserved give way to a user's own name, so the
// parser reads them as it does any name.
var Functions = slices.Concat(reserved, strings.Fields(`asin acos atan2 asinh acosh atanh expm1 log1p cbrt erf erfc
	gamma lgamma norm dot trace transpose diag eye zeros ones lambda_max lambda_min sigma_max hinf`))

var aliases = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan2": "atan2", "arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh",
	"arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh", "cuberoot": "cbrt", "tgamma": "gamma",
	"gammaln": "lgamma", "loggamma": "lgamma", "lngamma": "lgamma", "tr": "trace", "identity": "eye",
	"eigmax": "lambda_max", "lambdamax": "lambda_max", "λ_max": "lambda_max", "λmax": "lambda_max",
	"eigmin": "lambda_min", "lambdamin": "lambda_min", "λ_min": "lambda_min", "λmin": "lambda_min",
	"opnorm": "sigma_max", "sigmamax": "sigma_max", "σ_max": "sigma_max", "σmax": "sigma_max", "hinfnorm": "hinf",
}

// Function returns the function that a name stands for, in any letter case, or "".
func Function(name string) string {
	name = strings.ToLower(name)
	if slices.Contains(Functions, name) {
		return name
	}
	return reservedAliases[name] + aliases[name]
}

// IsReserved reports whether a name is taken by a function.
func IsReserved(name string) bool {
	name = strings.ToLower(name)
	return slices.Contains(reserved, name) || reservedAliases[name] != ""
}
