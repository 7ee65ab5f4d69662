package multivariate

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// Prox returns the d that minimises max_i (values[i] + gradients[i]·d) + weight/2·‖d‖², for a
// positive weight. The solution's Value is the maximum alone. Cuts may repeat or depend on each
// other.
func Prox(values bigmath.Vector, gradients []bigmath.Vector, weight *big.Float, p bigmath.Prec) (*Solution, error) {
	return ProxFrom(nil, values, gradients, weight, p)
}

// ProxFrom is Prox with a guess of the multipliers of the first cuts, such as those of a problem
// that had fewer cuts. The guess changes the time taken, not the solution.
func ProxFrom(guess, values bigmath.Vector, gradients []bigmath.Vector, weight *big.Float, p bigmath.Prec,
) (*Solution, error) {
	switch {
	case len(guess) > len(values):
		return nil, fmt.Errorf("there are %d guessed multipliers for %d cuts", len(guess), len(values))
	case len(gradients) == 0 || len(values) != len(gradients):
		return nil, fmt.Errorf("there are %d values for %d gradients; at least one of each is needed",
			len(values), len(gradients))
	case weight.Sign() <= 0:
		return nil, errors.New("the weight of the proximal term must be positive")
	}
	rows := make([]row, len(values))
	for i, g := range gradients {
		if len(g) != len(gradients[0]) {
			return nil, fmt.Errorf("gradient %d has %d entries, but the first has %d", i+1, len(g), len(gradients[0]))
		}
		rows[i] = newRow(values[i], g, false)
	}
	g := newProgram(rows, normalised(guess, p), weight, false, p)
	if err := g.solve(context.Background()); err != nil {
		return nil, err
	}
	multipliers, levels := g.multipliers(), num.Build(len(rows), g.at)
	value := bigmath.Max(levels[0], levels...)
	gap := bigmath.Abs(p.SubDot(value, multipliers, levels))
	stationarity := coarse.Norm(p.AddScaled(p.Combine(multipliers, gradients), weight, g.point))
	return &Solution{
		Point: g.point, Value: value, Multipliers: multipliers, Active: support(multipliers),
		BallMultiplier: new(big.Float), Residual: bigmath.Max(stationarity, gap), Gap: gap,
	}, nil
}

// normalised returns the positive entries of v scaled to sum to 1, with zeros for the others.
func normalised(v vector, p bigmath.Prec) vector {
	scaled, sum := bigmath.Zeros(len(v)), new(big.Float)
	for _, i := range support(v) {
		sum = p.Add(sum, v[i])
	}
	for _, i := range support(v) {
		scaled[i] = p.Quo(v[i], sum)
	}
	return scaled
}

// MinNorm returns the shortest convex combination of the gradients, and its weights. The point is
// exactly zero if it cannot be told from zero at precision p.
func MinNorm(gradients []bigmath.Vector, p bigmath.Prec) (point, weights bigmath.Vector, err error) {
	solution, err := Prox(bigmath.Zeros(len(gradients)), gradients, one(), p)
	if err != nil {
		return nil, nil, err
	}
	return num.Negated(solution.Point), solution.Multipliers, nil
}
