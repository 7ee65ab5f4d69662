package problems

import (
	"math/big"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// unitBits is the length of a random number: each is a whole number of units of 2^-53.
const unitBits = 53

// A generator draws what MATLAB's rand draws, so seed 5489 rebuilds the instances of Gebken and
// Ulbrich. It returns whole numbers of units, which keeps the data exact.
type generator struct{ source *prng.MT19937 }

func newGenerator(seed int) generator {
	source := prng.NewMT19937()
	source.Seed(uint64(seed))
	return generator{source}
}

// uniform draws U from [0, 1).
func (g generator) uniform() int64 {
	high, low := g.source.Uint32()>>5, g.source.Uint32()>>6
	return int64(high)<<26 + int64(low)
}

// matrix draws 2U − 1 for each entry, column by column, and returns the rows.
func (g generator) matrix(rows, columns int) [][]int64 {
	a := num.Build(rows, func(int) []int64 { return make([]int64, columns) })
	for j := range columns {
		for i := range rows {
			a[i][j] = 2*g.uniform() - 1<<unitBits
		}
	}
	return a
}

func fromUnits(units int64) *big.Float {
	return bigmath.Ldexp(new(big.Float).SetInt64(units), -unitBits)
}
