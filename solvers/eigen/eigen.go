// Package eigen provides the largest eigenvalue of an affine matrix function as an oracle for the solvers.
package eigen

import (
	"cmp"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/spectrum"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// Largest returns the oracle of f(x) = λmax(a0 + Σ x[i]·a[i]). The matrices are symmetric and of one size.
//
// Where the largest eigenvalue is simple, f is analytic, and the oracle gives its Taylor model to any order.
// Where it is multiple, to the precision asked for, order 0 succeeds and higher orders give [tensor.ErrNotSmooth].
// The value is accurate to 2^−p times the size of the matrices. The derivatives lose as many digits as the two
// largest eigenvalues have in common. The oracle is safe for concurrent use.
func Largest(a0 [][]expr.Number, a [][][]expr.Number) (solvers.Oracle, error) {
	if len(a0) == 0 || len(a) == 0 {
		return nil, errors.New("the largest eigenvalue needs a constant matrix and at least one more, none empty")
	}
	o := &oracle{size: len(a0)}
	for i, matrix := range append([][][]expr.Number{a0}, a...) {
		triangle, err := lowerTriangle(matrix, o.size)
		if err != nil {
			return nil, fmt.Errorf("matrix A%d: %w", i, err)
		}
		o.triangles = append(o.triangles, triangle)
	}
	return o, nil
}

type oracle struct {
	pieces.Concurrent
	size      int
	triangles [][]expr.Number // of A0, A1, ...

	// The latest of each is kept: solvers stay at one precision, and ask for a value and then a model at one point.
	pencil atomic.Pointer[pencil]
	sample atomic.Pointer[sample]
}

// A sample is the largest eigenpair of a pencil at one point.
type sample struct {
	*pencil
	top *spectrum.Pair
	x   bigmath.Vector
}

func (o *oracle) Dim() int { return len(o.triangles) - 1 }

func (o *oracle) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if err := o.check(x, order, p); err != nil {
		return nil, err
	}
	s, err := o.sampleAt(x, p+spectrum.Guard)
	if err != nil {
		return nil, err
	}
	if order > 0 && !s.top.IsSimple(p) {
		return nil, spectrum.ErrMultiple
	}
	return s.top.Taylor(s.family(), order, p)
}

func (o *oracle) check(x bigmath.Vector, order int, p bigmath.Prec) error {
	if len(x) != o.Dim() {
		return fmt.Errorf("the point has %d coordinates, but there are %d matrices for them", len(x), o.Dim())
	}
	return cmp.Or(num.CheckPoint(x), spectrum.CheckSize(o.size, len(x), order, p))
}

func (o *oracle) sampleAt(x bigmath.Vector, p bigmath.Prec) (*sample, error) {
	if s := o.sample.Load(); s != nil && s.prec == p && num.Equal(s.x, x) {
		return s, nil
	}
	a := o.pencil.Load()
	if a == nil || a.prec != p {
		a = newPencil(o.triangles, o.size, p)
		o.pencil.Store(a)
	}
	bound := a.bound(x)
	if err := bigmath.CheckRange(bound); err != nil {
		return nil, fmt.Errorf("the matrix: %w", err)
	}
	top, err := spectrum.Largest(a.at(x), bound, p)
	if err != nil {
		return nil, err
	}
	s := &sample{pencil: a, top: top, x: bigmath.Clone(x)}
	o.sample.Store(s)
	return s, nil
}
