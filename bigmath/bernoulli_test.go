package bigmath

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
)

// The reference is Knuth and Buckholtz's recurrence in integers for the tangent numbers, which are
// T_m = 4^m·(4^m − 1)·|B_2m|/2m.
func TestBernoulliNumbersAreExactWhereverARangeStarts(t *testing.T) {
	const n = 500
	tangent := make([]*big.Int, n+1)
	for m := 1; m <= n; m++ {
		tangent[m] = new(big.Int).MulRange(1, int64(m-1))
	}
	times := func(x *big.Int, k int) *big.Int { return new(big.Int).Mul(x, big.NewInt(int64(k))) }
	for k := 2; k <= n; k++ {
		for m := k; m <= n; m++ {
			tangent[m].Add(times(tangent[m-1], m-k), times(tangent[m], m-k+2))
		}
	}
	for _, r := range [][2]int{{1, 1}, {1, 65}, {1, n}, {2, 7}, {30, 30}, {66, 180}, {360, 420}} {
		for i, b := range bernoulliRange(r[0], r[1]) {
			m := r[0] + i
			power := new(big.Int).Lsh(big.NewInt(1), uint(2*m))
			want := new(big.Rat).SetFrac(times(tangent[m], 2*m*(m%2*2-1)), power.Mul(power, new(big.Int).Sub(power, big.NewInt(1))))
			require.Zero(t, b.numerator.Cmp(new(big.Float).SetInt(want.Num())), m)
			require.Zero(t, b.denominator.Cmp(new(big.Float).SetInt(want.Denom())), m)
		}
	}
}
