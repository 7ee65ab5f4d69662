package certificate_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/verify/certificate"
)

func Example() {
	c, _ := certificate.Parse([]byte(`{
		"schema": 1, "format": "crease-certificate",
		"f": "(x-1/3)^4", "x": ["0.333"], "radius": "0.0011", "f_lower": "0", "f_upper": "1e-12",
		"witness": {"precision_bits": 64, "centre": ["0.333"], "half_width": "0.001"}
	}`))
	fmt.Println(c.Check(context.Background()))
	c.X[0] = "0.335"
	fmt.Println(c.Check(context.Background()))
	// Output:
	// <nil>
	// not proved: the witness gives a radius of 0.00300 around x, which is more than is claimed
}

// The files in testdata stand for certificates that users have stored, and are never written again.
func stored(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.json")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	texts := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[filepath.Base(path)] = string(data)
	}
	return texts
}

func parse(t *testing.T, text string) *certificate.Certificate {
	t.Helper()
	c, err := certificate.Parse([]byte(text))
	require.NoError(t, err)
	return c
}

func TestStoredCertificatesHold(t *testing.T) {
	for name, text := range stored(t) {
		c := parse(t, text)
		require.NoError(t, c.Check(t.Context()), name)
		data, err := c.Encode()
		require.NoError(t, err)
		require.Equal(t, text, string(data), name)
	}
}

// A number of the claim is made wrong by just enough. One of the witness may be anything that works, so it is moved by more.
func TestAnyOneWrongNumberFails(t *testing.T) {
	for name, text := range stored(t) {
		c := parse(t, text)
		w, radius := &c.Witness, c.Radius
		type change struct {
			number *string
			to     string
		}
		changes := []change{
			{&c.Radius, "N/1.1"}, {&c.FLower, c.FUpper}, {&c.FUpper, c.FLower},
			{&w.HalfWidth, "N*1e-200"}, {&w.HalfWidth, "10"}, {&w.HalfWidth, "-N"},
		}
		for i := range c.X {
			for _, shift := range []string{"N+2.1*", "N-2.1*"} {
				changes = append(changes, change{&c.X[i], shift + radius}, change{&w.Centre[i], shift + radius})
			}
		}
		for k := range w.Cases {
			one := &w.Cases[k]
			changes = append(changes, change{&one.Rho, "1e200"}, change{&one.Mu, "1e100"}, change{&one.Mu, "1e-900"}, change{&one.Mu, "0"})
			for j := range one.Multipliers {
				changes = append(changes, change{&one.Multipliers[j], "-2-abs(N)"})
				if one.Branches[0] == expr.Free && len(w.Cases) == 1 {
					changes = append(changes, change{&one.Multipliers[j], "N+1e-3"})
				}
			}
			for i, branch := range one.Branches {
				one.Branches[i] = (branch+2)%2 ^ 1
				require.ErrorIs(t, c.Check(t.Context()), certificate.ErrNotProved, "%s: a branch", name)
				one.Branches[i] = branch
			}
		}
		for _, wrong := range changes {
			right := *wrong.number
			*wrong.number = bigmath.Format(expr.MustNumber(strings.ReplaceAll(wrong.to, "N", "("+right+")")).At(2000), 500)
			require.ErrorIs(t, c.Check(t.Context()), certificate.ErrNotProved, "%s: %.20s to %.20s", name, right, wrong.to)
			*wrong.number = right
		}
		require.NoError(t, c.Check(t.Context()), name)
		c.Formula += "+1e-9"
		require.ErrorIs(t, c.Check(t.Context()), certificate.ErrNotProved, name)
	}
}

func TestAMalformedCertificateIsNoFailedProof(t *testing.T) {
	text := stored(t)["fit.json"]
	for _, c := range [][3]string{
		{`"schema": 1`, `"schema": 2`, "newer than schema 1"},
		{`"schema": 1,`, ``, `"schema" is missing`},
		{`crease-certificate`, `crease-golden`, "not a certificate"},
		{`"radius"`, `"integer": true, "radius"`, `unknown field "integer"`},
		{`"radius"`, `"lower": ["0", "0", "0"], "radius"`, "3 lower bounds"},
		{`"radius"`, `"subject_to": ["x1"], "radius"`, "no relation"},
		{`"radius": "`, `"radius": "x`, "radius: "},
		{`"mu": "`, `"mu": "1/`, "mu: "},
		{`"x": [`, `"x": [1.5,`, `"x" cannot be this number`},
		{`"x": [`, `"x": ["1",`, "x has 3 entries and the centre 2"},
		{`"precision_bits": `, `"precision_bits": 99999`, "outside the limits"},
		{`"f": "`, `"f": ")`, "f: column 1"},
		{`"name": "y"`, `"name": "t"`, "defined twice"},
		{`"name": "y"`, `"name": "y", "constant": "1"`, "one of a constant"},
		{text[len(text)/2:], ``, "truncated"},
		{text, ``, "is empty"},
	} {
		require.Contains(t, text, c[0])
		read, err := certificate.Parse([]byte(strings.Replace(text, c[0], c[1], 1)))
		if err == nil {
			err = read.Check(t.Context())
		}
		require.ErrorContains(t, err, c[2])
		require.NotErrorIs(t, err, certificate.ErrNotProved, c[2])
	}
}

func TestAChangedConstraintFails(t *testing.T) {
	text := stored(t)["constrained.json"]
	for _, c := range [][2]string{
		{`<= r`, `<= r-1e-15`}, {`<= r`, `<= r+1e-15`}, {`<= r`, `>= r`}, {`x1 = x2*x3`, `x1 >= x2*x3`},
		{`"x1 = x2*x3"`, `"x1 = x2*x3", "x2 <= 0.9"`}, {`"x1 = x2*x3"`, `"x1 = x2*x3", "x1+1e-200 = x2*x3"`},
		{`"1/3"`, `"0.3"`}, {`"maximise": true,`, ``}, {`"weight": "5"`, `"weight": "1"`},
		{`"6.26e-294"`, `"0"`},
	} {
		require.Contains(t, text, c[0])
		require.ErrorIs(t, parse(t, strings.Replace(text, c[0], c[1], 1)).Check(t.Context()), certificate.ErrNotProved, c[1])
	}
}
