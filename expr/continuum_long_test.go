//go:build long

package expr_test

import "testing"

func TestNoPeakIsMissedOnManyCurves(t *testing.T) { searchRandomCurves(t, 200, 340) }
