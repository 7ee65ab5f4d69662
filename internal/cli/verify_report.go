package cli

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// A verifyOutcome is a judged claim, to be reported.
type verifyOutcome struct {
	problem *problems.Problem
	f       solvers.Oracle // that the runs minimise
	remarks []string       // about that
	result  *verify.Report
	out     *report
}

type verifyDocument struct {
	Schema    int            `json:"schema"`
	Problem   string         `json:"problem"`
	Verdict   verify.Verdict `json:"verdict"`
	Proved    bool           `json:"reference_proved"`
	Tol       string         `json:"tol"`
	Variables []string       `json:"variables,omitempty"`
	Start     []string       `json:"start"`
	Radius    *string        `json:"radius"`
	Growth    *string        `json:"growth"`
	Basis     verify.Basis   `json:"growth_basis"`
	Scale     string         `json:"scale,omitempty"`
	Tuned     bool           `json:"tuned"`
	Command   string         `json:"command"`
	Notes     []string       `json:"notes,omitempty"`
	Runs      []runRecord    `json:"runs"`
}

type runRecord struct {
	Order       int            `json:"order"`
	Claimed     float64        `json:"claimed"`
	Observed    *float64       `json:"observed"`
	NotObserved string         `json:"not_observed,omitempty"`
	RoundedFrom *int           `json:"rounded_from"`
	Verdict     verify.Verdict `json:"verdict"`
	Reason      string         `json:"reason,omitempty"`
	Advice      string         `json:"advice,omitempty"`
	Reference   *string        `json:"reference"`
	Proved      bool           `json:"reference_proved"`
	NotProved   string         `json:"not_proved,omitempty"`
	OracleCalls int            `json:"oracle_calls"`
	Trace       []stepRecord   `json:"trace"`
	LookAhead   []stepRecord   `json:"look_ahead,omitempty"`
}

func (v verifyOutcome) write() error {
	err := write(v.out, v.document, v.summary, v.traces)
	if v.result.Tuned && !v.out.json {
		w := v.out.cmd.ErrOrStderr() // the command would spoil CSV and LaTeX
		if v.out.format == table.Text {
			w = v.out.cmd.OutOrStdout()
		}
		_, _ = fmt.Fprintln(w, "\ncrease chose some of the settings. To repeat this run:\n\n"+shellLines(v.command()))
	}
	return err
}

func (v verifyOutcome) document() verifyDocument {
	claim := v.result.Claim
	doc := verifyDocument{
		Schema: schemaVersion, Problem: cmp.Or(v.problem.Name, v.problem.Formula), Verdict: v.result.Verdict,
		Tol: claim.Settings.Tol.String(), Variables: v.out.variables, Start: numeral.Texts(claim.Settings.Start),
		Radius: orNull(claim.Method.Radius.String()), Growth: orNull(claim.Method.Growth.String()),
		Scale: claim.Method.Scale.String(), Tuned: v.result.Tuned, Command: shellLine(v.command()),
		Basis: v.basis(), Notes: v.remarks,
		Proved: !slices.ContainsFunc(v.result.Runs, func(r verify.Run) bool { return !r.ReferenceProved }),
	}
	for _, run := range v.result.Runs {
		records := v.records(run)
		doc.Runs = append(doc.Runs, runRecord{
			run.Order, run.Claimed, run.Observed, run.Unobserved, roundedFrom(run), run.Verdict, run.Reason, run.Advice,
			orNull(run.Reference), run.ReferenceProved, run.Unproved, run.OracleCalls,
			records[:len(run.Trace)], records[len(run.Trace):],
		})
	}
	return doc
}

// basis returns the strongest that a run gives to the growth order. It is f's, whichever run reached the minimiser.
func (v verifyOutcome) basis() verify.Basis {
	for _, basis := range []verify.Basis{verify.Proved, verify.Measured} {
		if slices.ContainsFunc(v.result.Runs, func(r verify.Run) bool { return r.Growth == basis }) {
			return basis
		}
	}
	return verify.Assumed
}

// roundedFrom returns the first step that rounding decides, or nil.
func roundedFrom(run verify.Run) *int {
	for _, e := range slices.Concat(run.Trace, run.LookAhead) {
		if e.Rounded {
			return &e.Number
		}
	}
	return nil
}

// command returns the words of a command that repeats the run with nothing left to find.
func (v verifyOutcome) command() []string {
	r, claim := readFlags(v.out.cmd), v.result.Claim
	words := append([]string{"crease", "verify"}, r.cmd.Flags().Args()...)
	add := func(f flag, value string) {
		if value != "" {
			words = append(words, "--"+f.Flag, value)
		}
	}
	add(fFlag, r.text(fFlag))
	add(x0Flag, namedList(v.out.variables, claim.Settings.Start))
	add(dataFlag, r.text(dataFlag))
	add(decimalFlag, r.text(decimalFlag))
	add(parameter.Term, r.text(parameter.Term))
	words = append(words, constraintWords(r)...)
	add(xstarFlag, r.text(xstarFlag))
	add(ordersFlag, numeral.Join(claim.Orders, ","))
	add(parameter.Growth, claim.Method.Growth.String())
	add(parameter.Radius, claim.Method.Radius.String())
	add(parameter.Scale, claim.Method.Scale.String())
	add(parameter.Tol, claim.Settings.Tol.String()) // the first of runFlags
	add(parameter.Memory, cmp.Or(r.text(parameter.Memory), positive(claim.Method.Memory)))
	for _, f := range append([]flag{parameter.Kappa, parameter.Sigma, parameter.Norm}, runFlags[1:]...) {
		add(f, r.text(f))
	}
	if claim.Method.NoClipping {
		words = append(words, "--"+parameter.NoClipping.Flag)
	}
	return words
}

// records returns the trace of a run, followed by its look-ahead.
func (v verifyOutcome) records(run verify.Run) []stepRecord {
	entries := slices.Concat(run.Trace, run.LookAhead)
	w, accuracy := newTraceWriter(v.out, v.f, len(entries)), referenceAccuracy(run)
	return num.Map(entries, func(e verify.Entry) stepRecord { return w.measured(e, accuracy) })
}

// referenceAccuracy bounds the error of a computed reference. Every error that is measured against
// one has three digits right, and every bound includes its error.
func referenceAccuracy(run verify.Run) *big.Float {
	const threeDigits = 11 // bits
	var accuracy *big.Float
	for _, e := range slices.Concat(run.Trace, run.LookAhead) {
		if run.Reference != "computed" || e.Error == nil {
			break
		}
		limit := e.Error
		if !e.Bound {
			limit = bigmath.Ldexp(limit, -threeDigits)
		}
		accuracy = bigmath.Min(limit, cmp.Or(accuracy, limit))
	}
	return cmp.Or(accuracy, new(big.Float))
}

func (v verifyOutcome) summary() *table.Table {
	t := table.New(table.Right("order"), table.Right("claimed"), table.Right("observed"), table.Right("steps"),
		table.Right("last radius"), table.Right("last error"), table.Left("verdict"))
	if v.out.format == table.CSV {
		t.Columns = append(t.Columns, table.Left("reason"), table.Left("advice"))
	}
	for _, run := range v.result.Runs {
		observed, radius, lastError := cell("%.2f", run.Observed), "", ""
		if len(run.Trace) > 0 {
			if v.out.format != table.CSV { // whose column holds only numbers
				observed = cmp.Or(observed, run.Unobserved)
			} else if observed == "" {
				run.Reason = cmp.Or(run.Reason, "no observed order: "+run.Unobserved)
			}
			last := run.Trace[len(run.Trace)-1]
			radius, lastError = size(last.Radius), size(last.Error)
			if last.Bound && last.Error.Sign() != 0 {
				lastError = "<" + upperBound(last.Error)
			}
		}
		row := []string{
			strconv.Itoa(run.Order), cell("%.2f", &run.Claimed), observed, positive(len(run.Trace)),
			radius, lastError, string(run.Verdict), run.Reason, run.Advice,
		}
		t.Add(row[:len(t.Columns)]...)
	}
	t.Title, t.Notes = v.title(), slices.Concat(v.explanations(), notes(v.remarks), v.references())
	return t
}

// references says what is proved: the minimiser that errors were measured against, and the growth there.
func (v verifyOutcome) references() []string {
	measured := num.Filter(v.result.Runs, func(r verify.Run) bool { return r.Reference != "" })
	unproved := num.Filter(measured, func(r verify.Run) bool { return !r.ReferenceProved })
	if len(measured) == 0 {
		return nil
	}
	text := "The reference minimiser is proved"
	if len(unproved) > 0 {
		orders := numeral.Join(num.Map(unproved, func(r verify.Run) int { return r.Order }), ", ")
		text = "The reference minimiser is not proved" + word(len(unproved) < len(measured), " at order "+orders, "") +
			": " + unproved[0].Unproved
	}
	growth, basis := v.result.Claim.Method.Growth, word(v.basis() == verify.Assumed, "not shown", string(v.basis()))
	return []string{fmt.Sprintf("%s. Growth %s is %s. The orders are numerical evidence.", text, growth, basis)}
}

func (v verifyOutcome) title() string {
	claim := v.result.Claim
	title := fmt.Sprintf("%s: %s, tolerance %s", objectiveTitle(v.problem), v.result.Verdict, claim.Settings.Tol)
	if claim.Method.Growth.IsSet() && claim.Method.Radius.IsSet() {
		title += fmt.Sprintf(", growth %s, radius %s", claim.Method.Growth, claim.Method.Radius)
	}
	return title
}

// explanations says why runs were not confirmed. Neighbours that share their advice share a paragraph,
// and those that share their reason too share a sentence.
func (v verifyOutcome) explanations() []string {
	runs := num.Filter(v.result.Runs, func(run verify.Run) bool { return run.Verdict != verify.Confirmed })
	var paragraphs []string
	var orders []int
	text := ""
	for i, run := range runs {
		orders = append(orders, run.Order)
		sameAdvice := i+1 < len(runs) && runs[i+1].Advice == run.Advice
		if sameAdvice && runs[i+1].Reason == run.Reason && runs[i+1].Verdict == run.Verdict {
			continue
		}
		subject := word(len(orders) > 1, "Orders %s are", "Order %s is")
		text, orders = text+fmt.Sprintf(subject+" %s: %s.\n", numeral.Join(orders, ", "), run.Verdict, run.Reason), nil
		if !sameAdvice {
			paragraphs, text = append(paragraphs, text+"Advice: "+run.Advice+"."), ""
		}
	}
	return paragraphs
}

func (v verifyOutcome) traces() (tables []*table.Table) {
	if v.out.format == table.CSV {
		return []*table.Table{v.joinedTraces()}
	}
	for _, run := range v.result.Runs {
		if len(run.Trace) == 0 {
			continue
		}
		t := traceTable(v.records(run), v.out.variables, v.out.format)
		t.Title = fmt.Sprintf("Order %d", run.Order)
		if len(run.LookAhead) > 0 {
			t.Title += fmt.Sprintf(" (the steps after %d look ahead, past the tolerance)", len(run.Trace))
		}
		t.Notes = roundingNotes(run)
		tables = append(tables, t)
	}
	return tables
}

func roundingNotes(run verify.Run) []string {
	if step := roundedFrom(run); step != nil {
		return []string{fmt.Sprintf("At order %d, rounding decides step %d. No error from there on is fitted.",
			run.Order, *step)}
	}
	return nil
}

// joinedTraces is one table of all the runs, for CSV. Its columns are fixed, so notes go to standard error.
func (v verifyOutcome) joinedTraces() *table.Table {
	var records []stepRecord
	var orders []string
	for _, run := range v.result.Runs {
		for _, note := range roundingNotes(run) {
			v.out.cmd.PrintErrln(note)
		}
		for _, record := range v.records(run) {
			records, orders = append(records, record), append(orders, strconv.Itoa(run.Order))
		}
	}
	t := traceTable(records, v.out.variables, table.CSV)
	t.Columns = slices.Insert(t.Columns, 0, table.Right("order"))
	for i, row := range t.Rows {
		t.Rows[i] = slices.Insert(row, 0, orders[i])
	}
	return t
}

// charts draws the errors of each order against its radii.
func (v verifyOutcome) charts() []plot.Chart {
	chart := stepChart(objectiveTitle(v.problem), errorLabel(v.result.Claim.Method.Norm))
	for i, run := range v.result.Runs {
		errs := plot.Series{Name: plot.Italic("q") + " = " + strconv.Itoa(run.Order), Group: i}
		if run.Verdict != verify.Confirmed {
			errs.Name += ", " + string(run.Verdict)
		}
		radii := plot.Series{Group: i, Style: plot.Dashed}
		rounded := plot.Series{Group: i, Style: plot.Dotted}
		for _, e := range slices.Concat(run.Trace, run.LookAhead) {
			if !e.Rounded {
				addLogPoint(&errs, e.Step, e.Error, e.Bound)
				rounded.Points = nil // it goes on from the last exact step
			}
			addLogPoint(&rounded, e.Step, e.Error, e.Bound)
			addLogPoint(&radii, e.Step, e.Radius, false)
		}
		if chart.Add(radii); roundedFrom(run) != nil {
			chart.Add(rounded)
		}
		chart.Add(errs)
	}
	chart.Add(plot.Series{Name: radiusLabel(), Group: plot.Neutral, Style: plot.Dashed})
	if slices.ContainsFunc(v.result.Runs, func(r verify.Run) bool { return roundedFrom(r) != nil }) {
		chart.Add(plot.Series{Name: "decided by rounding", Group: plot.Neutral, Style: plot.Dotted})
	}
	return []plot.Chart{chart}
}
