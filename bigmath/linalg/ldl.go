package linalg

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// LDL is the factorisation P·A·Pᵀ = L·D·Lᵀ of a symmetric matrix that may be indefinite. D has
// blocks of size 1 and 2, chosen by rook pivoting (Ashcraft, Grimes and Lewis), which bounds L.
type LDL struct {
	prec   bigmath.Prec
	rows   []int          // row k of P·A·Pᵀ comes from row rows[k] of A
	l      bigmath.Matrix // left of the diagonal, indexed by the row of A
	blocks []block

	positive, negative, zero int
}

// block is the pivot [a], or [a b; b c] if b is set.
type block struct{ a, b, c, determinant *big.Float }

func (d block) size() int {
	if d.b == nil {
		return 1
	}
	return 2
}

// solve returns d⁻¹·x, and 0 for a zero pivot.
func (d block) solve(x bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	switch {
	case d.b != nil:
		minusB := bigmath.Neg(d.b)
		return bigmath.Vector{
			p.Quo(p.Dot(bigmath.Vector{d.c, minusB}, x), d.determinant),
			p.Quo(p.Dot(bigmath.Vector{minusB, d.a}, x), d.determinant),
		}
	case d.a.Sign() == 0:
		return bigmath.Zeros(1)
	}
	return bigmath.Vector{p.Quo(x[0], d.a)}
}

// NewLDL factorises a, of which it reads the lower triangle only. If a is singular, in the sense
// of [NewLU], it returns [ErrSingular] together with the factorisation: Inertia then counts the
// zero pivots, and Solve gives one of the solutions of a consistent system.
func NewLDL(a bigmath.Matrix, p bigmath.Prec) (*LDL, error) {
	if p == 0 {
		return nil, kernel.ErrNoPrecision
	}
	n := orderOfLower(a)
	f := &LDL{prec: p, l: emptyRows(n)}
	rest := &complement{a: a, l: f.l, ld: emptyRows(n), rows: indices(n), prec: p}
	for len(rest.rows) > 0 {
		pivots, columns := rest.choose()
		d := f.addBlock(pivots, columns)
		rest.rows = slices.DeleteFunc(rest.rows, func(i int) bool { return slices.Contains(pivots, i) })
		for _, i := range rest.rows {
			for _, column := range columns {
				rest.ld[i] = append(rest.ld[i], column[i])
			}
			f.l[i] = append(f.l[i], d.solve(rest.ld[i][len(f.l[i]):], p)...)
		}
	}
	if f.zero > 0 {
		return f, ErrSingular
	}
	return f, nil
}

// addBlock records the pivot on the given rows, whose columns of the Schur complement are given.
func (f *LDL) addBlock(pivots []int, columns []bigmath.Vector) block {
	d := block{a: columns[0][pivots[0]]}
	switch {
	case len(pivots) == 2: // |a·c| < b², so there is one eigenvalue of each sign
		d.b, d.c = columns[0][pivots[1]], columns[1][pivots[1]]
		d.determinant = f.prec.Dot(bigmath.Vector{d.a, d.b}, bigmath.Vector{d.c, bigmath.Neg(d.b)})
		f.l[pivots[1]] = append(f.l[pivots[1]], new(big.Float))
		f.positive++
		f.negative++
	case d.a.Sign() > 0:
		f.positive++
	case d.a.Sign() < 0:
		f.negative++
	default:
		f.zero++
	}
	f.rows, f.blocks = append(f.rows, pivots...), append(f.blocks, d)
	return d
}

// complement is the Schur complement A − L·(L·D)ᵀ on the rows that are not yet eliminated.
// Its columns are formed when they are needed.
type complement struct {
	a, l, ld bigmath.Matrix
	rows     []int
	prec     bigmath.Prec
}

// column returns column j, with the row and the log₂ of its largest entry off the diagonal.
func (c *complement) column(j int) (column bigmath.Vector, largest int, size float64) {
	column, size = make(bigmath.Vector, len(c.a)), math.Inf(-1)
	for _, i := range c.rows {
		// Both (i, j) and (j, i) take the same sum, so that the complement is exactly symmetric.
		column[i] = eliminate(lower(c.a, i, j), c.l[max(i, j)], c.ld[min(i, j)], c.prec)
		if s := bigmath.Log2(column[i]); i != j && s > size {
			largest, size = i, s
		}
	}
	return column, largest, size
}

// choose returns the rows of the next pivot, and their columns. It follows the largest entries
// from column to column, until it meets a large diagonal or an entry that leads both its columns.
func (c *complement) choose() (pivots []int, columns []bigmath.Vector) {
	const logAlpha = -0.643 // log₂((1+√17)/8), the ratio that minimises the bound on growth
	var previous int
	var previousColumn bigmath.Vector
	previousSize := math.Inf(-1)
	for j := c.rows[0]; ; {
		column, largest, size := c.column(j)
		switch {
		case bigmath.Log2(column[j]) >= size+logAlpha:
			return []int{j}, []bigmath.Vector{column}
		case size <= previousSize:
			return []int{previous, j}, []bigmath.Vector{previousColumn, column}
		}
		previous, previousColumn, previousSize, j = j, column, size, largest
	}
}

// Inertia returns the numbers of positive, negative and zero eigenvalues.
func (f *LDL) Inertia() (pos, neg, zero int) { return f.positive, f.negative, f.zero }

// Solve returns the x with A·x = b.
func (f *LDL) Solve(b bigmath.Vector) bigmath.Vector {
	n, p := len(f.rows), f.prec
	checkLength(b, n)
	y := make(bigmath.Vector, n)
	for k, row := range f.rows {
		y[k] = p.SubDot(b[row], f.l[row], y[:k])
	}
	rest := y
	for _, d := range f.blocks {
		rest = rest[copy(rest, d.solve(rest[:d.size()], p)):]
	}
	x, column := make(bigmath.Vector, n), make(bigmath.Vector, n)
	for k, row := range slices.Backward(f.rows) {
		for i := k + 1; i < n; i++ {
			column[i] = f.l[f.rows[i]][k]
		}
		y[k] = p.SubDot(y[k], column[k+1:], y[k+1:])
		x[row] = y[k]
	}
	return x
}
