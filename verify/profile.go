package verify

import (
	"slices"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/reference"
)

// A Criterion says when a problem counts as solved, and at what cost. By default it is that of Dao,
// Phan and Roberts: the number of iterations before the method's own measure is at most Level.
// The measures of different methods mean different things, so compare those by their errors.
type Criterion struct {
	Level expr.Number

	// ByError takes the distance to the minimiser in place of the measure.
	ByError bool

	// InCalls counts oracle calls in place of iterations.
	InCalls bool
}

// Cost returns K, the cost at which the trial first met the criterion, and false if it never did.
func (r TrialResult) Cost(c Criterion) (int, bool) {
	level := c.Level.At(reference.Prec)
	for _, entry := range r.Trace {
		size := entry.Measure
		if c.ByError {
			size = entry.Error
		}
		if size == nil || num.Less(level, size) {
			continue
		}
		if c.InCalls {
			return entry.Calls, true
		}
		return entry.Number - 1, true
	}
	return 0, false
}

// A Profile is a method's share of the problems solved, as a step function of α.
type Profile struct {
	Method string

	// Steps are where the share rises, in order. It is 0 before the first.
	Steps []ProfileStep
}

// A ProfileStep gives the share from Alpha on.
type ProfileStep struct {
	Alpha, Share float64
}

// At returns the share at α.
func (p Profile) At(alpha float64) float64 {
	share := 0.0
	for _, step := range p.Steps {
		if step.Alpha <= alpha {
			share = step.Share
		}
	}
	return share
}

// DataProfiles returns, for each method, the share of the problems with K ≤ α (Moré and Wild).
func DataProfiles(results []TrialResult, c Criterion) []Profile {
	return profiles(results, c, func(cost, _ int) (float64, bool) { return float64(cost), true })
}

// PerformanceProfiles returns, for each method, the share of the problems with K at most α times
// the least K of any method (Dolan and Moré).
func PerformanceProfiles(results []TrialResult, c Criterion) []Profile {
	return profiles(results, c, func(cost, least int) (float64, bool) {
		if least == 0 {
			return 1, cost == 0
		}
		return float64(cost) / float64(least), true
	})
}

// profiles counts each solved problem from the α that its cost, and the least for that problem, give.
func profiles(results []TrialResult, c Criterion, alpha func(cost, least int) (float64, bool)) []Profile {
	var methods []string
	problems, least := map[string]bool{}, map[string]int{}
	for _, r := range results {
		if problems[r.Problem] = true; !slices.Contains(methods, r.Method) {
			methods = append(methods, r.Method)
		}
		best, solved := least[r.Problem]
		if cost, ok := r.Cost(c); ok && (!solved || cost < best) {
			least[r.Problem] = cost
		}
	}
	alphas := map[string][]float64{}
	for _, r := range results {
		if cost, solved := r.Cost(c); solved {
			if a, counts := alpha(cost, least[r.Problem]); counts {
				alphas[r.Method] = append(alphas[r.Method], a)
			}
		}
	}
	all := make([]Profile, len(methods))
	for m, method := range methods {
		all[m].Method = method
		sorted := slices.Sorted(slices.Values(alphas[method]))
		for i, a := range sorted {
			if i+1 == len(sorted) || sorted[i+1] > a {
				all[m].Steps = append(all[m].Steps, ProfileStep{a, float64(i+1) / float64(len(problems))})
			}
		}
	}
	return all
}
