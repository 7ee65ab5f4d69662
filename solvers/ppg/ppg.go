// Package ppg minimises f + h, for a smooth f and a convex h with a proximity operator, by the
// trust-region method of Dao, Phan and Roberts, "Projected proximal gradient trust-region
// algorithm for nonsmooth optimization".
//
// Each step lowers the model m(p) = f(x) + gᵀp + ½·pᵀH·p + h(x + p) over ‖p‖ ≤ Δ, by a few
// iterations of [PPG] or [SPG]. The iterates come from the proximity operator, so the zeros of a
// sparse solution are exact. Convergence is linear, at a rate set by the condition number of H.
package ppg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

const coarse = num.Coarse

// fine is the precision at which a start and the bounds of a box are compared: 300 digits, beyond any that are typed.
const fine bigmath.Prec = 1024

// Method is the paper's Algorithm 1 with the radius rule (90). The oracle is f alone, and every
// value in the result is one of f + h. The trace has an entry for each iteration, successful or
// not, whose Measure is π = ‖Prox_h(x − ∇f(x)) − x‖.
type Method struct {
	// H is the convex term. The default is zero. A start outside its domain is projected onto it.
	H Term

	// Subproblem is [PPG], the default, or [SPG].
	Subproblem Subproblem

	// SR1 takes symmetric rank-one updates of the identity in place of the Hessian.
	SR1 bool

	// Radius is Δ₀, and MaxRadius the largest Δ. The defaults are 1 and 1e10.
	Radius, MaxRadius expr.Number

	// Accept is the share of the predicted decrease that a step must achieve, below 1/4. The
	// default is 1e-3.
	Accept expr.Number
}

// Minimise implements [solvers.Method].
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if f == nil {
		return nil, errors.New("there is no function")
	}
	if problem, ok := f.(*solvers.Problem); ok {
		return m.constrained(ctx, problem, s)
	}
	m.H, m.Subproblem = cmp.Or(m.H, Term(zero{})), cmp.Or(m.Subproblem, Subproblem(PPG{}))
	if term, ok := m.H.(builtin); ok {
		if err := term.check(f.Dim()); err != nil {
			return nil, err
		}
	}
	s.Start = feasibleStart(m.H, s.Start, f.Dim())
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		outer := driver.NewOuter(d)
		if err := cmp.Or(m.check(), checkProx(m.H, d.Start(outer.P), outer.P)); err != nil {
			return err
		}
		if _, none := m.H.(zero); !none {
			c := checker{run: d.Run, f: f, h: m.H}
			d.Objective, d.Check = c.objective, c.check
		}
		return outer.Drive(&iteration{Method: m, Outer: outer}, nil)
	})
}

func (m Method) check() error {
	if num.Less(bigmath.Pow2(-2), parameter.Accept.At(m.Accept, coarse)) { // a rejected step would keep its radius
		return fmt.Errorf("the acceptance threshold must be at most 1/4, not %s", m.Accept)
	}
	return cmp.Or(parameter.TrustRadius.Check(m.Radius), parameter.MaxRadius.Check(m.MaxRadius),
		parameter.Accept.Check(m.Accept), m.Subproblem.check())
}

// feasibleStart moves the entries of a start that lie outside the domain of h, before f is asked
// for its value there. It leaves a malformed start for the run to report.
func feasibleStart(h Term, start []expr.Number, n int) []expr.Number {
	x := expr.Values(start, fine)
	if len(start) != n || slices.Contains(start, expr.Number{}) || checkProx(h, x, fine) != nil {
		return start
	}
	moved := make([]expr.Number, len(start))
	for i, a := range intoDomain(h, x, fine) {
		if moved[i] = start[i]; a.Cmp(x[i]) != 0 {
			moved[i] = expr.Exact(a)
		}
	}
	return moved
}

// checkProx tries a user's term once, so that a wrong shape is an error and no panic.
func checkProx(h Term, x bigmath.Vector, p bigmath.Prec) error {
	y := h.Prox(x, bigmath.Int(1), p)
	if slices.ContainsFunc(y, num.Invalid) {
		return errors.New("the proximity operator of h returned an entry that is no finite number")
	}
	if len(y) != len(x) {
		return fmt.Errorf("the proximity operator of h returned %d entries for %d", len(y), len(x))
	}
	if value, finite := h.Value(y, p); !finite || num.Invalid(value) {
		return errors.New("h is not finite at a point that its proximity operator returned")
	}
	return nil
}
