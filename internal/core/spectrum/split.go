package spectrum

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// A Split parts the rows of T = z·I − M into some that are kept, K, and pivots, P, on which T is shown to be positive
// definite. Then T has as many eigenvalues that are negative, and that are 0, as its Schur complement
//
//	S = T_KK − T_KP·T_PP⁻¹·T_PK.
type Split struct {
	Kept, Pivots []int
	Inverse      Matrix // of T_PP
}

// Cluster returns how many eigenvalues are not shown to lie below the largest.
func (b *Bounds) Cluster() int {
	return len(num.Filter(b.Values, func(x interval.Interval) bool { return !interval.Below(x, b.Values[0]) }))
}

// Split returns one at the largest eigenvalue that keeps that many rows, or nil if it finds none.
func (b *Bounds) Split(count int) *Split {
	kept := num.Build(count, func(i int) int { return i })
	switch {
	case count == len(b.matrix):
	case count < b.Cluster() || b.vectors == nil:
		return nil
	default:
		kept = heaviest(b.vectors[:count])
	}
	return NewSplit(b.matrix, b.Largest(), kept, b.prec)
}

// heaviest returns rows in which some orthonormal vectors are far from dependent, by Gram and Schmidt with pivoting.
// They depend on the span alone. Each is the first that is nearly the longest, by a share that no symmetry gives, so
// that rounding errors do not decide between equals.
func heaviest(vectors []bigmath.Vector) (kept []int) {
	const nearly = math.Pi / 3.5
	rows := num.Build(len(vectors[0]), func(i int) []float64 {
		return num.Map(vectors, func(v bigmath.Vector) float64 {
			entry, _ := v[i].Float64()
			return entry
		})
	})
	for range vectors {
		lengths := num.Map(rows, func(row []float64) float64 { return floats.Norm(row, 2) })
		least := nearly * slices.Max(lengths)
		next := slices.IndexFunc(lengths, func(length float64) bool { return length >= least })
		unit := floats.ScaleTo(make([]float64, len(vectors)), 1/lengths[next], rows[next])
		for _, row := range rows {
			floats.AddScaled(row, -floats.Dot(row, unit), unit)
		}
		kept = append(kept, next)
	}
	slices.Sort(kept)
	return kept
}

// NewSplit returns the one that keeps those rows, or nil unless it is shown to hold for all M and z.
func NewSplit(m Matrix, z interval.Interval, kept []int, p interval.Prec) *Split {
	s := &Split{Kept: kept}
	for i := range m {
		if !slices.Contains(kept, i) {
			s.Pivots = append(s.Pivots, i)
		}
	}
	if len(s.Pivots) == 0 {
		return s
	}
	s.Inverse = inverse(symmetric.Build(len(s.Pivots), func(i, j int) interval.Interval {
		if i == j {
			return p.Sub(z, m[s.Pivots[i]][s.Pivots[i]])
		}
		return interval.Neg(m[s.Pivots[i]][s.Pivots[j]])
	}), p)
	if s.Inverse == nil {
		return nil
	}
	return s
}

// inverse encloses that of t, or returns nil unless t is shown to be positive definite.
//
// Let W be about the inverse of a Cholesky factor, and W·T·Wᵀ = I + E. If ‖E‖ ≤ e < 1, T is positive definite, and
// T⁻¹ = Wᵀ·(I + F)·W with ‖F‖ ≤ e/(1 − e). Unlike elimination, that does not let widths grow from row to row.
func inverse(t Matrix, p interval.Prec) Matrix {
	centre, p := middle(t, p)
	factor, err := linalg.NewCholesky(centre, bigmath.Prec(p))
	if err != nil {
		return nil
	}
	n := len(t)
	columns := num.Map(symmetric.Scalar(n, big.NewFloat(1)), func(unit bigmath.Vector) []interval.Interval {
		return points(factor.Forward(unit))
	})
	w := num.Build(n, func(i int) []interval.Interval { // it is lower triangular
		return num.Map(columns[:i+1], func(column []interval.Interval) interval.Interval { return column[i] })
	})
	product := num.Map(w, func(row []interval.Interval) []interval.Interval {
		return num.Map(t, func(other []interval.Interval) interval.Interval { return p.Dot(row, other[:len(row)]) })
	})
	e := interval.Point(bigmath.Min(big.NewFloat(1), deviation(product, w, p)))
	off, err := rough.Quo(e, rough.Sub(interval.Int(1), e))
	if err != nil {
		return nil
	}
	square := symmetric.Build(n, func(i, j int) interval.Interval { return p.Dot(columns[i][i:], columns[j][i:]) })
	lengths := num.Build(n, func(i int) interval.Interval {
		length, _ := rough.Sqrt(square[i][i]) // it is a sum of squares of points
		return length
	})
	return symmetric.Build(n, func(i, j int) interval.Interval {
		return p.Add(square[i][j], around(rough.Mul(off, rough.Mul(lengths[i], lengths[j]))))
	})
}
