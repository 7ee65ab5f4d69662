package graph

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
)

// A folding writes the result of a program, on a box, as an exact combination of few of its nodes. Weights are passed
// down through sums with rational coefficients and through kinks with one branch. Where there are far more squares of
// affine functions than variables, as in a least-squares fit, those are multiplied out too.
type folding struct {
	*Ranges
	tallies  []*tally          // by node: its weight so far
	products map[[2]Ref]*tally // of two variables; nil unless squares are multiplied out
	offset   tally
	short    bool // so is every weight
}

// A part is a weight times one node, or times the product of two.
type part struct {
	weight *big.Rat
	nodes  []Ref
}

var plusOne, negativeOne, plusTwo = big.NewRat(1, 1), big.NewRat(-1, 1), big.NewRat(2, 1)

// folded returns the result as the offset plus the parts. That is the result itself if a weight grows too long.
func (e *Ranges) folded() (offset *big.Rat, parts []part) {
	const leastSquares = 64 // fewer cost little, and keep their enclosures from falling below 0
	g := e.program
	f, squares := &folding{Ranges: e, tallies: make([]*tally, len(g.nodes)), short: true}, 0
	for r := range g.nodes {
		if g.nodes[r].isSquare() {
			squares++
		}
	}
	if squares > max(leastSquares, 2*e.n) {
		f.products = map[[2]Ref]*tally{}
	}
	f.add(g.root(), plusOne, plusOne)
	for r := g.root(); r >= 0 && f.short; r-- {
		if f.tallies[r] == nil {
			continue
		}
		weight := f.tallies[r].total()
		if f.tallies[r] = nil; !f.pass(&g.nodes[r], weight) {
			parts = append(parts, part{weight, []Ref{r}})
		}
	}
	if !f.short {
		return new(big.Rat), []part{{plusOne, []Ref{g.root()}}}
	}
	slices.Reverse(parts)
	inOrder := func(a, b [2]Ref) int { return slices.Compare(a[:], b[:]) }
	for _, pair := range slices.SortedFunc(maps.Keys(f.products), inOrder) {
		parts = append(parts, part{f.products[pair].total(), pair[:]})
	}
	return f.offset.total(), parts
}

func (n *node) isSquare() bool { return n.op == opPowInt && n.n == 2 && !n.constant }

// add adds weight·coefficient·r.
func (f *folding) add(r Ref, weight, coefficient *big.Rat) {
	if c := f.program.nodes[r].rational(); c != nil && coefficient == plusOne {
		f.short = f.short && f.offset.add(weight, c)
		return
	}
	if f.tallies[r] == nil {
		f.tallies[r] = new(tally)
	}
	f.short = f.short && f.tallies[r].add(weight, coefficient)
}

// pass hands the weight of a node to those below it, and reports whether it can.
func (f *folding) pass(n *node, weight *big.Rat) bool {
	switch g := f.program; {
	case n.constant:
		return false
	case n.op.isKink():
		branches := n.mayBeLargest(n.branches(f.all))
		if len(branches) == 1 && n.op == opAbs && branches[0] == 1 {
			f.add(n.args[0], weight, negativeOne)
		} else if len(branches) == 1 {
			f.add(n.argument(branches[0]), weight, plusOne)
		}
		return len(branches) == 1
	case n.op == opSum && g.hasRationalCoefficients(n):
		f.add(n.args[0], weight, plusOne)
		for i := 1; i < len(n.args); i += 2 {
			f.add(n.args[i+1], weight, g.nodes[n.args[i]].rational())
		}
		return true
	case n.isSquare() && f.products != nil:
		terms, ok := f.affine(n.args[0], plusOne, nil)
		if ok {
			f.square(terms, weight)
		}
		return ok
	}
	return false
}

// A multiple is a rational times a variable, a rational literal, or a tie that holds a variable to its bounds.
type multiple struct {
	coefficient *big.Rat
	node        Ref
}

// affine appends the multiples that add up to scale·r, if that is affine with rational coefficients and not too long.
func (f *folding) affine(r Ref, scale *big.Rat, terms []multiple) (_ []multiple, ok bool) {
	const longest = 256
	g := f.program
	switch n := &g.nodes[r]; {
	case len(terms) > longest || bitsOf(scale) > MaxRationalBits:
	case n.rational() != nil && n.rational().Sign() == 0:
		return terms, true
	case n.op == opVariable || n.rational() != nil:
		return append(terms, multiple{scale, r}), true
	case g.isClamp(n):
		if branches := n.mayBeLargest(n.branches(f.all)); len(branches) == 1 {
			return f.affine(n.argument(branches[0]), scale, terms)
		}
		return append(terms, multiple{scale, r}), true
	case n.op == opSum && g.hasRationalCoefficients(n):
		terms, ok = f.affine(n.args[0], scale, terms)
		for i := 1; ok && i < len(n.args); i += 2 {
			terms, ok = f.affine(n.args[i+1], ratProduct(scale, g.nodes[n.args[i]].rational()), terms)
		}
	}
	return terms, ok
}

// square adds weight·(Σ terms)².
func (f *folding) square(terms []multiple, weight *big.Rat) {
	nodes, twice := f.program.nodes, ratProduct(weight, plusTwo)
	slices.SortStableFunc(terms, func(a, b multiple) int { // the literals first
		return cmp.Compare(nodes[a.node].op, nodes[b.node].op)
	})
	for k, a := range terms {
		constant := nodes[a.node].rational()
		own := a.coefficient
		if constant != nil {
			own = ratProduct(own, constant)
		}
		factor, doubled := ratProduct(weight, own), ratProduct(twice, own)
		for _, b := range terms[k:] {
			switch pair := [2]Ref{min(a.node, b.node), max(a.node, b.node)}; {
			case nodes[b.node].rational() != nil:
				f.add(b.node, ratProduct(factor, b.coefficient), plusOne)
			case constant != nil:
				f.add(b.node, factor, b.coefficient)
			default:
				if f.products[pair] == nil {
					f.products[pair] = new(tally)
				}
				f.short = f.short && f.products[pair].add(factor, b.coefficient)
			}
			factor = doubled
		}
	}
}

func (g *Program) hasRationalCoefficients(n *node) bool {
	for i := 1; i < len(n.args) && n.whole == nil; i += 2 {
		if g.nodes[n.args[i]].rational() == nil {
			return false
		}
	}
	return true
}
