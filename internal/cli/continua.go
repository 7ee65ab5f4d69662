package cli

import (
	"fmt"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
)

// A continuumRecord says where a maximum over an interval is taken.
type continuumRecord struct {
	Name   string      `json:"name"`
	Active []string    `json:"active"`
	Level  [][2]string `json:"level,omitempty"`
}

// newContinuumRecord prints each t as far as it is known, and to at most that many digits unless that is 0.
func newContinuumRecord(c expr.Continuum, digits int) continuumRecord {
	record := continuumRecord{Name: c.Name, Active: []string{}}
	for _, at := range c.Active {
		switch {
		case at.Level:
			end := func(t *big.Float) string { return exactText(bigmath.Digits(levelDigits+1).Round(t), levelDigits) }
			record.Level = append(record.Level, [2]string{end(at.Low), end(at.High)})
		case at.Low.Cmp(at.High) == 0:
			record.Active = append(record.Active, exactText(at.Low, digits))
		default:
			p := bigmath.Prec(max(at.Low.Prec(), at.High.Prec())) + sizeBits
			t, bound := bigmath.Ldexp(p.Add(at.Low, at.High), -1), bigmath.Ldexp(num.Gap(at.High, at.Low), -1)
			record.Active = append(record.Active, decimal(t, bound, digits))
		}
	}
	return record
}

// levelDigits is how many the ends of a level part have. They are where the search has cut, and no more.
const levelDigits = 6

// exactText prints a t that has no error. A short one, such as an end, is printed as it was typed.
func exactText(t *big.Float, digits int) string {
	const shortBits = 12
	switch size := t.MantExp(nil); {
	case t.IsInf():
		return word(t.Sign() < 0, "-inf", "inf")
	case t.MinPrec() <= shortBits && max(size, -size) <= shortBits:
		r, _ := t.Rat(nil)
		places, _ := r.FloatPrec()
		return r.FloatString(places)
	}
	return decimal(t, nil, digits)
}

// continuumName tells several maxima apart by their order in the text.
func continuumName(name string, i, count int) string {
	if count == 1 {
		return name
	}
	return fmt.Sprintf("%s (%d)", name, i+1)
}

func addContinua(t *table.Table, records []continuumRecord) {
	for i, c := range records {
		label := "active " + continuumName(c.Name, i, len(records))
		for _, at := range c.Active {
			t.Add(label, at)
		}
		for _, part := range c.Level {
			t.Add(label, "anywhere from "+part[0]+" to "+part[1]+", where it is level")
		}
	}
}

// curveChart draws what a maximum is taken of, and marks where it is taken.
func curveChart(c expr.Continuum, title string) plot.Chart {
	const samples, samplesEach = 400, 24 // and more for each peak
	t, values := c.Curve(samples + samplesEach*len(c.Active))
	chart := plot.Chart{Title: title, X: plot.Axis{Label: plot.Italic(c.Name)}, Y: plot.Axis{Label: "value"}}
	finite := num.Filter(c.Active, func(at expr.Place) bool { return !at.Level && !at.Low.IsInf() })
	abscissa, ordinate := scaledAxis(&chart.X, t), scaledAxis(&chart.Y, values)
	if c.Unbounded {
		abscissa = unboundedAxis(&chart.X, c.Name, t, finite)
	}
	curve := plot.Series{Style: plot.Plain}
	for i := range t {
		curve.Points = append(curve.Points, plot.Point{X: abscissa(t[i]), Y: ordinate(values[i])})
	}
	marks := plot.Series{Name: "active", Group: 1, Style: plot.Scattered}
	for _, at := range finite {
		nearest, distance := -1, new(big.Float).SetInf(false)
		for i := range t {
			if gap := num.Gap(t[i], at.Low); num.Less(gap, distance) {
				nearest, distance = i, gap
			}
		}
		if nearest >= 0 {
			marks.Points = append(marks.Points, curve.Points[nearest])
		}
	}
	if chart.Add(curve); len(marks.Points) > 0 {
		chart.Add(marks)
	}
	return chart
}

// scaledAxis returns the coordinate of a number. Sizes far from 1 are in units of a power of ten, which the label gets.
func scaledAxis(axis *plot.Axis, values bigmath.Vector) func(*big.Float) float64 {
	const plainDigits, slack = 3, 1e-9 // a power of ten may have been rounded down
	power := math.Floor(bigmath.Log10(num.OrOne(bigmath.NormInf(values))) + slack)
	if math.Abs(power) <= plainDigits {
		power = 0
	} else {
		axis.Label += " / " + plot.PowerOfTen(power)
	}
	return func(x *big.Float) float64 {
		coordinate, _ := sizeBits.Quo(x, num.Pow10(power)).Float64()
		return coordinate
	}
}

// unboundedAxis is logarithmic for t ≥ 0. Otherwise it ends a little beyond the active points. What it cannot show
// is NaN.
func unboundedAxis(axis *plot.Axis, name string, t bigmath.Vector, active []expr.Place) func(*big.Float) float64 {
	if *axis = (plot.Axis{Label: plot.Italic(name)}); len(t) == 0 || t[0].Sign() >= 0 {
		axis.Scale = plot.Log10
		return bigmath.Log10
	}
	reach := bigmath.Ldexp(num.Size(num.Map(active, func(at expr.Place) *big.Float { return at.Low })), 2)
	reach = bigmath.Max(reach, bigmath.Ldexp(bigmath.Abs(t[len(t)/2]), 2))
	scaled := scaledAxis(axis, bigmath.Vector{reach})
	return func(x *big.Float) float64 {
		if num.Less(reach, bigmath.Abs(x)) {
			return math.NaN()
		}
		return scaled(x)
	}
}
