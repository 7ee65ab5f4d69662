package ppg

import (
	"errors"
	"fmt"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// ParseTerm reads a term as the command line and problem files write it:
//
//	l1(W)  l2(W)  linf(W)    a norm times the weight W, which may be left out
//	box(LOWER, UPPER)        each a bound, or a list [A, B, ..] of them; inf and -inf are no bound
//	nonneg                   x ≥ 0
//
// Numbers are constant formulas, which may use the definitions.
func ParseTerm(text string, defs expr.Definitions) (Term, error) {
	name, rest, open := strings.Cut(strings.TrimSpace(text), "(")
	if open && !spelling.IsEnclosed("("+rest) {
		return nil, fmt.Errorf("%q does not end in the matching closing bracket; h is one term, such as l1(0.5)", text)
	}
	arguments := split(strings.TrimSuffix(rest, ")"))
	switch name = strings.ToLower(strings.TrimSpace(name)); name {
	case "l1", "l2", "linf":
		w, err := parseWeight(name, arguments, defs)
		if err != nil {
			return nil, err
		}
		return map[string]Term{"l1": L1{w}, "l2": L2{w}, "linf": LInf{w}}[name], nil
	case "box":
		return parseBox(arguments, defs)
	case "nonneg", "nonnegative":
		if len(arguments) > 0 {
			return nil, errors.New("nonneg takes no arguments")
		}
		return NonNegative(), nil
	}
	return nil, fmt.Errorf("unknown term %q: use l1(W), l2(W), linf(W), box(LOWER, UPPER) or nonneg", name)
}

// split keeps an empty last entry, so that a forgotten bound is an error.
func split(text string) []string {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	return spelling.Split(text+",", ',')
}

func parseWeight(name string, arguments []string, defs expr.Definitions) (expr.Number, error) {
	if len(arguments) == 0 {
		return expr.Number{}, nil
	}
	if len(arguments) > 1 {
		return expr.Number{}, fmt.Errorf("%s takes one weight, not %d", name, len(arguments))
	}
	w, err := defs.ParseNumber(arguments[0])
	if err != nil {
		return w, fmt.Errorf("the weight of %s: %w", name, err)
	}
	return w, checkWeight(w)
}

func parseBox(arguments []string, defs expr.Definitions) (Term, error) {
	if len(arguments) != 2 {
		return nil, errors.New("box takes a lower and an upper bound, as in box(0, 1) or box([0, -inf], [1, 2])")
	}
	lower, err := defs.ParseBounds(arguments[0], -1)
	if err != nil {
		return nil, fmt.Errorf("the lower bound of the box: %w", err)
	}
	upper, err := defs.ParseBounds(arguments[1], 1)
	if err != nil {
		return nil, fmt.Errorf("the upper bound of the box: %w", err)
	}
	return Box{lower, upper}, nil
}
