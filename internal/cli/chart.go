package cli

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/solvers"
)

// stepChart returns empty axes for sizes against the number of the step.
func stepChart(title, label string) plot.Chart {
	return plot.Chart{
		Title: title,
		X:     plot.Axis{Label: "step " + plot.Italic("j"), Scale: plot.Count},
		Y:     plot.Axis{Label: label, Scale: plot.Log10},
	}
}

// addLogPoint adds a size to a series of a stepChart, unless it is nil or zero.
func addLogPoint(series *plot.Series, step solvers.Step, size *big.Float, bound bool) {
	if size != nil && size.Sign() != 0 {
		series.Points = append(series.Points, plot.Point{X: float64(step.Number), Y: bigmath.Log10(size), Bound: bound})
	}
}

func errorLabel(norm solvers.Norm) string {
	label := "error ||" + plot.Italic("x") + plot.Sub("j") + " − " + plot.Italic("x") + "*||"
	if norm == solvers.Infinity {
		label += plot.Sub("∞")
	}
	return label
}

func radiusLabel() string { return "radius " + plot.Italic("ε") + plot.Sub("j") }
