package decimal

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func parse(t require.TestingT, s string) Number {
	x, err := Parse(s)
	require.NoError(t, err)
	return x
}

func TestRound(t *testing.T) {
	for _, c := range []struct {
		in     string
		digits int
		want   string
	}{
		{"0.125", 2, "0.12"}, {"0.135", 2, "0.14"}, {"0.12500000000000000000001", 2, "0.13"},
		{"-9.996", 3, "-10.0"}, {"999.6", 3, "1.00e3"}, {"2", 4, "2.000"}, {"-0.0", 5, "0"},
		{"0.0000123", 2, "0.000012"}, {"1.25e-6", 1, "1e-6"}, {"1.23456e-40000000", 3, "1.23e-40000000"},
		{"+.5E+400000", 2, "5.0e399999"},
	} {
		require.Equal(t, c.want, parse(t, c.in).Round(c.digits).String(), c.in)
	}
}

func TestRoundAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, digits := rapid.Float64().Draw(t, "x"), rapid.IntRange(1, 40).Draw(t, "digits")
		exact := parse(t, strconv.FormatFloat(x, 'e', 800, 64))
		require.Equal(t, parse(t, strconv.FormatFloat(x, 'e', digits-1, 64)), exact.Round(digits))
	})
}

func TestDifferenceAgreesWithRationals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) string {
			return fmt.Sprintf("%de%d", 2*rapid.IntRange(-5e5, 5e5).Draw(t, name)+1, rapid.IntRange(-5, 5).Draw(t, name+" exponent"))
		}
		rational := func(s string) *big.Rat { r, _ := new(big.Rat).SetString(s); return r }
		x, y := draw("x"), draw("y")
		got := Difference(parse(t, x), parse(t, y)).String()
		require.Zero(t, rational(got).Cmp(new(big.Rat).Sub(rational(x), rational(y))))
	})
}

func TestTheLongestNumbers(t *testing.T) {
	third := parse(t, "0."+strings.Repeat("6", 2*MaxDigits))
	rounded := third.Round(MaxDigits + 1)
	require.Equal(t, "0."+strings.Repeat("6", MaxDigits)+"7", rounded.String())
	require.EqualValues(t, MaxDigits+1, Difference(third, rounded).Places(-1))
}

func TestParseRefuses(t *testing.T) {
	for _, s := range []string{"", ".", "e5", "1e", "--1", "-+1", "1.2.3", "1 2", "1_0", "0x10", "nan", "1e99999999999999999999"} {
		_, err := Parse(s)
		require.Error(t, err, s)
	}
}
