//go:build long

package verify_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOrdersOnLewisWylieOverManySeeds(t *testing.T) { confirmFamilies(t, 2, 24) }

func TestTwoHundredPlantedMaxima(t *testing.T) {
	confirmed := verifyPlanted(t, 0, 200, "", false)
	t.Log(confirmed, "are confirmed")
	require.GreaterOrEqual(t, confirmed, 196)
}

func TestPlantedMaximaAsBlackBoxes(t *testing.T) {
	require.GreaterOrEqual(t, verifyPlanted(t, 200, 260, "1e-100", true), 59)
}

func TestOrdersOnABestApproximation(t *testing.T) {
	report := trial{
		formula: "max(t in [-1,1], abs(sum(j=1..n, x[j]*t^(j-1)) - exp(t)))", start: "0,0,0,0,0,0", tol: "1e-500",
		orders: []int{1, 2, 3, 4, 5},
	}.judge(t)
	requireConfirmed(t, report)
	require.Len(t, report.Runs, 5)
}
