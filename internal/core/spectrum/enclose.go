package spectrum

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// A Matrix stands for all symmetric matrices with their entries in these intervals.
type Matrix = [][]interval.Interval

// rough is the precision of errors.
const rough = interval.Prec(num.Coarse)

// Bounds encloses the eigenvalues of a Matrix.
type Bounds struct {
	// Values has the largest first, and each as often as its multiplicity.
	Values []interval.Interval

	matrix  Matrix
	prec    interval.Prec
	vectors []bigmath.Vector // of the middle of the matrix, roughly; nil if none were found
}

// Enclose returns bounds that hold however wide the entries are, and however close the eigenvalues.
//
// Let C be the middle of M, and C·V ≈ V·D its computed decomposition. By Kahan's theorem on residuals, the eigenvalues
// of C lie within √2·‖C·V − V·D‖/σmin(V) of those of D, in order. By Weyl's, those of M lie within ‖M − C‖ of these.
func Enclose(m Matrix, p interval.Prec) *Bounds {
	b := &Bounds{matrix: m, prec: p}
	centre, working := middle(m, p)
	values, vectors, err := linalg.SymmetricEigen(centre, bigmath.Prec(working))
	v := num.Map(vectors, points)
	if err != nil || !num.Less(deviation(v, v, rough), bigmath.Pow2(-1)) { // so σmin(V) > 1/√2
		whole := interval.New(new(big.Float).SetInf(true), new(big.Float).SetInf(false))
		b.Values = slices.Repeat([]interval.Interval{whole}, len(m))
		return b
	}
	var squares interval.Interval
	for i, row := range centre {
		left := append(points(row), interval.Interval{})
		for k, value := range values {
			left[len(m)] = interval.Neg(interval.Point(value))
			residual := interval.Abs(working.Dot(left, append(v[k], v[k][i])))
			squares = rough.Add(squares, rough.Mul(residual, residual))
		}
	}
	residual, _ := rough.Sqrt(squares) // the sum is not negative
	width := norm(symmetric.Build(len(m), func(i, j int) interval.Interval {
		return rough.Sub(m[i][j], interval.Point(centre[i][j]))
	}))
	off := around(rough.Add(interval.Point(width), rough.Add(residual, residual)))
	b.Values = num.Map(values, func(value *big.Float) interval.Interval { return p.Add(interval.Point(value), off) })
	b.vectors = vectors
	slices.Reverse(b.Values)
	slices.Reverse(b.vectors)
	return b
}

// Largest encloses the largest eigenvalue. It is at least each entry of the diagonal.
func (b *Bounds) Largest() interval.Interval {
	top := b.Values[0]
	for i, row := range b.matrix {
		if low, _ := row[i].Ends(); !low.IsInf() {
			top = interval.Max(top, interval.Point(low))
		}
	}
	return top
}

// Least encloses the least eigenvalue.
func (b *Bounds) Least() interval.Interval { return b.Values[len(b.Values)-1] }

// middle returns that of m, and the precision of at most about p that its width leaves worth having.
func middle(m Matrix, p interval.Prec) (bigmath.Matrix, interval.Prec) {
	const leastBits = 64
	entries := symmetric.Triangle(m)
	centre, bits := num.Map(entries, interval.Interval.Mid), float64(max(p, leastBits))
	if width := num.Largest(entries, interval.Interval.Width); width.IsInf() {
		bits = leastBits
	} else if width.Sign() > 0 {
		bits = math.Min(bits, num.Bits(bigmath.NormInf(centre), width)+leastBits)
	}
	return symmetric.Mirrored(centre, len(m)), interval.Prec(bits)
}

func points(v bigmath.Vector) []interval.Interval { return num.Map(v, interval.Point) }

// around returns the numbers that are no larger in size than some number of x.
func around(x interval.Interval) interval.Interval { return interval.Hull(x, interval.Neg(x)) }

// norm bounds the spectral norm of a symmetric matrix by its largest sum of a row.
func norm(m Matrix) *big.Float {
	return num.Largest(m, func(row []interval.Interval) *big.Float {
		var sum interval.Interval
		for _, entry := range row {
			sum = rough.Add(sum, interval.Abs(entry))
		}
		return num.Upper(sum)
	})
}

// deviation bounds ‖A·Bᵀ − I‖, for a product that is symmetric. A row of B may lack the zeros at its end.
func deviation(a, b [][]interval.Interval, p interval.Prec) *big.Float {
	return norm(symmetric.Build(len(a), func(i, j int) interval.Interval {
		entry := p.Dot(b[j], a[i][:len(b[j])])
		if i == j {
			return p.Sub(entry, interval.Int(1))
		}
		return entry
	}))
}
