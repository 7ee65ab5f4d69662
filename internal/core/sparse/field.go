package sparse

import (
	"cmp"
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/bigmath"
)

// A Field is the arithmetic of the entries.
type Field[T any] interface {
	Int(i int) T
	Add(x, y T) T
	Mul(x, y T) T
	Quo(x, y T) T
	AddDot(a T, x, y []T) T
	SubDot(a T, x, y []T) T

	// Sign is 0 also for what is no finite number.
	Sign(x T) int
}

// Big is the Field of big.Float at one precision.
type Big struct{ bigmath.Prec }

// Int returns i.
func (Big) Int(i int) *big.Float { return bigmath.Int(i) }

// Sign returns the sign of x.
func (Big) Sign(x *big.Float) int {
	if bigmath.CheckRange(x) != nil {
		return 0
	}
	return x.Sign()
}

// Float64 is the Field of float64.
type Float64 struct{}

// Int returns i.
func (Float64) Int(i int) float64 { return float64(i) }

// Add returns x + y.
func (Float64) Add(x, y float64) float64 { return x + y }

// Mul returns x·y.
func (Float64) Mul(x, y float64) float64 { return x * y }

// Quo returns x/y.
func (Float64) Quo(x, y float64) float64 { return x / y }

// AddDot returns a + xᵀy.
func (Float64) AddDot(a float64, x, y []float64) float64 { return a + floats.Dot(x, y) }

// SubDot returns a − xᵀy.
func (Float64) SubDot(a float64, x, y []float64) float64 { return a - floats.Dot(x, y) }

// Sign returns the sign of x.
func (Float64) Sign(x float64) int {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return 0
	}
	return cmp.Compare(x, 0)
}
