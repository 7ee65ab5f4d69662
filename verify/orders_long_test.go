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
