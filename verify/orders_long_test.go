//go:build long

package verify_test

import "testing"

func TestOrdersOnLewisWylieOverManySeeds(t *testing.T) { confirmFamilies(t, 2, 24) }
