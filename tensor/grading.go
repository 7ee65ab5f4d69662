package tensor

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

const (
	gradingGuard = 16 // extra bits for a small part, which covers the number of its terms
	leastBits    = 64 // relative accuracy that even the smallest part keeps
	nothing      = math.MinInt / 4
)

// sizes holds the largest binary exponent among the coefficients of each degree, or nothing.
type sizes []int

func noSizes(degree int) sizes { return slices.Repeat(sizes{nothing}, degree+1) }

func (m *Model) sizes() sizes {
	s := noSizes(m.Degree())
	for k := range s {
		for _, v := range m.parts[k].values {
			s[k] = max(s[k], v.MantExp(nil))
		}
	}
	return s
}

// stretched returns the sizes after the variables are multiplied by 2^e.
func (s sizes) stretched(e int) sizes {
	t := noSizes(len(s) - 1)
	for k, size := range s {
		if size != nothing {
			t[k] = size + k*e
		}
	}
	return t
}

// precisions returns for each degree the precision at which it, and whatever the higher degrees add to it, has
// an error of 2^−p times the largest coefficient of positive degree. They do not rise with the degree.
func (s sizes) precisions(p bigmath.Prec) []bigmath.Prec {
	largest := nothing
	for _, size := range s[1:] {
		largest = max(largest, size)
	}
	precs := make([]bigmath.Prec, len(s))
	precs[0] = p
	tail := nothing
	for k := len(s) - 1; k > 0; k-- {
		tail = max(tail, s[k])
		precs[k] = min(p, bigmath.Prec(max(int(p)+gradingGuard-(largest-tail), leastBits)))
	}
	return precs
}

// combinedSizes returns the sizes of the largest terms of Σ weights[i]·models[i].
func combinedSizes(weights bigmath.Vector, models []*Model, degree int) sizes {
	s := noSizes(degree)
	for i, m := range models {
		for k, size := range m.viewed().sizes {
			if size != nothing && weights[i].Sign() != 0 {
				s[k] = max(s[k], size+weights[i].MantExp(nil))
			}
		}
	}
	return s
}

// exponentAbove returns an e ≥ 0 with |u[i]| < 2^(e+1) for all i.
func exponentAbove(u bigmath.Vector) int {
	e := 0
	for _, v := range u {
		e = max(e, v.MantExp(nil)-1)
	}
	return e
}
