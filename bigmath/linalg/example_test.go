package linalg_test

import (
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
)

func Example() {
	p := bigmath.Digits(50)
	a := bigmath.Matrix{
		{bigmath.Int(1), bigmath.Int(1)},
		{bigmath.Int(1), bigmath.Int(0)},
	}
	values, _, err := linalg.SymmetricEigen(a, p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bigmath.Format(values[1], 40))

	x, err := linalg.Solve(a, bigmath.Vector{bigmath.Int(5), bigmath.Int(3)}, p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(x)
	// Output:
	// 1.618033988749894848204586834365638117720
	// [3 2]
}
