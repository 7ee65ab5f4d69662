package verify_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify"
)

func TestThePanicOfAnOracleReachesTheCaller(t *testing.T) {
	f := solvers.FromFunc(1, func(x []*tensor.Model) *tensor.Model {
		if bigmath.Log10(x[0].Value()) < -2 {
			panic("too near")
		}
		return x[0].Abs()
	})
	ctx, s := t.Context(), solvers.Settings{Start: expr.MustVector("0.3")}
	trial := verify.Trial{Solver: auto.Method{}, Oracle: f, Settings: s}
	method := local.Method{Growth: expr.MustNumber("1"), Radius: expr.MustNumber("0.5")}
	study := verify.StudySettings{Method: auto.Method{}, Settings: s, Precisions: []bigmath.Prec{53}}
	for name, call := range map[string]func(){
		"Compare": func() { verify.Compare(ctx, []verify.Trial{trial, trial}) },
		"Golden":  func() { _, _ = verify.Golden(ctx, f, verify.GoldenSettings{Start: s.Start}) },
		"Orders":  func() { _, _ = verify.Orders(ctx, f, verify.Claim{Settings: s, Method: method}) },
		"Study":   func() { _, _ = verify.Study(ctx, f, study) },
	} {
		require.PanicsWithValue(t, "too near", call, name)
	}
}
