package ppg

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/tensor"
)

// A Term is a proper, closed, convex function h. Its methods must not change x.
type Term interface {
	// Value returns h(x) to p bits, and false where that is infinite.
	Value(x bigmath.Vector, p bigmath.Prec) (value *big.Float, finite bool)

	// Prox returns the y that minimises h(y) + ‖y − x‖²/(2t), to p bits, for t > 0.
	Prox(x bigmath.Vector, t *big.Float, p bigmath.Prec) bigmath.Vector
}

// builtin is a term of this package.
type builtin interface {
	// check reports what is wrong with it, as a function of n variables.
	check(n int) error

	// model returns it in Taylor arithmetic. A constraint is the given penalty times its violation.
	model(x []*tensor.Model, penalty *big.Float) *tensor.Model
}

// A norm is a term that is a weight times a formula in n variables, whose names may be nil.
type norm interface {
	formula(n int, names []string) (weight expr.Number, text string)
}

// vectorOf writes the variables as one. An indexed form, or the name norm, could clash with a user's name.
func vectorOf(names []string) string {
	if names == nil {
		return "x"
	}
	return "[" + strings.Join(names, ",") + "]"
}

func (h L1) formula(_ int, names []string) (expr.Number, string) {
	return h.Weight, "sum(abs(" + vectorOf(names) + "))"
}

func (h L2) formula(n int, names []string) (expr.Number, string) {
	each := num.Build(n, func(i int) string { return numeral.Coordinate(names, i) })
	return h.Weight, "hypot(" + strings.Join(each, ",") + ")"
}

func (h LInf) formula(_ int, names []string) (expr.Number, string) {
	return h.Weight, "max(abs(" + vectorOf(names) + "))"
}

// L1 is Weight·‖x‖₁. The default weight is 1.
type L1 struct{ Weight expr.Number }

// L2 is Weight·‖x‖₂, the Euclidean norm and not its square. The default weight is 1.
type L2 struct{ Weight expr.Number }

// LInf is Weight·‖x‖∞. The default weight is 1.
type LInf struct{ Weight expr.Number }

// Box is 0 where Lower ≤ x ≤ Upper, and infinite elsewhere. Each list has an entry for every
// variable, or one for all, or none. An entry that is not set is no bound.
type Box struct{ Lower, Upper []expr.Number }

// NonNegative returns the box x ≥ 0.
func NonNegative() Box { return Box{Lower: expr.MustVector("0")} }

func weight(w expr.Number, p bigmath.Prec) *big.Float {
	if !w.IsSet() {
		return bigmath.Int(1)
	}
	return w.At(p)
}

func checkWeight(w expr.Number) error {
	if weight(w, coarse).Sign() < 0 {
		return fmt.Errorf("the weight %s is negative, so h is not convex", w)
	}
	return nil
}

func (h L1) check(int) error   { return checkWeight(h.Weight) }
func (h L2) check(int) error   { return checkWeight(h.Weight) }
func (h LInf) check(int) error { return checkWeight(h.Weight) }

// Value implements [Term].
func (h L1) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, bool) {
	return p.Dot(slices.Repeat(bigmath.Vector{weight(h.Weight, p)}, len(x)), num.Map(x, bigmath.Abs)), true
}

// Prox implements [Term]: soft thresholding.
func (h L1) Prox(x bigmath.Vector, t *big.Float, p bigmath.Prec) bigmath.Vector {
	limit := p.Mul(t, weight(h.Weight, p))
	return num.Map(x, func(a *big.Float) *big.Float { return p.Sub(a, num.Clip(a, limit)) })
}

func (h L1) model(x []*tensor.Model, _ *big.Float) *tensor.Model {
	return total(num.Map(x, (*tensor.Model).Abs)).MulConst(weight(h.Weight, x[0].Prec()))
}

// Value implements [Term].
func (h L2) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, bool) {
	return p.Mul(weight(h.Weight, p), p.Norm(x)), true
}

// Prox implements [Term]: it shortens x by t times the weight.
func (h L2) Prox(x bigmath.Vector, t *big.Float, p bigmath.Prec) bigmath.Vector {
	length, cut := p.Norm(x), p.Mul(t, weight(h.Weight, p))
	if !num.Less(cut, length) {
		return bigmath.Zeros(len(x))
	}
	return p.Scale(p.Quo(p.Sub(length, cut), length), x)
}

func (h L2) model(x []*tensor.Model, _ *big.Float) *tensor.Model {
	squares := num.Map(x, func(a *tensor.Model) *tensor.Model { return a.Mul(a) })
	return total(squares).Sqrt().MulConst(weight(h.Weight, x[0].Prec()))
}

// Value implements [Term].
func (h LInf) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, bool) {
	return p.Mul(weight(h.Weight, p), bigmath.NormInf(x)), true
}

// Prox implements [Term]: it clips x at the level above which its entries sum to t times the weight.
func (h LInf) Prox(x bigmath.Vector, t *big.Float, p bigmath.Prec) bigmath.Vector {
	sizes := num.Map(x, bigmath.Abs)
	slices.SortFunc(sizes, func(a, b *big.Float) int { return b.Cmp(a) })
	level, sum := new(big.Float), bigmath.Neg(p.Mul(t, weight(h.Weight, p)))
	for k, size := range sizes {
		sum = p.Add(sum, size)
		level = bigmath.Max(level, p.Quo(sum, bigmath.Int(k+1)))
	}
	return num.Map(x, func(a *big.Float) *big.Float { return p.Round(num.Clip(a, level)) })
}

func (h LInf) model(x []*tensor.Model, _ *big.Float) *tensor.Model {
	sizes := num.Map(x, (*tensor.Model).Abs)
	return sizes[0].Max(sizes[1:]...).MulConst(weight(h.Weight, x[0].Prec()))
}

// bound returns a box's bound on variable i, or nil.
func bound(bounds []expr.Number, i int, p bigmath.Prec) *big.Float {
	if len(bounds) == 1 {
		i = 0
	}
	if i >= len(bounds) || !bounds[i].IsSet() {
		return nil
	}
	return bounds[i].At(p)
}

func (h Box) check(n int) error {
	if err := (expr.Constraints{Lower: h.Lower, Upper: h.Upper}).CheckBounds(n); err != nil {
		return fmt.Errorf("the box: %w", err)
	}
	return nil
}

// nearest returns the value of variable i that is nearest to a inside the box.
func (h Box) nearest(a *big.Float, i int, p bigmath.Prec) *big.Float {
	a = bigmath.Max(a, cmp.Or(bound(h.Lower, i, p), a))
	return bigmath.Min(a, cmp.Or(bound(h.Upper, i, p), a))
}

// Value implements [Term].
func (h Box) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, bool) {
	for i, a := range x {
		if h.nearest(a, i, p).Cmp(a) != 0 {
			return nil, false
		}
	}
	return new(big.Float), true
}

// Prox implements [Term]: the projection onto the box.
func (h Box) Prox(x bigmath.Vector, _ *big.Float, p bigmath.Prec) bigmath.Vector {
	return num.Build(len(x), func(i int) *big.Float { return p.Round(h.nearest(x[i], i, p)) })
}

func (h Box) model(x []*tensor.Model, penalty *big.Float) *tensor.Model {
	p := x[0].Prec()
	violations := []*tensor.Model{tensor.Constant(new(big.Float), len(x), x[0].Order(), p)}
	for i, a := range x {
		if inside := h.nearest(a.Value(), i, p); inside.Cmp(a.Value()) != 0 {
			violations = append(violations, a.AddConst(bigmath.Neg(inside)).Abs())
		}
	}
	return total(violations).MulConst(penalty)
}

func total(models []*tensor.Model) *tensor.Model {
	return tensor.Combine(slices.Repeat(bigmath.Vector{bigmath.Int(1)}, len(models)), models, models[0].Prec())
}

// zero is the term of a problem that has none.
type zero struct{}

func (zero) Value(bigmath.Vector, bigmath.Prec) (*big.Float, bool) { return new(big.Float), true }

func (zero) Prox(x bigmath.Vector, _ *big.Float, _ bigmath.Prec) bigmath.Vector { return x }

// intoDomain returns x if h is finite there, and otherwise, to p bits, the nearest point where it is.
func intoDomain(h Term, x bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	if _, finite := h.Value(x, p); finite {
		return x
	}
	return h.Prox(x, bigmath.Pow2(-int(p)), p)
}
