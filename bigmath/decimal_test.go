package bigmath_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/draw"
)

// plain returns a destination for math/big's own arithmetic.
func plain(p bigmath.Prec) *big.Float { return new(big.Float).SetPrec(uint(p)) }

func parse(t *testing.T, p bigmath.Prec, s string) *big.Float {
	t.Helper()
	x, err := p.Parse(s)
	require.NoError(t, err)
	return x
}

func TestFormatLayout(t *testing.T) {
	for _, c := range []struct {
		text   string
		digits int
		want   string
	}{
		{"0.0125", 3, "0.0125"}, {"12.5", 4, "12.50"}, {"-2.754e-832", 3, "-2.75e-832"}, {"-0", 5, "0"},
		{"1234", 4, "1234"}, {"1234", 2, "1.2e3"}, {"9.996", 3, "10.0"}, {"0.99992", 4, "0.9999"},
		{"2.5", 1, "2"}, {"3.5", 0, "4"}, {"250", 1, "2e2"}, {"1e-5", 1, "0.00001"}, {"1e-6", 2, "1.0e-6"},
		{"1e-40000000", 3, "1.00e-40000000"}, {"+7.E+40000000", 1, "7e40000000"}, {".5", 1, "0.5"},
		{"0e99999999999999999999", 1, "0"},
	} {
		require.Equal(t, c.want, bigmath.Format(parse(t, 200, c.text), c.digits), c.text)
	}
}

func TestParseRefuses(t *testing.T) {
	for _, s := range []string{"", ".", "-", "e5", "1e", "1e+", "--1", "1.2.3", "0x10", "1_000", "Inf", "NaN", " 1", "1e1.5", "1x1"} {
		_, err := bigmath.Prec(64).Parse(s)
		require.ErrorContains(t, err, "not a decimal number", s)
	}
	for _, s := range []string{"1e-1000000000", "1e1000000000", "1e41000000", "-1e-41000000", "1e99999999999999999999999"} {
		_, err := bigmath.Prec(64).Parse(s)
		require.ErrorIs(t, err, bigmath.ErrRange, s)
	}
}

func TestParseMatchesExactRationals(t *testing.T) {
	r := draw.New(1)
	for range 2000 {
		p, x := bigmath.Prec(r.Bits(600)), r.Float(1+r.IntN(800), 1500)
		text := x.Text('e', r.IntN(300))
		if r.IntN(4) == 0 { // a tie, written out in full, or a hair beyond it
			text = (p+1).Round(x).Text('f', 2500) + []string{"", "1"}[r.IntN(2)]
		}
		ratio, _ := new(big.Rat).SetString(text)
		require.Zero(t, plain(p).SetRat(ratio).Cmp(parse(t, p, text)), "%s at %d bits", text, p)
	}
}

func TestFormatMatchesMathBig(t *testing.T) {
	r := draw.New(2)
	for range 3000 {
		x, digits := r.Float(r.Bits(600), r.Bits(2000)), r.Bits(200)
		want, _ := new(big.Rat).SetString(x.Text('e', digits-1))
		text := bigmath.Format(x, digits)
		got, _ := new(big.Rat).SetString(text)
		require.Zero(t, want.Cmp(got), "%s to %d digits", x.Text('p', 0), digits)
		mantissa, _, _ := strings.Cut(strings.ReplaceAll(text, ".", ""), "e")
		require.Len(t, strings.TrimLeft(mantissa, "-0"), digits)
	}
}

func TestLongDecimalsSurviveARoundTrip(t *testing.T) {
	text := "7." + strings.Repeat("0123456789", 3000) + "e-602060"
	require.Equal(t, text, bigmath.Format(parse(t, bigmath.Digits(30003), text), 30001))
}

func TestParsePrec(t *testing.T) {
	for s, want := range map[string]bigmath.Prec{"32": 107, "53bit": 53, "64 Bits": 64, fmt.Sprint(bigmath.MaxPrec, "bit"): bigmath.MaxPrec} {
		got, err := bigmath.ParsePrec(s)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for s, want := range map[string]string{"": "positive", "0": "positive", "-3bit": "positive", "1.5": "positive", "20000000": "limit", "99999999999999999999bit": "limit"} {
		_, err := bigmath.ParsePrec(s)
		require.ErrorContains(t, err, want)
	}
	for d := 1; d < 100000; d++ {
		require.Equal(t, d, bigmath.Digits(d).Digits())
	}
}

// FuzzParse checks that any text is refused, or read as the number that math/big reads.
func FuzzParse(f *testing.F) {
	for _, s := range []string{"0", "-1.5e-300", ".5", "1e99999999999", "1e-40403563", "00.100E+02"} {
		f.Add(s, uint8(53))
	}
	f.Fuzz(func(t *testing.T, s string, bits uint8) {
		p := bigmath.Prec(bits) + 1
		x, err := p.Parse(s)
		if err != nil {
			return
		}
		require.Zero(t, x.Cmp(parse(t, p, bigmath.Format(x, p.Digits()+2))))
		if math.Abs(bigmath.Log10(x)) < 2000 {
			ratio, ok := new(big.Rat).SetString(s)
			require.True(t, ok)
			require.Zero(t, plain(p).SetRat(ratio).Cmp(x))
		}
	})
}
