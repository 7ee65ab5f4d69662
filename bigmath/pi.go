package bigmath

import (
	"math/big"
	"sync"
)

// Pi returns π.
func (p Prec) Pi() *big.Float { return p.Round(p.working().pi()) }

// piCache holds the longest value of π computed so far.
var piCache struct {
	sync.Mutex
	value *big.Float
}

// pi returns π correctly rounded, so that no result depends on what the cache held before.
func (p Prec) pi() *big.Float {
	piCache.Lock()
	defer piCache.Unlock()
	for w := p.working(); ; w *= 2 {
		if piCache.value == nil || piCache.value.Prec() < uint(w) {
			piCache.value = (w + w/4).chudnovsky()
		}
		slack := Pow2(4 - int(w))
		if low := p.Sub(piCache.value, slack); low.Cmp(p.Add(piCache.value, slack)) == 0 {
			return low
		}
	}
}

// chudnovsky returns π to one unit in the last place, from the Chudnovskys' series
//
//	426880·√10005/π = Σ (−1)^k·(6k)!·(13591409 + 545140134k) / ((3k)!·k!³·640320^(3k)).
func (p Prec) chudnovsky() *big.Float {
	const bitsPerTerm = 47 // log₂(640320³/1728), rounded down
	w := p.working()
	weight := func(k int) *big.Float { return fromInt64(13591409 + 545140134*int64(k)) }
	product := func(a, b int64) *big.Float { return Prec(128).Mul(fromInt64(a), fromInt64(b)) }
	series := ratioSeries{
		numerator:   func(k int) *big.Float { return product(int64(5-6*k)*int64(2*k-1), int64(6*k-1)) },
		denominator: func(k int) *big.Float { return product(int64(k)*int64(k)*26680, int64(k)*640320*640320) },
		weight:      weight,
	}
	sum, _, denominator := series.split(w, 1, int(w)/bitsPerTerm+2, true)
	sum = w.AddDot(sum, Vector{weight(0)}, Vector{denominator})
	return p.Quo(w.Mul(w.Root(fromInt64(426880*426880*10005)), denominator), sum)
}
