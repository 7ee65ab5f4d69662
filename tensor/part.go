package tensor

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// A part is the homogeneous part of one degree of a polynomial: its non-zero coefficients by rising rank.
// Parts and their numbers are never changed once made, so models share them.
type part struct {
	ranks  []int64
	values bigmath.Vector
}

var rankZero = []int64{0}

func constantPart(v *big.Float) part {
	if v.Sign() == 0 {
		return part{}
	}
	return part{rankZero, bigmath.Vector{v}}
}

// sparsePart collects the entries that are neither nil nor 0.
func sparsePart(dense bigmath.Vector) part {
	count := 0
	for _, v := range dense {
		if v != nil {
			count++
		}
	}
	a := part{make([]int64, 0, count), make(bigmath.Vector, 0, count)}
	for rank, v := range dense {
		if v != nil {
			a.push(int64(rank), v)
		}
	}
	return a
}

func (a *part) push(rank int64, v *big.Float) {
	if v.Sign() != 0 {
		a.ranks, a.values = append(a.ranks, rank), append(a.values, v)
	}
}

func (a part) empty() bool { return len(a.ranks) == 0 }

// only returns the coefficient of a part that can have no more than one.
func (a part) only() *big.Float {
	if a.empty() {
		return zero
	}
	return a.values[0]
}

// dense returns the coefficients by rank, with nil for 0. The result may be a's own slice.
func (a part) dense(size int) bigmath.Vector {
	if len(a.values) == size {
		return a.values
	}
	dense := make(bigmath.Vector, size)
	for i, rank := range a.ranks {
		dense[rank] = a.values[i]
	}
	return dense
}

// mapped applies f, which keeps numbers non-zero, to each coefficient.
func (a part) mapped(f func(rank int64, v *big.Float) *big.Float) part {
	return part{a.ranks, num.Build(len(a.values), func(i int) *big.Float { return f(a.ranks[i], a.values[i]) })}
}

func (a part) scaled(s *big.Float, p bigmath.Prec) part {
	if s.Sign() == 0 {
		return part{}
	}
	return part{a.ranks, p.Scale(s, a.values)}
}

// fills reports whether a has so many of the terms of its level that a visit to each, by table, is the fastest way.
func (a part) fills(l *level) bool {
	const visitsPerTerm = 8
	return l.listed() && visitsPerTerm*len(a.ranks) >= l.size()
}

// plus returns a + b. It shares the numbers of the terms that only one of them has.
func (a part) plus(b part, p bigmath.Prec) part {
	if a.empty() {
		return b
	}
	size := max(len(a.ranks), len(b.ranks))
	sum := part{make([]int64, 0, size), make(bigmath.Vector, 0, size)}
	for i, j := 0, 0; i < len(a.ranks) || j < len(b.ranks); {
		switch {
		case j == len(b.ranks) || i < len(a.ranks) && a.ranks[i] < b.ranks[j]:
			sum.push(a.ranks[i], a.values[i])
			i++
		case i == len(a.ranks) || b.ranks[j] < a.ranks[i]:
			sum.push(b.ranks[j], b.values[j])
			j++
		default:
			sum.push(a.ranks[i], p.Add(a.values[i], b.values[j]))
			i, j = i+1, j+1
		}
	}
	return sum
}

// compare returns the sign of the first coefficient of a − b that is not 0.
func (a part) compare(b part) int {
	for i := 0; i < len(a.ranks) || i < len(b.ranks); i++ {
		switch {
		case i == len(b.ranks) || i < len(a.ranks) && a.ranks[i] < b.ranks[i]:
			return a.values[i].Sign()
		case i == len(a.ranks) || b.ranks[i] < a.ranks[i]:
			return -b.values[i].Sign()
		}
		if c := a.values[i].Cmp(b.values[i]); c != 0 {
			return c
		}
	}
	return 0
}
