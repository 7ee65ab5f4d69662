package cli

import (
	"cmp"
	"math/big"
	"strconv"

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
	X           []string       `json:"x"`
	F           string         `json:"f"`
	ErrorBound  *string        `json:"error_bound"`
	ValueBound  *string        `json:"value_bound"`
	NotIsolated bool           `json:"not_isolated"`
	OracleCalls int            `json:"oracle_calls"`
	CheckCalls  int            `json:"check_calls"`
	Trace       []stepRecord   `json:"trace"`
}

func (s solveOutcome) write() error {
	whole := func() solveDocument { return s.document(s.out.digits, s.records()) }
	trace := func() []*table.Table {
		if len(s.result.Trace) == 0 && s.out.format != table.CSV {
			return nil
		}
		return []*table.Table{traceTable(s.records(), s.out.format)}
	}
	return write(s.out, whole, s.summary, trace, s.result.Status == solvers.Interrupted)
}

// document cuts x and f, where no bound is known, to looseDigits unless that is 0.
func (s solveOutcome) document(looseDigits int, trace []stepRecord) solveDocument {
	r := s.result
	doc := solveDocument{
		Schema: schemaVersion, Problem: cmp.Or(s.job.problem.Name, s.job.problem.Formula), Method: s.job.method,
		Tol: s.job.settings.Tol.String(), Status: r.Status, Message: r.Message, Advice: r.Advice,
		ErrorBound: orNull(upperBound(r.ErrorBound)), ValueBound: orNull(upperBound(r.ValueBound)),
		NotIsolated: r.NotIsolated, OracleCalls: r.OracleCalls, CheckCalls: r.CheckCalls, Trace: trace,
	}
	if r.ErrorBound != nil {
		doc.X = num.Map(r.X, func(x *big.Float) string { return s.known(x, r.ErrorBound) })
	} else {
		doc.X = iterate(r.X, nil, looseDigits)
	}
	if r.ValueBound != nil {
		doc.F = s.known(r.F, r.ValueBound)
	} else {
		doc.F = decimal(r.F, newNoise(s.job.problem, 1).next(r.X, r.F), looseDigits)
	}
	return doc
}

// known prints the digits of x that its bound supports. JSON gets at least glanceDigits of a number
// that can be told from zero, since programs compute with it and have the bound beside it.
func (s solveOutcome) known(x, bound *big.Float) string {
	if s.out.json && bigmath.Abs(x).Cmp(bound) > 0 && bound.Sign() > 0 &&
		digitsDownTo(x, lastPlace(bound)) <= glanceDigits {
		return decimal(x, nil, min(glanceDigits, cmp.Or(s.out.digits, glanceDigits)))
	}
	return decimal(x, bound, s.out.digits)
}

func (s solveOutcome) summary() *table.Table {
	looseDigits := cmp.Or(s.out.digits, glanceDigits)
	t := table.New(table.Left(""), table.Left(""))
	if s.out.format == table.CSV {
		looseDigits, t = s.out.digits, table.New(table.Left("quantity"), table.Left("value"))
	}
	doc := s.document(looseDigits, nil)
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
	for i, x := range doc.X {
		add(indexed("x", i, len(doc.X)), x)
	}
	add("f", doc.F)
	add("x error", bounded(doc.ErrorBound))
	add("f error", bounded(doc.ValueBound))
	add("steps", strconv.Itoa(max(0, len(s.result.Trace)-1)))
	add("calls", strconv.Itoa(doc.OracleCalls))
	add("checks", strconv.Itoa(doc.CheckCalls))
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
	w := newTraceWriter(s.out, s.job.problem, len(s.result.Trace))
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

// charts draws the errors where a minimiser is given or was found, and else the lengths of the steps.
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
	return []plot.Chart{chart}
}
