package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Constraints say which points are feasible. The zero value has none.
type Constraints struct {
	// Lower and Upper have an entry for every variable, or one for all, or none. One that is not set is no bound.
	Lower, Upper []Number

	// SubjectTo has relations between formulas, such as "x1^2 + x2^2 <= 1", "0 <= x1 <= x2", "x1*x2 = 1",
	// "A*x <= b" and "x[i] <= x[i+1] for i=1..n-1". They may use the Definitions.
	SubjectTo   []string
	Definitions Definitions
}

// IsSet reports whether there is any constraint.
func (c Constraints) IsSet() bool {
	return len(c.SubjectTo) > 0 || slices.ContainsFunc(slices.Concat(c.Lower, c.Upper), Number.IsSet)
}

// CheckBounds returns an error unless Lower and Upper suit n variables and leave each some value.
func (c Constraints) CheckBounds(n int) error {
	for side, bounds := range [][]Number{c.Lower, c.Upper} {
		if len(bounds) > 1 && len(bounds) != n {
			return fmt.Errorf("there is a list of %d %s bounds, but x has %d entries: give one for each, or one "+
				"for all", len(bounds), []string{"lower", "upper"}[side], n)
		}
	}
	for i := range min(n, max(len(c.Lower), len(c.Upper))) {
		if lower, upper := entryOf(c.Lower, i), entryOf(c.Upper, i); lower.IsSet() && upper.IsSet() &&
			lower.compare(upper) > 0 {
			return fmt.Errorf("the lower bound on %s is above the upper: %s > %s",
				numeral.Variable(c.Definitions.Variables, i, n), lower, upper)
		}
	}
	return nil
}

// entryOf returns the bound of a list on variable i.
func entryOf(bounds []Number, i int) Number {
	if len(bounds) == 0 {
		return Number{}
	}
	return bounds[min(i, len(bounds)-1)]
}

// ParseBounds reads lower bounds for side −1, and upper ones for side 1: the name of a vector, or constant formulas
// separated by commas, or a list as another tool prints it. The infinity of that side gives a Number that is not set.
// Named variables may be bounded by name, as in "b1=0, b3=1".
func (d Definitions) ParseBounds(text string, side int) ([]Number, error) {
	if named, ok := d.Vectors[strings.TrimSpace(text)]; ok {
		return slices.Clone(named), nil
	}
	if strings.Trim(text, " []") == "" {
		return nil, errors.New("expected a list such as [0, 1], or one number")
	}
	entries, err := d.boundEntries(text, side)
	if err != nil {
		return nil, err
	}
	return num.Collect(len(entries), func(i int) (bound Number, err error) {
		switch spelling.Infinity(entries[i]) {
		case 0:
			bound, err = d.ParseNumber(entries[i])
		case -side:
			err = fmt.Errorf("%s leaves no value for a variable", entries[i])
		}
		if err != nil && len(entries) > 1 {
			err = fmt.Errorf("entry %d: %w", i+1, err)
		}
		return bound, err
	})
}

func (d Definitions) boundEntries(text string, side int) ([]string, error) {
	switch names, values, err := spelling.Named(text); {
	case err != nil:
		return nil, err
	case names != nil && d.Variables == nil:
		return nil, errors.New("the start gives the variables no names: list a bound for each, or one for all")
	case names != nil:
		return spelling.Arrange(BoundTexts(make([]Number, len(d.Variables)), side), d.Variables, names, values)
	}
	plain, err := spelling.Point(text)
	entries := spelling.Split(plain+",", ',') // so that a forgotten last bound is an error
	if len(entries) == 1 && strings.HasSuffix(strings.TrimRight(text, " )]}"), ",") {
		entries = append(entries, "") // or else [0,] would bound all variables
	}
	return entries, err
}

// BoundTexts returns the entries that [Definitions.ParseBounds] reads as these bounds.
func BoundTexts(bounds []Number, side int) []string {
	return num.Map(bounds, func(bound Number) string {
		return cmp.Or(bound.String(), map[int]string{-1: "-inf", 1: "inf"}[side])
	})
}

// compare returns the sign of x − y. What cannot be told from 0 is 0, as in [Number.At].
func (x Number) compare(y Number) int {
	if x.rational != nil && y.rational != nil {
		return x.rational.Cmp(y.rational)
	}
	b := graph.NewBuilder(0)
	difference, err := b.Finish(b.Sub(b.Import(x.compiled()), b.Import(y.compiled()))).Value(checkPrec)
	if err != nil {
		return x.At(checkPrec).Cmp(y.At(checkPrec))
	}
	return difference.Sign()
}

// A Constraint is one condition c(x) ≤ 0 or c(x) = 0. c is the left side less the right, and for ≥ the reverse.
type Constraint struct {
	Text     string
	Equality bool
}

// maxConstraints keeps a list of them to some tens of megabytes.
const maxConstraints = 1_000_000

// A listing compiles constraints.
type listing struct {
	*compiler
	list    []Constraint
	outputs []graph.Ref
	limits  []limit
}

// A limit is a constraint that compares a variable with a constant.
type limit struct {
	constraint, variable int
	sign                 byte // with the variable on the left
	value                Number
}

// relation adds each comparison of a chain, for each value of its indices.
func (l *listing) relation(r *syntax.Relation) {
	trees := num.Map(r.Sides, func(side syntax.Entry) *syntax.Node { return side.Root })
	all := &syntax.Node{Kind: syntax.Sum, Pos: trees[0].Pos, Args: trees}
	if l.measureRanges(slices.Concat(r.Ranges, r.Intervals), all, false); l.err != nil {
		return
	}
	l.warnings = append(l.warnings, l.doubts(all)...)
	texts := num.Map(r.Sides, func(side syntax.Entry) string { return strings.Join(strings.Fields(side.Text), " ") })
	l.each(r.Ranges, func() {
		if r.Intervals != nil {
			l.everywhere(r, trees, texts)
		} else {
			l.entries(r.Signs, trees, texts)
		}
	})
}

// entries adds the comparisons of a chain for each entry of its sides. A number is compared with all entries.
func (l *listing) entries(signs []byte, trees []*syntax.Node, texts []string) {
	sides := num.Map(trees, l.value)
	shape := l.commonShape(trees[0], sides)
	rows, columns := shape.shape()
	if shape.isSquare() && strings.Trim(string(signs), "=") != "" {
		l.fail(trees[0], "an inequality between matrices could mean two things: write lambda_max(A - B) <= 0 for "+
			"eigenvalues, or max(A - B) <= 0 for entries")
	}
	for i := 0; i < rows*columns && l.err == nil; i++ {
		text := func(k int) string { return l.entryText(trees[k], texts[k], sides[k], i) }
		for k, sign := range signs {
			l.compare(trees[k], sides[k].at(i), sign, sides[k+1].at(i), text(k), text(k+1))
		}
	}
}

// entryText returns a formula for entry i of a side.
func (l *listing) entryText(tree *syntax.Node, text string, side value, i int) string {
	switch {
	case !side.isArray():
		return text
	case tree.Kind == syntax.Name && l.isPoint(tree.Text):
		return fmt.Sprint(l.point, i+1)
	case tree.Kind == syntax.List && len(tree.Args) == len(side.array.entries):
		return tree.Args[i].String()
	case tree.Kind != syntax.Name:
		text = "(" + text + ")"
	}
	if side.isVector() {
		return fmt.Sprintf("%s[%d]", text, i+1)
	}
	return fmt.Sprintf("%s[%d,%d]", text, 1+i/side.array.columns, 1+i%side.array.columns)
}

// everywhere adds each comparison of a chain for all values in the intervals: that of its worst violation with 0.
func (l *listing) everywhere(r *syntax.Relation, trees []*syntax.Node, texts []string) {
	for k, sign := range r.Signs {
		if sign == syntax.Equal {
			l.fail(trees[k], "only an inequality can hold for a whole interval")
		}
		subtracted := *trees[k+1]
		subtracted.Inverse = true
		difference := &syntax.Node{Kind: syntax.Sum, Pos: trees[k].Pos, Args: []*syntax.Node{trees[k], &subtracted}}
		extreme := map[byte]string{syntax.AtMost: "max", syntax.AtLeast: "min"}[sign]
		worst := &syntax.Node{Pos: trees[k].Pos, Text: extreme}
		where := ", " + strings.Join(num.Map(r.Intervals, (*syntax.Node).String), ", ")
		l.compare(trees[k], l.over(worst, r.Intervals, difference).ref, sign, l.Int(0), texts[k], texts[k+1]+where)
	}
}

func (l *listing) compare(t *syntax.Node, left graph.Ref, sign byte, right graph.Ref, leftText, rightText string) {
	if l.Pos = t.Pos; len(l.list) >= maxConstraints {
		l.fail(t, "there are more constraints than the limit of %d", maxConstraints)
	}
	if l.err == nil {
		l.add(left, sign, right, leftText, rightText)
	}
}

func (l *listing) add(left graph.Ref, sign byte, right graph.Ref, leftText, rightText string) {
	text := leftText + map[byte]string{syntax.AtMost: " <= ", syntax.AtLeast: " >= ", syntax.Equal: " = "}[sign] +
		rightText
	for _, i := range l.indices {
		text += fmt.Sprintf(", %s=%d", i.name, i.value)
	}
	if sign == syntax.AtLeast {
		left, leftText, sign, right, rightText = right, rightText, syntax.AtMost, left, leftText
	}
	if i, ok := l.VariableOf(left); ok && l.IsConstant(right) {
		l.limits = append(l.limits, limit{len(l.list), i, sign, l.constant(right, rightText)})
	} else if i, ok := l.VariableOf(right); ok && l.IsConstant(left) {
		reversed := map[byte]byte{syntax.AtMost: syntax.AtLeast, syntax.Equal: syntax.Equal}[sign]
		l.limits = append(l.limits, limit{len(l.list), i, reversed, l.constant(left, leftText)})
	}
	l.list, l.outputs = append(l.list, Constraint{text, sign == syntax.Equal}), append(l.outputs, l.Sub(left, right))
}

// constant returns a node without variables as a Number.
func (l *listing) constant(r graph.Ref, text string) Number {
	if rational := l.RationalOf(r); rational != nil {
		return Number{&number{text: rational.RatString(), rational: rational}}
	}
	return Number{&number{text: text, program: l.Finish(r), rough: new(big.Float)}}
}

// bounds adds those of two lists, for each variable the lower first. Equal ones are one equality.
func (l *listing) bounds(lowers, uppers []Number) {
	l.Pos = 0
	for i := range l.n {
		add := func(sign byte, value Number) {
			if value.IsSet() {
				name := numeral.Variable(l.defs.Variables, i, l.n)
				l.add(l.Variable(i), sign, l.Import(value.compiled()), name, value.String())
			}
		}
		if lower, upper := entryOf(lowers, i), entryOf(uppers, i); lower.IsSet() && upper.IsSet() &&
			lower.compare(upper) == 0 {
			add(syntax.Equal, lower)
		} else {
			add(syntax.AtLeast, lower)
			add(syntax.AtMost, upper)
		}
	}
}

// tightest returns the bounds that the limits set, and marks those as bounds. The last come first, and a limit that
// would then leave its variable no value stays an ordinary constraint.
func (l *listing) tightest(constraints []graph.Constraint) (lowers, uppers []Number) {
	lowers, uppers = make([]Number, l.n), make([]Number, l.n)
	for _, c := range slices.Backward(l.limits) {
		lower, upper := lowers[c.variable], uppers[c.variable]
		if c.sign != syntax.AtMost && (!lower.IsSet() || c.value.compare(lower) > 0) {
			lower = c.value
		}
		if c.sign != syntax.AtLeast && (!upper.IsSet() || c.value.compare(upper) < 0) {
			upper = c.value
		}
		if !lower.IsSet() || !upper.IsSet() || lower.compare(upper) <= 0 {
			lowers[c.variable], uppers[c.variable], constraints[c.constraint].IsBound = lower, upper, true
		}
	}
	return lowers, uppers
}
