// Package certificate reads, writes and checks proofs that a local minimiser lies near a point.
//
// [Certificate.Check] searches for nothing and runs no solver. It parses the formula, and tests the conditions of one
// theorem in interval arithmetic. Package verify/prove makes certificates, and docs/verdicts.md states the theorem.
package certificate

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// A Certificate claims that Formula has a local minimiser within Radius of X, in the Euclidean norm, whose value lies
// from FLower to FUpper. All numbers are exact decimals. With Constraints it is one among the points that meet them,
// and with Maximise a maximiser.
type Certificate struct {
	Name        string       `json:"name,omitempty"`
	Formula     string       `json:"f"`
	Variables   []string     `json:"variables,omitempty"` // their names, or nil for x1 to xn
	Definitions []Definition `json:"definitions,omitempty"`
	Maximise    bool         `json:"maximise,omitempty"`
	Constraints

	X      []string `json:"x"`
	Radius string   `json:"radius"`
	FLower string   `json:"f_lower"`
	FUpper string   `json:"f_upper"`

	Witness Witness `json:"witness"`
}

// A Definition gives a name one constant, vector, matrix or formula. The entries are constant formulas, which may use
// earlier names. A Formula is one of [expr.Definitions], and may use the variables and all names.
type Definition struct {
	Name     string     `json:"name"`
	Constant string     `json:"constant,omitempty"`
	Vector   []string   `json:"vector,omitzero"`
	Matrix   [][]string `json:"matrix,omitzero"`
	Formula  string     `json:"formula,omitempty"`
}

// A Witness is what the proof needs beside the claim.
type Witness struct {
	Precision int      `json:"precision_bits"`
	Centre    []string `json:"centre"`
	HalfWidth string   `json:"half_width"`

	// Cases is empty for a proof in one variable from the values at the ends of the box.
	Cases []Case `json:"cases,omitempty"`

	// Under constraints, the cases are those of their exact penalty with the Weight. A feasible point lies within
	// FeasibleRadius of Feasible.
	Weight         string   `json:"weight,omitempty"`
	Feasible       []string `json:"feasible,omitempty"`
	FeasibleRadius string   `json:"feasible_radius,omitempty"`
}

// A Case has the numbers of the theorem for one choice of branches, in the order of [expr.Lifted].
type Case struct {
	Branches    []int    `json:"branches"` // −1 where a tie is not split
	Multipliers []string `json:"multipliers"`
	Rho         string   `json:"rho"`
	Mu          string   `json:"mu"`
}

// ErrNotProved is wrapped by the error for a certificate that is well formed, but does not prove its claim.
var ErrNotProved = errors.New("not proved")

// Check returns nil if the claim is proved. Otherwise the error wraps [ErrNotProved] and names the condition that
// fails, or it is that of the context, or it says what is malformed.
func (c *Certificate) Check(ctx context.Context) error {
	const leastBits = 64
	if bits := c.Witness.Precision; bits < leastBits || bits > int(bigmath.MaxPrec) {
		return fmt.Errorf("precision_bits: %d is outside the limits of %d to %d", bits, leastBits, bigmath.MaxPrec)
	}
	if len(c.X) == 0 || len(c.X) != len(c.Witness.Centre) {
		return fmt.Errorf("x has %d entries and the centre %d; both need one for each variable",
			len(c.X), len(c.Witness.Centre))
	}
	if feasible := c.Witness.Feasible; feasible != nil && len(feasible) != len(c.X) {
		return fmt.Errorf("x has %d entries and the feasible point %d", len(c.X), len(feasible))
	}
	f, err := c.formula()
	if err != nil {
		return err
	}
	r := reader{p: interval.Prec(c.Witness.Precision)}
	w, x, radius := r.witness(c.Witness), num.Map(c.X, r.claimed("x")), r.claimed("radius")(c.Radius)
	lower, upper := r.claimed("f_lower")(c.FLower), r.claimed("f_upper")(c.FUpper)
	if r.err != nil {
		return r.err
	}

	proved, err := w.Check(ctx, f)
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return fmt.Errorf("%w: %w", ErrNotProved, err)
	}
	extreme := "minimum"
	if c.Maximise {
		extreme, proved.Value = "maximum", interval.Neg(proved.Value)
	}
	switch reach := theorem.Widened(proved.Radius, x, theorem.Points(w.Centre...)); {
	case num.Less(num.Lower(radius), reach):
		return fmt.Errorf("%w: the witness gives a radius of %s around x, which is more than is claimed",
			ErrNotProved, bigmath.Format(reach, 3))
	case num.Less(num.Lower(proved.Value), num.Upper(lower)):
		return fmt.Errorf("%w: the %s is not shown to be at least f_lower", ErrNotProved, extreme)
	case num.Less(num.Lower(upper), num.Upper(proved.Value)):
		return fmt.Errorf("%w: the %s is not shown to be at most f_upper", ErrNotProved, extreme)
	}
	return nil
}

func (c *Certificate) formula() (*expr.Formula, error) {
	defs := expr.Definitions{Variables: c.Variables}
	for _, d := range c.Definitions {
		if err := d.AddTo(&defs); err != nil {
			return nil, err
		}
	}
	f, err := expr.ParseWith(c.Formula, len(c.X), defs)
	if err != nil {
		return nil, fmt.Errorf("f: %w", err)
	}
	return c.penalty(f, defs)
}

// A reader parses numbers, and keeps the first error.
type reader struct {
	p   interval.Prec
	err error
}

// claimed returns the parser of a number of the claim, which is enclosed.
func (r *reader) claimed(key string) func(string) interval.Interval {
	return func(text string) interval.Interval {
		x, err := (r.p + interval.Prec(bigmath.Digits(len(text)))).Parse(text)
		if err != nil && r.err == nil {
			r.err = fmt.Errorf("%s: %w", key, err)
		}
		return x
	}
}

// chosen returns the parser of a number of the witness. Any number serves there, so it is rounded.
func (r *reader) chosen(key string) func(string) *big.Float {
	return func(text string) *big.Float { return bigmath.Prec(r.p).Round(r.claimed(key)(text).Mid()) }
}

func (r *reader) witness(w Witness) *theorem.Witness {
	var feasible *theorem.Feasible
	if w.Feasible != nil {
		feasible = &theorem.Feasible{
			Point: num.Map(w.Feasible, r.chosen("feasible")), Radius: r.chosen("feasible_radius")(w.FeasibleRadius),
		}
	}
	return &theorem.Witness{
		Feasible:  feasible,
		Precision: r.p, Centre: num.Map(w.Centre, r.chosen("centre")), HalfWidth: r.chosen("half_width")(w.HalfWidth),
		Cases: num.Map(w.Cases, func(c Case) theorem.Case {
			return theorem.Case{
				Branches: c.Branches, Multipliers: num.Map(c.Multipliers, r.chosen("multipliers")),
				Rho: r.chosen("rho")(c.Rho), Mu: r.chosen("mu")(c.Mu),
			}
		}),
	}
}
