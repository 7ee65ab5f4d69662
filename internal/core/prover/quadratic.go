package prover

import (
	"context"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/sparse"
)

// A quadratic is the sparse program of stabilised SQP, damped as by Levenberg and Marquardt. With the gradient g of F
// and the Jacobian J of the s, its step d and its multipliers y solve
//
//	(H + τI)·d + g − Jᵀy = 0,    t = s + J·d + σ·(y − λ),
//
// where t_j = 0 for a function that is held, and y_j = 0 for any other.
type quadratic struct {
	*model
	ctx            context.Context
	curves         bigmath.Vector // of H
	slacks, lambda bigmath.Vector
	sigma, tau     *big.Float
}

// A solution solves a quadratic.
type solution struct {
	step, lambda bigmath.Vector
	held         []bool
}

// factor factors H + τI + JᵀDJ. It raises τ as far as that needs, and returns nil only if the context ends.
func (q *quadratic) factor(stiffness bigmath.Vector) *sparse.Factor[*big.Float] {
	h := q.matrix(q.curves, stiffness)
	for rise := 8; q.ctx.Err() == nil; rise *= 2 { // it ends once τ exceeds the norm of h
		if factor := h.Factor(filled(q.size, q.tau)); factor != nil {
			return factor
		}
		q.tau = bigmath.Ldexp(q.tau, rise)
	}
	return nil
}

// pulled returns the d for which y = pull − D·J·d balances the gradients, and that y.
func (q *quadratic) pulled(factor *sparse.Factor[*big.Float], stiffness, pull bigmath.Vector) solution {
	d := num.Negated(factor.Solve(q.gradient(pull)))
	return solution{step: d, lambda: num.Build(len(pull), func(j int) *big.Float {
		return q.p.Sub(pull[j], q.p.Mul(stiffness[j], q.slope(j+1, d)))
	})}
}

// holding returns the solution that holds those functions.
func (q *quadratic) holding(held []bool) (solution, error) {
	zero, stiff := new(big.Float), coarse.Quo(bigmath.Int(1), q.sigma)
	stiffness, pull := filled(len(held), zero), filled(len(held), zero)
	for j := range held {
		if held[j] {
			stiffness[j], pull[j] = stiff, q.p.Sub(q.lambda[j], q.p.Mul(stiff, q.slacks[j]))
		}
	}
	factor := q.factor(stiffness)
	if factor == nil {
		return solution{}, q.ctx.Err()
	}
	found := q.pulled(factor, stiffness, pull)
	found.held = held
	return found, nil
}

// inequalities reports for each function of the ties whether it is one. Those of a round one are held at its tip.
func inequalities(ties []expr.Tie) (is []bool) {
	for _, tie := range ties {
		for range tie.Functions {
			is = append(is, !isRound(tie) && tie.Kind != expr.Equality)
		}
	}
	return is
}

// interior finds out which inequalities to hold, so that y ≥ 0 and t ≥ 0. It is Mehrotra's predictor-corrector method,
// which ends amid the solutions, with as many positive multipliers as can be. It begins with the t of a step of the
// given length, and takes the products y_j·t_j down by that many bits.
//
// The program is linear but for those products, so each iteration solves for the whole step, and y and t only have
// to be known roughly: with y·t⁺ + t·y⁺ = y·t + ν, the new multiplier is y⁺ = (σλ − s + t + ν/y − J·d)/(σ + t/y).
func (q *quadratic) interior(inequality []bool, length *big.Float, bits float64) (found solution, err error) {
	const mostIterations = 100
	c := q.newComplements(inequality, length)
	first := c.mean(nil, 0)
	for fallen, iteration := 0.0, 0; fallen < bits && iteration < mostIterations; iteration++ {
		stiffness := num.Build(len(c.y), func(j int) *big.Float {
			return q.p.Quo(bigmath.Int(1), q.p.Add(q.sigma, q.p.Quo(c.t[j], c.y[j])))
		})
		factor := q.factor(stiffness)
		if factor == nil {
			return found, q.ctx.Err()
		}
		aim := func(targets bigmath.Vector) [][2]float64 {
			found = q.pulled(factor, stiffness, num.Build(len(c.y), func(j int) *big.Float {
				rest := q.p.Add(c.t[j], q.p.Quo(targets[j], c.y[j]))
				return q.p.Mul(stiffness[j], q.p.Add(rest, q.p.Sub(q.p.Mul(q.sigma, q.lambda[j]), q.slacks[j])))
			}))
			return c.changes(found.lambda, targets)
		}
		predicted, mean := aim(filled(len(c.y), new(big.Float))), c.mean(nil, 0)
		share := math.Exp2(-num.Bits(mean, c.mean(predicted, longestStep(predicted, 0))))
		corrected := aim(num.Build(len(c.y), func(j int) *big.Float {
			second := coarse.Mul(coarse.Mul(c.y[j], c.t[j]), big.NewFloat(predicted[j][0]*predicted[j][1]))
			return coarse.Sub(coarse.Mul(big.NewFloat(share*share*share), mean), second)
		}))
		const mostKept, leastKept = 1e-2, 1e-12 // of the way to the boundary
		step := longestStep(corrected, min(mostKept, max(share, leastKept)))
		c.move(corrected, step)
		c.solved -= math.Log2(1 - step)
		fallen = min(c.solved, num.Bits(first, c.mean(nil, 0)))
	}
	found.held = num.Build(len(c.y), func(j int) bool {
		return !inequality[j] || num.Less(coarse.Mul(c.t[j], c.firstY[j]), coarse.Mul(c.y[j], c.firstT[j]))
	})
	for j, held := range found.held {
		if !held {
			found.lambda[j] = new(big.Float)
		}
	}
	return found, nil
}

// complements are the y and t of an interior point. An equality has t = 0 and y = 1 throughout.
type complements struct {
	y, t, firstY, firstT bigmath.Vector
	solved               float64 // the bits by which the steps so far have cut the residuals of the equations
}

func (q *quadratic) newComplements(inequality []bool, length *big.Float) *complements {
	c, force := new(complements), num.OrOne(bigmath.NormInf(q.slopes[0]))
	for j, is := range inequality {
		y, t := bigmath.Int(1), new(big.Float)
		if steepest := num.OrOne(bigmath.NormInf(q.slopes[j+1])); is {
			y, t = coarse.Quo(force, steepest), num.MulAdd(length, steepest, bigmath.Abs(q.slacks[j]))
		}
		c.y, c.t = append(c.y, y), append(c.t, t)
	}
	c.firstY, c.firstT = bigmath.Clone(c.y), bigmath.Clone(c.t)
	return c
}

// changes returns Δy/y and Δt/t, on the way to the multipliers y⁺ and to products of the targets.
func (c *complements) changes(next, targets bigmath.Vector) [][2]float64 {
	ratio := func(x, y *big.Float) float64 {
		const largest = 1e100 // so that a product of two is finite
		r, _ := coarse.Quo(x, y).Float64()
		return max(-largest, min(r, largest))
	}
	return num.Build(len(c.y), func(j int) [2]float64 {
		if c.t[j].Sign() == 0 {
			return [2]float64{}
		}
		r := ratio(next[j], c.y[j])
		return [2]float64{r - 1, ratio(targets[j], coarse.Mul(c.y[j], c.t[j])) - r}
	})
}

// longestStep returns the step, of at most 1, that leaves each y and t a share of itself.
func longestStep(changes [][2]float64, kept float64) float64 {
	fastest := 1.0
	for _, change := range changes {
		fastest = max(fastest, -change[0], -change[1])
	}
	return (1 - kept) / fastest
}

// mean returns that of the products after a step, which may be 0 with no changes.
func (c *complements) mean(changes [][2]float64, step float64) *big.Float {
	y := c.y
	if step > 0 {
		y = num.Build(len(y), func(j int) *big.Float {
			return coarse.Mul(c.y[j], big.NewFloat((1+step*changes[j][0])*(1+step*changes[j][1])))
		})
	}
	return coarse.Quo(coarse.Dot(y, c.t), bigmath.Int(max(1, len(y))))
}

func (c *complements) move(changes [][2]float64, step float64) {
	for j, change := range changes {
		c.y[j] = coarse.Mul(c.y[j], big.NewFloat(1+step*change[0]))
		c.t[j] = coarse.Mul(c.t[j], big.NewFloat(1+step*change[1]))
	}
}
