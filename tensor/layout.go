package tensor

import (
	"math/big"
	"sort"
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

// lowered returns m divided by the variable of its factor i, in the memory of buffer, which may be m.
func (m monomial) lowered(i int, buffer monomial) monomial {
	m = append(buffer[:0], m...)
	if m[i].power--; m[i].power == 0 {
		return append(m[:i], m[i+1:]...)
	}
	return m
}

// factorial returns α!, the ratio of a derivative to its Taylor coefficient.
func (m monomial) factorial() *big.Float {
	return num.Factorial(num.Map(m, func(f factor) int { return int(f.power) })...)
}

// A level is the monomials of one degree in lexicographic order. A monomial's place in it is its rank. They are listed
// in tables if they are few enough, and otherwise found from their ranks.
type level struct {
	layout *layout
	degree int

	factors []factor // of all monomials, end to end
	offsets []int32  // where each monomial starts in factors, and where the last one ends
	parents []int32  // the rank, one level down, of each monomial divided by its first variable

	raiseOnce sync.Once
	raised    []int32
}

func (l *level) count() int64 { return l.layout.upTo[l.degree][0] }

func (l *level) listed() bool { return l.offsets != nil }

// size is count for a level that is listed.
func (l *level) size() int { return len(l.offsets) - 1 }

func (l *level) monomial(rank int64) monomial {
	if !l.listed() {
		return l.find(rank)
	}
	return l.factors[l.offsets[rank]:l.offsets[rank+1]]
}

// find undoes [layout.rank]. Each variable is the first that has no more monomials after it than are left to count.
func (l *level) find(rank int64) monomial {
	m, upTo, after := make(monomial, 0, l.degree), l.layout.upTo, l.count()-1-rank
	for d := l.degree; d > 0; d-- {
		v := int32(sort.Search(l.layout.n, func(v int) bool { return upTo[d][v]-upTo[d-1][v] <= after }))
		after -= upTo[d][v] - upTo[d-1][v]
		if len(m) == 0 || m[len(m)-1].variable != v {
			m = append(m, factor{v, 0})
		}
		m[len(m)-1].power++
	}
	return m
}

// first returns the factor with the lowest variable. The degree is at least 1.
func (l *level) first(rank int64) factor { return l.monomial(rank)[0] }

// split returns the first variable of a monomial, and the rank of the monomial divided by it.
func (l *level) split(rank int64) (variable int32, parent int64) {
	if l.listed() {
		return l.factors[l.offsets[rank]].variable, int64(l.parents[rank])
	}
	m := l.find(rank)
	variable = m[0].variable
	return variable, l.layout.rank(m.lowered(0, m), nil, l.degree-1)
}

// A layout indexes the monomials in n variables up to some degree. Ranks do not depend on that degree.
type layout struct {
	n      int
	levels []*level
	upTo   [][]int64 // upTo[d][v] counts the monomials of degree ≤ d in the variables after v
}

// fewTerms is how many monomials are listed where a dense model could not be held.
const fewTerms = 1 << 16

func newLayout(n, order int) *layout {
	l := &layout{n: n, upTo: make([][]int64, order+1)}
	dense := CheckSize(n, order, 1) == nil
	for d := range l.upTo {
		l.upTo[d] = make([]int64, n)
		for v := n - 1; v >= 0; v-- {
			l.upTo[d][v] = 1
			if d > 0 && v < n-1 {
				l.upTo[d][v] = l.upTo[d-1][v] + l.upTo[d][v+1]
			}
		}
		next := new(level)
		if d == 0 {
			next.offsets = []int32{0, 0}
		} else if d == 1 || dense || denseTerms(n, d) <= fewTerms {
			next = nextLevel(l.levels[d-1], int32(n))
		}
		next.layout, next.degree, l.levels = l, d, append(l.levels, next)
	}
	return l
}

// nextLevel multiplies each variable by the monomials that have no earlier one. Those end the level below.
func nextLevel(below *level, n int32) *level {
	next := &level{offsets: []int32{0}}
	start := int64(0)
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
			next.parents = append(next.parents, int32(parent))
		}
	}
	return next
}

// rank returns the rank of the product a·b, of the given degree, by counting the monomials after it:
// those that agree with it up to some variable and have a lower power of that one.
func (l *layout) rank(a, b monomial, degree int) int64 {
	rank := l.upTo[degree][0] - 1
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
// The next level has to be listed.
func (l *layout) raise(degree int) []int32 {
	from := l.levels[degree]
	from.raiseOnce.Do(func() {
		from.raised = make([]int32, 0, from.size()*l.n)
		for r := range from.count() {
			for v := range int32(l.n) {
				from.raised = append(from.raised, int32(l.rank(from.monomial(r), monomial{{v, 1}}, degree+1)))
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

// layoutFor returns the layout of a size that CheckShape has accepted.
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
		layouts.terms += len(level.offsets) + n
	}
	return l
}
