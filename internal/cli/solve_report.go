package cli

import (
	"cmp"
	"math/big"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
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
	if s.out.json {
		doc := s.document(s.out.digits)
		doc.Trace = s.records()
		return s.out.writeJSON(doc)
	}
	switch csv := s.out.format == table.CSV; {
	case csv && s.out.trace:
		s.out.writeTables(traceTable(s.records(), s.out.format))
	case !csv && len(s.result.Trace) > 0 && (s.out.trace || s.result.Status == solvers.Interrupted):
		s.out.writeTables(traceTable(s.records(), s.out.format), s.summary())
	default:
		s.out.writeTables(s.summary())
	}
	return nil
}

// document has all but the trace. Where no bound is known, x and f are cut to looseDigits unless that is 0.
func (s solveOutcome) document(looseDigits int) solveDocument {
	r := s.result
	doc := solveDocument{
		Schema: schemaVersion, Problem: cmp.Or(s.job.problem.Name, s.job.problem.Formula), Method: s.job.method,
		Tol: s.job.settings.Tol.String(), Status: r.Status, Message: r.Message, Advice: r.Advice,
		ErrorBound: orNull(upperBound(r.ErrorBound)), ValueBound: orNull(upperBound(r.ValueBound)),
		NotIsolated: r.NotIsolated, OracleCalls: r.OracleCalls, CheckCalls: r.CheckCalls,
	}
	if r.ErrorBound != nil {
		for _, x := range r.X {
			doc.X = append(doc.X, s.known(x, r.ErrorBound))
		}
	} else {
		doc.X = iterate(r.X, nil, looseDigits)
	}
	if r.ValueBound != nil {
		doc.F = s.known(r.F, r.ValueBound)
	} else {
		doc.F = decimal(r.F, newNoiseGauge(s.job.problem, 1).next(r.X, r.F), looseDigits)
	}
	return doc
}

// known prints the digits of x that its bound supports. JSON gets at least glanceDigits of a number
// that can be told from zero, since programs compute with it and have the bound beside it.
func (s solveOutcome) known(x, bound *big.Float) string {
	if s.out.json && bigmath.Abs(x).Cmp(bound) > 0 && bound.Sign() > 0 && digitsDownTo(x, lastPlace(bound)) <= glanceDigits {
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
	doc := s.document(looseDigits)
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
	records := make([]stepRecord, len(s.result.Trace))
	minimiser := s.givenMinimiser()
	for i, step := range s.result.Trace {
		records[i] = w.record(step)
		if minimiser == nil {
			continue
		}
		if e, bound := s.distance(step, minimiser, nil); bound {
			records[i].Error, records[i].Bound = orNull(upperBound(e)), true
		} else {
			records[i].Error = orNull(w.size(e, step.Floor))
		}
	}
	return records
}

// givenMinimiser returns the problem's minimiser, more precisely than any iterate, or nil.
func (s solveOutcome) givenMinimiser() bigmath.Vector {
	if s.job.problem.Minimiser == nil {
		return nil
	}
	var p bigmath.Prec
	for _, step := range s.result.Trace {
		p = max(p, step.Precision, bigmath.Prec(step.X[0].Prec()))
	}
	return expr.Values(s.job.problem.Minimiser, p+sizeBits)
}

// distance returns the distance from an iterate to a point that is known to within accuracy,
// or an upper bound on it where that or rounding errors hide it.
func (s solveOutcome) distance(step solvers.Step, point bigmath.Vector, accuracy *big.Float) (distance *big.Float, bound bool) {
	distance = s.job.norm.Of(sizeBits.SubVec(step.X, point), sizeBits)
	floor := bigmath.Ldexp(sizeBits.Norm(step.X), -int(step.X[0].Prec()))
	for _, limit := range []*big.Float{step.Floor, accuracy} {
		if limit != nil {
			floor = bigmath.Max(floor, limit)
		}
	}
	if floor.Sign() > 0 && distance.Cmp(bigmath.Ldexp(floor, 1)) <= 0 {
		return sizeBits.Add(distance, floor), true
	}
	return distance, false
}

// charts draws the errors where a minimiser is given or was found, and else the lengths of the steps.
func (s solveOutcome) charts() []plot.Chart {
	minimiser, accuracy := s.givenMinimiser(), (*big.Float)(nil)
	if minimiser == nil && s.result.ErrorBound != nil {
		minimiser, accuracy = s.result.X, s.result.ErrorBound
	}
	progress := plot.Series{Name: errorLabel(s.job.norm)}
	if minimiser == nil {
		progress.Name = "step length"
	}
	radii := plot.Series{Name: radiusLabel(), Style: plot.Dashed}
	measures := plot.Series{Name: "optimality measure", Group: 1}
	trace := s.result.Trace
	for i, step := range trace {
		switch {
		case minimiser != nil:
			e, bound := s.distance(step, minimiser, accuracy)
			addLogPoint(&progress, step, e, bound)
		case i+1 < len(trace):
			addLogPoint(&progress, step, sizeBits.Norm(sizeBits.SubVec(trace[i+1].X, step.X)), false)
		}
		addLogPoint(&radii, step, step.Radius, false)
		addLogPoint(&measures, step, step.Measure, false)
	}
	chart := stepChart(objectiveTitle(s.job.problem)+", "+s.job.method+": "+string(s.result.Status), "")
	for _, series := range []plot.Series{progress, radii, measures} {
		if len(series.Points) > 0 {
			chart.Series = append(chart.Series, series)
		}
	}
	return []plot.Chart{chart}
}
