package bigmath_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
)

func Example() {
	p := bigmath.Digits(1100)
	tiny, err := p.Parse("1e-500")
	if err != nil {
		log.Fatal(err)
	}
	y, err := p.Log(p.Add(bigmath.Int(1), tiny))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bigmath.Format(p.Sub(y, tiny), 10))

	_, err = p.Sqrt(bigmath.Int(-1))
	fmt.Println(errors.Is(err, bigmath.ErrDomain))
	// Output:
	// -5.000000000e-1001
	// true
}

func ExamplePrec_Dot() {
	const p bigmath.Prec = 53
	x := bigmath.Vector{bigmath.Int(1<<30 + 1), bigmath.Int(1 << 30)}
	y := bigmath.Vector{bigmath.Int(1<<30 - 1), bigmath.Int(-1 << 30)}
	fmt.Println(p.Dot(x, y), p.Add(p.Mul(x[0], y[0]), p.Mul(x[1], y[1])))
	// Output: -1 0
}
