package main

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/crease-opt/crease/bigmath"
)

// report fails where crease and its peer disagree, so this checks every job against MPFR or Arb.
func TestEveryJobAgreesWithItsPeer(t *testing.T) {
	var table strings.Builder
	if err := report(&table, []string{"30", "700"}, "", 1); err != nil {
		t.Fatal(err)
	}
	if rows := strings.Count(table.String(), "\n"); rows != len(jobs)+2 {
		t.Fatalf("the table has %d rows:\n%s", rows, &table)
	}
}

func TestFunctionsAgreeWithMPFRAtHardArguments(t *testing.T) {
	source := rand.NewChaCha8([32]byte{2})
	r := rand.New(source)
	for range 200 {
		p := bigmath.Prec(16 * math.Pow(6000, r.Float64()))
		y := randomVector(source, 1, p)
		small := bigmath.Ldexp(y[0], -1-r.IntN(int(p)))
		nearZeroOfSine := p.Mul(p.Pi(), bigmath.Int(1+r.IntN(1000)))
		for _, x := range []*big.Float{small, p.Sub(bigmath.Int(1), small), nearZeroOfSine, bigmath.Ldexp(y[0], r.IntN(25))} {
			for _, j := range jobs {
				if j.op.library() != "MPFR" {
					continue
				}
				both := j.load(p, bigmath.Vector{x}, y)
				if err := both.compare(); err != nil {
					t.Fatal(err)
				}
				both.free()
			}
		}
	}
}
