package ball

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

func randomStep(f Field, operation int, a, b Ball) (Ball, error) {
	switch operation {
	case 0:
		return f.Add(a, b), nil
	case 1:
		return f.Sub(a, b), nil
	case 2:
		return f.Mul(a, b), nil
	case 3:
		return f.Quo(a, b)
	case 4:
		return f.Pow(a, b)
	}
	return f.Apply(tensor.Function(operation-5), a)
}

// At a low precision errors soon grow as large as the numbers, which is where a bound would fail.
func TestBallsHoldTheTrueValue(t *testing.T) {
	const operations = 5 + int(tensor.Tanh) + 1
	fine, checked := Field{Prec: 600, Wanted: 1}, 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 5))
		rough := Field{Prec: bigmath.Prec(8 + rng.IntN(30)), Wanted: 1}
		var balls, truths []Ball
		for range 3 {
			r := big.NewRat(rng.Int64N(200)-60, 1+rng.Int64N(40))
			balls, truths = append(balls, rough.Rational(r)), append(truths, fine.Rational(r))
		}
		for range 40 {
			operation, i, j := rng.IntN(operations), len(balls)-1-rng.IntN(3), rng.IntN(len(balls))
			b, err := randomStep(rough, operation, balls[i], balls[j])
			if err != nil || b.Check() != nil || !b.IsExactZero() && max(b.size, -b.size, b.radius) > 100 {
				continue
			}
			truth, err := randomStep(fine, operation, truths[i], truths[j])
			require.NoError(t, err, "seed %d, operation %d", seed, operation)
			require.LessOrEqual(t, bigmath.Log2(fine.Prec.Sub(b.Mid, truth.Mid)), b.radius, "seed %d, operation %d", seed, operation)
			balls, truths = append(balls, b), append(truths, truth)
			checked++
		}
	}
	require.Greater(t, checked, 8000)
}
