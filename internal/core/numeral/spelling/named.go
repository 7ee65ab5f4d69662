package spelling

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral"
)

var (
	// entryName matches the b1= of a list, also as 'b1': in Python and b1 -> in Mathematica.
	entryName = Lazily(`^\s*['"]?(\pL[\pL\pN_]*)['"]?\s*(?:=|:|->|→)\s*`)
	// namedList matches what encloses such a list.
	namedList = Lazily(`^(?:c|list|dict)?([(\[{](?s:.*))$`)
)

// Named splits a list such as "b1=500, b2=1e-4" into its names and their values, which are respelled as by [Entry].
// Both are nil for a list without names.
func Named(text string) (names, values []string, err error) {
	list := strings.TrimSpace(Unwrap(Signs(text)))
	if parts := namedList().FindStringSubmatch(list); parts != nil && IsEnclosed(parts[1]) {
		list = parts[1][1 : len(parts[1])-1]
	}
	if !entryName().MatchString(list) {
		if !strings.Contains(list, "=") || !slices.ContainsFunc(Split(list, ','), entryName().MatchString) {
			return nil, nil, nil
		}
		return nil, nil, errors.New("give every entry a name, as in b1=500,b2=1e-4, or none")
	}
	for list != "" {
		parts := entryName().FindStringSubmatch(list)
		list = list[len(parts[0]):]
		end := nextName(list)
		value, isNumber := Entry(strings.Trim(list[:end], " \t\n,;"))
		// 0,5 is one number only where semicolons separate the entries.
		isDecimalComma := isNumber && strings.Contains(text, ";")
		switch {
		case value == "":
			return nil, nil, fmt.Errorf("%s has no value", parts[1])
		case len(Split(strings.TrimRight(list[:end], " \t\n,;"), ',')) > 1 && !isDecimalComma, isBracketed(value):
			return nil, nil, fmt.Errorf("%s takes one number: give every entry a name, as in b1=500,b2=1e-4, or none",
				parts[1])
		}
		names, values, list = append(names, parts[1]), append(values, value), list[end:]
	}
	sorted := slices.Sorted(slices.Values(names))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			return nil, nil, fmt.Errorf("%s is given twice", sorted[i])
		}
	}
	return names, values, nil
}

// nextName returns where the next entry of a named list starts, or its length.
func nextName(list string) int {
	const longestName = 200 // which keeps the search linear
	depth := 0
	for i := range len(list) {
		if depth += nesting(list[i]); depth == 0 && strings.IndexByte(",; \t\n", list[i]) >= 0 &&
			entryName().MatchString(list[i+1:min(len(list), i+longestName)]) {
			return i + 1
		}
	}
	return len(list)
}

// Arrange returns a copy of base, which has an entry for each variable, with the named values in their places.
func Arrange[T any](base []T, variables, names []string, values []T) ([]T, error) {
	places, arranged := make(map[string]int, len(base)), slices.Clone(base)
	for i := range base {
		places[numeral.Variable(variables, i, len(base))] = i
	}
	for k, name := range names {
		i, known := places[name]
		if !known {
			return nil, fmt.Errorf("there is no variable %s: %s", name, numeral.Variables(variables, len(base)))
		}
		arranged[i] = values[k]
	}
	return arranged, nil
}
