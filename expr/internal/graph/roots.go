package graph

import (
	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/tensor"
)

// A root or a power has no derivatives where its base is 0. This file lifts such nodes.

func (n *node) isRoot() bool { return n.op == opFunction && tensor.Function(n.n) == tensor.Sqrt }

func (n *node) isCubeRoot() bool { return n.op == opFunction && tensor.Function(n.n) == tensor.Cbrt }

// reachesZero reports whether n is a root or a power whose base may be 0, and no less.
func (n *node) reachesZero(all []Range) bool {
	if !n.isRoot() && !n.isCubeRoot() && n.op != opPow {
		return false
	}
	low, _ := all[n.args[0]].Value().Ends()
	return low.Sign() == 0
}

// mayJump returns an error for a power that may pass through 0⁰, the one point of any domain with no continuity.
func (n *node) mayJump(all []Range) error {
	if n.op != opPow || n.constant || all[n.args[0]].Value().Sign() != 0 || all[n.args[1]].Value().Sign() > 0 {
		return nil
	}
	return &syntax.Error{Pos: n.pos, Message: "the power may jump at 0^0", Cause: bigmath.ErrDomain}
}

// A square is the product of positive constants and of base^(2·half).
type square struct {
	weights []Ref
	base    Ref
	half    int64
}

// squares writes r times the weights as a sum of squares, or returns nil if it is not typed as one.
func (g *Program) squares(r Ref, weights []Ref, isZero, positive func(constant Ref) bool) (terms []square) {
	switch n := &g.nodes[r]; {
	case n.op == opPowInt && n.n > 0 && n.n%2 == 0:
		return []square{{weights, n.args[0], int64(n.n / 2)}}
	case n.op == opSum && isZero(n.args[0]):
		for i := 1; i < len(n.args); i += 2 {
			inner := g.squares(n.args[i+1], append([]Ref{n.args[i]}, weights...), isZero, positive)
			if inner == nil || !positive(n.args[i]) {
				return nil
			}
			terms = append(terms, inner...)
		}
	}
	return terms
}

// liftRoot returns the tie of a node that reachesZero, and the nodes that its outputs read.
func (g *Program) liftRoot(r Ref, all []Range, p interval.Prec) (tie Tie, reads []Ref) {
	n := &g.nodes[r]
	tie = Tie{Kind: Power, Functions: 1, Range: all[r].Value(), below: n.args[0]}
	exponent := interval.Point(bigmath.Pow2(-1)) // an upper bound will do
	isZero := func(r Ref) bool { return all[r].Value().IsZero() }
	positive := func(r Ref) bool {
		if c := g.nodes[r].rational(); c != nil { // the coefficient of a whole sum has no range
			return c.Sign() > 0
		}
		return all[r].Value().Sign() > 0
	}
	if n.op == opPow {
		exponent = all[n.args[1]].Value()
	} else if n.isRoot() {
		tie.squares = g.squares(n.args[0], nil, isZero, positive)
	}
	if tie.squares != nil {
		tie.Kind, tie.Functions = Norm, 1+len(tie.squares)
		return tie, n.args
	}
	// For 0 ≤ t ≤ 1, t^a ≥ t^m whenever a ≤ m. Above m = 2, that adds neither slope nor curvature.
	atMost := func(x interval.Interval, limit int) bool {
		_, high := p.Sub(x, interval.Int(limit)).Ends()
		return high.Sign() <= 0
	}
	switch base := &g.nodes[tie.below]; {
	case !atMost(all[tie.below].Value(), 1) || !atMost(exponent, 2):
		return tie, nil
	case atMost(exponent, 1):
		tie.degree = 1
	case base.op == opAbs: // |a|² is a², which has no tie
		tie.degree, tie.below = 2, base.args[0]
	default:
		tie.degree = 2
	}
	return tie, []Ref{tie.below}
}

// rootOutputs returns z and the entries of v for a Norm, s for a Power, and nothing for a Maximum.
func (t *Tie) rootOutputs(b *Builder, z Ref, moved []Ref) (outputs []Ref) {
	switch {
	case t.Kind == Maximum:
		return nil
	case t.degree > 0:
		return []Ref{b.Sub(z, b.powInt(moved[t.below], t.degree))}
	}
	outputs = []Ref{z}
	for _, s := range t.squares {
		entry := b.powInt(moved[s.base], s.half)
		if weight := b.mulAll(renamed(s.weights, moved)); weight != one {
			entry = b.times(b.Apply(tensor.Sqrt, weight), entry)
		}
		outputs = append(outputs, entry)
	}
	return outputs
}
