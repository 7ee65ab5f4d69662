package graph

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// Dot returns Σ x[i]·y[i], without the products that have the factor 0.
func (b *Builder) Dot(x, y []Ref) Ref {
	var terms []Term
	for i := range x {
		if x[i] != zero && y[i] != zero {
			terms = append(terms, b.Product([]Ref{x[i], y[i]}, nil))
		}
	}
	return b.Sum(terms)
}

// Symmetric returns (M + Mᵀ)/2 if the rules of + − × ÷ make the square matrix M symmetric. Otherwise it returns nil,
// and an entry below the diagonal that differs from its mirror image.
func (b *Builder) Symmetric(m [][]Ref) (mean [][]Ref, row, column int) {
	known := fingerprints{b, map[Ref]*big.Int{}}
	for i := range m {
		for j := range i {
			if m[i][j] != m[j][i] && known.of(m[i][j]).Cmp(known.of(m[j][i])) != 0 {
				return nil, i, j
			}
		}
	}
	return symmetric.Build(len(m), func(i, j int) Ref {
		if m[i][j] == m[j][i] {
			return m[i][j]
		}
		return b.mean(m[i][j], m[j][i])
	}), 0, 0
}

// fingerprints are the values of nodes modulo a large prime, where a variable is a hash and so is a function of the
// fingerprints of its arguments. By the lemma of Schwartz and Zippel, two rational functions of degree d that differ
// share one with a chance of about d/2²⁵⁶. Unlike values at some real points, that also tells |x| from x.
type fingerprints struct {
	*Builder
	known map[Ref]*big.Int
}

// modulus is a prime with no pattern, so that it divides no difference of numbers that anyone types.
var modulus, _ = new(big.Int).SetString("bbadeb417ec4a982a121b4fc4993038e5f6f6d6e1611235183922e7520a16485", 16)

func hashed(n *node, parts ...*big.Int) *big.Int {
	sum := sha256.Sum256(fmt.Append(nil, n.op, n.n, parts))
	return new(big.Int).SetBytes(sum[:])
}

func (k fingerprints) of(r Ref) *big.Int {
	f, ok := k.known[r]
	if !ok {
		f = k.compute(r)
		k.known[r] = f.Mod(f, modulus)
	}
	return f
}

func (k fingerprints) compute(r Ref) *big.Int {
	n, f := &k.nodes[r], new(big.Int)
	arg := func(i int) *big.Int { return k.of(n.args[i]) }
	var above, below *big.Int
	switch {
	case n.rational() != nil:
		above, below = n.rational().Num(), n.rational().Denom()
	case n.op == opDiv:
		above, below = arg(0), arg(1)
	case n.op == opSum:
		f.Set(arg(0))
		for i := 1; i < len(n.args); i += 2 {
			f.Add(f, new(big.Int).Mul(arg(i), arg(i+1)))
		}
		return f
	case n.op == opMul:
		return f.Mul(arg(0), arg(1))
	case n.op == opPowInt:
		return f.Exp(arg(0), big.NewInt(int64(n.n)), modulus)
	case n.op == opAbs: // it is even
		return hashed(n, f.Exp(arg(0), big.NewInt(2), modulus))
	case n.op == opExtreme:
		return hashed(n, slices.SortedFunc(slices.Values(num.Map(n.args, k.of)), (*big.Int).Cmp)...)
	case n.op == opFunction || n.op == opPow:
		return hashed(n, num.Map(n.args, k.of)...)
	}
	if below != nil && f.ModInverse(below, modulus) != nil {
		return f.Mul(f, above)
	}
	return hashed(n, big.NewInt(int64(r)), big.NewInt(-1)) // it equals itself alone
}
