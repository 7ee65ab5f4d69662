package verify

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/internal/agree"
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
	num.Parallel(len(trials), runtime.GOMAXPROCS(0), func(i int) (struct{}, error) {
		t := trials[i]
		results[i] = TrialResult{Problem: t.Problem, Method: t.Method}
		results[i].Result, results[i].Err = t.run(ctx)
		if p := problems[t.Problem]; p.running.Add(-1) == 0 { // at once, so as to free the iterates
			known := knownMinimisers(trials, results, p.trials)
			for _, j := range p.trials {
				results[j].measure(known)
			}
		}
		return struct{}{}, nil
	})
	return results
}

func (t Trial) run(ctx context.Context) (*solvers.Result, error) {
	switch {
	case t.Solver == nil:
		return nil, errors.New("there is no method")
	case t.Minimiser != nil && len(t.Minimiser) != len(t.Settings.Start):
		return nil, fmt.Errorf("the minimiser has %d entries, but the start has %d",
			len(t.Minimiser), len(t.Settings.Start))
	}
	ctx, cancel := num.WithTimeout(ctx, t.Timeout)
	defer cancel()
	return agree.Minimise(ctx, t.Solver, t.Oracle, t.Settings)
}

// knownMinimisers collects what the given trials of one problem know of its minimisers.
func knownMinimisers(trials []Trial, results []TrialResult, indices []int) (known []*reference.Point) {
	for _, i := range indices {
		result := results[i].Result
		if result == nil {
			continue
		}
		if result.ErrorBound != nil {
			known = append(known, reference.Found(result))
		}
		if trials[i].Minimiser != nil {
			known = append(known, reference.Given(trials[i].Minimiser, reference.Precision(result)))
		}
	}
	return known
}

// measure fills in the errors, against the minimiser that is surely nearest to the result.
func (r *TrialResult) measure(known []*reference.Point) {
	if r.Result == nil {
		return
	}
	var nearest *reference.Point
	for _, m := range known {
		if len(m.X) != len(r.Result.X) {
			continue
		}
		bound := reference.Prec.Add(m.Distance(r.Result.X, solvers.Euclidean), m.Accuracy)
		if r.Error == nil || bound.Cmp(r.Error) < 0 {
			r.Error, nearest = bound, m
		}
	}
	for _, step := range r.Result.Trace {
		entry := Entry(nearest.Measure(step, solvers.Euclidean, new(big.Float)))
		entry.X = nil
		r.Trace = append(r.Trace, entry)
	}
	r.Result.Trace = nil
}
