package verify_test

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify"
)

func TestAReportIsTheSameWithAnEarlySecondRun(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range []trial{
		{formula: sharpKink, start: "3"}, {formula: typedCB2, start: "2,2"},
		{formula: "abs(x1-x2)+cosh(x1-1)+cosh(x2)+x1*x2^3/10", start: "1,2"},
	} {
		for _, order := range []int{2, 3} {
			c.tol, c.orders = "1e-200", []int{order}
			runtime.GOMAXPROCS(1)
			alone := c.judge(t)
			runtime.GOMAXPROCS(2)
			require.Equal(t, alone.Runs, c.judge(t).Runs)
		}
	}
}

// A solitary oracle notices a call that begins before another has ended.
type solitary struct {
	solvers.Oracle
	busy, disturbed atomic.Bool
}

func (s *solitary) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if s.busy.Swap(true) {
		s.disturbed.Store(true)
	}
	defer s.busy.Store(false)
	runtime.Gosched()
	return s.Oracle.Taylor(x, order, p)
}

func TestOneOrderCallsAUsersOracleFromOneGoroutine(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	f, claim := trial{formula: typedCB2, start: "2,2", tol: "1e-200", orders: []int{2}}.claim(t)
	own := &solitary{Oracle: f}
	report, err := verify.Orders(t.Context(), own, claim)
	require.NoError(t, err)
	require.Equal(t, verify.Confirmed, report.Verdict)
	require.False(t, own.disturbed.Load())
}
