package cli

import (
	"cmp"
	"math/big"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

const (
	// sizeJSONDigits is the most digits of a radius or an error in JSON and CSV.
	sizeJSONDigits = 30
	// glanceDigits is how many digits of x and f a row of a trace shows, unless --digits is given.
	glanceDigits = 17
)

// A stepRecord is a step of a trace in decimals.
type stepRecord struct {
	Step      int      `json:"step"`
	X         []string `json:"x"`
	F         string   `json:"f"`
	Radius    *string  `json:"radius"`
	Cuts      int      `json:"cuts"`
	Calls     int      `json:"oracle_calls"`
	Precision int      `json:"precision_bits"`
	Measure   string   `json:"measure,omitempty"`
	Error     *string  `json:"error"`
	Bound     bool     `json:"error_is_bound,omitempty"`
	Rounded   bool     `json:"rounded,omitempty"`
}

// A traceWriter turns the steps of one trace into records.
type traceWriter struct {
	noise      *noise
	digits     int // of x and f; 0 for all
	sizeDigits int
}

// newTraceWriter keeps all digits for programs, and few for readers.
func newTraceWriter(out *report, f solvers.Oracle, steps int) traceWriter {
	w := traceWriter{newNoise(f, steps), out.digits, min(sizeJSONDigits, cmp.Or(out.digits, sizeJSONDigits))}
	if !out.json && out.format != table.CSV {
		w.digits, w.sizeDigits = cmp.Or(out.digits, glanceDigits), sizeDigits
	}
	return w
}

func (w traceWriter) record(step solvers.Step) stepRecord {
	return stepRecord{
		X: iterate(step.X, step.Floor, w.digits), F: decimal(step.F, w.noise.next(step.X, step.F), w.digits),
		Radius: orNull(w.size(step.Radius, nil)), Measure: w.size(step.Measure, nil),
		Step: step.Number, Cuts: step.Cuts, Calls: step.Calls, Precision: int(step.Precision),
	}
}

// measured is record with the error, against a reference that is known to within accuracy.
func (w traceWriter) measured(e verify.Entry, accuracy *big.Float) stepRecord {
	r := w.record(e.Step)
	switch r.Bound, r.Rounded = e.Bound, e.Rounded; {
	case e.Bound:
		r.Error = orNull(upperBound(e.Error))
	case w.sizeDigits == sizeDigits || e.Error == nil:
		r.Error = orNull(size(e.Error))
	default:
		const firstDigitBits = 5 // an error just above the floor is still not 0
		doubt := bigmath.Max(accuracy, cmp.Or(e.Floor, accuracy))
		r.Error = orNull(w.size(e.Error, bigmath.Min(doubt, bigmath.Ldexp(e.Error, -firstDigitBits))))
	}
	return r
}

// size prints a size that may be nil, and that is known to within accuracy.
func (w traceWriter) size(x, accuracy *big.Float) string {
	if x == nil {
		return ""
	}
	return decimal(x, accuracy, w.sizeDigits)
}

// noise measures the rounding errors in values of f, which cancellation can make far larger
// than their precision suggests, by evaluating f again with more bits.
type noise struct {
	oracle        solvers.Oracle
	stride, count int
	scale         *big.Float // the last error measured, in units of the rounding of 1
}

// newNoise measures every value of a short trace, and a sample of a long one.
func newNoise(f solvers.Oracle, values int) *noise {
	const mostSamples = 200 // so that printing a trace costs less than making it
	return &noise{oracle: solvers.ObjectiveOf(f), stride: 1 + values/mostSamples, scale: new(big.Float)}
}

// next returns the size of the rounding errors in f, the value at x.
func (g *noise) next(x bigmath.Vector, f *big.Float) *big.Float {
	const moreBits = 64 // enough for the first digits of the rounding error
	bits := int(f.Prec())
	if g.count%g.stride == 0 {
		if model, err := g.oracle.Taylor(x, 0, bigmath.Prec(bits+moreBits)); err == nil {
			g.scale = bigmath.Ldexp(bigmath.Abs(sizeBits.Sub(model.Value(), f)), bits+1)
		}
	}
	g.count++
	return bigmath.Ldexp(bigmath.Max(g.scale, bigmath.Abs(f)), -bits)
}

// traceTable has a column for each thing that some step has. Only CSV has room for x in several variables.
func traceTable(records []stepRecord, variables []string, format table.Format) *table.Table {
	type column struct {
		name string
		cell func(r stepRecord) string
	}
	columns := []column{
		{"step", func(r stepRecord) string { return strconv.Itoa(r.Step) }},
		{"radius", func(r stepRecord) string { return cell("%s", r.Radius) }},
		{"error", func(r stepRecord) string { return boundMark(r.Bound) + cell("%s", r.Error) }},
		{"measure", func(r stepRecord) string { return r.Measure }},
		{"cuts", func(r stepRecord) string { return positive(r.Cuts) }},
		{"calls", func(r stepRecord) string { return strconv.Itoa(r.Calls) }},
		{"f", func(r stepRecord) string { return r.F }},
	}
	if len(records) > 0 && (len(records[0].X) == 1 || format == table.CSV) {
		for i := range records[0].X {
			name := numeral.Variable(variables, i, len(records[0].X))
			columns = append(columns, column{name, func(r stepRecord) string { return r.X[i] }})
		}
	}
	if format != table.CSV { // whose columns are those of every trace
		columns = append(columns, column{"rounded", func(r stepRecord) string { return word(r.Rounded, "yes", "") }})
	}
	t := &table.Table{Rows: make([][]string, len(records))}
	for _, c := range columns {
		if cells := num.Map(records, c.cell); format == table.CSV || cmp.Or(cells...) != "" { // CSV has fixed columns
			t.Columns = append(t.Columns, table.Right(c.name))
			for i, cell := range cells {
				t.Rows[i] = append(t.Rows[i], cell)
			}
		}
	}
	return t
}
