package multivariate

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// A row is the affine function value + slope·w. A cut has to stay below the level t, and a wall
// below 0.
type row struct {
	value *big.Float
	slope vector
	wall  bool
	size  *big.Float // the length of slope
}

func newRow(value *big.Float, slope vector, wall bool) row {
	return row{value, slope, wall, coarse.Norm(slope)}
}

// program is the quadratic program
//
//	minimise t + weight/2·‖w‖²  subject to its rows and, if ball is set, ‖w‖ ≤ 1.
//
// It is solved by a dual active-set method in the manner of Wolfe's algorithm for the nearest
// point of a polytope. The active rows are always independent, and each major step raises the
// dual objective, so in exact arithmetic no active set comes back. If rounding errors bring one
// back, the tolerances widen, so the method cannot cycle. The ball is kept exact: on a given
// active set its multiplier has a closed form.
type program struct {
	p      bigmath.Prec
	rows   []row
	weight *big.Float
	ball   bool

	active []int  // active[0] is a cut, the reference
	lambda vector // the multipliers of active
	basis  basis  // of the slopes of active[1:], each cut less the reference
	slack  int    // bits of each tolerance above the unit roundoff

	point      vector     // the minimiser on the active set
	ballWeight *big.Float // the ball's multiplier
	across     vector     // the part of the reference slope orthogonal to the basis
}

// newProgram starts from a guess of the multipliers, which may be shorter than rows, or nil.
func newProgram(rows []row, guess vector, weight *big.Float, ball bool, p bigmath.Prec) *program {
	g := &program{p: p, rows: rows, weight: weight, ball: ball, basis: basis{p: p}, slack: marginBits(p)}
	reference := g.firstReference(guess)
	g.active, g.lambda = []int{reference}, vector{one()}
	const leastSorted = 12 // in a shorter basis no drop is dear
	likely := support(guess)
	if len(likely) >= leastSorted { // the least likely rows go last, where they are cheapest to drop
		slices.SortStableFunc(likely, func(i, j int) int { return guess[j].Cmp(guess[i]) })
	}
	for _, j := range likely {
		if j == reference {
			continue
		}
		coordinates, rest := g.basis.split(g.column(j))
		if g.dependent(j, rest) {
			continue
		}
		g.basis.push(coordinates, rest)
		g.active, g.lambda = append(g.active, j), append(g.lambda, guess[j])
	}
	g.lambda = g.withReference(one(), g.lambda[1:])
	return g
}

// firstReference picks the cut with the largest guessed multiplier or, with no guess, value.
func (g *program) firstReference(guess vector) int {
	best, key := -1, func(i int) *big.Float { return g.rows[i].value }
	count := len(g.rows)
	if len(support(guess)) > 0 {
		key, count = func(i int) *big.Float { return guess[i] }, len(guess)
	}
	for i := range count {
		if !g.rows[i].wall && (best < 0 || num.Less(key(best), key(i))) {
			best = i
		}
	}
	return best
}

// column returns the slope of row j, less that of the reference if j is a cut.
func (g *program) column(j int) vector {
	if g.rows[j].wall {
		return g.rows[j].slope
	}
	return g.p.SubVec(g.rows[j].slope, g.rows[g.active[0]].slope)
}

// withReference puts before the multipliers of active[1:] the one that makes the cuts sum to total.
func (g *program) withReference(total *big.Float, others vector) vector {
	for k, m := range others {
		if !g.rows[g.active[k+1]].wall {
			total = g.p.Sub(total, m)
		}
	}
	return append(vector{total}, others...)
}

// noise returns the rounding error that a quantity of the given size may carry.
func (g *program) noise(size *big.Float) *big.Float { return bigmath.Ldexp(size, g.slack-int(g.p)) }

func (g *program) dependent(j int, rest vector) bool {
	size := bigmath.Max(g.rows[j].size, g.rows[g.active[0]].size)
	return coarse.Norm(rest).Cmp(g.noise(size)) <= 0
}

// solve runs the active-set method to its end.
func (g *program) solve(ctx context.Context) error {
	visited := map[string]bool{}
	for range 100 + 50*(len(g.rows)+len(g.rows[0].slope)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !g.settle() {
			return ErrUnfinished
		}
		if key := fmt.Sprint(slices.Sorted(slices.Values(g.active))); visited[key] {
			g.slack += max(2, g.slack/2)
			clear(visited)
		} else {
			visited[key] = true
		}
		j := g.mostViolated()
		if j < 0 {
			return nil
		}
		if g.slack >= int(g.p) || !g.enter(j) {
			return ErrUnfinished
		}
	}
	return ErrUnfinished
}

// settle moves the multipliers toward the best ones for the active rows, dropping each row whose
// multiplier reaches zero on the way.
func (g *program) settle() bool {
	for {
		target, bounded := g.solveOnActive()
		direction := target
		if bounded {
			floor := bigmath.Neg(g.noise(one()))
			if !slices.ContainsFunc(target, func(m *big.Float) bool { return num.Less(m, floor) }) {
				g.lambda = target
				return true
			}
			direction = g.p.SubVec(target, g.lambda)
		}
		leaving, _ := g.advance(direction, func(k int) bool {
			return !bounded || num.Less(target[k], bigmath.Neg(g.noise(one())))
		})
		if leaving < 0 || !g.leave(leaving) {
			return false
		}
	}
}

// solveOnActive treats the active rows as equations, sets the point, and returns the multipliers.
// If the equations have no solution inside the ball, it returns a ray along which the dual rises.
//
// With the columns D = QR and the values c relative to the reference, whose slope is Qh + across,
// the solution is w = Qy − across/τ and ν = −R⁻¹(h + τy), where y = −R⁻ᵀc and τ is the weight
// plus the ball's multiplier.
func (g *program) solveOnActive() (multipliers vector, bounded bool) {
	p, reference := g.p, g.rows[g.active[0]]
	offsets, size := make(vector, len(g.active)-1), reference.size
	for k, j := range g.active[1:] {
		offsets[k], size = bigmath.Neg(g.rows[j].value), bigmath.Max(size, g.rows[j].size)
		if !g.rows[j].wall {
			offsets[k] = p.Add(offsets[k], reference.value)
		}
	}
	y := g.basis.solveTransposed(offsets)
	h, across := g.basis.split(reference.slope)
	if len(y) > 0 && num.Less(coarse.Norm(across), g.noise(size)) {
		across = bigmath.Zeros(len(across)) // or a small weight would turn rounding errors into a step
	}
	tau := g.weight
	if g.ball {
		room := p.SubDot(one(), y, y)
		if room.Sign() <= 0 {
			return g.withReference(new(big.Float), g.basis.solve(num.Negated(y))), false
		}
		if square := p.Dot(across, across); num.Less(p.Mul(room, p.Mul(tau, tau)), square) {
			tau = bigmath.Max(tau, p.Root(p.Quo(square, room)))
		}
	}
	g.across, g.ballWeight = across, p.Sub(tau, g.weight)
	g.point = p.Combine(append(vector{p.Quo(bigmath.Int(-1), tau)}, y...), append([]vector{across}, g.basis.q...))
	return g.withReference(one(), g.basis.solve(num.Negated(p.AddScaled(h, tau, y)))), true
}

// advance moves the multipliers along direction until the first eligible one reaches zero. It
// returns that one's place in active, or −1, and the length of the move.
func (g *program) advance(direction vector, eligible func(k int) bool) (leaving int, length *big.Float) {
	leaving = -1
	for k, d := range direction {
		if d.Sign() >= 0 || !eligible(k) {
			continue
		}
		t := g.p.Quo(bigmath.Max(g.lambda[k], new(big.Float)), bigmath.Neg(d))
		if leaving < 0 || num.Less(t, length) {
			leaving, length = k, t
		}
	}
	if leaving >= 0 {
		g.lambda = g.p.AddScaled(g.lambda, length, direction)
	}
	return leaving, length
}

// leave removes active[k]. It fails if that is the only active cut.
func (g *program) leave(k int) bool {
	if k == 0 {
		k = 1 + slices.IndexFunc(g.active[1:], func(j int) bool { return !g.rows[j].wall })
		if k == 0 {
			return false
		}
		for later := k + 1; later < len(g.active); later++ {
			if !g.rows[g.active[later]].wall {
				g.basis.subtract(later-1, k-1)
			}
		}
		g.active[0], g.lambda[0] = g.active[k], g.lambda[k]
	}
	g.basis.drop(k - 1)
	g.active, g.lambda = slices.Delete(g.active, k, k+1), slices.Delete(g.lambda, k, k+1)
	return true
}

// enter makes the violated row j active. While its slope depends on the active ones, it takes
// over their weight, which leaves the point where it is and raises the dual, until one leaves.
func (g *program) enter(j int) bool {
	taken := new(big.Float)
	for {
		coordinates, rest := g.basis.split(g.column(j))
		if !g.dependent(j, rest) {
			g.basis.push(coordinates, rest)
			g.active, g.lambda = append(g.active, j), append(g.lambda, taken)
			return true
		}
		total := bigmath.Int(-1)
		if g.rows[j].wall {
			total = new(big.Float)
		}
		direction := g.withReference(total, g.basis.solve(num.Negated(coordinates)))
		floor := bigmath.Neg(g.noise(bigmath.NormInf(direction)))
		leaving, length := g.advance(direction, func(k int) bool { return num.Less(direction[k], floor) })
		if leaving < 0 {
			return false
		}
		taken = g.p.Add(taken, length)
		if !g.leave(leaving) { // j replaces the only active cut, and the walls' columns stay as they are
			g.active[0], g.lambda[0] = j, one()
			return !g.rows[j].wall
		}
	}
}

// at returns the value of row j at the point.
func (g *program) at(j int) *big.Float { return g.p.AddDot(g.rows[j].value, g.rows[j].slope, g.point) }

// mostViolated returns the row that the point violates most, or −1 if it satisfies all.
func (g *program) mostViolated() int {
	reach, level := coarse.Norm(g.point), g.at(g.active[0])
	magnitude := func(j int) *big.Float { return num.MulAdd(g.rows[j].size, reach, bigmath.Abs(g.rows[j].value)) }
	isActive, base := make([]bool, len(g.rows)), new(big.Float)
	for _, j := range g.active {
		isActive[j], base = true, bigmath.Max(base, magnitude(j))
	}
	worst, most := -1, new(big.Float)
	for j := range g.rows {
		if isActive[j] {
			continue
		}
		excess := g.at(j)
		if !g.rows[j].wall {
			excess = coarse.Sub(excess, level)
		}
		if num.Less(most, excess) && num.Less(g.noise(bigmath.Max(base, magnitude(j))), excess) {
			worst, most = j, excess
		}
	}
	return worst
}

// multipliers returns one for each row, with those that are negative by rounding set to zero.
func (g *program) multipliers() vector {
	all := bigmath.Zeros(len(g.rows))
	for k, j := range g.active {
		all[j] = bigmath.Max(all[j], g.lambda[k])
	}
	return all
}
