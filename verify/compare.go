package verify

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
)

// A Trial is one method on one problem.
type Trial struct {
	// Problem and Method are names. Trials with the same Problem must minimise the same function.
	Problem, Method string

	Solver   solvers.Method
	Oracle   solvers.Oracle
	Settings solvers.Settings

	// Minimiser is one that is known exactly, or nil.
	Minimiser []expr.Number

	// Timeout, if positive, interrupts the run after that time.
	Timeout time.Duration
}

// TrialResult is the outcome of a trial.
type TrialResult struct {
	Problem, Method string

	// Err says why the method gave no result. Result is nil then. Its trace is in Trace instead.
	Err    error
	Result *solvers.Result

	// Error bounds the distance from the result to a minimiser: the given one, or one that any trial
	// of the problem found. It is nil if none is known.
	Error *big.Float

	// Trace has the errors against that minimiser. To save memory it has no X.
	Trace []Entry
}

// Compare runs the trials in parallel, and returns their results in the same order. A trial that
// fails ends no other.
func Compare(ctx context.Context, trials []Trial) []TrialResult {
	type problem struct {
		trials  []int
		running atomic.Int64
	}
	problems := map[string]*problem{}
	for i, t := range trials {
		if problems[t.Problem] == nil {
			problems[t.Problem] = &problem{}
		}
		p := problems[t.Problem]
		p.trials = append(p.trials, i)
		p.running.Add(1)
	}
	results := make([]TrialResult, len(trials))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, t := range trials {
		group.Go(func() error {
			results[i] = TrialResult{Problem: t.Problem, Method: t.Method}
			results[i].Result, results[i].Err = t.run(ctx)
			if p := problems[t.Problem]; p.running.Add(-1) == 0 {
				known := knownMinimisers(trials, results, p.trials)
				for _, j := range p.trials {
					results[j].measure(known)
				}
			}
			return nil
		})
	}
	_ = group.Wait() // each result has its own error
	return results
}

func (t Trial) run(ctx context.Context) (*solvers.Result, error) {
	switch {
	case t.Solver == nil:
		return nil, errors.New("there is no method")
	case t.Minimiser != nil && len(t.Minimiser) != len(t.Settings.Start):
		return nil, fmt.Errorf("the minimiser has %d entries, but the start has %d", len(t.Minimiser), len(t.Settings.Start))
	case t.Timeout > 0:
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, t.Timeout)
		defer cancel()
	}
	return t.Solver.Minimise(ctx, t.Oracle, t.Settings)
}

// comparedBits is the precision of the errors of a comparison.
const comparedBits bigmath.Prec = 128

// A knownMinimiser is within accuracy of x.
type knownMinimiser struct {
	x        bigmath.Vector
	accuracy *big.Float
}

// knownMinimisers collects what the given trials of one problem know of its minimisers.
func knownMinimisers(trials []Trial, results []TrialResult, indices []int) []knownMinimiser {
	var known []knownMinimiser
	for _, i := range indices {
		result := results[i].Result
		if result == nil {
			continue
		}
		if result.ErrorBound != nil {
			known = append(known, knownMinimiser{result.X, result.ErrorBound})
		}
		if trials[i].Minimiser != nil {
			p := bigmath.Prec(max(result.X[0].Prec(), result.F.Prec())) + comparedBits
			x := expr.Values(trials[i].Minimiser, p)
			known = append(known, knownMinimiser{x, bigmath.Ldexp(bigmath.Max(comparedBits.Norm(x), bigmath.Int(1)), -int(p))})
		}
	}
	return known
}

// distance returns that from x to the minimiser or, where the accuracy hides it, an upper bound.
func (m knownMinimiser) distance(x bigmath.Vector) (distance *big.Float, bound bool) {
	const clearBits = 4
	distance = comparedBits.Norm(comparedBits.SubVec(x, m.x))
	if distance.Cmp(bigmath.Ldexp(m.accuracy, clearBits)) <= 0 {
		return comparedBits.Add(distance, m.accuracy), true
	}
	return distance, false
}

// measure fills in the errors, against the minimiser that is surely nearest to the result.
func (r *TrialResult) measure(known []knownMinimiser) {
	if r.Result == nil {
		return
	}
	var nearest knownMinimiser
	for _, m := range known {
		if len(m.x) != len(r.Result.X) {
			continue
		}
		bound := comparedBits.Add(comparedBits.Norm(comparedBits.SubVec(r.Result.X, m.x)), m.accuracy)
		if r.Error == nil || bound.Cmp(r.Error) < 0 {
			r.Error, nearest = bound, m
		}
	}
	for _, step := range r.Result.Trace {
		entry := Entry{Step: step}
		if r.Error != nil {
			entry.Error, entry.Bound = nearest.distance(step.X)
		}
		entry.X = nil
		r.Trace = append(r.Trace, entry)
	}
	r.Result.Trace = nil
}
