package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
)

func TestVectorReadsWhatOtherToolsPrint(t *testing.T) {
	for text, want := range map[string]string{
		"1/3, max(2,3), (1+2)*(3)":       "1/3, 3, 9",
		"(1+2)*(3)":                      "9",
		"1 - 2":                          "-1",
		"1.0-120":                        "-119",
		"2^3*10^2, 1/2*10^3":             "800, 500",
		"1 -2":                           "1, -2",
		"1.0D-20, 1.5*^-30, 2.5`20*^3":   "1e-20, 1.5e-30, 2500",
		"[mpf('0.1'), np.float64(−0.2)]": "0.1, -0.2",
		"np.array([1., -2.5e-1], dtype=np.float64)": "1, -0.25",
		"[ 1.5 -2.\n  3. ]":                         "1.5, -2, 3",
		"[1; -2]":                                   "1, -2",
		"[1 2]'":                                    "1, 2",
		"[[1], [2]]":                                "1, 2",
		"[[1.]\n [2.]]":                             "1, 2",
		"{1/2, Sqrt(4)}":                            "0.5, 2",
		"c(1, 2)":                                   "1, 2",
		"(0.5,)":                                    "0.5",
		`["0.1", "2"]`:                              "0.1, 2",
		"1,5; -2,25":                                "1.5, -2.25",
		"1.5×10⁻³, 0x1.8p-1":                        "0.0015, 0.75",
	} {
		got, err := Vector(text)
		require.NoError(t, err, text)
		require.Equal(t, expr.Values(expr.MustVector(want), 200), expr.Values(got, 200), text)
	}
}

func TestVectorRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"[1 2; 3 4]":                 "is a matrix of 2 rows",
		"[[1,2],[3,4]]":              "is a matrix of 2 rows",
		"1,,2":                       "column 3",
		"1,   foo":                   "column 6",
		"1,5 2,5":                    "column",
		"[1, 2":                      "column",
		"":                           "",
		"nan":                        "nan",
		strings.Repeat("[", 100_000): "",
	} {
		_, err := Vector(text)
		require.Error(t, err, text)
		require.Contains(t, strings.ToLower(err.Error()), want)
	}
}

func FuzzVector(f *testing.F) {
	for _, text := range []string{"1/3, max(2,3)", "np.array([1., 2.], dtype=float)", "[1; 2]'", "[[1.]\n [2.]]", "1,5; 2.5*^3"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if xs, err := Vector(text); err == nil {
			require.NotEmpty(t, xs)
		}
	})
}
