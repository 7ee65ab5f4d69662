package num

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath/interval"
)

// Lower returns the lower end of x.
func Lower(x interval.Interval) *big.Float {
	low, _ := x.Ends()
	return low
}

// Upper returns the upper end of x.
func Upper(x interval.Interval) *big.Float {
	_, high := x.Ends()
	return high
}
