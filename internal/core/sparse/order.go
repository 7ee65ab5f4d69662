package sparse

import (
	"container/heap"
	"math"
	"slices"
)

// Order returns an order of elimination that keeps the factor of a symmetric matrix sparse: always a row with the
// fewest entries. neighbours[i] lists the columns of row i off the diagonal, once each, and is used up.
func Order(neighbours [][]int) (order []int) {
	// Nearly full rows would be visited at every step, and come last in any case.
	n, pending := len(neighbours), &degrees{}
	full, gone := max(leastBorder, 10*int(math.Sqrt(float64(n)))), make([]bool, n)
	var last []int
	for i, row := range neighbours {
		if gone[i] = len(row) > full; gone[i] {
			last = append(last, i)
		}
	}
	for i, row := range neighbours {
		if neighbours[i] = slices.DeleteFunc(row, func(j int) bool { return gone[j] }); !gone[i] {
			heap.Push(pending, [2]int{len(neighbours[i]), i})
		}
	}
	seen, stamp := make([]int, n), 0
	for pending.Len() > 0 {
		top := heap.Pop(pending).([2]int)
		k := top[1]
		if gone[k] || top[0] != len(neighbours[k]) {
			continue
		}
		if gone[k], order = true, append(order, k); top[0] == n-len(order)-len(last) { // what is left is full
			return slices.Concat(order, neighbours[k], last)
		}
		for _, i := range neighbours[k] {
			stamp++
			seen[i], seen[k] = stamp, stamp
			row := neighbours[i][:0]
			for _, j := range slices.Concat(neighbours[i], neighbours[k]) {
				if seen[j] != stamp {
					seen[j], row = stamp, append(row, j)
				}
			}
			neighbours[i] = row
			heap.Push(pending, [2]int{len(row), i})
		}
		neighbours[k] = nil
	}
	return append(order, last...)
}

// degrees is a heap of the lengths of rows, each with its row.
type degrees [][2]int

func (h degrees) Len() int           { return len(h) }
func (h degrees) Less(i, j int) bool { return slices.Compare(h[i][:], h[j][:]) < 0 }
func (h degrees) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *degrees) Push(x any)        { *h = append(*h, x.([2]int)) }

func (h *degrees) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// leastBorder is the length up to which a full block costs too little to be avoided.
const leastBorder = 64

// Border returns the length above which a term c·ggᵀ is better kept as a row of its own than multiplied out. That pays
// for as long as such terms are few beside their length.
func Border(lengths []int) int {
	long := slices.DeleteFunc(slices.Clone(lengths), func(length int) bool { return length <= leastBorder })
	slices.Sort(long)
	limit := leastBorder
	for i, length := range long {
		if length > limit && length > 2*(len(long)-i) {
			break
		}
		limit = length
	}
	return limit
}
