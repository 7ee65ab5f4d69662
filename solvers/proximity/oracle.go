package proximity

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
)

// A PlaneOracle is a cutting plane oracle in the sense of Noll's Definition 6.
type PlaneOracle interface {
	// Planes returns one or more planes for a null step. All join the working model, and the one
	// that is highest at the trial point is the cutting plane of the tests on τ. None may pass
	// above f at the centre. An error ends the run. The query must not be changed.
	Planes(q Query) ([]Plane, error)
}

// A Query describes a null step.
type Query struct {
	// Centre is the serious iterate x, and Trial the point y⁺ that was rejected.
	Centre, Trial Point

	// Counter is k, which counts the trial steps from this centre from 1.
	Counter int

	// Earlier holds the cutting planes of the earlier null steps from this centre, oldest first.
	Earlier []Plane

	// Shift is a c > 0 that suits f here, for planes that are lowered by c·‖y⁺ − x‖². It is τ/128,
	// which costs less than a hundredth of the predicted decrease, plus the concavity of f that
	// recent points have shown.
	Shift *big.Float

	// Precision is the working precision.
	Precision bigmath.Prec
}

// A Point is X with the value and a subgradient of f there.
type Point struct {
	X        bigmath.Vector
	F        *big.Float
	Gradient bigmath.Vector
}

// A Plane is the affine function m(y) = Value + Slope·(y − x), where x is the centre.
type Plane struct {
	Value *big.Float
	Slope bigmath.Vector
}

// step returns y⁺ − x.
func (q Query) step() bigmath.Vector { return q.Precision.SubVec(q.Trial.X, q.Centre.X) }

// square returns ‖y⁺ − x‖².
func (q Query) square() *big.Float { return q.Precision.Dot(q.step(), q.step()) }

// tangent returns the plane with the given value and slope at the trial point.
func (q Query) tangent(value *big.Float, slope bigmath.Vector) Plane {
	return Plane{q.Precision.SubDot(value, slope, q.step()), slope}
}

// highest returns the first of the planes that are highest at the trial point.
func (q Query) highest(planes []Plane) Plane {
	d := q.step()
	return slices.MaxFunc(planes, func(a, b Plane) int {
		return q.Precision.AddDot(a.Value, a.Slope, d).Cmp(q.Precision.AddDot(b.Value, b.Slope, d))
	})
}

// validate checks the shape of planes that a user's code made.
func (q Query) validate(planes []Plane) error {
	for _, m := range planes {
		if num.Invalid(m.Value) || len(m.Slope) != len(q.Centre.X) || slices.ContainsFunc(m.Slope, num.Invalid) {
			return fmt.Errorf("a plane needs a finite value and a slope of %d finite entries", len(q.Centre.X))
		}
	}
	return nil
}

// ask returns the planes of an oracle, checked. A nil oracle is Downshift.
func ask(oracle PlaneOracle, q Query) ([]Plane, error) {
	planes, err := cmp.Or(oracle, PlaneOracle(Downshift{})).Planes(q)
	if err != nil {
		return nil, err
	}
	if len(planes) == 0 {
		return nil, errors.New("the cutting plane oracle returned no plane")
	}
	return planes, q.validate(planes)
}

// constant returns the c or the μ of an oracle: the given one, or else the query's Shift.
func (q Query) constant(kind parameter.Parameter, given expr.Number) (*big.Float, error) {
	return cmp.Or(kind.At(given, q.Precision), q.Shift), kind.Check(given)
}

// Tangent draws the tangent of a convex model φ(·, x) of f at the trial point (Example 1).
type Tangent struct {
	// Model returns φ(y⁺, x) and a subgradient of φ(·, x) at y⁺. If it is nil, φ is f itself,
	// which then has to be convex.
	Model func(q Query) (value *big.Float, gradient bigmath.Vector, err error)
}

// Planes implements [PlaneOracle].
func (o Tangent) Planes(q Query) ([]Plane, error) {
	if o.Model == nil {
		return []Plane{q.tangent(q.Trial.F, q.Trial.Gradient)}, nil
	}
	value, gradient, err := o.Model(q)
	if err := cmp.Or(err, q.validate([]Plane{{value, gradient}})); err != nil {
		return nil, err
	}
	return []Plane{q.tangent(value, gradient)}, nil
}

// Standard returns the tangent of f at the centre, which for a smooth f is the standard model.
// Without recycling, the method is then steepest descent with backtracking, or with the Hessian
// as its second-order term a damped Newton method (§9).
type Standard struct{}

// Planes implements [PlaneOracle].
func (Standard) Planes(q Query) ([]Plane, error) {
	return []Plane{{q.Centre.F, q.Centre.Gradient}}, nil
}

// LowerC2 draws the tangent of f + μ·‖· − x‖² at the trial point (Example 2).
type LowerC2 struct {
	// Mu is a μ > 0 that makes that function convex. The default is the query's Shift.
	Mu expr.Number
}

// Planes implements [PlaneOracle].
func (o LowerC2) Planes(q Query) ([]Plane, error) {
	p := q.Precision
	mu, err := q.constant(parameter.Mu, o.Mu)
	slope := p.AddScaled(q.Trial.Gradient, bigmath.Ldexp(mu, 1), q.step())
	return []Plane{q.tangent(p.Add(q.Trial.F, p.Mul(mu, q.square())), slope)}, err
}

// Downshift draws the tangent of f at the trial point, and lowers it until it passes at least
// c·‖y⁺ − x‖² below f at the centre (Example 3). It suits every lower-C¹ function.
type Downshift struct {
	// C is c > 0. The default is the query's Shift.
	C expr.Number
}

// Planes implements [PlaneOracle].
func (o Downshift) Planes(q Query) ([]Plane, error) {
	p := q.Precision
	c, err := q.constant(parameter.Shift, o.C)
	m := q.tangent(q.Trial.F, q.Trial.Gradient)
	m.Value = p.Sub(bigmath.Min(m.Value, q.Centre.F), p.Mul(c, q.square()))
	return []Plane{m}, err
}

// Memory adds to another oracle's planes the highest at the trial point of the last cutting
// planes, if that is higher than all of them (Example 4).
type Memory struct {
	// Base draws the new planes. The default is Downshift.
	Base PlaneOracle

	// Length is t, the number of planes remembered. The default is 10.
	Length int
}

// Planes implements [PlaneOracle].
func (o Memory) Planes(q Query) ([]Plane, error) {
	if o.Length < 0 {
		return nil, fmt.Errorf("the number of planes remembered cannot be %d", o.Length)
	}
	const usual = 10 // the paper gives no t; older planes are seldom the highest
	planes, err := ask(o.Base, q)
	if err != nil {
		return nil, err
	}
	return q.withHighest(planes, q.Earlier[max(0, len(q.Earlier)-cmp.Or(o.Length, usual)):]), nil
}

// withHighest appends to planes the highest of the others, if it is higher than all of them.
func (q Query) withHighest(planes, others []Plane) []Plane {
	if len(others) == 0 {
		return planes
	}
	p, d, own, other := q.Precision, q.step(), q.highest(planes), q.highest(others)
	if num.Less(p.AddDot(own.Value, own.Slope, d), p.AddDot(other.Value, other.Slope, d)) {
		return append(slices.Clone(planes), other)
	}
	return planes
}

// Heuristic adds the user's planes to another oracle's (Example 5). Those that do not pass
// c·‖y⁺ − x‖² below f at the centre are left out, so no heuristic can spoil convergence.
type Heuristic struct {
	// Base draws the planes that convergence rests on. The default is Downshift.
	Base PlaneOracle

	// Extra returns any number of planes.
	Extra func(q Query) ([]Plane, error)

	// C is c > 0. The default is the query's Shift.
	C expr.Number
}

// Planes implements [PlaneOracle].
func (o Heuristic) Planes(q Query) ([]Plane, error) {
	planes, err := ask(o.Base, q)
	if err != nil || o.Extra == nil {
		return planes, err
	}
	p := q.Precision
	c, invalid := q.constant(parameter.Shift, o.C)
	extra, err := o.Extra(q)
	if err := cmp.Or(invalid, err, q.validate(extra)); err != nil {
		return nil, err
	}
	ceiling := p.Sub(q.Centre.F, p.Mul(c, q.square()))
	extra = num.Filter(extra, func(m Plane) bool { return !num.Less(ceiling, m.Value) })
	return slices.Concat(planes, extra), nil
}
