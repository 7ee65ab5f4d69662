package multivariate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Region is the set that a subproblem is minimised over.
type Region int

// The regions.
const (
	Ball Region = iota // ‖u‖₂ ≤ 1
	Box                // ‖u‖∞ ≤ 1
)

// Subproblem minimises a maximum of polynomials, the cuts, over a region. Cuts may repeat, depend
// on each other and have any common scale. Each Solve starts from the solution before it.
//
// Affine cuts give a linear program, which the active-set method solves directly, keeping its
// factorisation as cuts are added. Otherwise the maximum need not be convex, and SQP finds a local
// minimiser. Of equally good points it returns the one nearest the centre. The exception is the
// linear program in the box, which takes the one nearest to (1/16, …, 1/16). Like the vertex that
// a simplex method returns, that moves every coordinate, so a bundle method finds a cut for each.
type Subproblem struct {
	n         int
	region    Region
	cuts      []*tensor.Model
	degree    int
	top       int        // every coefficient is below 2^top; math.MinInt while all are zero
	curvature *big.Float // no cut has a Hessian of greater norm in the region

	// The warm start.
	point     vector
	guess     vector // multipliers of the walls, then of the cuts
	stiffness *big.Float
	tangents  tangents
	linear    *program
	expected  []int
}

// NewSubproblem returns a subproblem in n variables that has no cuts yet.
func NewSubproblem(n int, region Region) *Subproblem {
	z := new(big.Float)
	return &Subproblem{n: n, region: region, top: math.MinInt, point: bigmath.Zeros(n), stiffness: z, curvature: z}
}

// Add adds a cut, in time and memory proportional to its non-zero terms.
func (s *Subproblem) Add(cut *tensor.Model) error {
	if err := cut.Err(); err != nil {
		return err
	}
	if cut.Dim() != s.n {
		return fmt.Errorf("the cut has %d variables, but the subproblem has %d", cut.Dim(), s.n)
	}
	if len(s.cuts) > 0 && cut.Order() != s.cuts[0].Order() {
		return fmt.Errorf("the cut has order %d, but the first has order %d", cut.Order(), s.cuts[0].Order())
	}
	s.cuts, s.degree = append(s.cuts, cut), max(s.degree, cut.Degree())
	var weights, sizes vector // the term c·u^α of degree k bends by at most k(k − 1)·|c|
	bends := num.Build(cut.Order()+1, func(k int) [2]*big.Float {
		return [2]*big.Float{bigmath.Int(-k * (k - 1)), bigmath.Int(k * (k - 1))}
	})
	for degree, c := range cut.Coefficients() {
		s.top = max(s.top, c.MantExp(nil))
		if degree > 1 {
			weights, sizes = append(weights, bends[degree][max(0, c.Sign())]), append(sizes, c)
		}
	}
	s.curvature = bigmath.Max(s.curvature, coarse.Dot(weights, sizes))
	return nil
}

// Expect tells the first Solve that the cut added last is likely to be active.
func (s *Subproblem) Expect() { s.expected = append(s.expected, len(s.cuts)-1) }

// Scale returns a power of two just above the largest coefficient of the cuts. Rounding errors in
// a solution are relative to it.
func (s *Subproblem) Scale() *big.Float {
	if s.top == math.MinInt {
		return new(big.Float)
	}
	return bigmath.Pow2(s.top)
}

// Solve minimises at precision p. It goes on to the limit of that precision while it converges
// fast, and otherwise until the solution's Gap is below tolerance. A nil tolerance asks for what
// p allows. When its budget runs out it returns the best point found, so check Gap and Residual.
func (s *Subproblem) Solve(ctx context.Context, tolerance *big.Float, p bigmath.Prec) (*Solution, error) {
	return s.Approach(ctx, tolerance, nil, p)
}

// Approach is Solve for a caller that only wants to get well below 0. On the boundary of the ball, it
// ends as soon as the Gap is below tolerance or below share·|Value|. With a nil share it is Solve.
func (s *Subproblem) Approach(ctx context.Context, tolerance, share *big.Float, p bigmath.Prec) (*Solution, error) {
	if len(s.cuts) == 0 {
		return nil, errors.New("the subproblem has no cuts")
	}
	search := s.newSearch(ctx, tolerance, p)
	search.share = share
	solve := search.sqp
	if s.degree <= 1 {
		solve = search.lp
	}
	last, gap, err := solve()
	if err != nil {
		s.linear = nil
		return nil, err
	}
	s.point, s.guess, s.stiffness = last.to, last.program.multipliers(), search.stiffness
	return search.solution(last, gap), nil
}

// search is one call of Solve.
type search struct {
	*Subproblem
	ctx   context.Context
	p     bigmath.Prec
	walls []row

	scale     *big.Float
	noise     *big.Float // the rounding error in the value of a cut
	tolerance *big.Float
	share     *big.Float // see Approach
	pull      *big.Float // ω: the term ω/2·‖u‖² breaks ties toward the centre
	stiffness *big.Float // M: the weight of the proximal term

	conditionBits int // that ill-conditioned faces have been found to need
}

// tieBits is how far the pull toward the centre stands above the noise, and so the number of bits
// to which a tie is broken.
const tieBits = 48

func (s *Subproblem) newSearch(ctx context.Context, tolerance *big.Float, p bigmath.Prec) *search {
	scale, margin := num.OrOne(s.Scale()), marginBits(p)
	noise := bigmath.Ldexp(scale, margin-int(p))
	if tolerance == nil {
		tolerance = bigmath.Ldexp(noise, min(2*tieBits, int(p)/3))
	}
	tolerance = bigmath.Max(tolerance, bigmath.Ldexp(noise, margin))
	room := bigmath.Log2(tolerance) - bigmath.Log2(noise)
	search := &search{
		Subproblem: s, ctx: ctx, p: p, scale: scale, noise: noise, tolerance: tolerance,
		pull:      bigmath.Ldexp(noise, min(tieBits, int(room/2))),
		stiffness: half(s.stiffness),
	}
	if s.region == Box {
		minus := bigmath.Neg(scale)
		zeros := bigmath.Zeros(s.n - 1) // every slope is a window on one of two lists
		sides := [2]vector{slices.Concat(zeros, vector{scale}, zeros), slices.Concat(zeros, vector{minus}, zeros)}
		for i := range 2 * s.n {
			start := s.n - 1 - i/2
			search.walls = append(search.walls, row{minus, sides[i%2][start : start+s.n : start+s.n], true, scale})
		}
	}
	if s.guess == nil && len(s.expected) > 0 {
		s.guess = bigmath.Zeros(len(search.walls) + len(s.cuts))
		for _, i := range s.expected {
			s.guess[len(search.walls)+i] = p.Quo(one(), bigmath.Int(len(s.expected)))
		}
	}
	return search
}

// offCentreBits: the linear program in the box pulls toward 2^−offCentreBits in each coordinate.
const offCentreBits = 4

// lp solves a subproblem whose cuts are all affine.
func (s *search) lp() (*step, *big.Float, error) {
	g := s.linear
	known := 0
	if g != nil && g.p == s.p && (s.region == Ball || g.weight.Cmp(s.pull) == 0) {
		known = len(g.rows) - len(s.walls)
	}
	var rows []row
	for _, cut := range s.cuts[known:] {
		value, slope, _ := cut.At(bigmath.Zeros(s.n), 1, s.p)
		if s.region == Box {
			slope = s.p.SubVec(slope, slices.Repeat(vector{bigmath.Ldexp(s.pull, -offCentreBits)}, s.n))
		}
		rows = append(rows, newRow(value, slope, false))
	}
	if known == 0 {
		g = newProgram(append(s.walls, rows...), s.guess, s.pull, s.region == Ball, s.p)
	} else {
		g.rows, g.weight = append(g.rows, rows...), s.pull
	}
	s.linear = g
	if err := g.solve(s.ctx); err != nil {
		return nil, nil, err
	}
	last := &step{program: g, to: s.project(g.point)}
	last.levels, _ = tensor.AtAll(s.cuts, last.to, 0, s.p)
	return last, new(big.Float), nil
}

// project returns the point of the region nearest to u.
func (s *search) project(u vector) vector {
	if s.region == Box {
		return num.Map(u, func(a *big.Float) *big.Float { return num.Clip(a, one()) })
	}
	if square := s.p.Dot(u, u); num.Less(one(), square) {
		return s.p.Scale(s.p.Quo(one(), s.p.Root(square)), u)
	}
	return u
}

// solution measures the KKT residual afresh at the end of the last step.
func (s *search) solution(last *step, gap *big.Float) *Solution {
	all := last.program.multipliers()
	multipliers := all[len(s.walls):]
	active := support(multipliers)
	weights, slopes := vector{last.program.ballWeight}, []vector{last.to}
	for _, j := range support(all[:len(s.walls)]) {
		weights, slopes = append(weights, all[j]), append(slopes, last.program.rows[j].slope)
	}
	s.moveTo(last.to)
	s.refresh(active, make(vector, len(s.cuts)))
	for _, i := range active {
		weights, slopes = append(weights, multipliers[i]), append(slopes, s.tangents.lines[i].gradient)
	}
	stationarity := coarse.Norm(s.p.Combine(weights, slopes))
	value := bigmath.Max(last.levels[0], last.levels...)
	slack := bigmath.Abs(s.p.SubDot(value, multipliers, last.levels)) // of complementarity
	return &Solution{
		Point: bigmath.Clone(last.to), Value: value, Multipliers: bigmath.Clone(multipliers), Active: active,
		BallMultiplier: bigmath.Abs(weights[0]), Residual: bigmath.Max(stationarity, slack),
		Gap: coarse.Add(gap, slack),
	}
}
