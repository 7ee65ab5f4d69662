package graph

import (
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

// A multinomial is a polynomial in nodes. Its coefficients are whole and not 0, in the order of their monomials.
type multinomial []monomialTerm

type monomialTerm struct {
	monomial    int32
	coefficient *big.Int
}

// multinomials is exact arithmetic on some nodes, as polynomials in the atoms of their forms. All are scaled by a
// common denominator, so that no step needs a greatest common divisor. Once it is exhausted, its results mean nothing.
type multinomials struct {
	b     *Builder
	forms forms
	scale *big.Int

	monomials [][]Ref // the factors of each, in order
	numbers   map[string]int32
	products  map[[2]int32]int32

	work int // products of words so far
}

const (
	// mostExactWork takes about a second.
	mostExactWork = 400_000_000
	// termWork and monomialWork are the cost of a product of two terms, beside their digits, and of a new monomial.
	termWork, monomialWork = 40, 4000
	// mostExactTerms is where a polynomial is no longer shorter than the steps that led to it.
	mostExactTerms = 1000
)

func newMultinomials(b *Builder, nodes []Ref) *multinomials {
	p := &multinomials{
		b: b, forms: b.formsSoFar(), scale: big.NewInt(1), numbers: map[string]int32{}, products: map[[2]int32]int32{},
	}
	p.monomial() // the number 0
	for _, r := range nodes {
		for _, weight := range p.forms.of(r) {
			p.scale.Mul(p.scale, new(big.Int).Quo(weight.Denom(), new(big.Int).GCD(nil, nil, p.scale, weight.Denom())))
		}
	}
	return p
}

func (p *multinomials) isExhausted() bool { return p.work > mostExactWork }

// monomial returns the number of a product.
func (p *multinomials) monomial(factors ...Ref) int32 {
	factors = slices.DeleteFunc(slices.Sorted(slices.Values(factors)), func(r Ref) bool { return r == none })
	key := fmt.Sprint(factors)
	number, ok := p.numbers[key]
	if !ok {
		number = int32(len(p.monomials))
		p.numbers[key], p.monomials = number, append(p.monomials, factors)
	}
	return number
}

// scaled returns one of the nodes times the common denominator.
func (p *multinomials) scaled(r Ref) multinomial {
	f := p.forms.of(r)
	return num.Map(f.atoms(), func(a atom) monomialTerm {
		coefficient := new(big.Int).Quo(p.scale, f[a].Denom())
		return monomialTerm{p.monomial(a[:]...), coefficient.Mul(coefficient, f[a].Num())}
	})
}

// node undoes the scaling of a polynomial that is homogeneous of this degree in the scaled nodes.
func (p *multinomials) node(x multinomial, degree int) Ref {
	denominator := new(big.Int).Exp(p.scale, big.NewInt(int64(degree)), nil)
	return p.b.Sum(num.Map(x, func(t monomialTerm) Term {
		coefficient := p.b.Rational(new(big.Rat).SetFrac(t.coefficient, denominator))
		return p.b.Product(append([]Ref{coefficient}, p.monomials[t.monomial]...), nil)
	}))
}

func (p *multinomials) unit() multinomial { return multinomial{{0, big.NewInt(1)}} }

func (p *multinomials) divided(x multinomial, k int64) multinomial {
	return num.Map(x, func(t monomialTerm) monomialTerm {
		return monomialTerm{t.monomial, new(big.Int).Quo(t.coefficient, big.NewInt(k))}
	})
}

// Dot returns Σ x[i]·y[i].
func (p *multinomials) Dot(x, y []multinomial) (sum multinomial) {
	sums, product := map[int32]*big.Int{}, new(big.Int)
	for i := range x {
		for _, s := range x[i] {
			for _, t := range y[i] {
				if p.work += termWork + len(s.coefficient.Bits())*len(t.coefficient.Bits()); p.isExhausted() {
					return nil
				}
				m := p.product(s.monomial, t.monomial)
				if sums[m] == nil {
					sums[m] = new(big.Int)
				}
				sums[m].Add(sums[m], product.Mul(s.coefficient, t.coefficient))
			}
		}
	}
	for _, m := range slices.Sorted(maps.Keys(sums)) {
		if sums[m].Sign() != 0 {
			sum = append(sum, monomialTerm{m, sums[m]})
		}
	}
	if len(sum) > mostExactTerms {
		p.work = mostExactWork + 1
	}
	return sum
}

func (p *multinomials) product(x, y int32) int32 {
	if x == 0 || y == 0 {
		return x + y
	}
	m, ok := p.products[[2]int32{x, y}]
	if !ok {
		m = p.monomial(slices.Concat(p.monomials[x], p.monomials[y])...)
		p.products[[2]int32{x, y}], p.work = m, p.work+monomialWork
	}
	return m
}
