package graph

import "github.com/crease-opt/crease/tensor"

var functionNames = map[tensor.Function]string{
	tensor.Sqrt: "sqrt", tensor.Exp: "exp", tensor.Log: "log", tensor.Sin: "sin", tensor.Cos: "cos", tensor.Tan: "tan",
	tensor.Atan: "atan", tensor.Sinh: "sinh", tensor.Cosh: "cosh", tensor.Tanh: "tanh",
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
