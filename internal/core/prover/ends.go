package prover

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// A bracket is an interval in one variable, whose half-width is 2^−depth.
type bracket struct {
	*search
	centre *big.Float
	depth  int
	p      interval.Prec // the highest that a comparison has needed
}

const (
	// mostGrowth is the highest order of growth that comparisons provide for beside a constant.
	mostGrowth = 64
	// widestBits: a bracket is at most a thousandth wide, so that it holds no other minimiser than the one at hand.
	widestBits = 10
	// mostHalvings bounds the work at a few seconds. Each takes two values of f and gains one bit.
	mostHalvings = 4096
	// goalBits is how far below the reach a bracket is taken for a goal that lies deeper still.
	goalBits = 34
)

// fromEnds looks for a proof in one variable, which needs only values of f. It returns failed if there is none.
func (s *search) fromEnds(failed Outcome) Outcome {
	b := &bracket{search: s, centre: s.X[0], depth: bitsBelowOne(s.Reach)}
	for step := 1; b.compare(1, b.depth) <= 0 || b.compare(-1, b.depth) <= 0; step *= 2 {
		if b.depth <= widestBits || s.ctx.Err() != nil {
			return failed
		}
		b.depth = max(b.depth-step, widestBits)
	}
	out, limit := failed, b.depth+mostHalvings
	for goal := min(bitsBelowOne(s.Goal), bitsBelowOne(s.Reach)+goalBits); goal <= limit; {
		for b.depth < goal+2 && s.ctx.Err() == nil {
			b.halve()
		}
		if bigmath.Abs(b.centre).Cmp(bigmath.Pow2(-b.depth+1)) <= 0 {
			b.centre = new(big.Float)
		}
		// At four times the half-width, f is higher at both ends even if the last comparisons were level.
		b.compare(1, goal)
		b.compare(-1, goal)
		w := &theorem.Witness{Precision: b.p, Centre: bigmath.Vector{b.centre}, HalfWidth: bigmath.Pow2(-goal)}
		if s.system != nil { // the feasible point lies inside by an eighth of the box
			w.Precision = max(b.p, s.prec(goal+3+2*s.margin))
		}
		next := s.conclude(w, goal+3)
		if next.Verdict != Proved {
			break
		}
		if out = next; s.wanted(out) <= goal {
			break
		}
		b.depth, goal = goal, s.wanted(out)
	}
	return out
}

// halve moves to the lowest of the centre and the points half-way to the ends.
func (b *bracket) halve() {
	b.depth++
	for _, side := range []int{1, -1} {
		if b.compare(side, b.depth) < 0 {
			b.centre = b.beside(side, b.depth)
			return
		}
	}
}

func (b *bracket) beside(side, depth int) *big.Float {
	return bigmath.Prec(b.prec(depth)).Add(b.centre, bigmath.Ldexp(bigmath.Int(side), -depth))
}

// compare returns the sign of f at 2^−depth to one side, less f at the centre. It is 0 where that cannot be found.
func (b *bracket) compare(side, depth int) int {
	points := bigmath.Vector{b.beside(side, depth), b.centre}
	most := b.prec(min(mostGrowth*depth, depth+1<<18))
	for p := max(b.p, b.prec(depth)); ; p = min(2*p, most) {
		values, err := num.Collect(2, func(i int) (interval.Interval, error) {
			return theorem.Value(b.ctx, b.f, points[i:i+1], p)
		})
		if err != nil {
			return 0
		}
		difference := p.Sub(values[0], values[1])
		if difference.Sign() != 0 {
			b.p = p
		}
		if difference.Sign() != 0 || difference.IsZero() || p >= most {
			return difference.Sign()
		}
	}
}
