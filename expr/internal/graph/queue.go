package graph

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// A queue holds nodes with weights, each weight a sum of products that is taken when its node comes up.
// The highest Ref comes first, and so a node comes up only after all its users.
type queue struct {
	heap     []Ref // binary, the highest on top
	latest   map[Ref]int
	products []product
	xs, ys   bigmath.Vector
}

type product struct {
	x, y     *big.Float
	previous int // for the same node: 1 + its index in products, or 0; latest is coded alike
}

func (q *queue) empty() bool { return len(q.heap) == 0 }

// add adds x·y to the weight of r.
func (q *queue) add(r Ref, x, y *big.Float) {
	previous := q.latest[r]
	q.products = append(q.products, product{x, y, previous})
	if q.latest[r] = len(q.products); previous != 0 {
		return
	}
	q.heap = append(q.heap, r)
	for i := len(q.heap) - 1; i > 0 && q.heap[(i-1)/2] < r; i = (i - 1) / 2 {
		q.heap[i], q.heap[(i-1)/2] = q.heap[(i-1)/2], r
	}
}

// next removes the highest node, and returns it with its weight.
func (q *queue) next(p bigmath.Prec) (Ref, *big.Float) {
	r := q.pop()
	if t := q.products[q.latest[r]-1]; t.previous == 0 && t.y == unit {
		return r, t.x
	}
	q.xs, q.ys = q.xs[:0], q.ys[:0]
	for i := q.latest[r]; i != 0; i = q.products[i-1].previous {
		q.xs, q.ys = append(q.xs, q.products[i-1].x), append(q.ys, q.products[i-1].y)
	}
	return r, p.Dot(q.xs, q.ys)
}

func (q *queue) pop() Ref {
	top, last := q.heap[0], len(q.heap)-1
	q.heap[0], q.heap = q.heap[last], q.heap[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && q.heap[child+1] > q.heap[child] {
			child++
		}
		if q.heap[i] > q.heap[child] {
			break
		}
		q.heap[i], q.heap[child] = q.heap[child], q.heap[i]
	}
	return top
}
