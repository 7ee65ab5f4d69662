// Package proximity is the proximity control bundle method for nonconvex functions: Algorithm 1
// in Noll, "Cutting plane oracles to minimize non-smooth non-convex functions".
//
// From the serious iterate x, a trial point y solves the tangent program
//
//	min φ_k(y) + ½·(y − x)ᵀQ·(y − x) + τ/2·‖y − x‖²,
//
// where the working model φ_k is a maximum of planes. Three ratios decide whether y is accepted
// and whether τ is doubled, kept or halved. A [PlaneOracle] supplies the planes.
//
//nolint:misspell // the title of the paper
package proximity

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// SecondOrder says what Q is.
type SecondOrder int

// The second-order terms.
const (
	// Zero is Q = 0.
	Zero SecondOrder = iota
	// Hessian is the Hessian at x of the piece that is active there.
	Hessian
	// QuasiNewton is a BFGS approximation from the gradients at the serious iterates.
	QuasiNewton
)

// Method is the proximity control method. Its trace lists the serious iterates, and a step's
// Measure is the length of the aggregate subgradient.
type Method struct {
	// Oracle draws the cutting planes. The default is Downshift.
	Oracle PlaneOracle

	// SecondOrder is Q. The default is Zero.
	SecondOrder SecondOrder

	// Accept, Secondary and Good are the thresholds 0 < γ < γ̃ < Γ < 1. The defaults are 1/4, the
	// mean of the other two, and 3/4.
	Accept, Secondary, Good expr.Number

	// Ternary is the threshold γ̂ < 1. The default is 1/4.
	Ternary expr.Number

	// Proximity is the first τ. The default makes the first trial step of length 1.
	Proximity expr.Number

	// MaxProximity is T, which limits the τ that is passed from one serious step to the next.
	// The default is no limit.
	MaxProximity expr.Number

	// MaxCurvature is q, which limits the norm of Q. The default is no limit for the Hessian, and
	// 1e6 times the norm of the first approximation for QuasiNewton.
	MaxCurvature expr.Number

	// Metric returns the positive definite P for which ‖d‖² = dᵀP·d in the tangent programs at x.
	// The default is the identity.
	Metric func(x bigmath.Vector, p bigmath.Prec) bigmath.Matrix

	// MaxPlanes, at least 3, limits the working model. The planes that have been inactive longest
	// go first; active ones are aggregated. The default is 3n + 10.
	MaxPlanes int

	// NoRecycling starts each inner loop with the exactness plane alone. Otherwise the old planes
	// are kept, and lowered as by a Downshift whose C is RecyclingShift.
	NoRecycling    bool
	RecyclingShift expr.Number
}

// Minimise implements [solvers.Method].
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return auto.Penalised{Method: m}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		m.MaxPlanes = parameter.CutsFor(m.MaxPlanes, d.Dim())
		outer := driver.NewOuter(d)
		if err := m.check(outer.P); err != nil {
			return err
		}
		return outer.Drive(&iteration{Method: m, Outer: outer}, nil)
	})
}

func (m Method) check(p bigmath.Prec) error {
	switch {
	case m.SecondOrder < Zero || m.SecondOrder > QuasiNewton:
		return fmt.Errorf("unknown second-order term %d", m.SecondOrder)
	case m.MaxPlanes < 3:
		return fmt.Errorf("the working model must hold at least 3 planes, not %d", m.MaxPlanes)
	}
	err := cmp.Or(parameter.Serious.Check(m.Accept), parameter.Good.Check(m.Good), parameter.Ternary.Check(m.Ternary),
		parameter.Tau.Check(m.Proximity), parameter.MaxTau.Check(m.MaxProximity),
		parameter.MaxCurvature.Check(m.MaxCurvature), parameter.Shift.Check(m.RecyclingShift))
	if t := m.thresholds(p); err == nil && (t.accept.Cmp(t.secondary) >= 0 || t.secondary.Cmp(t.good) >= 0) {
		return errors.New("the thresholds must rise from accept to secondary to good")
	}
	return err
}

// thresholds are γ, γ̃, Γ and γ̂.
type thresholds struct {
	accept, secondary, good, ternary *big.Float
}

func (m Method) thresholds(p bigmath.Prec) thresholds {
	accept, good := parameter.Serious.At(m.Accept, p), parameter.Good.At(m.Good, p)
	secondary := cmp.Or(parameter.Secondary.At(m.Secondary, p), bigmath.Ldexp(p.Add(accept, good), -1))
	return thresholds{accept, secondary, good, parameter.Ternary.At(m.Ternary, p)}
}

// A quality is a row of the paper's Table 1.
type quality int

const (
	good   quality = iota // a serious step, and τ is halved
	notBad                // a serious step
	bad                   // a null step
	tooBad                // a null step, and τ is doubled
)

// primary grades the decrease of f against the positive one that Φ_k predicts: their ratio is ρ.
// A step that is bad may still prove too bad.
func (t thresholds) primary(actual, predicted *big.Float, p bigmath.Prec) quality {
	switch {
	case num.Less(actual, p.Mul(t.accept, predicted)):
		return bad
	case num.Less(actual, p.Mul(t.good, predicted)):
		return notBad
	}
	return good
}

// null grades a null step, given also the decrease f(x) − M_{k+1}(y) that the cutting plane
// shows: ρ̃ = shown/predicted, and ρ̂ = actual/shown.
func (t thresholds) null(actual, predicted, shown *big.Float, p bigmath.Prec) quality {
	switch {
	case !num.Less(shown, p.Mul(t.secondary, predicted)):
		return tooBad
	case shown.Sign() > 0 && num.Less(actual, p.Mul(t.ternary, shown)):
		return tooBad
	}
	return bad
}
