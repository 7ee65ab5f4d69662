package input

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Content is what the numbers of a sequence are.
type Content string

// The contents. The empty Content leaves it to the names and the numbers.
const (
	Errors   Content = "errors"
	Iterates Content = "iterates"
)

// Choice settles what a file leaves open.
type Choice struct {
	Content Content
	Columns []string // names, or numbers from 1
	Mark    Mark
	Run     int // the order of one run in the output of "crease verify --json"
	Mesh    MeshChoice
}

// Sequence is a sequence of errors, each a vector of length 1, or of iterates.
type Sequence struct {
	Content   Content
	Rows      []bigmath.Vector
	Precision bigmath.Prec // well beyond that of the longest number
	Source    string       // the columns that were read, where there was a choice
	Notes     []string
	// Mesh is set where the errors stand against a mesh size. A row then has one for each column, or nil.
	Mesh *Mesh
}

// maxSequenceDigits limits the count of numbers times the length of the longest, at which all are held.
const maxSequenceDigits = 300_000_000

// ReadSequence reads errors or iterates from text, CSV or JSON.
func ReadSequence(text string, choice Choice) (*Sequence, error) {
	if choice.Columns == nil {
		text = withPlainTrace(text)
	}
	t, err := readTable(text, reading{mark: choice.Mark}, choice.Run)
	if err != nil {
		return nil, err
	}
	apart := func(c column) bool { return c.name != "" && roleOf(c.name) != point }
	if len(t.places) == 1 && len(choice.Columns) == 0 && !slices.ContainsFunc(t.columns[1:], apart) {
		t = t.transposed()
	}
	t = t.upright()
	if s, err := t.readMesh(choice); s != nil || err != nil {
		return s, err
	}
	s := &Sequence{Content: choice.Content}
	several := len(t.columns) > 1
	columns, err := s.choose(t, choice.Columns)
	if err != nil {
		return nil, err
	}
	if several {
		s.Source = titles(columns)
	}
	if err := s.fill(t, columns); err != nil {
		return nil, err
	}
	if s.Content == "" {
		s.Content = Errors
		if hasLimitBesideZero(s.Rows) {
			s.Content = Iterates
		}
	}
	s.Notes = t.notes
	return s, nil
}

// readTable reads text, CSV or JSON. run is that of a [Choice].
func readTable(text string, how reading, run int) (*table, error) {
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	if objectStart(text) < 0 {
		lines, err := splitLines(text, 1)
		if err != nil {
			return nil, err
		}
		return parseTable(lines, how)
	}
	root, err := parseJSON(text)
	if err != nil {
		return nil, err
	}
	rows, _ := root.([]any)
	if o, ok := root.(object); ok {
		if o, err = chooseRun(o, run); err != nil {
			return nil, err
		}
		rows = steps(o)
		if parallel := parallelRows(o); rows == nil || len(parallel) > 0 && !isObject(rows) {
			rows = parallel
		}
	}
	// crease marks the errors that are only bounds, at the floor of its precision.
	for len(rows) > 1 && isBound(rows[len(rows)-1]) {
		rows = rows[:len(rows)-1]
	}
	return jsonTable(rows, how.mark)
}

func isObject(rows []any) bool {
	return slices.ContainsFunc(rows, func(row any) bool { _, ok := row.(object); return ok })
}

func isBound(row any) bool {
	o, _ := row.(object)
	return o["error_is_bound"] == true
}

// chooseRun returns the run with the given order, if o has runs.
func chooseRun(o object, order int) (object, error) {
	runs, _ := member(o, "runs").([]any)
	var orders []string
	for _, run := range runs {
		run, _ := run.(object)
		own := cellOf(member(run, "order"))
		if own == strconv.Itoa(order) || order == 0 && len(runs) == 1 {
			return run, nil
		}
		orders = append(orders, own)
	}
	if len(runs) == 0 {
		return o, nil
	}
	return nil, fmt.Errorf("it has runs of order %.60s; choose one with --run", strings.Join(orders, ", "))
}

// choose returns the columns to read, and sets the content where their names settle it.
func (s *Sequence) choose(t *table, wanted []string) ([]column, error) {
	columns, err := t.named(wanted)
	if len(wanted) == 0 {
		columns, err = s.likeliest(t)
	}
	if err != nil {
		return nil, err
	}
	switch r := roleOf(columns[0].name); {
	case len(columns) > 1 && s.Content == Errors:
		return nil, fmt.Errorf("each of %s may be the errors; choose one with --column", titles(columns))
	case s.Content != "":
	case len(columns) > 1 || r == point:
		s.Content = Iterates
	case r == distance || r == residual:
		s.Content = Errors
	}
	return columns, nil
}

func (t *table) named(wanted []string) ([]column, error) {
	var columns []column
	for _, name := range wanted {
		at := slices.IndexFunc(t.columns, func(c column) bool { return strings.EqualFold(c.name, name) })
		if simple := simplified(name); at < 0 {
			at = slices.IndexFunc(t.columns, func(c column) bool {
				return strconv.Itoa(c.number) == name || simple != "" && simplified(c.name) == simple
			})
		}
		if x, err := t.coordinates(); at < 0 && strings.EqualFold(name, "x") && err == nil && len(x) > 0 {
			columns = append(columns, x...)
		} else if at < 0 {
			return nil, fmt.Errorf("it has no column %s with numbers, only %s", numeral.Quote(name), titles(t.columns))
		} else {
			columns = append(columns, t.columns[at])
		}
	}
	return columns, nil
}

func (s *Sequence) likeliest(t *table) ([]column, error) {
	if err := t.dropCounter(); err != nil {
		return nil, err
	}
	x, err := t.coordinates()
	errs := t.withRole(distance)
	if len(errs) == 0 && (len(x) == 0 || s.Content == Errors) {
		errs = t.withRole(residual)
	}
	switch {
	case len(t.columns) == 1:
		return t.columns, nil
	case len(errs) > 0 && s.Content != Iterates:
		s.Content = Errors
		return errs, nil
	case len(x) > 0 || err != nil:
		return x, err
	case slices.ContainsFunc(t.columns, func(c column) bool { return c.name != "" && !spelling.IsNumber(c.name) }):
		return nil, fmt.Errorf("none of %s is named as an error or as x; choose with --column", titles(t.columns))
	}
	return t.columns, nil
}

// fill reads the columns. Rows at either end may be empty or not finite, as after a last step of 0/0.
func (s *Sequence) fill(t *table, columns []column) error {
	void := func(row int) bool {
		return !slices.ContainsFunc(columns, func(c column) bool {
			plain, _, ok := spelling.Read(c.cells[row])
			return ok && isFinite(plain) || !ok && !isMissing(c.cells[row])
		})
	}
	first, end := 0, len(t.places)
	for first < end && void(first) {
		first++
	}
	for first < end && void(end-1) {
		end--
	}
	if first == end {
		return errors.New("there are no finite numbers in it")
	}
	if first > 0 {
		t.notes = append(t.notes, "left out the rows before "+t.place(first)+", which have no finite value")
	}
	if end < len(t.places) {
		t.notes = append(t.notes, "left out the rows after "+t.place(end-1)+", which have no finite value")
	}

	rows, longest := make([][]string, end-first), 0
	for i := range rows {
		var err error
		if rows[i], err = t.numbers(columns, first+i); err != nil {
			return err
		}
		for _, plain := range rows[i] {
			longest = max(longest, len(plain))
		}
	}
	const guardDigits = 20 // so that differences of iterates are exact to all that matters
	if s.Content == Errors {
		longest = 0 // only their logarithms are used
	}
	if len(rows)*len(columns)*longest > maxSequenceDigits {
		return fmt.Errorf("%d numbers of up to %d digits pass the limit of %d digits",
			len(rows)*len(columns), longest, maxSequenceDigits)
	}
	s.Precision, s.Rows = bigmath.Digits(longest+guardDigits), make([]bigmath.Vector, len(rows))
	for i, row := range rows {
		for _, plain := range row {
			if !isFinite(plain) {
				return fmt.Errorf("%s: %s is not a finite number", t.place(first+i), plain)
			}
			x, err := s.Precision.Parse(plain)
			if err != nil {
				return fmt.Errorf("%s: %w", t.place(first+i), err)
			}
			s.Rows[i] = append(s.Rows[i], x)
		}
	}
	return nil
}

// hasLimitBesideZero reports whether numbers settle at something other than 0, and so are no errors.
// Errors may settle too, at a floor. That is tiny, and far below their start.
func hasLimitBesideZero(rows []bigmath.Vector) bool {
	const p bigmath.Prec = 64
	rows = slices.CompactFunc(slices.Clone(rows), func(a, b bigmath.Vector) bool { return a[0].Cmp(b[0]) == 0 })
	n := len(rows) - 1
	last := rows[n][0]
	fallen := bigmath.Log10(last) < bigmath.Log10(rows[0][0])-5
	if n < 2 || last.Sign() == 0 || fallen && bigmath.Log10(last) < -6 {
		return false
	}
	// Aitken's estimate of the distance that is left, from the last steps and from longer stretches.
	for _, stride := range []int{1, max(1, n/4)} {
		late, early := p.Sub(last, rows[n-stride][0]), p.Sub(rows[n-stride][0], rows[n-2*stride][0])
		left := 2*bigmath.Log10(late) - bigmath.Log10(p.Sub(early, late))
		near := max(left, bigmath.Log10(late)) - bigmath.Log10(last)
		if near < -3 || near < -1 && stride == max(1, n/4) && !fallen {
			return true
		}
	}
	return false
}
