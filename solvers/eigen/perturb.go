package eigen

import (
	"encoding/binary"
	"iter"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// A perturbation expands a simple eigenvalue λ(h) of A + Σ h_i·A_i, and its eigenvector v(h), in the manner of
// Rayleigh and Schrödinger. Scale v(h) so that v₀·v(h) = 1. The coefficients of h^α in A(h)·v(h) = λ(h)·v(h) give
//
//	λ_α = Σ_i (A_i·v₀)·v_{α−e_i}
//	v_α = S·(Σ_i A_i·v_{α−e_i} − Σ_{0<β<α} λ_β·v_{α−β})
//
// where S inverts λ₀ − A on the complement of v₀, and is 0 on v₀.
type perturbation struct {
	*sample
	factors *linalg.Cholesky // of the deflated λ₀ − A
	images  []bigmath.Vector // A_i·v₀
	terms   map[string]term  // by key(α), below the highest order
}

type term struct {
	value  *big.Float
	vector bigmath.Vector
}

// derivatives returns the derivatives of the largest eigenvalue, which is simple if the order is positive.
func (s *sample) derivatives(order int) ([]*tensor.Symmetric, error) {
	derivatives, err := symmetric.Tensors(len(s.x), order)
	if err != nil {
		return nil, err
	}
	derivatives[0].Set(s.value)
	switch {
	case order == 1:
		for i, slope := range s.forms(s.vector) {
			derivatives[1].Set(slope, i)
		}
	case order > 1:
		t, err := newPerturbation(s)
		if err != nil {
			return nil, err
		}
		return derivatives, t.fill(derivatives)
	}
	return derivatives, nil
}

func newPerturbation(s *sample) (*perturbation, error) {
	factors, err := s.deflated(new(big.Float), s.prec)
	if err != nil {
		return nil, errMultiple
	}
	t := &perturbation{sample: s, factors: factors, terms: map[string]term{"": {s.value, s.vector}}}
	t.images = num.Map(s.matrices[1:], func(a bigmath.Matrix) bigmath.Vector { return s.prec.MulVec(a, s.vector) })
	return t, nil
}

// resolve returns S·b.
func (t *perturbation) resolve(b bigmath.Vector) bigmath.Vector {
	return t.factors.Solve(t.prec.AddScaled(b, bigmath.Neg(t.prec.Dot(t.vector, b)), t.vector))
}

// fill sets the derivatives from order 1 on.
func (t *perturbation) fill(derivatives []*tensor.Symmetric) error {
	for k := 1; k < len(derivatives); k++ {
		for alpha := range num.Multisets(len(t.x), k) {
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
	if len(alpha) == 2 && alpha[0] != alpha[1] { // S is symmetric, so the two terms are equal
		return bigmath.Ldexp(t.prec.Dot(t.images[alpha[0]], t.terms[key(alpha[1:])].vector), 1)
	}
	var left, right bigmath.Vector
	for i, v := range t.lowered(alpha) {
		left, right = append(left, t.images[i]...), append(right, v...)
	}
	return t.prec.Dot(left, right)
}

// vectorTerm returns v_α.
func (t *perturbation) vectorTerm(alpha []int) bigmath.Vector {
	p := t.prec
	if len(alpha) == 1 {
		return t.resolve(t.images[alpha[0]])
	}
	var weights bigmath.Vector
	var vectors []bigmath.Vector
	for i, v := range t.lowered(alpha) {
		weights, vectors = append(weights, bigmath.Int(1)), append(vectors, p.MulVec(t.matrices[i+1], v))
	}
	splits(alpha, nil, nil, func(beta, rest []int) {
		if len(beta) > 0 && len(rest) > 0 {
			weights = append(weights, bigmath.Neg(t.terms[key(beta)].value))
			vectors = append(vectors, t.terms[key(rest)].vector)
		}
	})
	return t.resolve(p.Combine(weights, vectors))
}

// lowered yields i and v_{α−e_i} for each variable i of α.
func (t *perturbation) lowered(alpha []int) iter.Seq2[int, bigmath.Vector] {
	return func(yield func(int, bigmath.Vector) bool) {
		for at, i := range alpha {
			if (at == 0 || alpha[at-1] != i) && !yield(i, t.terms[key(alpha[:at])+key(alpha[at+1:])].vector) {
				return
			}
		}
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
