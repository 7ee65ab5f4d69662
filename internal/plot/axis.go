package plot

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// Axis describes one axis. Its range is that of the data, widened to round numbers.
type Axis struct {
	Label   string
	Scale   Scale
	Include []float64 // values that the range covers whatever the data, such as 0 and 1 for a share
}

// Scale says what the coordinates along an axis are.
type Scale int

// The scales.
const (
	Linear Scale = iota
	Count        // linear, with ticks at whole numbers only
	Log10        // coordinates are log₁₀ of the values; ticks read 10^k
	Log2         // coordinates are log₂ of the values; ticks read 2^k
)

const mostIntervals = 8

func (a Axis) apply(axis *plot.Axis, values []float64, text typesetter) {
	axis.Label.Text, axis.Label.Padding = a.Label, 4
	axis.Label.TextStyle.Handler, axis.Label.TextStyle.Font.Size = text, 11
	axis.Tick.Label.Handler, axis.Tick.Label.Font.Size = text, 10
	axis.Tick.Length, axis.Padding = 4, 0
	ticks, low, high := a.ticks(values)
	axis.Tick.Marker, axis.Min, axis.Max = plot.ConstantTicks(ticks), low, high
}

// ticks returns the ticks and the range. The range leaves room for a marker at either end.
func (a Axis) ticks(values []float64) (ticks []plot.Tick, low, high float64) {
	low, high = 0, 1
	if all := slices.Concat(values, a.Include); len(all) > 0 {
		low, high = slices.Min(all), slices.Max(all)
	}
	if a.Scale != Linear {
		low, high = math.Floor(low), math.Ceil(high)
	}
	if high-low <= 1e-9*math.Abs(high) {
		pad := max(1, 1e-9*math.Abs(high))
		low, high = low-pad, high+pad
	}
	step := roundStep((high - low) / mostIntervals)
	if a.Scale != Linear {
		step = max(step, 1)
	}
	room := (high - low) / 30
	low, high = low-room, high+room
	// Reach a tick that is near, so that the extreme values can be read off.
	if below := math.Floor(low/step) * step; low-below < step/2 && below*low > 0 {
		low = below
	}
	if above := math.Ceil(high/step) * step; above-high < step/2 && above*high > 0 {
		high = above
	}
	for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: a.label(k * step)})
	}
	return ticks, low, high
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= step {
			return factor * power
		}
	}
	return 10 * power
}

// PowerOfTen returns 10^k for a label.
func PowerOfTen(k float64) string { return Axis{Scale: Log10}.label(k) }

func (a Axis) label(v float64) string {
	number := "0" // never −0
	if v != 0 {
		number = strings.ReplaceAll(strconv.FormatFloat(v, 'g', 12, 64), "-", "−")
	}
	switch a.Scale {
	case Log10:
		return "10" + Sup(number)
	case Log2:
		return "2" + Sup(number)
	}
	return number
}
