package agree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/verify/golden"
)

// search is a Job under way.
type search struct {
	Job
	ctx          context.Context
	f            solvers.Oracle // without any constraints
	whyNotUnique string
}

// run is a converged run to a tolerance of 10^−places.
type run struct {
	*solvers.Result
	order, places int
	typed         string // the tolerance
}

// pair is a run and a finer one, at the same minimiser.
type pair [2]*run

// mostPlaces is the solvers' limit on a tolerance.
const mostPlaces = 1_000_000

func (r *run) tol() *big.Float { return num.Pow10(-float64(r.places)) }

// precision is ample for evaluating f within the tolerance of X.
func (r *run) precision() bigmath.Prec {
	whole := int(max(0, bigmath.Log10(bigmath.NormInf(r.X))))
	return max(reference.Precision(r.Result), bigmath.Digits(r.places+whole+6*guardDigits))
}

func (r *run) record() golden.Run {
	return golden.Run{Method: "auto", Order: r.order, Tol: r.typed, Precision: int(reference.Precision(r.Result))}
}

// minimise makes run i of a pair. With a nil from, it begins at the problem's start.
func (s *search) minimise(i, places int, from bigmath.Vector, maxCalls int) (*run, error) {
	r := &run{order: s.Orders[i], places: places + i*guardDigits}
	if r.places > mostPlaces {
		return nil, unsettled("the digits need a tolerance of 1e-%d, beyond the limit of 1e-%d", r.places, mostPlaces)
	}
	method := auto.Method{Order: r.order}
	r.typed = fmt.Sprint("1e-", r.places)
	settings := solvers.Settings{Start: s.Start, Tol: expr.MustNumber(r.typed), MaxCalls: maxCalls}
	settings.ExtraDigits = 2 * guardDigits * i
	if from != nil {
		const nearBits = 10 // a small first radius keeps the run from leaving for a lower minimum
		settings.Start, method.Radius = expr.ExactVector(from), expr.Exact(bigmath.Pow2(-nearBits))
	}
	var err error
	if r.Result, err = method.Minimise(s.ctx, s.Oracle, settings); err != nil {
		return nil, err
	}
	if r.Status != solvers.Converged {
		advice := ""
		if r.ErrorBound != nil && r.Status != solvers.Interrupted { // its own advice is about a tolerance
			advice = "; ask for fewer digits"
		} else if r.Advice != "" && r.Status != solvers.Interrupted {
			advice = "; " + r.Advice
		}
		return nil, unsettled("the run of order %d to %s ended as %s: %s%s",
			r.order, r.typed, r.Status, r.Message, advice)
	}
	return r, nil
}

func (s *search) markNotUnique(why string) { s.whyNotUnique = cmp.Or(s.whyNotUnique, why) }

// begin makes both runs from the start. If one fails or finds another minimiser, it is made again near the other.
func (s *search) begin(places int) (pair, error) {
	runs, errs := both(func(i int) (*run, error) { return s.minimise(i, places, nil, s.MaxCalls) })
	for _, err := range errs {
		if err != nil && (!errors.Is(err, ErrUnsettled) || s.ctx.Err() != nil) {
			return runs, err
		}
	}
	switch {
	case errs[0] != nil && errs[1] != nil:
		return runs, errs[0]
	case errs[0] != nil:
		return s.follow(runs, 0, places, s.MaxCalls)
	case errs[1] != nil:
		return s.follow(runs, 1, places, s.MaxCalls)
	}
	if p := pair(runs); !p.together() && p.sameValue() {
		s.markNotUnique("the two runs found different points with this value")
	}
	return s.reconcile(runs, places, s.MaxCalls)
}

// tighten takes both runs on by that many digits.
func (s *search) tighten(p pair, digits, maxCalls int) (pair, error) {
	places := p[0].places + digits
	runs, errs := both(func(i int) (*run, error) { return s.minimise(i, places, p[i].X, maxCalls) })
	if err := cmp.Or(errs[:]...); err != nil {
		return runs, err
	}
	return s.reconcile(runs, places, maxCalls)
}

func (s *search) reconcile(p pair, places, maxCalls int) (pair, error) {
	if p.together() {
		return p, nil
	}
	return s.follow(p, 1, places, maxCalls)
}

// follow makes run i again from the other's minimiser. Where that is isolated, the run gets only
// half of its digits, and has to find the rest itself.
func (s *search) follow(p pair, i, places, maxCalls int) (pair, error) {
	from := p[1-i].X
	if size := bigmath.NormInf(from); !p[1-i].NotIsolated && size.Sign() > 0 {
		from = bigmath.Digits(places/2 + int(max(0, bigmath.Log10(size)))).RoundVec(from)
	}
	var err error
	if p[i], err = s.minimise(i, places, from, maxCalls); err != nil {
		return p, err
	}
	if !p.together() {
		return p, unsettled("the runs of order %d and %d end %s apart, although each claims 1e-%d",
			p[0].order, p[1].order, bigmath.Format(num.Distance(p[0].X, p[1].X), 2), places)
	}
	return p, nil
}

func (p pair) isolated() bool { return !p[0].NotIsolated && !p[1].NotIsolated }

// cheap reports whether more digits cost little: there are few variables, and the finer run converged
// so fast that it ended far below its tolerance.
func (p pair) cheap() bool {
	const mostVariables, marginBits = 10, 20 // ending a million times below the tolerance shows a fast rate
	return len(p[1].X) <= mostVariables && bigmath.Ldexp(p[1].ErrorBound, marginBits).Cmp(p[1].tol()) < 0
}

// together reports whether the runs are at one minimiser, allowing for some drift along a set of them.
func (p pair) together() bool {
	slackBits := 2
	if !p.isolated() {
		slackBits = 12
	}
	return num.Distance(p[0].X, p[1].X).Cmp(bigmath.Ldexp(p[0].tol(), slackBits)) <= 0
}

func (p pair) sameValue() bool {
	return num.Gap(p[0].F, p[1].F).Cmp(coarse.Add(p[0].valueDoubt(), p[1].valueDoubt())) <= 0
}

// valueDoubt is a generous bound on the error of F. It is positive, also where f is constant.
func (r *run) valueDoubt() *big.Float {
	const safetyBits = 10 // since ValueBound is only evidence
	doubt := coarse.Add(bigmath.Ldexp(r.ValueBound, safetyBits), coarse.Mul(bigmath.Abs(r.F), r.tol()))
	if doubt.Sign() == 0 {
		return r.tol()
	}
	return doubt
}
