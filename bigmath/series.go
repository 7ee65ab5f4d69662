package bigmath

import (
	"math"
	"math/big"
	"math/bits"
	"sync"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

var (
	zero     = new(big.Float)
	one      = Int(1)
	minusOne = Int(-1)
	four     = Int(4)
)

// factorialSeries is Σ x^k/(d(1)···d(k)) over k ≥ 0, for 0 < |x| ≤ 1/2 and positive integers d(k).
type factorialSeries struct {
	divisor func(k int64) int64
	blocks  sync.Map // [2]int{first, m} to the Vector of block(first, m)
}

var (
	expSeries     = &factorialSeries{divisor: func(k int64) int64 { return k }}
	versineSeries = &factorialSeries{divisor: func(k int64) int64 { return (2*k + 1) * (2*k + 2) }}
)

// length returns the number of terms that matter at precision p.
func (s *factorialSeries) length(p Prec, x *big.Float) int {
	n, step := 0, int64(-exponent(x))
	for size := int64(0); size < int64(p); {
		n++
		size += step + int64(bits.Len64(uint64(s.divisor(int64(n))))-1)
	}
	return n
}

// sum returns the value at x. A long series at a short x, as from [Prec.pieces], is summed by
// binary splitting.
func (s *factorialSeries) sum(p Prec, x *big.Float) *big.Float {
	n := s.length(p, x)
	if p < splittingPrec || n <= 2*lastPieceTerms || x.MinPrec() > uint(p/lastPieceTerms)*4 {
		return s.rectangular(p, x, n)
	}
	sum, _, denominator := ratioSeries{
		numerator:   func(int) *big.Float { return x },
		denominator: func(k int) *big.Float { return fromInt64(s.divisor(int64(k))) },
	}.split(p, 1, n, true)
	return p.Add(one, p.Quo(sum, denominator))
}

// rectangular sums n terms by rectangular splitting (Paterson and Stockmeyer; Smith). With the
// powers up to x^m at hand, a block of m terms is a dot product with short integers, and Horner's
// rule in x^m joins the blocks. That takes about 2√n long products. The sum is carried as a
// fraction, so there is one division, and each block has only the precision that it contributes.
func (s *factorialSeries) rectangular(p Prec, x *big.Float, n int) *big.Float {
	m := n
	if n > 4 {
		m = (int(math.Sqrt(float64(n)))/4 + 1) * 4 // few distinct sizes keep the cache small
	}
	powers := p.powers(x, m)
	numerator, denominator := zero, one
	for first := (n - 1) / m * m; first >= 0; first -= m {
		w, coefficients := p.less(-first*exponent(x)), s.block(first, m)
		block := w.Dot(coefficients, powers)
		numerator = w.Dot(Vector{block, numerator}, Vector{denominator, powers[m]})
		denominator = w.Mul(denominator, coefficients[0])
	}
	return p.Quo(numerator, denominator)
}

// block returns the exact products d(first+j+1)···d(first+m) for j < m.
func (s *factorialSeries) block(first, m int) Vector {
	key := [2]int{first, m}
	if known, ok := s.blocks.Load(key); ok {
		return known.(Vector)
	}
	products, product := make(Vector, m), one
	for j := m - 1; j >= 0; j-- {
		product = Prec(64*m).Mul(product, fromInt64(s.divisor(int64(first+j+1))))
		products[j] = product
	}
	s.blocks.Store(key, products)
	return products
}

const (
	// splittingPrec is the precision from which binary splitting beats rectangular splitting.
	splittingPrec Prec = 70_000
	// lastPieceTerms is the length of series that is left to rectangular splitting even then.
	lastPieceTerms = 256
)

// reduction returns r such that arguments are best halved to below 2^-r: more halvings cost a
// product each, and fewer lengthen the series.
func (p Prec) reduction() int {
	if p >= splittingPrec {
		return 8
	}
	return 4 + int(math.Cbrt(float64(p)))
}

// pieces returns numbers that add up to x, which is not 0, and whose series are cheap. Above
// splittingPrec each has as many bits as zeros lie before them (Brent's bit-burst), so that a
// series is either short or has a short argument.
func (p Prec) pieces(x *big.Float) Vector {
	const firstBits = 16
	var pieces Vector
	for p >= splittingPrec && x.Sign() != 0 && -exponent(x) < int(p/lastPieceTerms) {
		head := Prec(max(-exponent(x), firstBits)).Round(x)
		pieces, x = append(pieces, head), p.Sub(x, head)
	}
	if x.Sign() != 0 {
		pieces = append(pieces, x)
	}
	return pieces
}

func fromInt64(i int64) *big.Float { return kernel.Int(i, 0) }

// powers returns 1, x, ..., x^m for |x| < 1, each to an absolute accuracy of about 2^-p.
func (p Prec) powers(x *big.Float, m int) Vector {
	powers := make(Vector, m+1)
	powers[0], powers[1] = one, x
	for k := 2; k <= m; k++ {
		powers[k] = p.less(-k*exponent(x)).Mul(powers[k/2], powers[k-k/2])
	}
	return powers
}

// harmonicTerms is the number of terms to which Log and Atan reduce their series. Each finds its
// value to 1/harmonicTerms of the precision first, and sums a series for the rest.
const harmonicTerms = 8

// harmonicNumerators[k] is L/(k+1), where L is the least common multiple of 1..22. The series
// need half of them at most.
var harmonicNumerators = build(22, func(k int) *big.Float { return Int(232792560 / (k + 1)) })

// harmonicSeries returns Σ x^k/(stride·k + 1) over k ≥ 0, for |x| < 2^(−stride·p/harmonicTerms).
func (p Prec) harmonicSeries(x *big.Float, stride int) *big.Float {
	if x.Sign() == 0 {
		return one
	}
	step := -exponent(x)
	sum := zero
	for k := int(p) / step; k >= 0; k-- {
		sum = p.less(k*step).AddDot(harmonicNumerators[stride*k], Vector{sum}, Vector{x})
	}
	return p.Quo(sum, harmonicNumerators[0])
}

// isSmall reports whether x needs no reduction before a harmonic series.
func (p Prec) isSmall(x *big.Float) bool {
	return x.Sign() == 0 || -exponent(x) > int(p)/harmonicTerms
}

// guessBits is the precision up to which float64 functions give the first guess of Log and Atan.
const guessBits = 44
