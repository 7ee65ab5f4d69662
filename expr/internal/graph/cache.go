package graph

import (
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// The bounds of a cache. The latest entry stays whatever its size, since its maker held it anyway.
const (
	cacheEntries = 16
	cacheBytes   = 16 << 20
)

// A cache keeps the latest results of a pure function of a precision and a point.
type cache[T any] struct {
	mutex   sync.Mutex
	entries []cacheEntry[T] // the latest first
}

type cacheEntry[T any] struct {
	prec   bigmath.Prec
	point  bigmath.Vector
	result T
	bytes  int
}

func (c *cache[T]) get(p bigmath.Prec, point bigmath.Vector) (result T, ok bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for i, e := range c.entries {
		if e.prec == p && num.Equal(e.point, point) {
			copy(c.entries[1:], c.entries[:i])
			c.entries[0] = e
			return e.result, true
		}
	}
	return result, false
}

// put stores a result that holds this many numbers.
func (c *cache[T]) put(p bigmath.Prec, point bigmath.Vector, result T, numbers int) {
	const floatOverhead = 64
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.entries = slices.Insert(c.entries, 0, cacheEntry[T]{p, point, result, numbers * (floatOverhead + int(p)/8)})
	total := 0
	for i, e := range c.entries {
		if total += e.bytes; i > 0 && (i == cacheEntries || total > cacheBytes) {
			c.entries = slices.Delete(c.entries, i, len(c.entries))
			break
		}
	}
}
