package cli

import (
	"errors"
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/verify"
	"github.com/crease-opt/crease/verify/golden"
)

// goldenProblem returns the problem of a golden file. Its rounded answer is no exact minimiser, and is left out.
func goldenProblem(file *golden.File) (*problems.Problem, error) {
	typed := file.Problem
	if typed.Formula == "" {
		return nil, errors.New("the golden file has no formula, since its function is written in Go")
	}
	c, err := verify.GoldenConstraints(typed)
	if err != nil {
		return nil, err
	}
	p := &problems.Problem{
		Name: typed.Name, Source: typed.Source, Formula: typed.Formula, Definitions: c.Definitions, H: typed.Term,
		Lower: c.Lower, Upper: c.Upper, SubjectTo: c.SubjectTo, Maximise: typed.Maximise,
	}
	p.Start, err = num.Collect(len(typed.Start), func(i int) (expr.Number, error) {
		return p.Definitions.ParseNumber(typed.Start[i])
	})
	if err != nil {
		return nil, fmt.Errorf("x0: %w", err)
	}
	if p.Oracle, err = expr.ParseWith(p.Formula, len(p.Start), p.Definitions); err != nil {
		return nil, fmt.Errorf("f: %w", err)
	}
	return p, p.Pose()
}
