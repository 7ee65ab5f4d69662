package certificate

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// Constraints are those of [expr.Constraints] as text, where the bounds "-inf" and "inf" are none.
type Constraints struct {
	Lower     []string `json:"lower,omitempty"`
	Upper     []string `json:"upper,omitempty"`
	SubjectTo []string `json:"subject_to,omitempty"`
}

// Texts is the inverse of [Constraints.Parse].
func Texts(c expr.Constraints) Constraints {
	return Constraints{expr.BoundTexts(c.Lower, -1), expr.BoundTexts(c.Upper, 1), c.SubjectTo}
}

// Parse reads the bounds, which may use the definitions.
func (c Constraints) Parse(defs expr.Definitions) (parsed expr.Constraints, err error) {
	read := func(key string, texts []string, side int) (bounds []expr.Number) {
		if len(texts) > 0 && err == nil {
			if bounds, err = defs.ParseBounds(strings.Join(texts, ","), side); err != nil {
				err = fmt.Errorf("%s: %w", key, err)
			}
		}
		return bounds
	}
	parsed = expr.Constraints{
		Lower: read("lower", c.Lower, -1), Upper: read("upper", c.Upper, 1), SubjectTo: c.SubjectTo, Definitions: defs,
	}
	return parsed, err
}

// penalty returns the function that the witness is about: f, or −f, plus the weight times the violations.
func (c *Certificate) penalty(f *expr.Formula, defs expr.Definitions) (*expr.Formula, error) {
	constraints, err := c.Parse(defs)
	if err != nil || !constraints.IsSet() && !c.Maximise {
		return f, err
	}
	weight, err := expr.ParseNumber(cmp.Or(c.Witness.Weight, "1"))
	if err != nil || weight.At(num.Coarse).Sign() <= 0 {
		return nil, fmt.Errorf("weight: %.40q is no positive number", c.Witness.Weight)
	}
	sign := 1
	if c.Maximise {
		sign = -1
	}
	system, err := expr.NewSystem(f, sign, constraints)
	if err != nil {
		return nil, err
	}
	return system.Penalty(weight), nil
}
