package spectrum

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// A perturbation expands a simple eigenvalue λ(h) of A(h) = Σ A_α·h^α, and its eigenvector v(h), in the manner of
// Rayleigh and Schrödinger. Scale v(h) so that v₀·v(h) = 1. The coefficients of h^α in A(h)·v(h) = λ(h)·v(h) give
//
//	λ_α = Σ_{0<β≤α} (A_β·v₀)·v_{α−β}
//	v_α = S·(Σ_{0<β≤α} A_β·v_{α−β} − Σ_{0<β<α} λ_β·v_{α−β})
//
// where S inverts λ₀ − A₀ on the complement of v₀, and is 0 on v₀.
type perturbation struct {
	*Pair
	Family
	factors *linalg.Cholesky  // of the deflated λ₀ − A₀
	changes map[string]change // by key(β), where A_β is not 0
	terms   map[string]term   // by key(α), below the highest order
}

// A Family is the series A(h) of a matrix.
type Family struct {
	Variables, Degree int

	// Triangle returns the lower triangle of A_α, for a degree from 1 to that. Above 1, nil stands for 0.
	Triangle func(alpha []int) bigmath.Vector
}

// FamilyOf returns the one whose lower triangle has these models.
func FamilyOf(entries []*tensor.Model) Family {
	a := Family{Variables: entries[0].Dim(), Degree: 1}
	derivatives := num.Map(entries, func(m *tensor.Model) []*tensor.Symmetric {
		a.Degree = max(a.Degree, m.Degree())
		return num.Build(m.Degree()+1, m.Derivative)
	})
	zero := new(big.Float)
	a.Triangle = func(alpha []int) bigmath.Vector {
		triangle := num.Map(derivatives, func(own []*tensor.Symmetric) *big.Float {
			if len(alpha) >= len(own) {
				return zero
			}
			return own[len(alpha)].At(alpha...)
		})
		if len(alpha) == 1 {
			return triangle
		} else if bigmath.NormInf(triangle).Sign() == 0 {
			return nil
		}
		p := entries[0].Prec() + Guard
		return p.Scale(p.Quo(bigmath.Int(1), factorial(alpha)), triangle)
	}
	return a
}

type change struct {
	matrix bigmath.Matrix // A_β
	image  bigmath.Vector // A_β·v₀
}

type term struct {
	value  *big.Float
	vector bigmath.Vector
}

// Taylor returns the model of the eigenvalue in a family, rounded to p bits. It is simple if the order is positive.
func (e *Pair) Taylor(a Family, order int, p bigmath.Prec) (*tensor.Model, error) {
	derivatives, err := symmetric.Tensors(a.Variables, order)
	if err != nil {
		return nil, err
	}
	derivatives[0].Set(e.value)
	switch {
	case order == 1:
		triangles := num.Build(a.Variables, func(i int) bigmath.Vector { return a.Triangle([]int{i}) })
		for i, slope := range e.forms(triangles) {
			derivatives[1].Set(slope, i)
		}
	case order > 1:
		t := &perturbation{Pair: e, Family: a, changes: map[string]change{}}
		if t.factors, err = e.deflated(new(big.Float), e.prec); err != nil {
			return nil, ErrMultiple
		}
		if err := t.fill(derivatives); err != nil {
			return nil, err
		}
	}
	return tensor.FromTensors(derivatives, p)
}

// CheckSize returns an error if that model would take too much memory for a matrix with so many rows.
func CheckSize(rows, variables, order int, p bigmath.Prec) error {
	if err := tensor.CheckSize(variables, order, p); err != nil || order < 2 {
		return err
	}
	// The series of the eigenvector has one order less, and a number for each row in each term.
	const floatBits = 512
	if err := tensor.CheckSize(variables, order-1, bigmath.Prec(rows)*(p+floatBits)); err != nil {
		return fmt.Errorf("the eigenvector, with its %d entries as one number: %w", rows, err)
	}
	return nil
}

// forms returns vᵀ·A·v for some matrices, as products of their triangles with that of v·vᵀ.
func (e *Pair) forms(triangles []bigmath.Vector) bigmath.Vector {
	var outer bigmath.Vector
	for r, entry := range e.vector {
		outer = append(outer, e.prec.Scale(bigmath.Ldexp(entry, 1), e.vector[:r])...)
		outer = append(outer, e.prec.Mul(entry, entry))
	}
	return e.prec.MulVec(triangles, outer)
}

// read takes in A_α.
func (t *perturbation) read(alpha []int) {
	if len(alpha) > t.Degree {
		return
	}
	if triangle := t.Triangle(alpha); triangle != nil {
		a := symmetric.Mirrored(triangle, len(t.vector))
		t.changes[key(alpha)] = change{a, t.prec.MulVec(a, t.vector)}
	}
}

// resolve returns S·b.
func (t *perturbation) resolve(b bigmath.Vector) bigmath.Vector {
	return t.factors.Solve(t.prec.AddScaled(b, bigmath.Neg(t.prec.Dot(t.vector, b)), t.vector))
}

// fill sets the derivatives from order 1 on.
func (t *perturbation) fill(derivatives []*tensor.Symmetric) error {
	t.terms = map[string]term{"": {t.value, t.vector}}
	for k := 1; k < len(derivatives); k++ {
		for alpha := range num.Multisets(t.Variables, k) {
			t.read(alpha)
			next := term{value: t.valueTerm(alpha)}
			if err := bigmath.CheckRange(next.value); err != nil {
				return err
			}
			derivatives[k].Set(t.prec.Mul(next.value, factorial(alpha)), alpha...)
			if k+1 < len(derivatives) {
				next.vector = t.vectorTerm(alpha)
				if err := bigmath.CheckRange(bigmath.NormInf(next.vector)); err != nil {
					return err
				}
				t.terms[key(alpha)] = next
			}
		}
	}
	return nil
}

// valueTerm returns λ_α.
func (t *perturbation) valueTerm(alpha []int) *big.Float {
	if t.Degree == 1 && len(alpha) == 2 && alpha[0] != alpha[1] { // S is symmetric, so the two terms are equal
		return bigmath.Ldexp(t.prec.Dot(t.changes[key(alpha[:1])].image, t.terms[key(alpha[1:])].vector), 1)
	}
	var left, right bigmath.Vector
	for a, v := range t.lowered(alpha) {
		left, right = append(left, a.image...), append(right, v...)
	}
	return t.prec.Dot(left, right)
}

// vectorTerm returns v_α.
func (t *perturbation) vectorTerm(alpha []int) bigmath.Vector {
	p := t.prec
	if len(alpha) == 1 {
		return t.resolve(t.changes[key(alpha)].image)
	}
	var weights bigmath.Vector
	var vectors []bigmath.Vector
	for a, v := range t.lowered(alpha) {
		weights, vectors = append(weights, bigmath.Int(1)), append(vectors, p.MulVec(a.matrix, v))
	}
	splits(alpha, nil, nil, func(beta, rest []int) {
		if len(beta) > 0 && len(rest) > 0 {
			weights = append(weights, bigmath.Neg(t.terms[key(beta)].value))
			vectors = append(vectors, t.terms[key(rest)].vector)
		}
	})
	return t.resolve(p.Combine(weights, vectors))
}

// lowered yields A_β and v_{α−β} for each 0 < β ≤ α at which A_β is not 0.
func (t *perturbation) lowered(alpha []int) iter.Seq2[change, bigmath.Vector] {
	return func(yield func(change, bigmath.Vector) bool) {
		more := true
		for at, i := range alpha {
			if at == 0 || alpha[at-1] != i {
				more = more && yield(t.changes[key(alpha[at:at+1])], t.terms[key(alpha[:at])+key(alpha[at+1:])].vector)
			}
		}
		if t.Degree == 1 {
			return
		}
		splits(alpha, nil, nil, func(beta, rest []int) {
			if a, ok := t.changes[key(beta)]; ok && len(beta) > 1 {
				more = more && yield(a, t.terms[key(rest)].vector)
			}
		})
	}
}

// A multi-index is written here as a multiset: the rising list of its variables, each as often as its power.

func key(alpha []int) string {
	var b []byte
	for _, i := range alpha {
		b = binary.AppendUvarint(b, uint64(i))
	}
	return string(b)
}

func factorial(alpha []int) *big.Float {
	powers := make([]int, alpha[len(alpha)-1]+1)
	for _, i := range alpha {
		powers[i]++
	}
	return num.Factorial(powers...)
}

// splits calls visit once for each way to share alpha out between the ends of left and right.
func splits(alpha, left, right []int, visit func(left, right []int)) {
	if len(alpha) == 0 {
		visit(left, right)
		return
	}
	run, _ := slices.BinarySearch(alpha, alpha[0]+1)
	for taken := range run + 1 {
		splits(alpha[run:], append(left, alpha[:taken]...), append(right, alpha[taken:run]...), visit)
	}
}
