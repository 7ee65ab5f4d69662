package cli

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// convergenceCharts has a chart for each problem. It shows the errors or, where no minimiser is
// known, each method's own measure.
func (c comparison) convergenceCharts() []plot.Chart {
	var charts []plot.Chart
	for i, r := range c.results {
		if i == 0 || r.Problem != c.results[i-1].Problem {
			charts = append(charts, plot.Chart{
				Title: r.Problem, X: plot.Axis{Label: "oracle calls", Scale: plot.Count},
				Y: plot.Axis{Label: "optimality measure", Scale: plot.Log10},
			})
		}
		chart := &charts[len(charts)-1]
		if r.Error != nil {
			chart.Y.Label = errorLabel(solvers.Euclidean)
		}
		chart.Add(plot.Series{Name: r.Method, Group: len(chart.Series), Points: convergencePoints(r)})
	}
	for i := range charts {
		spreadCalls(&charts[i])
	}
	return charts
}

// spreadCalls makes the axis of the calls logarithmic where one long run would squeeze most others.
func spreadCalls(chart *plot.Chart) {
	const widest = 20
	var ends []float64
	for _, series := range chart.Series {
		if n := len(series.Points); n > 0 {
			ends = append(ends, series.Points[n-1].X)
		}
	}
	if slices.Sort(ends); len(ends) == 0 || ends[len(ends)-1] <= widest*ends[(len(ends)-1)/2] {
		return
	}
	chart.X.Scale = plot.Log10
	for _, series := range chart.Series {
		for i := range series.Points {
			series.Points[i].X = math.Log10(series.Points[i].X)
		}
	}
}

// convergencePoints thins a long trace evenly, and keeps its last point.
func convergencePoints(r verify.TrialResult) []plot.Point {
	const mostPoints = 400
	var points []plot.Point
	for i, entry := range r.Trace {
		size := entry.Measure
		if r.Error != nil {
			size = entry.Error
		}
		if size != nil && size.Sign() != 0 && (i%(1+len(r.Trace)/mostPoints) == 0 || i == len(r.Trace)-1) {
			points = append(points, plot.Point{X: float64(entry.Calls), Y: bigmath.Log10(size), Bound: entry.Bound})
		}
	}
	return points
}

// profileCharts has the data and the performance profile of each level.
func (c comparison) profileCharts() []plot.Chart {
	var charts []plot.Chart
	for _, criterion := range c.criteria {
		goal := solvedBy(criterion) + " ≤ " + criterion.Level.String()
		charts = append(charts,
			profileChart("Data profile, "+goal, plot.Axis{Label: costUnit(criterion), Scale: plot.Log10}, math.Log10,
				verify.DataProfiles(c.results, criterion)),
			profileChart("Performance profile, "+goal,
				plot.Axis{Label: costUnit(criterion) + " over the fewest", Scale: plot.Log2}, math.Log2,
				verify.PerformanceProfiles(c.results, criterion)))
	}
	return charts
}

// profileChart draws all profiles from α = 1 to a little beyond the last rise of any.
func profileChart(title string, x plot.Axis, log func(float64) float64, profiles []verify.Profile) plot.Chart {
	chart := plot.Chart{Title: title, X: x, Y: plot.Axis{Label: "share of problems solved", Include: []float64{0, 1}}}
	end := 2.0
	for _, p := range profiles {
		for _, step := range p.Steps {
			end = max(end, 1.25*step.Alpha)
		}
	}
	for i, p := range profiles {
		points := []plot.Point{{Y: p.At(1)}}
		for _, step := range p.Steps {
			if step.Alpha > 1 {
				points = append(points, plot.Point{X: log(step.Alpha), Y: step.Share})
			}
		}
		points = append(points, plot.Point{X: log(end), Y: p.At(end)})
		chart.Add(plot.Series{Name: p.Method, Group: i, Style: plot.Staircase, Points: points})
	}
	return chart
}
