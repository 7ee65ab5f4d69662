package golden

import (
	"errors"
	"math"
	"strings"

	"github.com/crease-opt/crease/verify/internal/decimal"
)

// reference is a golden vector, or a golden value as a vector of length 1.
type reference struct {
	values    []decimal.Number
	zeroBound decimal.Number
	digits    int
	scale     int64 // the power of ten from which the digits of a zero are counted
}

func newReference(values []string, zeroBound string, digits int) (reference, error) {
	r := reference{values: make([]decimal.Number, len(values)), digits: digits, scale: math.MinInt64}
	var err error
	if zeroBound != "" {
		if r.zeroBound, err = decimal.Parse(zeroBound); err != nil {
			return r, err
		}
	}
	for i, value := range values {
		if r.values[i], err = parseNumber(value, digits); err != nil {
			return r, err
		}
		if r.values[i].IsZero() && zeroBound == "" {
			return r, errors.New("a 0 has no zero bound")
		} else if !r.values[i].IsZero() {
			r.scale = max(r.scale, r.values[i].Exponent())
		}
	}
	if r.scale > 0 || r.scale == math.MinInt64 {
		r.scale = 0
	}
	return r, nil
}

// agreement returns the digits of entry i that value has right.
func (r reference) agreement(i int, value string) (int, error) {
	switch strings.ToLower(strings.TrimLeft(value, "+-")) {
	case "nan", "inf", "infinity":
		return 0, nil
	}
	difference, err := decimal.Parse(value)
	if err != nil {
		return 0, err
	}
	golden := r.values[i]
	first := golden.Exponent()
	if golden.IsZero() {
		if r.withinZeroBound(difference) {
			return r.digits, nil
		}
		first = r.scale
	} else {
		difference = decimal.Difference(difference, golden)
	}
	if difference.IsZero() {
		return r.digits, nil
	}
	return int(min(max(difference.Places(first), 0), int64(r.digits))), nil
}

// withinZeroBound relies on zero bounds being powers of ten.
func (r reference) withinZeroBound(x decimal.Number) bool {
	return x.IsZero() || !r.zeroBound.IsZero() && x.Exponent() < r.zeroBound.Exponent()
}
