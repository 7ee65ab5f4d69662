package tensor

import (
	"math/big"
	"sync"

	"github.com/crease-opt/crease/internal/core/num"
)

// A factor is one variable of a monomial with its power, which is positive.
type factor struct{ variable, power int32 }

// A monomial lists its factors by rising variable.
type monomial []factor

func (m monomial) power(variable int) int {
	for _, f := range m {
		if int(f.variable) == variable {
			return int(f.power)
		}
	}
	return 0
}

// factorial returns α!, the ratio of a derivative to its Taylor coefficient.
func (m monomial) factorial() *big.Float {
	return num.Factorial(num.Map(m, func(f factor) int { return int(f.power) })...)
}

// A level lists the monomials of one degree in lexicographic order. A monomial's place in it is its rank.
type level struct {
	factors []factor // of all monomials, end to end
	offsets []int32  // where each monomial starts in factors, and where the last one ends
	parents []int32  // the rank, one level down, of each monomial divided by its first variable

	raiseOnce sync.Once
	raised    []int32
}

func (l *level) size() int { return len(l.offsets) - 1 }

func (l *level) monomial(rank int32) monomial { return l.factors[l.offsets[rank]:l.offsets[rank+1]] }

// first returns the factor with the lowest variable. The degree is at least 1.
func (l *level) first(rank int32) factor { return l.factors[l.offsets[rank]] }

// A layout indexes the monomials in n variables up to some degree. Ranks do not depend on that degree.
type layout struct {
	n      int
	levels []*level
	upTo   [][]int32 // upTo[d][v] counts the monomials of degree ≤ d in the variables after v
}

func newLayout(n, order int) *layout {
	l := &layout{n: n, levels: []*level{{offsets: []int32{0, 0}}}, upTo: make([][]int32, order+1)}
	for d := range l.upTo {
		l.upTo[d] = make([]int32, n)
		for v := n - 1; v >= 0; v-- {
			l.upTo[d][v] = 1
			if d > 0 && v < n-1 {
				l.upTo[d][v] = l.upTo[d-1][v] + l.upTo[d][v+1]
			}
		}
		if d > 0 {
			l.levels = append(l.levels, nextLevel(l.levels[d-1], int32(n)))
		}
	}
	return l
}

// nextLevel multiplies each variable by the monomials that have no earlier one. Those end the level below.
func nextLevel(below *level, n int32) *level {
	next := &level{offsets: []int32{0}}
	start := int32(0)
	for v := range n {
		for len(below.factors) > 0 && below.first(start).variable < v {
			start++
		}
		for parent := start; int(parent) < below.size(); parent++ {
			lead, rest := factor{v, 1}, below.monomial(parent)
			if len(rest) > 0 && rest[0].variable == v {
				lead.power, rest = rest[0].power+1, rest[1:]
			}
			next.factors = append(append(next.factors, lead), rest...)
			next.offsets = append(next.offsets, int32(len(next.factors)))
			next.parents = append(next.parents, parent)
		}
	}
	return next
}

// rank returns the rank of the product a·b, of the given degree, by counting the monomials after it:
// those that agree with it up to some variable and have a lower power of that one.
func (l *layout) rank(a, b monomial, degree int) int32 {
	rank := int32(l.levels[degree].size() - 1)
	for degree > 0 {
		var f factor
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].variable < b[0].variable:
			f, a = a[0], a[1:]
		default:
			f, b = b[0], b[1:]
		}
		rank -= l.upTo[degree][f.variable]
		degree -= int(f.power)
		rank += l.upTo[degree][f.variable]
	}
	return rank
}

// raise returns the table whose entry r·n + v is the rank of monomial r of this degree times variable v.
func (l *layout) raise(degree int) []int32 {
	from := l.levels[degree]
	from.raiseOnce.Do(func() {
		from.raised = make([]int32, 0, from.size()*l.n)
		for r := range int32(from.size()) {
			for v := range int32(l.n) {
				from.raised = append(from.raised, l.rank(from.monomial(r), monomial{{v, 1}}, degree+1))
			}
		}
	})
	return from.raised
}

// layouts caches index tables. It is emptied when they pass maxCachedTerms in all.
var layouts struct {
	sync.Mutex
	bySize map[[2]int]*layout
	terms  int
}

const maxCachedTerms = 1 << 20 // the tables of larger models are cheap beside their arithmetic

// layoutFor returns the layout of a size that CheckSize has accepted.
func layoutFor(n, order int) *layout {
	layouts.Lock()
	defer layouts.Unlock()
	key := [2]int{n, order}
	if l := layouts.bySize[key]; l != nil {
		return l
	}
	if layouts.bySize == nil || layouts.terms > maxCachedTerms {
		layouts.bySize, layouts.terms = map[[2]int]*layout{}, 0
	}
	l := newLayout(n, order)
	layouts.bySize[key] = l
	for _, level := range l.levels {
		layouts.terms += level.size() + n
	}
	return l
}
