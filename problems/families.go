package problems

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/solvers"
)

// sizes are the parameters of a member of a family, by name.
type sizes map[string]int

type family struct {
	name     string
	keys     []string
	defaults sizes
	build    func(s sizes) (*Problem, error)
}

func families() []family {
	quartics := func(name string, absolute bool) family {
		return family{name, []string{"n", "k", "seed"}, sizes{"n": 50, "k": 10, "seed": 1},
			func(s sizes) (*Problem, error) { return quarticsProblem(s, absolute) }}
	}
	return []family{
		{"ex65", []string{"n"}, sizes{"n": 100}, ex65Problem},
		quartics("lw84", false),
		quartics("lw85", true),
		{"lw87", []string{"n", "m", "seed"}, sizes{"n": 50, "m": 25, "seed": 1}, eigenvalueProblem},
	}
}

func familyNames() []string { return num.Map(families(), func(f family) string { return f.name }) }

const (
	// mostSize limits n, k and m, and mostEntries the numbers that a member stores.
	mostSize    = 1000
	mostEntries = 3_000_000
	// paperMemory is the number of points that Gebken and Ulbrich remember.
	paperMemory = 100
	lewisWylie  = "Lewis and Wylie, A simple Newton method for local nonsmooth optimization, "
)

// lookupFamily makes the member with a name such as "lw84:n=10,k=5".
func lookupFamily(name string) (*Problem, error) {
	base, arguments, _ := strings.Cut(name, ":")
	i := slices.Index(familyNames(), fold(base))
	if i < 0 {
		return nil, fmt.Errorf("%q is not one of the families %s", base, strings.Join(familyNames(), ", "))
	}
	f := families()[i]
	var p *Problem
	s, err := f.parse(arguments)
	if err == nil {
		p, err = f.build(s)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	p.Name = f.member(s)
	if p.Formula == "" {
		p.family = p.Name
	}
	return p, nil
}

func (f family) member(s sizes) string {
	parts := num.Map(f.keys, func(key string) string { return fmt.Sprintf("%s=%d", key, s[key]) })
	return f.name + ":" + strings.Join(parts, ",")
}

func (f family) parse(arguments string) (sizes, error) {
	s, given := maps.Clone(f.defaults), map[string]bool{}
	for _, argument := range strings.FieldsFunc(arguments, func(r rune) bool { return r == ',' }) {
		key, text, _ := strings.Cut(argument, "=")
		if key = fold(key); !slices.Contains(f.keys, key) || given[key] {
			return nil, fmt.Errorf("unexpected %q; write the name as in %s", argument, f.member(f.defaults))
		}
		least, most := 1, mostSize
		if key == "seed" {
			least, most = 0, math.MaxInt32
		}
		value, err := numeral.Integer(text, least)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		if value > most {
			return nil, fmt.Errorf("%s = %d is above the limit of %d", key, value, most)
		}
		s[key], given[key] = value, true
	}
	return s, nil
}

func checkEntries(matrices, size int) error {
	if entries := int64(matrices) * int64(size) * int64(size+1) / 2; entries > mostEntries {
		return fmt.Errorf("its matrices would hold %d numbers, above the limit of %d", entries, mostEntries)
	}
	return nil
}

func repeated(text string, n int) []expr.Number {
	return slices.Repeat([]expr.Number{expr.MustNumber(text)}, n)
}

// ex65Problem leaves the order and the tolerance open, which the authors fix for n = 100.
func ex65Problem(s sizes) (*Problem, error) {
	n := s["n"]
	p := &Problem{
		Source:    "Gebken and Ulbrich 2026, Example 6.5",
		Formula:   "max(i=1..n, sqrt(abs(x[i]) + 1/4) - 1/2)",
		Minimiser: repeated("0", n),
		Local: Settings{Growth: expr.MustNumber("1"), Radius: expr.MustNumber("0.5"), Norm: solvers.Infinity,
			Memory: max(paperMemory, 2*n)},
	}
	p.Start = num.Build(n, func(i int) expr.Number { return expr.MustNumber(fmt.Sprintf("%d/%d", i+1, 10*n)) })
	formula, err := expr.Parse(p.Formula, n)
	p.Oracle = formula
	return p, err
}

// quarticsProblem starts at all ones, as the paper does. From there the radii of a high order would
// fall before the minimiser is in reach, so the local method starts about 0.02 from it.
func quarticsProblem(s sizes, absolute bool) (*Problem, error) {
	n, k := s["n"], s["k"]
	if err := checkEntries(k, n); err != nil {
		return nil, err
	}
	source := lewisWylie + "(8.4)"
	if absolute {
		source = lewisWylie + "(8.5)"
	}
	near := strconv.FormatFloat(0.02/math.Sqrt(float64(n)), 'g', 1, 64)
	return &Problem{
		Source: source, Oracle: newQuartics(n, k, s["seed"], absolute), LocalStart: repeated(near, n),
		Start: repeated("1", n), Minimiser: repeated("0", n), PublishedValue: expr.MustNumber("0"),
		Local: Settings{Order: 2, Growth: expr.MustNumber("2"), Radius: expr.MustNumber("0.1"), Memory: paperMemory},
	}, nil
}

// eigenvalueProblem has no radius, since the distance to its minimiser depends on the seed.
func eigenvalueProblem(s sizes) (*Problem, error) {
	n, m := s["n"], s["m"]
	if err := checkEntries(n+1, m); err != nil {
		return nil, err
	}
	oracle, err := newEigenvalue(n, m, s["seed"])
	return &Problem{
		Source: lewisWylie + "(8.7)", Oracle: oracle, Start: repeated("0", n),
		Local: Settings{Order: 2, Growth: expr.MustNumber("2"), Memory: paperMemory},
	}, err
}
