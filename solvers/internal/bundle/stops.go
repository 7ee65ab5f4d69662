package bundle

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Starved is the end of a run whose fixed precision cannot resolve a step.
func Starved(p bigmath.Prec, radius *big.Float) *run.Stop {
	return &run.Stop{
		Status:  solvers.OutOfPrecision,
		Message: fmt.Sprintf("%d digits cannot resolve a step of radius %s", p.Digits(), bigmath.Format(radius, 3)),
		Advice:  run.MorePrecision,
	}
}

func tooLarge(p bigmath.Prec, radius *big.Float) *run.Stop {
	return &run.Stop{
		Status:  solvers.OutOfPrecision,
		Message: fmt.Sprintf("a step of radius %s needs %d digits, which is past the limit for a model of this size", bigmath.Format(radius, 3), p.Digits()),
		Advice:  "try a larger tolerance or a lower order",
	}
}

func unfinished(radius *big.Float) *run.Stop {
	return &run.Stop{
		Status:  solvers.Unfinished,
		Message: fmt.Sprintf("the subproblem at radius %s could not be solved to the accuracy that the step needs", bigmath.Format(radius, 3)),
		Advice:  "try another order or radius",
	}
}

func tooSteep(radius *big.Float) *run.Stop {
	return &run.Stop{
		Status:  solvers.Lost,
		Message: fmt.Sprintf("f varies by a factor of more than 1e1000 over the region of radius %s", bigmath.Format(radius, 3)),
		Advice:  "try a smaller radius",
	}
}
