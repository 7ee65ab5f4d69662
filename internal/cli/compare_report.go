package cli

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// A comparison is the outcome of crease compare, to be reported.
type comparison struct {
	out      *report
	profiles report // whose plot is that of the profiles
	criteria []verify.Criterion
	results  []verify.TrialResult

	variables map[string][]string // their names, by problem
	stopLevel expr.Number         // the measure at which runs end, if it is set
}

// failedStatus is shown for a run that gave no result.
const failedStatus = "failed"

type compareDocument struct {
	Schema   int             `json:"schema"`
	Runs     []compareRun    `json:"runs"`
	Profiles []profileRecord `json:"profiles"`
}

type compareRun struct {
	Problem     string   `json:"problem"`
	Method      string   `json:"method"`
	Status      string   `json:"status"`
	Message     string   `json:"message"`
	Digits      *int     `json:"digits"`
	ErrorBound  *string  `json:"error_bound"`
	Variables   []string `json:"variables,omitempty"`
	X           []string `json:"x"`
	F           *string  `json:"f"`
	Steps       int      `json:"steps"`
	OracleCalls int      `json:"oracle_calls"`
	CheckCalls  int      `json:"check_calls"`
	Costs       []*int   `json:"costs"` // one for each profile
}

type profileRecord struct {
	Level    string          `json:"level"`
	SolvedBy string          `json:"solved_by"`
	Cost     string          `json:"cost"`
	Methods  []profileMethod `json:"methods"`
}

type profileMethod struct {
	Method      string       `json:"method"`
	Data        [][2]float64 `json:"data"` // α, and the share from there on
	Performance [][2]float64 `json:"performance"`
}

func (c comparison) write() error {
	if c.out.json {
		return c.out.writeJSON(c.document())
	}
	tables := []*table.Table{c.runTable()}
	if len(c.criteria) > 0 && c.out.format != table.CSV {
		tables = append(tables, c.profileTable())
	}
	c.out.writeTables(tables...)
	return nil
}

func (c comparison) document() compareDocument {
	doc := compareDocument{Schema: schemaVersion, Profiles: []profileRecord{}}
	doc.Runs = num.Map(c.results, func(r verify.TrialResult) compareRun { return c.record(r, 0) })
	pairs := func(p verify.Profile) [][2]float64 {
		return num.Map(p.Steps, func(s verify.ProfileStep) [2]float64 { return [2]float64{s.Alpha, s.Share} })
	}
	for _, criterion := range c.criteria {
		record := profileRecord{criterion.Level.String(), solvedBy(criterion), costUnit(criterion), nil}
		performance := verify.PerformanceProfiles(c.results, criterion)
		for i, data := range verify.DataProfiles(c.results, criterion) {
			record.Methods = append(record.Methods, profileMethod{data.Method, pairs(data), pairs(performance[i])})
		}
		doc.Profiles = append(doc.Profiles, record)
	}
	return doc
}

func solvedBy(c verify.Criterion) string { return word(c.ByError, "error", "measure") }
func costUnit(c verify.Criterion) string { return word(c.InCalls, "calls", "steps") }

// record describes a run, with at most the given digits of f unless that is 0. One that did not
// converge gets the first digits of its best point.
func (c comparison) record(r verify.TrialResult, digits int) compareRun {
	run := compareRun{Problem: r.Problem, Method: r.Method, Status: failedStatus, Costs: make([]*int, len(c.criteria))}
	if r.Err != nil {
		run.Message = message(r.Err)
		return run
	}
	result := r.Result
	run.Variables = c.variables[r.Problem]
	run.Status, run.Message, run.ErrorBound = string(result.Status), result.Message, orNull(upperBound(r.Error))
	run.Steps, run.OracleCalls, run.CheckCalls = max(0, len(r.Trace)-1), result.OracleCalls, result.CheckCalls
	run.X, run.F = iterate(result.X, nil, glanceDigits), orNull(decimal(result.F, nil, cmp.Or(digits, glanceDigits)))
	if result.Status == solvers.Converged {
		run.F = orNull(decimal(result.F, result.ValueBound, digits))
		run.X = num.Map(result.X, func(x *big.Float) string { return decimal(x, result.ErrorBound, 0) })
	}
	if r.Error != nil {
		places := precisionDigits(result.F)
		if r.Error.Sign() > 0 {
			places = int(max(0, math.Floor(-bigmath.Log10(r.Error))))
		}
		run.Digits = &places
	}
	for i, criterion := range c.criteria {
		if cost, solved := r.Cost(criterion); solved {
			run.Costs[i] = &cost
		}
	}
	return run
}

// runTable has a row for each run. Only CSV has room for the costs and the reasons.
func (c comparison) runTable() *table.Table {
	const valueDigits = 10
	csv, digits := c.out.format == table.CSV, valueDigits
	t := table.New(table.Left("problem"), table.Left("method"), table.Left("status"),
		table.Right("digits"), table.Right("calls"), table.Right("steps"), table.Right("f"))
	if csv {
		for _, criterion := range c.criteria {
			name := fmt.Sprintf("%s to %s %s", costUnit(criterion), solvedBy(criterion), criterion.Level)
			t.Columns = append(t.Columns, table.Right(name))
		}
		t.Columns, digits = append(t.Columns, table.Left("reason")), 0
	}
	for _, r := range c.results {
		run := c.record(r, digits)
		row := []string{run.Problem, run.Method, run.Status, cell("%d", run.Digits), "", "", cell("%s", run.F)}
		if r.Err == nil {
			row[4], row[5] = strconv.Itoa(run.OracleCalls), strconv.Itoa(run.Steps)
		}
		if csv {
			costs := num.Map(run.Costs, func(cost *int) string { return cell("%d", cost) })
			row = append(append(row, costs...), run.Message)
		}
		t.Add(row...)
		plain := run.Status == string(solvers.Converged) || run.Status == string(solvers.OutOfBudget)
		if !plain && !c.stoppedAtLevel(r) {
			t.Notes = append(t.Notes, fmt.Sprintf("%s, %s: %s.", run.Problem, run.Method, run.Message))
		}
	}
	if slices.ContainsFunc(c.results, c.stoppedAtLevel) {
		t.Notes = append(t.Notes, fmt.Sprintf("An unchecked run was ended when its measure reached %s. "+
			"That does not show that a minimiser is near.", c.stopLevel))
	}
	if slices.ContainsFunc(c.results, func(r verify.TrialResult) bool {
		return r.Err == nil && r.Result.Weight.IsSet() && r.Method != defaultMethod
	}) {
		t.Notes = append(t.Notes, "Methods other than auto take constraints by their exact penalty, with a weight "+
			"from the multipliers.")
	}
	return t
}

// profileTable reads the profiles at a few points.
func (c comparison) profileTable() *table.Table {
	unit, measure := costUnit(c.criteria[0]), solvedBy(c.criteria[0])
	t := table.New(table.Left("level"), table.Left("method"), table.Right("solved"), table.Right("median "+unit),
		table.Right("fastest"), table.Right("within 2x"), table.Right("within 10x"))
	total := len(slices.Compact(num.Map(c.results, func(r verify.TrialResult) string { return r.Problem })))
	t.Title = fmt.Sprintf("Profiles over %s: the %s before the %s is at most the level",
		count(total, "problem"), unit, measure)
	share := func(p verify.Profile, alpha float64) string {
		return strconv.Itoa(int(math.Round(p.At(alpha) * float64(total))))
	}
	for _, criterion := range c.criteria {
		performance := verify.PerformanceProfiles(c.results, criterion)
		for i, data := range verify.DataProfiles(c.results, criterion) {
			median := ""
			if at := slices.IndexFunc(data.Steps, func(s verify.ProfileStep) bool { return s.Share >= 0.5 }); at >= 0 {
				median = strconv.Itoa(int(data.Steps[at].Alpha))
			}
			t.Add(criterion.Level.String(), data.Method, share(data, math.Inf(1)), median,
				share(performance[i], 1), share(performance[i], 2), share(performance[i], 10))
		}
	}
	return t
}
