package cli

import (
	"cmp"
	"io"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// An abandonedDocument stands in for that of any command. It has the field by which each says that it failed.
type abandonedDocument struct {
	Schema  int            `json:"schema"`
	Status  solvers.Status `json:"status"`
	Message string         `json:"message"`
	Verdict verify.Verdict `json:"verdict,omitempty"`
	Runs    []struct{}     `json:"runs,omitzero"`
	Proved  *bool          `json:"proved,omitempty"`
	Passed  *bool          `json:"passed,omitempty"`
	*bestPoint
}

// A bestPoint is what is left of an abandoned solve.
type bestPoint struct {
	Variables   []string   `json:"variables,omitempty"`
	X           []string   `json:"x"`
	F           *string    `json:"f"`
	OracleCalls int        `json:"oracle_calls"`
	Trace       []struct{} `json:"trace"`
}

// writeAbandoned prints the little that is known, and computes nothing at length. The watch is locked.
func (r *report) writeAbandoned(cause error) {
	doc := abandonedDocument{Schema: schemaVersion, Status: solvers.Interrupted, Message: cause.Error()}
	switch r.cmd.Name() {
	case "solve":
		doc.Proved, doc.bestPoint = new(false), r.bestPoint()
	case "verify":
		doc.Verdict, doc.Runs = verify.Inconclusive, []struct{}{}
	case "prove":
		doc.Proved = new(false)
	case "check":
		doc.Proved, doc.Passed = new(false), new(false)
	}
	switch {
	case r.json:
		_ = encodeJSON(r.watch.stdout, doc) // Run reports a failed write
	case doc.bestPoint != nil:
		t := summaryTable(r.format)
		t.Add("status", string(doc.Status))
		r.addPoint(t, doc.X)
		t.Add("f", *cmp.Or(doc.F, new("unknown")))
		_, _ = io.WriteString(r.watch.stdout, table.Render(r.format, t))
	}
}

func (r *report) bestPoint() *bestPoint {
	best := r.watch.best
	digits := min(cmp.Or(r.digits, glanceDigits), glanceDigits, best.Precision.Digits())
	format := func(x *big.Float) string { return bigmath.Format(x, digits) }
	point := &bestPoint{X: num.Map(best.X, format), OracleCalls: r.watch.calls, Trace: []struct{}{}}
	if point.Variables = r.variables; best.F != nil {
		point.F = new(format(best.F))
	}
	return point
}
