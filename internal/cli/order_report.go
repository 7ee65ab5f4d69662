package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

type orderOutcome struct {
	*verify.Estimate
	sequence   *input.Sequence
	name, from string
	out        *report
}

type orderDocument struct {
	Schema      int                `json:"schema"`
	Convergence verify.Convergence `json:"convergence"`
	QOrder      *float64           `json:"q_order"`
	ROrder      *float64           `json:"r_order"`
	MeshOrder   *float64           `json:"mesh_order"`
	Rate        *json.Number       `json:"rate"`
	Power       *float64           `json:"power"`
	From        string             `json:"from"`
	Count       int                `json:"count"`
	Used        int                `json:"used"`
	Floor       *string            `json:"floor"`
	Rough       bool               `json:"rough"`
	Note        string             `json:"note,omitempty"`
	Errors      []string           `json:"errors,omitempty"`
	Mesh        *meshDocument      `json:"mesh,omitempty"`
}

func (o orderOutcome) document() orderDocument {
	doc := orderDocument{
		Schema: schemaVersion, Convergence: o.Convergence, QOrder: thousandths(o.QOrder), ROrder: thousandths(o.ROrder),
		Power: thousandths(o.Power), From: o.from, Count: len(o.Errors), Used: o.Used, Floor: orNull(size(o.Floor)),
		Rough: o.Rough, Note: o.Note,
	}
	// A constant beyond float64's range would reach most readers as 0 or infinity.
	if o.Rate != nil && math.Abs(bigmath.Log10(o.Rate)) < 300 {
		doc.Rate = new(json.Number(rateText(o.Rate)))
	}
	if o.out.trace {
		doc.Errors = num.Map(o.Errors, func(e *big.Float) string { return bigmath.Format(e, glanceDigits) })
	}
	return doc
}

func thousandths(x *float64) *float64 {
	if x == nil {
		return nil
	}
	return new(math.Round(1000**x) / 1000)
}

// rateText has three digits, of the rate itself or of its distance from 1.
func rateText(rate *big.Float) string {
	if rate == nil {
		return ""
	}
	nines := -bigmath.Log10(sizeBits.Sub(bigmath.Int(1), rate))
	if nines < 1 || math.IsInf(nines, 1) {
		return size(rate)
	}
	return bigmath.Format(rate, sizeDigits+int(min(nines+1e-6, 12)))
}

func (o orderOutcome) summary() *table.Table {
	t := table.New(table.Left("convergence"), table.Right("Q-order"), table.Right("R-order"), table.Right("rate"),
		table.Right("power"), table.Right("used"), table.Right("of"), table.Right("floor"))
	t.Add(string(o.Convergence), cell("%.3f", o.QOrder), cell("%.3f", o.ROrder), rateText(o.Rate),
		cell("%.3f", o.Power), strconv.Itoa(o.Used), strconv.Itoa(len(o.Errors)), size(o.Floor))
	source := word(o.sequence.Source != "", " in ", "") + o.sequence.Source
	reading := map[string]string{
		fromErrors:    "Read %d errors%s.",
		fromDistances: "Read %d iterates%s, and judged their distances from --xstar.",
		fromSteps:     "Read %d iterates%s, and judged the lengths of their steps.",
	}[o.from]
	t.Notes = []string{fmt.Sprintf(reading, len(o.sequence.Rows), source) + o.law()}
	if o.Note != "" {
		t.Notes = append(t.Notes, "Note: "+roughly(o.Rough, o.Note)+".")
	}
	return t
}

// roughly says in so many words that a note is the reason for a rough estimate.
func roughly(rough bool, note string) string {
	return word(rough, "the estimate is rough: ", "") + note
}

// law says what the rate or the power means.
func (o orderOutcome) law() string {
	switch {
	case o.Power != nil:
		return fmt.Sprintf(" The error falls like k^-%.2f.", *o.Power)
	case o.Convergence == verify.Linear:
		return fmt.Sprintf(" The error falls like %s^k.", rateText(o.Rate))
	case o.Convergence == verify.Superlinear && o.Rate != nil:
		return " Each error is about " + rateText(o.Rate) + " times the last to the power " + cell("%.3f.", o.QOrder)
	}
	return ""
}

// listing has each error with its ratio to the last, and the order that the last three show.
func (o orderOutcome) listing() []*table.Table {
	what := word(o.from == fromSteps, "step length", "error")
	t := table.New(table.Right("entry"), table.Right(what), table.Right("ratio"),
		table.Right("local order"), table.Left("used"))
	lastGain := 0.0
	for k, e := range o.Errors {
		ratio, order, gain := "", "", 0.0
		if k > 0 && e.Sign() != 0 && o.Errors[k-1].Sign() != 0 {
			quotient := sizeBits.Quo(e, o.Errors[k-1])
			ratio, gain = size(quotient), -bigmath.Log10(quotient)
		}
		if k < o.Used && gain > 0 && lastGain > 0 {
			order = cell("%.3f", new(gain/lastGain))
		}
		t.Add(strconv.Itoa(k+1), size(e), ratio, order, yesOrNo(k < o.Used))
		lastGain = gain
	}
	return []*table.Table{t}
}

func (o orderOutcome) charts() []plot.Chart {
	title := string(o.Convergence)
	if o.Convergence == verify.Superlinear {
		title += ", R-order " + cell("%.3f", o.ROrder)
	}
	chart := stepChart(title, word(o.from == fromSteps, "length of the step", "error"))
	chart.Series = []plot.Series{{Name: "used"}, {Name: "left out", Group: plot.Neutral}}
	for k, e := range o.Errors {
		addLogPoint(&chart.Series[min(1, k/max(1, o.Used))], solvers.Step{Number: k + 1}, e, false)
	}
	if len(chart.Series[1].Points) == 0 {
		chart.Series = []plot.Series{{Points: chart.Series[0].Points}}
	}
	return []plot.Chart{chart}
}
