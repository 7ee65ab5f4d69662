// Package agree computes the content of a golden file: the digits on which two runs agree.
//
// The second run is the more accurate one. Each number becomes a ball around its value there, wide
// enough to hold the first run's value twice over, and the run's own error bound besides. Digits are
// written if the whole ball rounds to them. If it does not, both runs go on to a smaller tolerance.
package agree

import (
	"context"
	"errors"
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/internal/opinion"
)

// ErrUnsettled is wrapped by the errors that are no fault of the input.
var ErrUnsettled = errors.New("the digits could not be settled")

type unsettledError string

func (e unsettledError) Error() string { return string(e) }
func (unsettledError) Unwrap() error   { return ErrUnsettled }

func unsettled(format string, args ...any) error { return unsettledError(fmt.Sprintf(format, args...)) }

const (
	coarse = num.Coarse
	// guardDigits is how far below the last digit a radius should lie, and the second run below the first.
	// One number in about 10^guardDigits then needs another round.
	guardDigits = 10
)

// Job is one problem.
type Job struct {
	Oracle      solvers.Oracle
	Start       []expr.Number
	Orders      [2]int
	Digits      int
	Derivatives int // the highest order wanted; below 2 for gradients alone
	MaxCalls    int
	NotUnique   bool
	Variables   []string // their names, or nil
}

// Fill computes the solution and the active pieces, and writes them to file.
func (j Job) Fill(ctx context.Context, file *golden.File) error {
	s := &search{Job: j, ctx: ctx, f: solvers.ObjectiveOf(j.Oracle)}
	runs, err := s.solve(file)
	if err != nil {
		return err
	}
	file.Settings.Runs = num.Map(runs[:], (*run).record)
	if _, err := opinion.Confirm(ctx, s.f, runs[1].X, runs[1].precision()); ctx.Err() != nil {
		return unsettled("the run was interrupted")
	} else if err != nil {
		return err
	}
	// Each ball holds the bounds of the finer run, so its digits are proved if those are.
	if file.Solution.Proved = new(runs[1].Proof != nil); runs[1].Proof == nil {
		file.Notes = append(file.Notes, "the digits are not proved: "+runs[1].Unproved)
	}
	if s.whyNotUnique != "" {
		file.Notes = append(file.Notes, "the minimiser is not unique, so only f is compared: "+s.whyNotUnique)
	}
	missing := "the active gradients"
	if runs[1].Constraints != nil {
		missing = "the multipliers"
		file.Constraints, err = s.constraints(runs)
	} else {
		file.Active, err = s.active(runs)
	}
	if errors.Is(err, ErrUnsettled) && j.Derivatives < 2 && ctx.Err() == nil {
		file.Notes = append(file.Notes, missing+" are left out: "+err.Error())
		return nil
	}
	return err
}

// both runs do(0) and do(1) side by side.
func both[T any](do func(i int) (T, error)) ([2]T, [2]error) {
	results, errs := num.Parallel(2, 2, do)
	return [2]T(results), [2]error(errs)
}
