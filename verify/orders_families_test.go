package verify_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// An instance is one of (8.4) and (8.5) of Lewis and Wylie, "A simple Newton method for local
// nonsmooth optimization", with an exponential for the quartic and the minimiser moved off 0. All
// entries are in tenths, and the slopes sum to 0.
type instance struct {
	star            []int
	slopes, squares [][]int
	bowls           []int
}

func newInstance(n, k int, seed uint64) instance {
	rng := rand.New(rand.NewPCG(seed, 0))
	draw := func() []int {
		row := make([]int, n)
		for i := range row {
			row[i] = rng.IntN(19) - 9
		}
		return row
	}
	g, last := instance{star: draw()}, make([]int, n)
	for j := range k {
		slope := last
		if j < k-1 {
			slope = draw()
			for i, a := range slope {
				last[i] -= a
			}
		}
		g.slopes, g.squares, g.bowls = append(g.slopes, slope), append(g.squares, draw()), append(g.bowls, 2+rng.IntN(8))
	}
	return g
}

// confirm checks orders 2, 3 and 5 to 1e-300, on the maximum of the pieces or on the sum of their
// absolute values.
func (g instance) confirm(t *testing.T, absolute bool) {
	t.Helper()
	var offsets, start, pieces []string
	for i, a := range g.star {
		offsets, start = append(offsets, fmt.Sprintf("(x%d-(%d/10))", i+1, a)), append(start, fmt.Sprintf("%d/100", 10*a+3-6*(i%2)))
	}
	linear := func(row []int) string {
		var terms []string
		for i, a := range row {
			terms = append(terms, fmt.Sprintf("(%d/10)*%s", a, offsets[i]))
		}
		return strings.Join(terms, "+")
	}
	for j, slope := range g.slopes {
		pieces = append(pieces, fmt.Sprintf("%s+(%s)^2+(exp(%s^2)-1)*%d/10", linear(slope), linear(g.squares[j]), strings.Join(offsets, "^2+"), g.bowls[j]))
	}
	formula := "max(" + strings.Join(pieces, ",") + ")"
	if absolute {
		formula = "abs(" + strings.Join(pieces, ")+abs(") + ")"
	}
	requireConfirmed(t, trial{formula: formula, start: strings.Join(start, ","), growth: "2", radius: "0.25", tol: "1e-300", orders: []int{2, 3, 5}}.judge(t))
}

// On this sum of absolute values a plain SQP returns unfinished solutions, and at order 3 the
// error sticks at 1e-81.
func TestOrdersOnADegenerateSum(t *testing.T) {
	g := instance{
		star:    []int{-5, 9, -7, -1, -6, 6},
		slopes:  [][]int{{5, 6, 3, -3, -6, 6}, {-9, 3, 4, -9, 5, -1}, {-2, 9, -6, 1, -9, -9}, {6, -18, -1, 11, 10, 4}},
		squares: [][]int{{-9, 8, -9, 3, -3, 4}, {7, -2, 5, 6, 8, -2}, {-2, -2, 5, 0, -9, 4}, {-4, 0, -6, 1, 7, 4}},
		bowls:   []int{2, 7, 3, 5},
	}
	g.confirm(t, true)
}

func confirmFamilies(t *testing.T, from, to uint64) {
	for seed := from; seed < to; seed++ {
		n := 4 + int(seed%3)
		k := 2 + int(seed/3)%n
		for _, absolute := range []bool{false, true} {
			t.Run(fmt.Sprintf("n=%d,k=%d,seed=%d,absolute=%t", n, k, seed, absolute), func(t *testing.T) {
				newInstance(n, k, seed).confirm(t, absolute)
			})
		}
	}
}

func TestOrdersOnLewisWylie(t *testing.T) { confirmFamilies(t, 0, 2) }
