package tensor_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

// BenchmarkModel times what a solver does with a dense cut, at the radius that goes with the precision.
func BenchmarkModel(b *testing.B) {
	for _, s := range [][3]int{{1, 20, 1700}, {6, 5, 300}, {6, 5, 4000}, {10, 3, 4000}, {10, 5, 4000}, {50, 2, 2000}, {100, 1, 300}} {
		n, order, p := s[0], s[1], bigmath.Prec(s[2])
		rng := rand.New(rand.NewPCG(1, 1))
		m, other, u := randomModel(rng, n, order, 1, p), randomModel(rng, n, order, 1, p), randomVector(rng, n, p)
		radius := p.Quo(bigmath.Pow2(-int(p)/(order+1)), bigmath.Int(3))
		offset := p.Scale(radius, u)
		cuts := make([]*tensor.Model, 4)
		for i := range cuts {
			cuts[i] = m.Zoom(offset, radius, m.Value(), p)
		}
		weights := randomVector(rng, len(cuts), p)
		for _, job := range []struct {
			name string
			run  func()
		}{
			{"Mul", func() { m.Mul(other) }},
			{"Exp", func() { m.Exp() }},
			{"Zoom", func() { m.Zoom(offset, radius, m.Value(), p) }},
			{"At0", func() { cuts[0].At(u, 0, p) }},
			{"At2", func() { cuts[0].At(u, 2, p) }},
			{"AtAll", func() { tensor.AtAll(cuts, u, 1, p) }},
			{"Combine", func() { tensor.Combine(weights, cuts, p) }},
		} {
			b.Run(fmt.Sprintf("%s/n=%d,order=%d,bits=%d", job.name, n, order, p), func(b *testing.B) {
				for b.Loop() {
					job.run()
				}
			})
		}
	}
}
