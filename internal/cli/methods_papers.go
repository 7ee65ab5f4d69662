package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// paperMethods are the methods of Lewis and Wylie, of Noll, and of Dao, Phan and Roberts.
func paperMethods() []method {
	return []method{bundleNewtonMethod(), proximalBundleMethod(), bfgsMethod(), proximityMethod(), ppgMethod(), spgMethod()}
}

// onlyWith refuses flags that would be ignored because a choice was not made.
func (p *parameters) onlyWith(chosen bool, choice string, flags ...flag) {
	for _, f := range flags {
		if !chosen && p.given(f) {
			p.fail(f, fmt.Errorf("it needs %s", choice))
		}
	}
}

// term returns the problem's convex term, or nil.
func (p *parameters) term() ppg.Term {
	if p.problem.H == "" {
		return nil
	}
	h, err := ppg.ParseTerm(p.problem.H, p.problem.Definitions)
	if err != nil && p.err == nil {
		p.err = fmt.Errorf("the convex term h: %w", err)
	}
	return h
}

var errTermRefused = errors.New("cannot take h")

// addingTerm returns the method as one that takes a convex term by adding it to f. That refuses a
// constraint.
func (m method) addingTerm() method {
	return method{m.name, append(slices.Clone(m.flags), hFlag), func(p *parameters) solvers.Method {
		h := p.term()
		if p.err != nil {
			return nil
		}
		if _, err := ppg.Sum(p.problem.Oracle, h); err != nil {
			p.err = fmt.Errorf("the method %s %w = %s: %w; use --method %s", m.name, errTermRefused, p.problem.H, err, either(methodNames(hFlag)))
		}
		return withTerm{m.build(p), h}
	}}
}

// withTerm minimises f + h with a method that knows only oracles.
type withTerm struct {
	method solvers.Method
	h      ppg.Term
}

func (w withTerm) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	whole, err := ppg.Sum(f, w.h)
	if err != nil {
		return nil, err
	}
	return w.method.Minimise(ctx, whole, s)
}
