package cli

import (
	"cmp"
	"math/big"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// A solveOutcome is a finished job, to be reported.
type solveOutcome struct {
	job    *job
	result *solvers.Result
	out    *report
}

type solveDocument struct {
	Schema      int            `json:"schema"`
	Problem     string         `json:"problem"`
	Method      string         `json:"method"`
	Tol         string         `json:"tol"`
	Status      solvers.Status `json:"status"`
	Message     string         `json:"message"`
	Advice      string         `json:"advice,omitempty"`
	Variables   []string       `json:"variables,omitempty"`
	X           []string       `json:"x"`
	F           string         `json:"f"`
	ErrorBound  *string        `json:"error_bound"`
	ValueBound  *string        `json:"value_bound"`
	Proved      bool           `json:"proved"`
	NotProved   string         `json:"not_proved,omitempty"`
	NotIsolated bool           `json:"not_isolated"`
	Maximise    bool           `json:"maximise,omitempty"`
	*constraintsDocument
	Intervals   []continuumRecord `json:"intervals,omitempty"`
	Notes       []string          `json:"notes,omitempty"`
	OracleCalls int               `json:"oracle_calls"`
	CheckCalls  int               `json:"check_calls"`
	Trace       []stepRecord      `json:"trace"`
}

func (s solveOutcome) write() error {
	whole := func() solveDocument { return s.document(s.out.digits, s.records()) }
	trace := func() []*table.Table {
		if len(s.result.Trace) == 0 && s.out.format != table.CSV {
			return nil
		}
		return []*table.Table{traceTable(s.records(), s.out.variables, s.out.format)}
	}
	return write(s.out, whole, s.summary, trace)
}

// document cuts x and f, where no bound is known, to looseDigits unless that is 0.
func (s solveOutcome) document(looseDigits int, trace []stepRecord) solveDocument {
	r, answer := s.result, s.answer(looseDigits)
	doc := solveDocument{
		Schema: schemaVersion, Problem: cmp.Or(s.job.problem.Name, s.job.problem.Formula), Method: s.job.method,
		Tol: s.job.settings.Tol.String(), Status: r.Status, Message: r.Message, Advice: r.Advice,
		Variables: s.out.variables, X: answer.x, F: answer.f, Notes: answer.notes,
		ErrorBound: orNull(upperBound(answer.errorBound)), ValueBound: orNull(upperBound(answer.valueBound)),
		Proved: r.Proof != nil, NotProved: r.Unproved,
		NotIsolated: r.NotIsolated, OracleCalls: r.OracleCalls, CheckCalls: r.CheckCalls, Trace: trace,
	}
	doc.Maximise, doc.constraintsDocument = s.job.problem.Maximise, s.constraints(answer.x)
	for _, c := range r.Continua {
		doc.Intervals = append(doc.Intervals, newContinuumRecord(c, looseDigits))
	}
	if r.Weight.IsSet() && (s.job.method != defaultMethod || s.job.settings.Precision != 0) {
		doc.Notes = append(doc.Notes, penaltyNote(r.Weight, doc.Maximise))
	}
	if r.ErrorBound != nil { // the message is about the digits beside it, too
		unrounded := bigmath.Format(r.ErrorBound, 2)
		doc.Message = strings.Replace(r.Message, "within "+unrounded, "within "+*doc.ErrorBound, 1)
	}
	return doc
}

func (s solveOutcome) summary() *table.Table {
	looseDigits := cmp.Or(s.out.digits, glanceDigits)
	if s.out.format == table.CSV {
		looseDigits = s.out.digits
	}
	t, doc := summaryTable(s.out.format), s.document(looseDigits, nil)
	add := func(name, value string) {
		if value != "" {
			t.Add(name, value)
		}
	}
	add("problem", objectiveTitle(s.job.problem))
	add("method", doc.Method)
	add("status", string(doc.Status))
	add("reason", doc.Message)
	add("advice", doc.Advice)
	add("proved", word(doc.Proved, "yes, in interval arithmetic", strings.TrimSuffix("no: "+doc.NotProved, ": ")))
	s.out.addPoint(t, doc.X)
	add("f", doc.F)
	add("x error", bounded(doc.ErrorBound))
	add("f error", bounded(doc.ValueBound))
	if doc.constraintsDocument != nil {
		doc.addTo(t, doc.ErrorBound != nil)
	}
	addContinua(t, doc.Intervals)
	add("steps", strconv.Itoa(max(0, len(s.result.Trace)-1)))
	add("calls", strconv.Itoa(doc.OracleCalls))
	add("checks", strconv.Itoa(doc.CheckCalls))
	t.Notes = append(t.Notes, notes(doc.Notes)...)
	return t
}

func bounded(bound *string) string {
	switch {
	case bound == nil:
		return "unknown"
	case *bound == "0":
		return "0"
	}
	return "<" + *bound
}

func (s solveOutcome) records() []stepRecord {
	w := newTraceWriter(s.out, s.job.objective, len(s.result.Trace))
	return num.Map(s.entries(nil), func(e verify.Entry) stepRecord { return w.measured(e, new(big.Float)) })
}

// entries returns the steps with their errors: against the problem's minimiser, or else against found, if any.
func (s solveOutcome) entries(found *reference.Point) []verify.Entry {
	if given := s.job.problem.Minimiser; given != nil {
		found = reference.Given(given, reference.Precision(s.result))
	}
	return num.Map(s.result.Trace, func(step solvers.Step) verify.Entry {
		floor := bigmath.Ldexp(sizeBits.Norm(step.X), -int(step.X[0].Prec()))
		return verify.Entry(found.Measure(step, s.job.norm, bigmath.Max(floor, cmp.Or(step.Floor, floor))))
	})
}

// mostCurves keeps a plot to a grid of three by three.
const mostCurves = 8

// charts draws the curve of each maximum over an interval. Then it draws the errors where a minimiser is given or was
// found, and else the lengths of the steps.
func (s solveOutcome) charts() []plot.Chart {
	progress := plot.Series{Name: errorLabel(s.job.norm)}
	radii := plot.Series{Name: radiusLabel(), Style: plot.Dashed}
	measures := plot.Series{Name: "optimality measure", Group: 1}
	entries := s.entries(reference.Found(s.result))
	for i, e := range entries {
		if e.Error == nil && i+1 < len(entries) {
			progress.Name, e.Error = "step length", num.Distance(entries[i+1].X, e.X)
		}
		addLogPoint(&progress, e.Step, e.Error, e.Bound)
		addLogPoint(&radii, e.Step, e.Radius, false)
		addLogPoint(&measures, e.Step, e.Measure, false)
	}
	chart := stepChart(objectiveTitle(s.job.problem)+", "+s.job.method+": "+string(s.result.Status), "")
	drawn := func(series plot.Series) bool { return len(series.Points) > 0 }
	chart.Series = num.Filter([]plot.Series{progress, radii, measures}, drawn)
	continua := s.result.Continua
	return append(num.Build(min(len(continua), mostCurves), func(i int) plot.Chart {
		return curveChart(continua[i], "over "+continuumName(continua[i].Name, i, len(continua))+", at the last x")
	}), chart)
}
