package main

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/tensor"
)

// job is one piece of work on two random vectors x and y, which both sides can do.
type job struct {
	name             string
	op               peerOp
	xLength, yLength int
	prepare          preparer
}

// preparer does crease's untimed set-up. Its run is timed, and its result reads the last outcome.
type preparer func(p bigmath.Prec, x, y bigmath.Vector) (run func(), result func() bigmath.Vector)

var jobs = []job{
	{"add", opAdd, 1, 1, binary(bigmath.Prec.Add)},
	{"mul", opMul, 1, 1, binary(bigmath.Prec.Mul)},
	{"div", opDiv, 1, 1, binary(bigmath.Prec.Quo)},
	{"sqrt", opSqrt, 1, 1, unary(bigmath.Prec.Sqrt)},
	{"exp", opExp, 1, 1, unary(bigmath.Prec.Exp)},
	{"log", opLog, 1, 1, unary(bigmath.Prec.Log)},
	{"sin", opSin, 1, 1, unary(bigmath.Prec.Sin)},
	{"atan", opAtan, 1, 1, unary(bigmath.Prec.Atan)},
	{"dot, length 100", opDot, 100, 100, dot},
	{"solve, n = 50", opSolve, 50 * 50, 50, solve},
	{"series product, order 20", opSeriesMul, 21, 21, series((*tensor.Model).Mul)},
	{"series exp, order 20", opSeriesExp, 21, 21, series(func(x, _ *tensor.Model) *tensor.Model { return x.Exp() })},
}

// must stops on an error: every job's input is valid by construction.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// randomVector returns numbers in (−2, 2) that use all p bits. The first is positive.
func randomVector(source *rand.ChaCha8, n int, p bigmath.Prec) bigmath.Vector {
	v, bytes := make(bigmath.Vector, n), make([]byte, p/8+8)
	for i := range v {
		must(source.Read(bytes))
		v[i] = p.Round(bigmath.Ldexp(new(big.Float).SetInt(new(big.Int).SetBytes(bytes)), 1-8*len(bytes)))
		if i > 0 && source.Uint64()%2 == 0 {
			v[i] = bigmath.Neg(v[i])
		}
	}
	return v
}

func binary(f func(p bigmath.Prec, x, y *big.Float) *big.Float) preparer {
	return func(p bigmath.Prec, x, y bigmath.Vector) (func(), func() bigmath.Vector) {
		var z *big.Float
		return func() { z = f(p, x[0], y[0]) }, func() bigmath.Vector { return bigmath.Vector{z} }
	}
}

func unary(f func(p bigmath.Prec, x *big.Float) (*big.Float, error)) preparer {
	return binary(func(p bigmath.Prec, x, _ *big.Float) *big.Float { return must(f(p, x)) })
}

func dot(p bigmath.Prec, x, y bigmath.Vector) (func(), func() bigmath.Vector) {
	var z *big.Float
	return func() { z = p.Dot(x, y) }, func() bigmath.Vector { return bigmath.Vector{z} }
}

func solve(p bigmath.Prec, x, y bigmath.Vector) (func(), func() bigmath.Vector) {
	a := slices.Collect(slices.Chunk(x, len(y)))
	var z bigmath.Vector
	return func() { z = must(linalg.Solve(a, y, p)) }, func() bigmath.Vector { return z }
}

func series(f func(x, y *tensor.Model) *tensor.Model) preparer {
	return func(p bigmath.Prec, x, y bigmath.Vector) (func(), func() bigmath.Vector) {
		a, b := polynomial(x, p), polynomial(y, p)
		var z *tensor.Model
		return func() { z = f(a, b) }, func() (coefficients bigmath.Vector) {
			for _, c := range z.Terms() {
				coefficients = append(coefficients, c)
			}
			return coefficients
		}
	}
}

// polynomial returns the model in one variable with the given coefficients.
func polynomial(coefficients bigmath.Vector, p bigmath.Prec) *tensor.Model {
	order := len(coefficients) - 1
	h, m := tensor.Variables(bigmath.Zeros(1), order, p)[0], tensor.Constant(new(big.Float), 1, order, p)
	for _, c := range slices.Backward(coefficients) {
		m = m.Mul(h).AddConst(c)
	}
	return m
}
