package sequence

import "math"

// line is a least-squares line through digits.
type line struct {
	slope       float64
	uncertainty float64 // the standard error of the slope; 0 for two points
	squares     float64 // the sum of the squared residuals
	scatter     float64 // the largest of them, not squared
}

func linear(k int) float64      { return float64(k) }
func logarithmic(k int) float64 { return math.Log10(float64(k + 1)) }

// fitLine fits digits[from:to], at least two of them, against abscissa(k).
func fitLine(digits []float64, from, to int, abscissa func(k int) float64) line {
	n := float64(to - from)
	var meanX, meanY, sxx, sxy float64
	for k := from; k < to; k++ {
		meanX += abscissa(k) / n
		meanY += digits[k] / n
	}
	for k := from; k < to; k++ {
		dx := abscissa(k) - meanX
		sxx += dx * dx
		sxy += dx * (digits[k] - meanY)
	}
	fit := line{slope: sxy / sxx}
	for k := from; k < to; k++ {
		residual := digits[k] - meanY - fit.slope*(abscissa(k)-meanX)
		fit.squares, fit.scatter = fit.squares+residual*residual, max(fit.scatter, math.Abs(residual))
	}
	if n > 2 {
		fit.uncertainty = math.Sqrt(fit.squares / (n - 2) / sxx)
	}
	return fit
}

// roundoff is a gain too small to tell from the rounding of the logarithms.
func roundoff(digits []float64) float64 { return 1e-13 * (1 + math.Abs(digits[len(digits)-1])) }
