package bigmath_test

import (
	"fmt"
	"testing"

	"github.com/crease-opt/crease/bigmath"
)

// roots returns n numbers between 1/2 and 2 that use all p bits.
func roots(p bigmath.Prec, n int) bigmath.Vector {
	v := make(bigmath.Vector, n)
	for i := range v {
		v[i] = p.Root(p.Quo(bigmath.Int(i+200), bigmath.Int(211)))
		if i%3 == 2 {
			v[i] = bigmath.Neg(v[i])
		}
	}
	return v
}

func BenchmarkKernels(b *testing.B) {
	for _, p := range []bigmath.Prec{128, 333, 1661, 6644, 33220, 2000000} {
		x := roots(p, 4)
		long := roots(min(p, 33220), 101)
		for _, job := range []struct {
			name string
			run  func()
		}{
			{"Round", func() { p.Round(x[0]) }},
			{"Add", func() { p.Add(x[0], x[1]) }},
			{"Mul", func() { p.Mul(x[0], x[1]) }},
			{"Quo", func() { p.Quo(x[0], x[1]) }},
			{"Root", func() { p.Root(x[0]) }},
			{"AddDot1", func() { p.AddDot(x[0], x[1:2], x[2:3]) }},
			{"Dot3", func() { p.Dot(x[:3], x[1:]) }},
			{"Dot100", func() { p.Dot(long[:100], long[1:]) }},
			{"Exp", func() { _, _ = p.Exp(x[0]) }},
			{"Log", func() { _, _ = p.Log(x[0]) }},
			{"Sin", func() { _, _ = p.Sin(x[0]) }},
		} {
			b.Run(fmt.Sprintf("%s/%dbit", job.name, p), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					job.run()
				}
			})
		}
	}
}

func BenchmarkSpecialFunctions(b *testing.B) {
	for _, digits := range []int{100, 500, 3000} {
		p := bigmath.Digits(digits)
		x := roots(p, 1)[0]
		tail := p.Mul(x, p.Root(bigmath.Int(2*digits))) // the slowest argument of erfc is near there
		for _, job := range []struct {
			name string
			run  func()
		}{
			{"Asin", func() { _, _ = p.Asin(x) }},
			{"Erf", func() { _, _ = p.Erf(x) }},
			{"Erfc", func() { _, _ = p.Erfc(tail) }},
			{"Gamma", func() { _, _ = p.Gamma(x) }},
			{"LgammaSeries5", func() { _, _ = p.LgammaSeries(x, 5) }},
			{"LgammaSeries60", func() { _, _ = p.LgammaSeries(x, 60) }},
		} {
			b.Run(fmt.Sprintf("%s/%ddigits", job.name, digits), func(b *testing.B) {
				for b.Loop() {
					job.run()
				}
			})
		}
	}
}
