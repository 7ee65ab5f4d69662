// Package kernel is the arithmetic behind bigmath: sums, products, quotients, roots and dot
// products that work on the mantissas of big.Float values directly, and allocate only their result.
//
// All but Dot round correctly, to nearest even, and set Acc as math/big does. They compute a few
// bits more than are asked for, and take the exact result only if those leave the rounding in doubt.
package kernel

import (
	"math/big"
	"math/bits"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/crease-opt/crease/bigmath/internal/limb"
)

// number is the inside of a big.Float. The top bit of a finite mantissa is set.
type number = limb.Number

// direct reports whether a big.Float is laid out as a number. Where it is not, as on 32-bit
// processors, numbers are converted through math/big's public methods: slower, with the same results.
var direct = sameFields() && sameMeaning()

func sameFields() bool {
	theirs, ours := reflect.TypeFor[big.Float](), reflect.TypeFor[number]()
	if bits.UintSize != 64 || theirs.Size() != ours.Size() || theirs.NumField() != ours.NumField() {
		return false
	}
	for i := range ours.NumField() {
		a, b := theirs.Field(i), ours.Field(i)
		if !strings.EqualFold(a.Name, b.Name) || a.Offset != b.Offset || a.Type.Kind() != b.Type.Kind() {
			return false
		}
	}
	return true
}

func sameMeaning() bool {
	long := new(big.Float).SetPrec(100)
	long.Quo(big.NewFloat(-1000), big.NewFloat(7))
	for _, x := range []*big.Float{long, big.NewFloat(0.375), new(big.Float), new(big.Float).SetInf(true)} {
		a, b := (*number)(unsafe.Pointer(x)), convert(x)
		if a.Prec != b.Prec || a.Acc != x.Acc() || a.Form != b.Form || a.Neg != b.Neg || a.Exp != b.Exp ||
			!slices.Equal(a.Mant, b.Mant) {
			return false
		}
	}
	return true
}

// view returns the fields of x, for reading only.
func view(x *big.Float) *number {
	if direct {
		return (*number)(unsafe.Pointer(x))
	}
	return convert(x)
}

// viewAll is view for each entry.
func viewAll(x []*big.Float) []*number {
	if direct {
		return unsafe.Slice((**number)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
	}
	return convertAll(x)
}

func convertAll(x []*big.Float) []*number {
	numbers := make([]*number, len(x))
	for i := range x {
		numbers[i] = convert(x[i])
	}
	return numbers
}

func convert(x *big.Float) *number {
	a := &number{Prec: uint32(x.Prec()), Neg: x.Signbit()}
	switch {
	case x.IsInf():
		a.Form = limb.Infinite
	case x.Sign() != 0:
		fraction := new(big.Float)
		a.Form, a.Exp, a.Mant = limb.Finite, int32(x.MantExp(fraction)), make([]uint64, limb.Count(x.MinPrec()))
		whole, _ := fraction.SetMantExp(fraction, 64*len(a.Mant)).Int(nil)
		limb.FromInt(a.Mant, whole)
	}
	return a
}

// float returns the big.Float that a number from allocate is. It needs the direct layout.
func float(a *number) *big.Float { return (*big.Float)(unsafe.Pointer(a)) }
