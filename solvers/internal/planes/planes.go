// Package planes keeps the cutting-plane model of a proximal bundle method.
package planes

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/multivariate"
)

// A Plane is the affine function f(x) + Offset + Slope·d of the step d from the centre x.
type Plane struct {
	Offset *big.Float
	Slope  bigmath.Vector

	// Source is the point at which the plane was drawn. For an aggregate it is the mean of those points.
	Source bigmath.Vector

	// Weight is its multiplier in the last solution.
	Weight *big.Float

	// Pinned planes are never dropped.
	Pinned bool

	// Aggregate planes are means of others.
	Aggregate bool

	idle int // solutions since it last had a weight
}

// A Model is the maximum of its planes, which are in order of age.
type Model []*Plane

// Add appends a plane.
func (m *Model) Add(plane Plane) {
	plane.Weight = new(big.Float)
	*m = append(*m, &plane)
}

// Minimise solves min_w max_i (Offset_i + transform(Slope_i)·w) + weight/2·‖w‖², starting from the
// last solution, and sets the weights. A nil transform is the identity. It returns w and the maximum.
func (m Model) Minimise(weight *big.Float, transform func(bigmath.Vector) bigmath.Vector, p bigmath.Prec,
) (bigmath.Vector, *big.Float, error) {
	offsets, slopes, guess := make(bigmath.Vector, len(m)), make([]bigmath.Vector, len(m)), make(bigmath.Vector, len(m))
	for i, plane := range m {
		offsets[i], slopes[i], guess[i] = plane.Offset, plane.Slope, plane.Weight
		if transform != nil {
			slopes[i] = transform(plane.Slope)
		}
	}
	solution, err := multivariate.ProxFrom(guess, offsets, slopes, weight, p)
	if err != nil {
		return nil, nil, err
	}
	for i, plane := range m {
		if plane.Weight, plane.idle = solution.Multipliers[i], plane.idle+1; plane.Weight.Sign() > 0 {
			plane.idle = 0
		}
	}
	return solution.Point, solution.Value, nil
}

// Recentre moves the centre by d, where f is higher by change. The planes stay where they are.
func (m Model) Recentre(d bigmath.Vector, change *big.Float, p bigmath.Prec) {
	for _, plane := range m {
		plane.Offset = p.AddDot(p.Sub(plane.Offset, change), plane.Slope, d)
	}
}

// Trim makes the model at most size planes, or as near to that as the pinned ones allow. It drops
// those that have been idle longest. If that is not enough, the aggregate plane takes the place of
// the rest. Either way the last solution stays the solution.
func (m *Model) Trim(size int, p bigmath.Prec) {
	for len(*m) > size {
		idlest := -1
		for i, plane := range *m {
			if !plane.Pinned && plane.Weight.Sign() == 0 && (idlest < 0 || plane.idle > (*m)[idlest].idle) {
				idlest = i
			}
		}
		if idlest < 0 {
			m.aggregate(p)
			return
		}
		*m = slices.Delete(*m, idlest, idlest+1)
	}
}

// aggregate replaces all but the pinned planes by the weighted mean of all.
func (m *Model) aggregate(p bigmath.Prec) {
	var weights, offsets bigmath.Vector
	var slopes, sources []bigmath.Vector
	for _, plane := range *m {
		weights, offsets = append(weights, plane.Weight), append(offsets, plane.Offset)
		slopes, sources = append(slopes, plane.Slope), append(sources, plane.Source)
		plane.Weight = new(big.Float)
	}
	mean := &Plane{
		Offset: p.Dot(weights, offsets), Slope: p.Combine(weights, slopes), Source: p.Combine(weights, sources),
		Weight: bigmath.Int(1), Aggregate: true,
	}
	*m = append(slices.DeleteFunc(*m, func(plane *Plane) bool { return !plane.Pinned }), mean)
}

// Patience returns how many null steps in a row a method in n variables takes before it gives up.
func Patience(n int) int { return 5000 + 200*n }
