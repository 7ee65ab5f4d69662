package graph

import "github.com/crease-opt/crease/tensor"

var functionNames = map[tensor.Function]string{
	tensor.Sqrt: "sqrt", tensor.Exp: "exp", tensor.Log: "log", tensor.Sin: "sin", tensor.Cos: "cos", tensor.Tan: "tan",
	tensor.Atan: "atan", tensor.Sinh: "sinh", tensor.Cosh: "cosh", tensor.Tanh: "tanh",
	tensor.Asin: "asin", tensor.Acos: "acos", tensor.Asinh: "asinh", tensor.Acosh: "acosh", tensor.Atanh: "atanh",
	tensor.Expm1: "expm1", tensor.Log1p: "log1p", tensor.Cbrt: "cbrt", tensor.Erf: "erf", tensor.Erfc: "erfc",
	tensor.Gamma: "gamma", tensor.Lgamma: "lgamma",
}

// FunctionNamed returns the elementary function with this name.
func FunctionNamed(name string) (tensor.Function, bool) {
	for f, known := range functionNames {
		if known == name {
			return f, true
		}
	}
	return 0, false
}
