package problems

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// posingKeys give the constraints and the sense.
var posingKeys = strings.Fields("lower upper subject_to maximise maximize")

func isMaximise(key string) bool { return strings.HasPrefix(known(key, posingKeys), "maximi") }

// Pose makes Oracle agree with Lower, Upper, SubjectTo and Maximise, after a change to those.
func (p *Problem) Pose() error {
	posed, err := p.posed(solvers.ObjectiveOf(p.Oracle), p.constraints())
	if err == nil {
		p.Oracle = posed
	}
	return err
}

func (p *Problem) constraints() expr.Constraints {
	return expr.Constraints{Lower: p.Lower, Upper: p.Upper, SubjectTo: p.SubjectTo, Definitions: p.Definitions}
}

func (p *Problem) posed(f solvers.Oracle, c expr.Constraints) (solvers.Oracle, error) {
	pose := solvers.Minimising
	if p.Maximise {
		pose = solvers.Maximising
	} else if !c.IsSet() {
		return f, c.CheckBounds(f.Dim())
	}
	posed, err := pose(f, c)
	if err != nil {
		return nil, err
	}
	return posed, nil
}

// withBox returns the constraints with those of a box.
func withBox(c expr.Constraints, box ppg.Box, n int) (expr.Constraints, error) {
	if err := (expr.Constraints{Lower: box.Lower, Upper: box.Upper, Definitions: c.Definitions}).
		CheckBounds(n); err != nil {
		return c, fmt.Errorf("the box: %w", err)
	}
	if c.Lower == nil && c.Upper == nil {
		c.Lower, c.Upper = box.Lower, box.Upper
		return c, nil
	}
	c.SubjectTo = slices.Clip(c.SubjectTo)
	for side, bounds := range [][]expr.Number{box.Lower, box.Upper} {
		if len(bounds) == 1 {
			bounds = slices.Repeat(bounds, n)
		}
		for i, bound := range bounds {
			variable := numeral.Variable(c.Definitions.Variables, i, n)
			if bound.IsSet() {
				c.SubjectTo = append(c.SubjectTo, variable+[]string{" >= ", " <= "}[side]+bound.String())
			}
		}
	}
	return c, nil
}

// readPosing stores the values of the posingKeys, and poses the problem.
func (d *document) readPosing(p *Problem) error {
	for _, key := range posingKeys {
		e, given := d.top[key]
		var err error
		switch {
		case !given:
		case key == "lower":
			p.Lower, err = e.value.bounds(p.Definitions, -1)
		case key == "upper":
			p.Upper, err = e.value.bounds(p.Definitions, 1)
		case key == "subject_to":
			p.SubjectTo, err = e.value.texts()
		case e.value.text != "true" && e.value.text != "false":
			err = errors.New("expected true or false")
		default:
			p.Maximise = e.value.text == "true"
		}
		if given && err == nil { // each key is tried with those before it, so that a fault gets its line
			err = p.Pose()
		}
		if err != nil {
			return e.wrap(err)
		}
	}
	return nil
}

func (v value) bounds(defs expr.Definitions, side int) ([]expr.Number, error) {
	if !v.isList {
		return defs.ParseBounds(v.text, side)
	}
	return v.list(func(item value) (expr.Number, error) {
		if spelling.Infinity(item.text) == 0 {
			return item.number(defs)
		}
		_, err := defs.ParseBounds(item.text, side)
		return expr.Number{}, err
	})
}

func (v value) texts() ([]string, error) {
	if !v.isList {
		return []string{v.text}, nil
	}
	if slices.ContainsFunc(v.items, func(item value) bool { return item.isList }) {
		return nil, errors.New(`expected a list of texts in quotes, as in ["x1 + x2 <= 1", "x1 >= 0"]`)
	}
	return num.Map(v.items, func(item value) string { return item.text }), nil
}

// posingLines returns the lines of a file for the posingKeys.
func (p *Problem) posingLines() (lines []string) {
	if p.Maximise {
		lines = append(lines, "maximise = true")
	}
	for side, bounds := range [][]expr.Number{p.Lower, p.Upper} {
		if slices.ContainsFunc(bounds, expr.Number.IsSet) {
			lines = append(lines, posingKeys[side]+" = "+listOf(expr.BoundTexts(bounds, 2*side-1)))
		}
	}
	if len(p.SubjectTo) > 0 {
		lines = append(lines, "subject_to = [\n  "+strings.Join(num.Map(p.SubjectTo, quote), ",\n  ")+",\n]")
	}
	return lines
}
