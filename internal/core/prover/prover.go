// Package prover decides from a formula's structure whether a local minimiser lies near a point. Where one does, it
// looks for a witness, which package theorem checks. Nothing here has to be trusted for a proof.
//
// It lifts f over a small box, finds multipliers, and solves the optimality conditions by Newton's method. At that
// solution it splits the concave kinks into cases, each of which curves upward, is level, or shows a way down.
//
// [Approach] brings a rough guess that near first, in units of its own. [Examine] scales nothing. It assumes that all
// sizes that matter lie within a margin of bits around 1, and works so deep that errors lie below them. If that
// fails, it widens the margin to the sizes that the enclosures show.
package prover

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

const coarse = num.Coarse

// A Request asks about the neighbourhood of X.
type Request struct {
	X     bigmath.Vector
	Reach *big.Float // how far from X a minimiser is expected, at most

	// Goal is the radius that is wanted. Each coordinate that is not 0, and f, also gets Significant bits.
	Goal        *big.Float
	Significant int
}

// A Verdict is what the structure shows.
type Verdict int

// The verdicts.
const (
	Open      Verdict = iota // nothing: no way down was found, and no proof
	Proved                   // a local minimiser
	Level                    // evidence of a local minimiser that is not isolated
	Down                     // a lower point beyond the reach
	Undecided                // the concave kinks have too many cases
	Relaxed                  // a local minimiser of a penalty, with no point beside it that is proved feasible
)

// An Outcome is a verdict with what belongs to it.
type Outcome struct {
	Verdict Verdict
	Reason  string // why there is no proof

	// X is the minimiser, within Radius, or the lower point. Value encloses the minimum, or f at the lower point.
	X bigmath.Vector
	theorem.Conclusion

	Witness *theorem.Witness // if it is Proved
	Ties    int              // how many functions the ties at the point have
	Concave bool             // f has a kink near the point at which it is no maximum of smooth pieces

	// Unless it is Proved, these are the sizes inside f, or else f is Singular: not shown to be defined all around X.
	Sizes    expr.Sizes
	Singular bool
}

const (
	// MaxCases bounds the cases of one decision, which then takes up to about ten seconds.
	MaxCases = 1024
	// firstMargin, in bits, covers sizes from 1e-29 to 1e29, and so all but badly scaled problems.
	firstMargin = 96
	// boxMargins makes a box so small that ρ times the change of the gradients over it stays below μ.
	boxMargins = 3
	// spans is the margin in units of the formula's span: a curvature is a product of two of its sizes.
	spans = 2
	// maxRounds bounds the attempts. One widens the margin, one finds a tiny coordinate, and one places it.
	maxRounds = 5
	// mostExtra bounds the bits that a precision gets for the sizes inside f: 40,000 digits may cancel.
	mostExtra = 1 << 17
)

// A search is one examination.
type search struct {
	Request
	ctx context.Context
	f   theorem.Function

	system *expr.System // of which f is the penalty; nil unless that has constraints

	margin int // in bits
	extra  int // the bits that large numbers inside f take from every precision
	sizes  *expr.Sizes

	functions int               // of the ties at the last site
	singular  bool              // there are no sizes
	concave   bool              // some tie has been found to be
	start     interval.Interval // f(X)
	lower     *Outcome          // the lowest point that has been met beyond the reach
}

func newSearch(ctx context.Context, f theorem.Function, q Request) *search {
	return &search{Request: q, ctx: ctx, f: f, system: theorem.SystemOf(f), margin: firstMargin}
}

// Examine returns what the structure of f shows about a point. The only error is that of the context.
func Examine(ctx context.Context, f theorem.Function, q Request) (Outcome, error) {
	s := newSearch(ctx, f, q)
	out := s.examine()
	if out.Verdict == Open && len(q.X) == 1 {
		out = s.fromEnds(out)
	}
	if out.Ties, out.Concave = s.functions, s.concave; out.Verdict != Proved {
		out.Sizes = s.measure()
		out.Singular = s.singular
	}
	return out, ctx.Err()
}

// bitsBelowOne returns how many bits a size lies below 1.
func bitsBelowOne(size *big.Float) int { return int(math.Ceil(num.Bits(bigmath.Int(1), size))) }

func open(format string, args ...any) Outcome { return Outcome{Reason: fmt.Sprintf(format, args...)} }

// TooFaint says why f is not taken to be level.
func TooFaint(s expr.Sizes) string {
	slope := bigmath.Format(bigmath.Exp2(-s.Faint), 1)
	return "f looks level, but a part of it has a slope of " + slope + ", so it may go on falling"
}

// examine makes attempts, for as long as a wider margin or more depth may change the outcome.
func (s *search) examine() (out Outcome) {
	x, accuracy, goal := s.X, bitsBelowOne(s.Reach), bitsBelowOne(s.Goal)
	s.narrow()
	var err error
	for _, s.extra = range []int{0, 1 << 10, 1 << 14} { // rounding errors may take an operand out of its domain
		if s.start, err = s.value(s.X, 2*accuracy+s.margin); err == nil {
			break
		}
	}
	if err != nil {
		return open("f is not shown to be defined at the point: %v", err)
	}
	var proved Outcome
	for round := 0; round < maxRounds && s.ctx.Err() == nil; round++ {
		depth := max(goal, accuracy, boxMargins*s.margin)
		var solution bigmath.Vector
		if out, solution = s.attempt(x, accuracy, depth); solution != nil {
			x, accuracy = solution, depth
		}
		wider := 0
		switch out.Verdict {
		case Down, Undecided:
			return out
		case Proved:
			proved = out
		case Open:
			if solution != nil && s.margin == firstMargin { // no enclosure shows a condition number
				wider = 4 * firstMargin
			}
			fallthrough
		case Level, Relaxed:
			for _, size := range []float64{s.measure().Faint, s.measure().Span} {
				if spans*size <= float64(s.widestMargin()) {
					wider = max(wider, spans*int(size))
				}
			}
		}
		switch {
		case wider > s.margin:
			s.margin = wider
		case out.Verdict == Level && s.measure().Faint > float64(depth):
			return open("a slope inside f is too faint for a proof")
		case out.Verdict != Open && s.wanted(out) > depth:
			goal = s.wanted(out)
		default:
			round = maxRounds
		}
	}
	if proved.Verdict == Proved {
		return proved
	}
	return out
}

// narrow puts in the place of f its lifted form over a box that holds nearly all points that will be looked at.
func (s *search) narrow() {
	const widerBits = 4
	p := s.prec(bitsBelowOne(s.Reach) + s.margin)
	if near, err := s.f.Lift(s.ctx, theorem.Box(s.X, bigmath.Ldexp(s.Reach, widerBits), p), p); err == nil {
		s.f = near
	}
}

// widestMargin keeps an attempt to a few seconds.
func (s *search) widestMargin() int {
	const widest, fewVariables = 8192, 16
	return max(4*firstMargin, min(widest, widest*fewVariables/len(s.X)))
}

// wanted returns the depth, in bits, at which every number of an outcome is known as well as was asked for. One that
// cannot be told from 0 is followed down to the square of the least size in the formula. So is a violation.
func (s *search) wanted(out Outcome) int {
	const spareBits = 8 // so that one more attempt is enough
	depth, zeros := 0, s.system != nil && out.Verdict != Proved
	for _, a := range out.X {
		if a.Sign() == 0 {
			zeros = true
		} else if need := bitsBelowOne(a) + s.Significant; need > bitsBelowOne(out.Radius) {
			depth = max(depth, need+spareBits)
		}
	}
	allowed := s.Goal
	if size := num.Lower(interval.Abs(out.Value)); size.Sign() == 0 {
		zeros = true
	} else {
		allowed = bigmath.Min(bigmath.Ldexp(size, -s.Significant), coarse.Mul(s.Goal, num.Size(bigmath.Vector{size})))
	}
	if width := out.Value.Width(); num.Less(allowed, width) && !width.IsInf() {
		depth = max(depth, bitsBelowOne(out.Radius)+int(num.Bits(width, allowed))+spareBits)
	}
	if zeros {
		depth = max(depth, spans*int(min(s.measure().Span, float64(s.widestMargin()))))
	}
	return depth
}

// measure returns the sizes of the numbers inside f, near the point.
func (s *search) measure() expr.Sizes {
	if s.sizes == nil {
		sizes, err := s.sizesAround(s.X, s.Reach)
		s.sizes, s.singular = &sizes, err != nil
	}
	return *s.sizes
}

// sizesAround returns the sizes over a box, or an error if f is not shown to be defined on it.
func (s *search) sizesAround(x bigmath.Vector, halfWidth *big.Float) (expr.Sizes, error) {
	p := s.prec(2*bitsBelowOne(halfWidth) + firstMargin)
	lifted, err := s.f.Lift(s.ctx, theorem.Box(x, halfWidth, p), p)
	if err != nil {
		return expr.Sizes{}, err
	}
	sizes, _ := lifted.Sizes(s.ctx, p) // what cannot be measured asks for nothing
	return sizes, nil
}

// attempt goes from a point with the given accuracy to a solution of the optimality conditions, and judges that in a
// box of 2^−depth. Where Newton's method finds none, it judges the point itself.
func (s *search) attempt(x bigmath.Vector, accuracy, depth int) (out Outcome, solution bigmath.Vector) {
	rough, err := s.newSite(x, accuracy, accuracy)
	if err != nil {
		return open("%v", err), nil
	}
	// The radius of the theorem is about the root of the error in f, and that may be a root of the error in x.
	target := 2*depth + 3*s.margin
	if slices.ContainsFunc(rough.ties, func(tie expr.Tie) bool { return tie.Kind == expr.Power }) {
		target *= 2
	}
	if it := rough.firstIterate(); it != nil {
		solution = s.solve(it, accuracy, target)
	}
	if solution == nil {
		if s.lower != nil {
			return *s.lower, nil
		}
		out = rough.decide()
		out.Reason = cmp.Or(out.Reason, "Newton's method on the optimality conditions does not converge from the point")
		return out, nil
	}
	s.lower = nil // it lay on the way to the solution
	fine, err := s.newSite(solution, depth, target-s.margin)
	if err != nil {
		return open("%v", err), solution
	}
	fine.solved = true
	return fine.decide(), solution
}

// prec returns the precision that keeps the errors in x and in the functions below 2^−bits.
func (s *search) prec(bits int) interval.Prec {
	const guardBits = 64
	return interval.Prec(min(bits+s.extra+int(num.Bits(num.Size(s.X), bigmath.Int(1)))+guardBits, int(bigmath.MaxPrec)))
}

// resolved calls enclose until the width that it returns is below 2^−bits, and keeps the extra bits that took.
func (s *search) resolved(bits int, enclose func(p interval.Prec) (width *big.Float, err error)) error {
	const tries = 6
	for range tries {
		width, err := enclose(s.prec(bits))
		missing := num.Bits(width, bigmath.Pow2(-bits))
		if err != nil || missing == 0 {
			return err
		}
		if float64(s.extra)+missing > mostExtra {
			break
		}
		s.extra += int(missing) + int(coarse)
	}
	return fmt.Errorf("too many digits cancel: %w", bigmath.ErrRange)
}

// value encloses f(x) to within 2^−bits.
func (s *search) value(x bigmath.Vector, bits int) (value interval.Interval, err error) {
	err = s.resolved(bits, func(p interval.Prec) (*big.Float, error) {
		value, err = theorem.Value(s.ctx, s.f, x, p)
		return value.Width(), err
	})
	return value, err
}

// meet takes note of a point with its value. It reports whether that is the lowest so far beyond the reach.
func (s *search) meet(x bigmath.Vector, value interval.Interval) bool {
	if !interval.Below(value, s.start) || s.lower != nil && !interval.Below(value, s.lower.Value) ||
		!num.Less(bigmath.Ldexp(s.Reach, 1), num.Distance(x, s.X)) {
		return false
	}
	s.lower = &Outcome{
		Verdict: Down, Reason: "f still falls beyond the tolerance from the point",
		X: x, Conclusion: theorem.Conclusion{Value: value},
	}
	return true
}
