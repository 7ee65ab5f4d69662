package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// SavedPoint reads the x of a saved result, or the last of a trace. crease's own output brings the names of its
// variables, and any other file may use those that are given.
func SavedPoint(text string, variables []string, mark Mark) (c Coordinates, err error) {
	if c, err = NamedVector(text); err == nil && c.Names != nil && !slices.ContainsFunc(c.Names, isValue) {
		return c, nil
	}
	names, x := ownPoint(text)
	if x == nil {
		if x, err = lastPoint(text, Expected{Length: len(variables), Variables: variables}, mark); err != nil {
			return c, err
		}
	}
	if names != nil && len(names) != len(x) {
		return c, fmt.Errorf("it names %d variables, but x has %d entries", len(names), len(x))
	}
	if c.Names = names; slices.Equal(names, num.Build(len(x), func(i int) string {
		return numeral.Variable(nil, i, len(x))
	})) {
		c.Names = nil
	}
	c.Numbers, err = Vector(strings.Join(x, ","))
	return c, err
}

func isValue(name string) bool { return roleOf(name) == value }

func lastPoint(text string, want Expected, mark Mark) ([]string, error) {
	result, _, err := Result(text, want, mark)
	if len(result.X) == 0 && len(result.Trace) > 0 {
		result.Point = result.Trace[len(result.Trace)-1]
	}
	if err == nil && len(result.X) == 0 {
		err = errors.New("it has no x")
	}
	return result.X, err
}

// ownPoint returns the names in one of crease's own files, and its x unless [Result] has to read that.
func ownPoint(text string) (names, x []string) {
	if objectStart(text) < 0 {
		if parts := traceHeader().FindStringSubmatch(text); parts != nil {
			return strings.Split(parts[2], ","), nil
		}
		return summaryPoint(text)
	}
	var saved struct {
		Variables, X []string
		Problem      json.RawMessage
	}
	// The problem is an object only in a golden file. Result would take the formula of a certificate for a value.
	if json.Unmarshal(strictJSON(text), &saved) != nil || len(saved.X) == 0 {
		_ = json.Unmarshal(saved.Problem, &saved)
		saved.X = nil
	}
	return saved.Variables, saved.X
}

var (
	// summaryRow matches a row of the report of solve or prove, as text or CSV.
	summaryRow = spelling.Lazily(`^(\pL[\pL\d_]*(?: \pL+)?)(?:  +|,)(.*)$`)
	goesOn     = spelling.Lazily(`\n +`)
	// traceHeader matches that of a trace in CSV, and the names of the variables.
	traceHeader = spelling.Lazily(`^((?:order,)?step,radius,error,measure,cuts,calls,f,)(.+)`)
)

// summaryPoint reads the rows of a report that follow "proved", up to f or the radius. A long number goes on in the
// next line.
func summaryPoint(text string) (names, x []string) {
	for line := range strings.SplitSeq(goesOn().ReplaceAllString(text, ""), "\n") {
		if parts := summaryRow().FindStringSubmatch(line); parts != nil {
			names, x = append(names, parts[1]), append(x, parts[2])
		}
	}
	first, end := slices.Index(names, "proved")+1, max(slices.Index(names, "x error"), slices.Index(names, "f lower"))-1
	if first == 0 || end <= first {
		return nil, nil
	}
	return names[first:end], x[first:end]
}

// withPlainTrace writes x1 to xn for the names of the variables in the header of a trace.
func withPlainTrace(text string) string {
	parts := traceHeader().FindStringSubmatch(text)
	if parts == nil || roleOf(parts[2]) == point {
		return text
	}
	return parts[1] + strings.Join(coordinateNames(1+strings.Count(parts[2], ",")), ",") + text[len(parts[0]):]
}
