package cli

import (
	"cmp"
	"strings"

	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/prove"
)

// A proofDocument is the outcome of prove, or of checking a certificate. Without a proof it has no numbers.
type proofDocument struct {
	Schema        int      `json:"schema"`
	Problem       string   `json:"problem"`
	Proved        bool     `json:"proved"`
	Reason        string   `json:"reason,omitempty"`
	Variables     []string `json:"variables,omitempty"`
	X             []string `json:"x"`
	Radius        *string  `json:"radius"`
	FLower        *string  `json:"f_lower"`
	FUpper        *string  `json:"f_upper"`
	SecondOpinion *bool    `json:"second_opinion,omitempty"`
	Maximise      bool     `json:"maximise,omitempty"`
	certificate.Constraints
	Passed *bool `json:"passed,omitempty"` // as in every other document of check

	details [][2]string // more rows of the table
}

func newProofDocument(problem string, r *prove.Result) proofDocument {
	doc := proofDocument{Schema: schemaVersion, Problem: problem, Reason: r.Reason}
	if c := r.Certificate; c != nil {
		doc.Proved, doc.X, doc.Radius, doc.FLower, doc.FUpper = true, c.X, &c.Radius, &c.FLower, &c.FUpper
		doc.SecondOpinion, doc.Maximise, doc.Constraints = &r.SecondOpinion, c.Maximise, c.Constraints
		doc.Variables = c.Variables
	}
	return doc
}

// write prints the document, and returns errNotMet unless it is proved.
func (d proofDocument) write(out *report, title string) error {
	if out.json {
		return cmp.Or(out.writeJSON(d), metIf(d.Proved))
	}
	t := summaryTable(out.format)
	t.Add("problem", title)
	for _, row := range d.details {
		t.Add(row[:]...)
	}
	for _, row := range [][2]string{{"lower", strings.Join(d.Lower, ", ")}, {"upper", strings.Join(d.Upper, ", ")}} {
		if row[1] != "" {
			t.Add(row[:]...)
		}
	}
	for _, relation := range d.SubjectTo {
		t.Add("subject to", strings.Join(strings.Fields(relation), " "))
	}
	if t.Add("proved", yesOrNo(d.Proved)); !d.Proved {
		t.Add("reason", d.Reason)
		out.writeTables(t)
		return errNotMet
	}
	out.name(d.Variables)
	out.addPoint(t, d.X)
	t.Add("radius", *d.Radius)
	t.Add("f lower", *d.FLower)
	t.Add("f upper", *d.FUpper)
	t.Notes = []string{"A local " + word(d.Maximise, "maximiser", "minimiser") +
		word(len(d.Lower)+len(d.Upper)+len(d.SubjectTo) > 0, " that meets the constraints", "") +
		" lies within the radius of x, and its value between the two bounds."}
	if d.SecondOpinion != nil {
		t.Notes[0] += word(*d.SecondOpinion, " Plain math/big and bigfloat agree on f there.",
			" Plain math/big and bigfloat cannot evaluate this f, or not in time, for a second opinion.")
	}
	out.writeTables(t)
	return nil
}

// summaryTable returns a table of names and values, with a header only for programs.
func summaryTable(format table.Format) *table.Table {
	if format == table.CSV {
		return table.New(table.Left("quantity"), table.Left("value"))
	}
	return table.New(table.Left(""), table.Left(""))
}
