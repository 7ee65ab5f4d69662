package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

type studyOutcome struct {
	*verify.StudyReport
	job *job
	out *report
}

// all returns the runs, and the reference run last.
func (s studyOutcome) all() []verify.StudyRun { return append(slices.Clone(s.Runs), s.Reference) }

// name returns what tables and plots call run i of all.
func (s studyOutcome) name(i int) string {
	if i == len(s.Runs) {
		return "reference"
	}
	return precisionWords(s.Runs[i].Precision)
}

func precisionWords(p bigmath.Prec) string {
	if text := parameter.PrecisionText(p); text != strconv.Itoa(p.Digits()) {
		return text
	}
	return count(p.Digits(), "digit")
}

// digitsReached is −log₁₀ of the error, rounded down to a tenth.
func digitsReached(run verify.StudyRun) *float64 {
	if run.Error == nil || run.Error.Sign() == 0 {
		return nil
	}
	return new(math.Floor(-10*bigmath.Log10(run.Error)) / 10)
}

type studyDocument struct {
	Schema    int           `json:"schema"`
	Method    string        `json:"method"`
	Tol       string        `json:"tol"`
	Variables []string      `json:"variables,omitempty"`
	Minimiser *string       `json:"minimiser"`
	Least     *string       `json:"least_precision"`
	Runs      []studyRecord `json:"runs"`
	Reference studyRecord   `json:"reference"`
	Notes     []string      `json:"notes,omitempty"`
}

type studyRecord struct {
	Precision   string         `json:"precision"`
	Bits        int            `json:"precision_bits"`
	Status      solvers.Status `json:"status"`
	Message     string         `json:"message"`
	Digits      *float64       `json:"digits"`
	Error       *string        `json:"error"`
	Bound       bool           `json:"error_is_bound,omitempty"`
	Reached     bool           `json:"reached"`
	Departure   *int           `json:"departure"`
	Observed    *float64       `json:"observed"`
	OracleCalls int            `json:"oracle_calls"`
	Trace       []stepRecord   `json:"trace"`
}

func (s studyOutcome) document() studyDocument {
	doc := studyDocument{
		Schema: schemaVersion, Method: s.job.method, Tol: s.Tol.String(), Minimiser: orNull(s.Minimiser),
		Runs: num.Map(s.Runs, s.record), Reference: s.record(s.Reference), Notes: s.Notes, Variables: s.out.variables,
	}
	if s.Least != 0 {
		doc.Least = new(parameter.PrecisionText(s.Least))
	}
	return doc
}

func (s studyOutcome) record(run verify.StudyRun) studyRecord {
	record := studyRecord{
		Precision: parameter.PrecisionText(run.Precision), Bits: int(run.Precision), Status: run.Status,
		Digits: digitsReached(run), Error: orNull(size(run.Error)), Bound: run.Bound, Reached: run.Reached,
		Message: run.Message, Departure: orNull(run.Departure), Observed: thousandths(run.Observed),
		OracleCalls: run.OracleCalls,
	}
	writer := newTraceWriter(s.out, s.job.objective, len(run.Trace))
	record.Trace = num.Map(run.Trace, func(entry verify.Entry) stepRecord {
		step := writer.record(entry.Step)
		step.Error, step.Bound = orNull(size(entry.Error)), entry.Bound
		return step
	})
	return record
}

func (s studyOutcome) summary() *table.Table {
	t := table.New(table.Left("precision"), table.Left("status"), table.Right("least error"), table.Right("digits"),
		table.Right("steps"), table.Right("departs at"), table.Right("order"), table.Right("calls"))
	t.Title = fmt.Sprintf("%s by the method %s, to %s", objectiveTitle(s.job.problem), s.job.method, s.Tol)
	for i, run := range s.all() {
		digits, order := cell("%.1f", digitsReached(run)), cell("%.2f", run.Observed)
		t.Add(s.name(i), string(run.Status), boundMark(run.Bound)+size(run.Error), digits,
			strconv.Itoa(len(run.Trace)), positive(run.Departure), order, strconv.Itoa(run.OracleCalls))
	}
	caveat := "An order is shown only if the errors before the departure establish one. "
	t.Notes = append([]string{caveat + s.conclusion()}, notes(s.Notes)...)
	return t
}

func (s studyOutcome) conclusion() string {
	switch searched := readFlags(s.out.cmd).boolean(searchFlag); {
	case s.Least != 0 && searched:
		return fmt.Sprintf("The least precision found to reach %s is %s.", s.Tol, precisionWords(s.Least))
	case s.Least != 0:
		return fmt.Sprintf("The least of these precisions that reaches %s is %s.", s.Tol, precisionWords(s.Least))
	case !s.Reference.Reached:
		return fmt.Sprintf("Not even the reference run reaches %s: %s.", s.Tol, s.Reference.Message)
	case searched:
		return fmt.Sprintf("No fixed precision was found that reaches %s.", s.Tol)
	}
	return fmt.Sprintf("None of these precisions reaches %s; --search finds the least that does.", s.Tol)
}

// listing has the errors, with a row for each step and a column for each run.
func (s studyOutcome) listing() []*table.Table {
	t, runs, steps := table.New(table.Right("step")), s.all(), 0
	for i, run := range runs {
		t.Columns, steps = append(t.Columns, table.Right(s.name(i))), max(steps, len(run.Trace))
	}
	for j := range steps {
		row := append([]string{strconv.Itoa(j + 1)}, make([]string, len(runs))...)
		for i, run := range runs {
			if j < len(run.Trace) {
				row[i+1] = boundMark(run.Trace[j].Bound) + size(run.Trace[j].Error)
			}
		}
		t.Add(row...)
	}
	return []*table.Table{t}
}

func (s studyOutcome) charts() []plot.Chart {
	chart := stepChart(objectiveTitle(s.job.problem)+" by the method "+s.job.method, errorLabel(solvers.Euclidean))
	lowest, longest := 0.0, 0
	for _, run := range s.Runs {
		longest = max(longest, len(run.Trace))
	}
	for i, run := range slices.Backward(s.Runs) { // the shorter runs are drawn over the longer ones
		series := plot.Series{Name: s.name(i), Group: i}
		for _, entry := range run.Trace {
			addLogPoint(&series, entry.Step, entry.Error, entry.Bound)
		}
		for _, point := range series.Points {
			lowest = min(lowest, point.Y)
		}
		if run.Departure > 0 && run.Error != nil {
			y, end := bigmath.Log10(run.Error), float64(longest) // its floor
			chart.Add(plot.Series{Group: i, Style: plot.Dashed, Points: []plot.Point{{X: 1, Y: y}, {X: end, Y: y}}})
		}
		chart.Add(series)
	}
	chart.Add(s.referenceSeries(lowest))
	return []plot.Chart{chart}
}

// referenceSeries ends a little below the lowest floor, since going on with the reference run would flatten all else.
func (s studyOutcome) referenceSeries(lowest float64) plot.Series {
	series := plot.Series{Name: s.name(len(s.Runs)), Group: plot.Neutral, Style: plot.Dashed}
	for _, entry := range s.Reference.Trace {
		addLogPoint(&series, entry.Step, entry.Error, false)
	}
	bottom := 1.15*lowest - 1
	if at := slices.IndexFunc(series.Points, func(p plot.Point) bool { return p.Y < bottom }); at > 0 {
		from, to := series.Points[at-1], series.Points[at]
		series.Points = append(series.Points[:at],
			plot.Point{X: from.X + (to.X-from.X)*(bottom-from.Y)/(to.Y-from.Y), Y: bottom})
	}
	return series
}
