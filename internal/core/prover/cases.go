package prover

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// A site is a point with the lifted form of a box around it. All ties of that are taken to meet at the point.
type site struct {
	*search
	lifted *expr.Lifted
	ties   []expr.Tie
	w      bigmath.Vector
	here   interval.Interval // f at the point

	depth, accuracy int        // in bits: the half-width of the box, and the error of the point
	zero            *big.Float // half-way, in the exponent, between that error and 1
	solved          bool       // the point solves the optimality conditions

	leaves int            // the cases so far
	curved []theorem.Case // those in which f curves upward
	level  bool           // in one of the others f stays level
	why    string         // is one of them open
}

func (s *search) newSite(x bigmath.Vector, depth, accuracy int) (*site, error) {
	at := &site{search: s, depth: depth, accuracy: accuracy, zero: bigmath.Pow2(-accuracy / 2)}
	var err error
	if at.here, err = s.value(x, at.bits()); err != nil {
		return nil, fmt.Errorf("f is not shown to be defined at the point: %w", err)
	}
	p := s.prec(at.bits())
	if at.lifted, err = s.f.Lift(s.ctx, theorem.Box(x, bigmath.Pow2(-depth), p), p); err != nil {
		return nil, fmt.Errorf("f is not shown to be defined and continuous around the point: %w", err)
	}
	at.ties, s.functions = at.lifted.Ties(), at.lifted.Functions()-1
	at.w, err = at.lifted.At(s.ctx, x, p)
	return at, err
}

// bits returns the accuracy of the computations at a site.
func (s *site) bits() int { return s.accuracy + 2*s.margin }

// A branch is a case with its multipliers.
type branch struct {
	chosen []int
	form   *expr.Lifted
	*model
	balance
}

// explore passes each case to judge, unless it has no multipliers. Then the lifted problem has a way down. Either f
// falls that way too, which ends the search, or some z rises above all its branches, and that tie is split. So a tie
// is only split where f is concave in it. It reports whether the search goes on.
func (s *site) explore(chosen []int, judge func(*branch) bool) bool {
	b, err := s.newBranch(chosen)
	switch {
	case s.ctx.Err() != nil:
		return false
	case err != nil:
		s.why = cmp.Or(s.why, err.Error())
		return true
	case b.way == nil:
		return judge(b)
	case s.tryWay(b.way):
		return false
	}
	rates, loosest, most := b.rates(b.way), -1, s.zero
	for k, tie := range s.ties {
		own := rates[tie.Function:][:tie.Functions]
		slack := bigmath.Min(own[0], own...)
		if isRound(tie) {
			_, slack = lowestMix(tie, own, b.p)
		}
		if tie.Kind != expr.Maximum { // it has no branches to split into
			s.concave = s.concave || num.Less(s.zero, slack)
		} else if chosen[k] == expr.Free && num.Less(most, slack) {
			loosest, most = k, slack
		}
	}
	if loosest < 0 {
		return judge(b)
	}
	s.concave = true
	return s.split(chosen, loosest, rates, judge)
}

// split explores each branch of tie k, those with the lowest rates first.
func (s *site) split(chosen []int, k int, rates bigmath.Vector, judge func(*branch) bool) bool {
	tie := s.ties[k]
	if s.leaves += tie.Functions - 1; s.leaves >= MaxCases {
		return false
	}
	order := num.Build(tie.Functions, func(i int) int { return i })
	slices.SortStableFunc(order, func(i, j int) int { return rates[tie.Function+i].Cmp(rates[tie.Function+j]) })
	for _, i := range order {
		part := slices.Clone(chosen)
		if part[k] = tie.Branches[i]; !s.explore(part, judge) {
			return false
		}
	}
	return true
}

func (s *site) newBranch(chosen []int) (*branch, error) {
	b := &branch{chosen: chosen}
	var err error
	if b.form, err = s.lifted.Choose(chosen); err != nil {
		return nil, err
	}
	if b.model, err = s.newModel(b.form, s.w, s.bits()); err != nil {
		return nil, fmt.Errorf("the lifted form is not smooth at the point: %w", err)
	}
	var ok bool
	if b.balance, ok = s.balance(b.model); !ok {
		return nil, errors.New("no multipliers were found")
	}
	return b, nil
}

// tryWay looks for a lower point in a direction, at distances from the reach up to 1.
func (s *site) tryWay(way bigmath.Vector) bool {
	n, p := len(s.X), bigmath.Prec(s.prec(s.bits()))
	if !num.Less(bigmath.Ldexp(s.zero, -s.extra), coarse.Norm(way[:n])) {
		return false
	}
	way = unit(way[:n], p)
	for bits := bitsBelowOne(s.Reach) - 2; bits > 0; bits /= 2 {
		x := p.AddScaled(s.w[:n], bigmath.Pow2(-bits), way)
		value, err := s.value(x, s.bits())
		if err == nil && interval.Below(value, s.here) {
			s.meet(x, value)
		} else if 2*bits <= s.accuracy { // from here on the error of the point hides no gain
			break
		}
	}
	return s.lower != nil
}

func all(n int) []bool { return slices.Repeat([]bool{true}, n) }

func (s *site) free() []int { return slices.Repeat([]int{expr.Free}, len(s.ties)) }

// firstIterate returns the start of Newton's method on all ties, with the multipliers of the first case, or nil.
func (s *site) firstIterate() (it *iterate) {
	s.explore(s.free(), func(b *branch) bool {
		if b.way == nil && b.curved() {
			s.curve(b)
		}
		it = &iterate{form: b.form, w: s.w, lambda: b.lambda, held: all(len(b.lambda))}
		return false
	})
	return it
}

// decide judges all cases.
func (s *site) decide() Outcome {
	s.leaves, s.why = 0, ""
	s.explore(s.free(), s.judge)
	x := s.w[:len(s.X)]
	switch {
	case s.lower != nil:
		return *s.lower
	case s.leaves >= MaxCases && s.concave:
		return Outcome{Verdict: Undecided, Reason: fmt.Sprintf(
			"it could not be decided whether the point is a minimiser: its concave kinks have over %d cases", MaxCases)}
	case s.level && (s.why == "" && s.leaves < MaxCases || s.atFloor()):
		slack := interval.New(bigmath.Neg(bigmath.Pow2(-s.accuracy+s.margin)), new(big.Float))
		return Outcome{
			Verdict: Level, Reason: "the minimiser is not isolated", X: x,
			Conclusion: theorem.Conclusion{Radius: bigmath.Pow2(-s.depth), Value: s.prec(s.bits()).Add(s.here, slack)},
		}
	case s.leaves >= MaxCases:
		return open("the ties at the point have over %d cases", MaxCases)
	case s.why != "" || !s.solved:
		return Outcome{Reason: s.why}
	}
	w := &theorem.Witness{Precision: s.prec(s.bits()), Centre: x, HalfWidth: bigmath.Pow2(-s.depth), Cases: s.curved}
	return s.conclude(w, s.accuracy)
}

// conclude has a witness checked. Under constraints it adds a feasible point, 2^−bits from the centre.
func (s *search) conclude(w *theorem.Witness, bits int) Outcome {
	out := Outcome{Verdict: Proved, X: w.Centre, Witness: w}
	if s.system != nil {
		if w.Feasible = s.feasible(w.Centre, bits); w.Feasible == nil {
			w.Relaxed = true
			out = Outcome{Verdict: Relaxed, X: w.Centre, Reason: "no point is proved to meet the constraints exactly"}
		}
	}
	var err error
	if out.Conclusion, err = w.Check(s.ctx, s.f); err != nil {
		return Outcome{Reason: err.Error()}
	}
	// An exact centre has the radius 0, which no precision could be derived from.
	out.Radius = bigmath.Max(out.Radius, bigmath.Ldexp(w.HalfWidth, -firstMargin))
	return out
}

// atFloor reports whether f has the least value that its enclosure over the box allows, as a sum of squares has at 0.
func (s *site) atFloor() bool {
	return !num.Less(num.Lower(s.lifted.Range()), num.Upper(s.here))
}

// judge finds out whether f curves upward in a case, stays level, or falls. It reports whether the search goes on.
func (s *site) judge(b *branch) bool {
	if b.way != nil {
		s.why = cmp.Or(s.why, "the optimality conditions of the lifted form do not hold at the point")
		return true
	}
	c, flat := s.curve(b)
	if flat == nil {
		s.curved = append(s.curved, c)
		return true
	}
	switch level := s.probe(s.aligned(b), flat); {
	case s.lower != nil:
		return false
	case level:
		s.level = true
		return !s.atFloor()
	}
	// A tie that f does not feel to first order, as in max(a, 0)², leaves its z loose.
	for k, tie := range slices.Backward(s.ties) {
		felt := bigmath.NormInf(b.lambda[tie.Function-1:][:tie.Functions]).Sign() > 0
		if tie.Kind == expr.Maximum && b.chosen[k] == expr.Free && !felt && s.used(b)[tie.Variable] {
			return s.split(b.chosen, k, bigmath.Zeros(len(b.values)), s.judge)
		}
	}
	s.why = cmp.Or(s.why, "f is not shown to grow at least quadratically in every direction")
	return true
}

// used reports, for each entry of w, whether it is part of x or A depends on it.
func (s *site) used(b *branch) []bool {
	used := num.Build(len(s.w), func(i int) bool { return i < len(s.X) })
	for j, weight := range append(bigmath.Vector{bigmath.Int(1)}, s.weights(b)...) {
		if weight.Sign() != 0 {
			for _, i := range b.form.Variables(j) {
				used[i] = true
			}
		}
	}
	return used
}
