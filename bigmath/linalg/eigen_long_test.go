//go:build long

package linalg_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
)

// Large clusters whose gaps are about the guard bits' thresholds are the hardest for inverse iteration.
func TestEigenOnLargeClusters(t *testing.T) {
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 2))
		n, p := 10+r.IntN(41), bigmath.Prec(20+r.IntN(300))
		gap, spread := []int{10, int(p) / 2, int(p) + 20, int(p) + 40, 2 * int(p)}[r.IntN(5)], 1+r.IntN(30)
		values := matrix(1, n, func(int, int) *big.Float {
			return exact.Add(bigmath.Int(r.IntN(5)/4+1), bigmath.Ldexp(bigmath.Int(r.IntN(9)), -gap-r.IntN(spread)))
		})[0]
		requireEigen(t, congruent(linalg.NewQR(random(r, n, n), p+bigmath.Prec(r.IntN(100))).Q(), values), p)
	}
}
