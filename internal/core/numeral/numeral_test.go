package numeral

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestDigitsAndLastPlaceAreTheNumber(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,3})?`).Draw(t, "text")
		d, ok := Plain.Read(text)
		require.True(t, ok)
		digits, power := d.Trimmed()
		want, _ := new(big.Rat).SetString(text)
		for _, written := range []string{d.String(), d.Sign + "0" + digits + "e" + big.NewInt(power).String()} {
			got, ok := new(big.Rat).SetString(written)
			require.True(t, ok, written)
			require.Zero(t, got.Cmp(want), written)
		}
	})
}

func TestScanStopsWhereTheNotationDoes(t *testing.T) {
	for _, c := range []struct {
		notation          Notation
		text, plain, rest string
	}{
		{Plain, "1.5d3", "1.5", "d3"},
		{Formula, "1.5d3", "1.5e3", ""},
		{Formula, "1.5`20*^−3+x", "1.5e-3", "+x"},
		{Formula, "1.5`+2", "1.5", "+2"},
		{Formula, "1..5", "1", "..5"},
		{Formula, "2e+x", "2", "e+x"},
		{Formula, "1.5f-3", "1.5", "f-3"},
		{Cell, "−1,5f-3", "-1.5e-3", ""},
	} {
		d, rest := c.notation.Scan(c.text)
		require.Equal(t, [2]string{c.plain, c.rest}, [2]string{d.String(), rest}, c.text)
	}
}

func TestInteger(t *testing.T) {
	for text, want := range map[string]int{"7": 7, "1e6": 1_000_000, "2.0": 2, "250e-1": 25, "0e-99": 0, "-3": -3} {
		got, err := Integer(text, -3)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for text, says := range map[string]string{
		"": "whole", "1.5": "whole", "-4": "at least -3", "1.0000000000000000000001": "whole", "1e13": "limit", "1e99999999999999999999": "limit",
	} {
		_, err := Integer(text, -3)
		require.ErrorContains(t, err, says, text)
	}
}
