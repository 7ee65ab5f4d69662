package problems

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
)

// Settings are the settings that a problem brings. A zero field leaves the method's default.
// The fields are those of solvers.Settings and local.Method.
type Settings struct {
	Method             string // as the command line names it
	Tol                expr.Number
	Precision          bigmath.Prec
	MaxCalls, MaxSteps int

	Order                               int
	Orders                              []int // to verify; if empty, Order
	Growth, Radius, Kappa, Sigma, Scale expr.Number
	Norm                                solvers.Norm
	Memory                              int
}

// Set reads one setting from its text, under its name in problem files and on the command line:
// Set("max-calls", "500"), Set("orders", "1..5"). It checks the form; methods check the range.
func (s *Settings) Set(key, text string) error {
	return s.set(key, text, expr.Definitions{})
}

func (s *Settings) set(key, text string, defs expr.Definitions) error {
	for _, f := range s.fields(defs) {
		if fold(f.key) == fold(key) {
			return f.set(strings.TrimSpace(text))
		}
	}
	return unknownKey(key, settingKeys())
}

// A field is one setting as text. Its text is that of the zero value unless it is set.
type field struct {
	key  string
	text string
	set  func(text string) error
}

func newField[T any](key string, value *T, parse func(string) (T, error), format func(T) string) field {
	return field{key, format(*value), func(text string) error {
		parsed, err := parse(text)
		if err == nil {
			*value = parsed
		}
		return err
	}}
}

func (s *Settings) fields(defs expr.Definitions) []field {
	number := func(key string, value *expr.Number) field {
		read := func(text string) (expr.Number, error) { return readNumber(text, defs) }
		return newField(key, value, read, expr.Number.String)
	}
	integer := func(key string, value *int, least int) field {
		return newField(key, value, func(t string) (int, error) { return numeral.Integer(t, least) }, strconv.Itoa)
	}
	return []field{
		{"method", s.Method, func(text string) error { s.Method = text; return nil }},
		number("tol", &s.Tol),
		newField("precision", &s.Precision, bigmath.ParsePrec, parameter.PrecisionText),
		integer("max-calls", &s.MaxCalls, 1),
		integer("max-steps", &s.MaxSteps, 1),
		integer("order", &s.Order, 1),
		newField("orders", &s.Orders, parseOrders, func(orders []int) string { return numeral.Join(orders, ",") }),
		number("growth", &s.Growth),
		number("radius", &s.Radius),
		number("kappa", &s.Kappa),
		number("sigma", &s.Sigma),
		number("scale", &s.Scale),
		newField("norm", &s.Norm, parseNorm, formatNorm),
		integer("memory", &s.Memory, 0),
	}
}

func settingKeys() []string {
	return num.Map(new(Settings).fields(expr.Definitions{}), func(f field) string { return f.key })
}

// mostOrders limits the length of a list of orders.
const mostOrders = 100

// parseOrders reads "3", "2,4", "1..5" or a mixture, and returns each order once, ascending.
func parseOrders(text string) ([]int, error) {
	var orders []int
	for part := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(part, "..")
		if !isRange {
			to = from
		}
		first, firstErr := numeral.Integer(from, 1)
		last, lastErr := numeral.Integer(to, 1)
		if firstErr != nil || lastErr != nil || last < first {
			return nil, fmt.Errorf("expected orders from 1 up, as in 3, 2,4 or 1..5, not %q", text)
		}
		if len(orders)+last-first >= mostOrders {
			return nil, fmt.Errorf("the list is longer than the limit of %d orders", mostOrders)
		}
		for q := first; q <= last; q++ {
			orders = append(orders, q)
		}
	}
	slices.Sort(orders)
	return slices.Compact(orders), nil
}

func parseNorm(text string) (solvers.Norm, error) {
	switch strings.ToLower(text) {
	case "2":
		return solvers.Euclidean, nil
	case "inf":
		return solvers.Infinity, nil
	}
	return 0, errors.New("expected 2 or inf, not " + strconv.Quote(text))
}

func formatNorm(norm solvers.Norm) string {
	if norm == solvers.Infinity {
		return "inf"
	}
	return "2"
}
