// Package pieces is the one sampler of the smooth pieces that meet near a point. It sees f as a black box, so it
// finds only the pieces that are active where it looks. A formula lists them all: see solvers.Structured.
package pieces

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// An Oracle is the Taylor method of a solvers.Oracle.
type Oracle func(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error)

// Concurrent marks, by being embedded, an oracle of this module that several goroutines may call at once.
type Concurrent struct{}

func (Concurrent) concurrent() {}

// IsConcurrent reports whether an oracle has that mark.
func IsConcurrent(f interface{ Dim() int }) bool {
	_, marked := f.(interface{ concurrent() })
	return marked
}

// Ask calls an oracle that a user may have written, and checks the shape of its answer.
func Ask(f Oracle, x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	model, err := f(bigmath.Clone(x), order, p)
	switch {
	case err != nil:
		return nil, err
	case model == nil:
		return nil, errors.New("the oracle returned neither a model nor an error")
	case model.Err() == nil && (model.Dim() != len(x) || model.Order() != order):
		return nil, fmt.Errorf("the oracle was asked for order %d in %d variables, but returned order %d in %d",
			order, len(x), model.Order(), model.Dim())
	}
	return model, model.Err()
}

// NoDerivatives reports whether err says that f has no value at a point, or no derivatives.
func NoDerivatives(err error) bool { return num.Undefined(err) || errors.Is(err, tensor.ErrNotSmooth) }

// A Cut is the Taylor model of the piece active at a point, in the offset from that point.
type Cut struct {
	At    bigmath.Vector
	Model *tensor.Model
}

// Gradient returns that of the piece, at the cut's own point.
func (c Cut) Gradient() bigmath.Vector { return c.Model.Gradient() }

// HessianRows returns the entries of each row of its Hessian there that are not 0.
func (c Cut) HessianRows() []bigmath.Vector {
	rows := make([]bigmath.Vector, c.Model.Dim())
	for place, v := range c.Model.HessianAt(bigmath.Zeros(c.Model.Dim()), c.Model.Prec()) {
		if rows[place[0]] = append(rows[place[0]], v); place[0] != place[1] {
			rows[place[1]] = append(rows[place[1]], v)
		}
	}
	return rows
}

// Bending returns the norm of that Hessian.
func (c Cut) Bending() *big.Float { return num.Coarse.Norm(slices.Concat(c.HessianRows()...)) }

// Curved reports whether the cut has terms above degree 1.
func (c Cut) Curved() bool { return c.Model.Degree() > 1 }

// In reports whether one of the cuts was taken at the same point.
func (c Cut) In(cuts []Cut) bool {
	return slices.ContainsFunc(cuts, func(other Cut) bool { return num.Equal(other.At, c.At) })
}

// A Sampler takes cuts of one order around a centre.
type Sampler struct {
	Oracle Oracle
	Centre bigmath.Vector
	Order  int
	Prec   bigmath.Prec
}

// At returns the cut at Centre + t·direction. Where f has no derivatives, that has no Model, and it is no error.
func (s Sampler) At(t *big.Float, direction bigmath.Vector) (Cut, error) {
	x := s.Prec.AddScaled(s.Centre, t, direction)
	model, err := s.Oracle(x, s.Order, s.Prec)
	if NoDerivatives(err) {
		return Cut{At: x}, nil
	}
	return Cut{x, model}, err
}

// Direction returns the k-th of a fixed sequence of unit vectors in general position. No entry is
// below a quarter of the largest.
func Direction(n, k int) bigmath.Vector {
	source := rand.NewPCG(uint64(n), uint64(k))
	d := make(bigmath.Vector, n)
	for i := range d {
		bits := source.Uint64()
		d[i] = bigmath.Int(1<<20 + int(bits>>8%(3<<20)))
		if bits&1 == 1 {
			d[i] = bigmath.Neg(d[i])
		}
	}
	return Unit(d)
}

// Unit returns d over its length, at Coarse precision.
func Unit(d bigmath.Vector) bigmath.Vector {
	return num.Coarse.Scale(num.Coarse.Quo(bigmath.Int(1), num.Coarse.Norm(d)), d)
}
