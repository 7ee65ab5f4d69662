package ppg

import (
	"errors"
	"fmt"
	"strings"

	"github.com/crease-opt/crease/expr"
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
	inner, closed := strings.CutSuffix(rest, ")")
	if open && !closed {
		return nil, fmt.Errorf("%q does not end in a closing bracket; h is one term, such as l1(0.5)", text)
	}
	arguments, err := split(inner)
	if err != nil {
		return nil, fmt.Errorf("%q: %w; h is one term, such as l1(0.5)", text, err)
	}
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

// split cuts text at the commas outside all brackets.
func split(text string) ([]string, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var parts []string
	depth, start := 0, 0
	for i, c := range text {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && depth == 0:
			parts, start = append(parts, strings.TrimSpace(text[start:i])), i+1
		}
		if depth < 0 {
			break
		}
	}
	if depth != 0 {
		return nil, errors.New("the brackets do not match")
	}
	return append(parts, strings.TrimSpace(text[start:])), nil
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
	lower, err := parseBounds(arguments[0], "-", defs)
	if err != nil {
		return nil, fmt.Errorf("the lower bound of the box: %w", err)
	}
	upper, err := parseBounds(arguments[1], "", defs)
	if err != nil {
		return nil, fmt.Errorf("the upper bound of the box: %w", err)
	}
	return Box{lower, upper}, nil
}

// parseBounds reads one side of a box, on which an infinity of the given sign is no bound.
func parseBounds(text, sign string, defs expr.Definitions) ([]expr.Number, error) {
	if named, ok := defs.Vectors[text]; ok {
		return named, nil
	}
	entries := []string{text}
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		var err error
		if entries, err = split(text[1 : len(text)-1]); err != nil || len(entries) == 0 {
			return nil, errors.New("expected a list such as [0, 1]")
		}
	}
	bounds := make([]expr.Number, len(entries))
	for i, entry := range entries {
		var err error
		switch word := strings.TrimPrefix(strings.ToLower(entry), "+"); word {
		case sign + "inf":
		case "inf", "-inf":
			return nil, fmt.Errorf("%s leaves the box empty", entry)
		default:
			if bounds[i], err = defs.ParseNumber(entry); err != nil {
				return nil, err
			}
		}
	}
	return bounds, nil
}
