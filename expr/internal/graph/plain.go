package graph

import (
	"context"
	"errors"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"github.com/ALTree/bigfloat"

	"github.com/crease-opt/crease/tensor"
)

// This file evaluates a program on math/big and bigfloat alone. It must not call package bigmath, whose kernels it
// is there to check.

// largestPlainExponent keeps the exponentials of bigfloat quick, and within the range of big.Float.
const largestPlainExponent = 24

// Plain returns the value at x, with each operation rounded to that precision. The error is errors.ErrUnsupported
// where the two libraries lack a function, or an operand is outside what they can take.
func (g *Program) Plain(ctx context.Context, x []*big.Float, precision uint) (*big.Float, error) {
	values := make([]*big.Float, len(g.nodes))
	for r := range g.nodes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := &g.nodes[r]
		args := make([]*big.Float, len(n.args))
		for i, arg := range n.args {
			args[i] = values[arg]
		}
		if n.op == opVariable {
			values[r] = x[n.n]
		} else if values[r] = plainPrec(precision).value(n, args); values[r] == nil || values[r].IsInf() {
			return nil, errors.ErrUnsupported
		}
	}
	return values[g.root()], nil
}

type plainPrec uint

func (p plainPrec) new() *big.Float { return new(big.Float).SetPrec(uint(p)) }

// value returns that of a node, or nil.
func (p plainPrec) value(n *node, args []*big.Float) *big.Float {
	z := p.new()
	switch n.op {
	case opLiteral:
		return p.literal(n.literal)
	case opSum:
		z.Set(args[0])
		for i := 1; i < len(args); i += 2 {
			z.Add(z, p.new().Mul(args[i], args[i+1]))
		}
		return z
	case opMul:
		return z.Mul(args[0], args[1])
	case opDiv:
		return p.quo(args[0], args[1])
	case opPowInt:
		return p.power(args[0], new(big.Float).SetInt64(int64(n.n)))
	case opPow:
		return p.power(args[0], args[1])
	case opAbs:
		return z.Abs(args[0])
	case opExtreme:
		return slices.MaxFunc(args, func(x, y *big.Float) int { return int(n.n) * x.Cmp(y) })
	case opFunction:
		return p.function(tensor.Function(n.n), z.Set(args[0]))
	}
	return nil // π
}

func (p plainPrec) literal(l *literal) *big.Float {
	switch {
	case l.binary != nil:
		return l.binary
	case l.rational != nil:
		return p.new().SetRat(l.rational)
	}
	z, _ := p.new().SetString(l.decimal)
	return z
}

func (p plainPrec) quo(x, y *big.Float) *big.Float {
	if y.Sign() == 0 {
		return nil
	}
	return p.new().Quo(x, y)
}

func (p plainPrec) power(x, y *big.Float) *big.Float {
	whole, accuracy := y.Int64()
	if accuracy != big.Exact {
		if x.Sign() == 0 && y.Sign() > 0 {
			return x
		} else if log := p.function(tensor.Log, p.new().Set(x)); log != nil {
			return p.function(tensor.Exp, p.new().Mul(y, log))
		}
		return nil
	}
	z, count := p.new().SetInt64(1), uint64(max(whole, -whole))
	for bit := bits.Len64(count) - 1; bit >= 0; bit-- {
		if z.Mul(z, z); count>>bit&1 == 1 {
			z.Mul(z, x)
		}
	}
	if whole < 0 {
		return p.quo(big.NewFloat(1), z)
	}
	return z
}

// function takes an x of precision p, which is what bigfloat works at.
func (p plainPrec) function(fn tensor.Function, x *big.Float) *big.Float {
	switch {
	case fn == tensor.Sqrt && x.Sign() >= 0:
		return p.new().Sqrt(x)
	case fn == tensor.Log && x.Sign() > 0:
		bigfloatLock.Lock()
		defer bigfloatLock.Unlock()
		return bigfloat.Log(x)
	case !slices.Contains([]tensor.Function{tensor.Exp, tensor.Sinh, tensor.Cosh, tensor.Tanh}, fn),
		x.MantExp(nil) > largestPlainExponent:
		return nil
	}
	up := plainExp(x)
	down := p.quo(big.NewFloat(1), up)
	if fn == tensor.Exp || down == nil {
		return up
	}
	odd, even := p.new().Sub(up, down), p.new().Add(up, down)
	switch fn {
	case tensor.Sinh:
		return odd.SetMantExp(odd, -1)
	case tensor.Cosh:
		return even.SetMantExp(even, -1)
	}
	return p.quo(odd, even)
}

// bigfloatLock guards that package's cache of π.
var bigfloatLock sync.Mutex

// plainExp halves x first, because bigfloat starts from a float64, which has too few bits where it is subnormal.
func plainExp(x *big.Float) *big.Float {
	bigfloatLock.Lock()
	defer bigfloatLock.Unlock()
	halvings := max(0, x.MantExp(nil))
	z := bigfloat.Exp(new(big.Float).SetMantExp(x, -halvings))
	for range halvings {
		z.Mul(z, z)
	}
	return z
}

// Elementary returns the number of nodes that are elementary functions or powers, which cost the most.
func (g *Program) Elementary() (count int) {
	for _, n := range g.nodes {
		if n.op == opPow || n.op == opFunction && !n.isRoot() {
			count++
		}
	}
	return count
}
