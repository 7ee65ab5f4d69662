package input

import (
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// relativeSizes returns each mesh size over the first, as "1 0.5".
func relativeSizes(m *Mesh) string {
	return strings.Join(num.Map(m.Sizes, func(h *big.Float) string { return meshBits.Quo(h, m.Sizes[0]).Text('g', 9) }), " ")
}

func TestReadSequenceFindsAMesh(t *testing.T) {
	texts := []string{
		"h error\n1/8 0.5\n1/16 0.025\n1/64 0.001\n",
		"h,error\n1,0.5\n1/2,0.025\n1/8,0.001\n",
		"1/8 0.5\n1/16 0.025\n1/64 0.001\n",
		"h L2\npi/2 0.5\npi/4 0.025\npi/16 0.001\n",
		"mesh size L2 error\n0.2 0.5\n0.1 0.025\n0.025 0.001\n",
		"\\Delta t & $\\|u-u_h\\|_{L^2}$ & EOC \\\\\n\\hline\n$2^{-3}$ & 0.5 & -- \\\\\n$2^{-4}$ & 0.025 & 4.3 \\\\\n\\frac{1}{64} & 0.001 & 2.3 \\\\\n",
		"i,h,dofs,err,rate,time\n1,0.2,25,0.5,,1\n2,0.1,81,0.025,4.3,2\n3,0.025,1089,0.001,2.3,9\n",
		"dx,dt,err\n0.1,0.2,0.5\n0.1,0.1,0.025\n0.1,0.025,0.001\n",
		"h;Fehler\n0,2;0,5\n0,1;0,025\n0,025;0,001\n",
		"h = 0.2, err = 0.5\nh = 0.1, err = 0.025\nh = 0.025, err = 0.001\n",
		"h 1/2 1/4 1/16\nerror 0.5 0.025 0.001\n",
		"grid,err\n8x8,0.5\n16x16,0.025\n64x64,0.001\n",
		`{"dt": [0.2, 0.1, 0.025], "errors": [0.5, 0.025, 0.001]}`,
	}
	for name := range strings.SplitSeq("h,H,dx,dt,Δx,∆t,delta_t,Delta x,mesh size,h_max,hmax,tau,τ,step size,dt (s),k,step,1/N,h=1/N", ",") {
		texts = append(texts, name+",error\n0.2,0.5\n0.1,0.025\n0.025,0.001\n")
	}
	for name := range strings.SplitSeq("N,n,M,nx,cells,#cells,n_elements,DoFs,ndof,unknowns,steps,points,1/h", ",") {
		texts = append(texts, "error,"+name+"\n0.5,4\n0.025,8\n0.001,32\n")
	}
	for _, text := range texts {
		s, err := ReadSequence(text, Choice{})
		require.NoError(t, err, text)
		require.NotNil(t, s.Mesh, text)
		require.Equal(t, "1 0.5 0.125", relativeSizes(s.Mesh), text)
		require.Equal(t, "0.5; 0.025; 0.001", spelled(s), text)
	}
}

func TestAFirstRowWithoutRatesKeepsItsErrors(t *testing.T) {
	s, err := ReadSequence("N L2 rate H1 rate\n10 1.0 2.0\n20 0.25 2.0 1.0 1.0\n30 0.11 2.0 0.67 1.0\n", Choice{})
	require.NoError(t, err)
	require.Equal(t, "1 2; 0.25 1; 0.11 0.67", spelled(s))
	require.Equal(t, []string{"L2", "H1"}, s.Mesh.Errors)
	require.Contains(t, s.Mesh.Assumed, "h = 1/N")
}

func TestAColumnThatMayBeAMeshIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"n,error\n0,1\n1,0.5\n2,0.25\n":                              `read "n" as the number of the step`,
		"N,error\n1,1\n2,0.5\n3,0.25\n":                              `read "N" as the number of the step`,
		"n,error\n10,1\n20,0.5\n30,0.25\n":                           "add --mesh n",
		"k,dx,error\n1,0.5,0.1\n2,0.1,1e-2\n3,1e-2,1e-4\n4,1e-8,0\n": `"dx" as no mesh size`,
		"iter,h,error\n1,0.5,0.4\n2,0.25,0.1\n3,0.125,0.07\n":        "add --mesh h",
		"x,dx\n1,0.5\n1.5,0.25\n1.75,0.125\n":                        "add --mesh dx",
		"dt,error\n0.1,1\n0.1,0.5\n0.1,0.25\n":                       `"dt" does not change`,
		"level,error\n1,1\n2,0.5\n3,0.25\n":                          "give their --ratio",
		"eps,error\n0.1,1\n0.01,0.5\n0.001,0.25\n":                   "add --mesh eps",
		"0.1 0.04\n0.05 0.01\n0.025 0.0025\n":                        "add --mesh 1",
	} {
		s, err := ReadSequence(text, Choice{})
		require.NoError(t, err, text)
		require.Nil(t, s.Mesh, text)
		require.Contains(t, strings.Join(s.Notes, "\n"), want)
	}
}

func TestReadSequenceFollowsAChoiceOfMesh(t *testing.T) {
	for _, c := range []struct {
		text   string
		choice MeshChoice
		want   string
	}{
		{"0.1 0.04\n0.05 0.01\n", MeshChoice{Column: "1"}, "1 0.5"},
		{"n,error\n1,0.04\n2,0.01\n", MeshChoice{Column: "n"}, "1 0.5"},
		{"a,b\n8,0.04\n4,0.01\n", MeshChoice{Column: "a"}, "1 0.5"},
		{"a,b\n4,0.04\n8,0.01\n", MeshChoice{Column: "a"}, "1 0.5"},
		{"dofs,error\n64,0.04\n512,0.01\n", MeshChoice{Dimension: 3}, "1 0.5"},
		{"0.04\n0.01\n", MeshChoice{Ratio: bigmath.Int(4)}, "1 0.25"},
		{"level,error\n1,0.04\n2,0.01\n4,0.001\n", MeshChoice{Ratio: bigmath.Int(2)}, "1 0.5 0.125"},
	} {
		s, err := ReadSequence(c.text, Choice{Mesh: c.choice})
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, relativeSizes(s.Mesh), c.text)
	}
}

func TestReadSequenceRefusesABadMesh(t *testing.T) {
	for text, want := range map[string]string{
		"h,error\n0.1,1\n0,2\n":             `line 3: "0" in "h" is not a positive number`,
		"h,error\n1/2,1\n1/0,2\n":           `line 3: "1/0" in "h" is not a positive number`,
		"h,error\n0.1,1\n0.05,2\n0.1,3\n":   `line 4 repeats the "h" of line 2`,
		"h,error\n0.1,1\n0.05,2x\n0.02,3\n": `line 3: "2x" is not a number`,
		"h,rate\n0.1,1\n0.05,2\n":           "no column of errors",
	} {
		_, err := ReadSequence(text, Choice{})
		require.ErrorContains(t, err, want)
	}
}
