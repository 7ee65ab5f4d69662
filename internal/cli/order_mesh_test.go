package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

const skippedLevel = "h,error\n0.1,0.03\n0.05,0.0075\n0.0125,0.00046875\n0.00625,0.0001171875\n"

func TestOrderInAMeshSize(t *testing.T) {
	doc := orderOf(t, exitOK, skippedLevel)
	require.Equal(t, new(2.0), doc.MeshOrder)
	require.False(t, doc.Rough)
	require.Nil(t, doc.QOrder)
	require.Equal(t, []*float64{nil, new(2.0), new(2.0), new(2.0)}, doc.Mesh.Columns[0].PairOrders)

	require.Contains(t, crease(t, newtonIterates, "order", "--json").stdout, `"mesh_order": null`)
	require.Nil(t, orderOf(t, exitNotMet, skippedLevel, "--mesh", "none").Mesh)
	require.Nil(t, orderOf(t, exitNotMet, "h,error\n0.1,1\n0.05,1\n0.025,1\n").MeshOrder)
	require.Equal(t, new(2.0), orderOf(t, exitOK, "0.09\n0.01\n0.001111\n", "--ratio", "3").MeshOrder)
}

func TestOrderSaysWhatACountWasTakenFor(t *testing.T) {
	const dofs = "dofs,L2,H1\n1024,0.0025,0.05\n256,0.01,0.1\n64,0.04,0.2\n16,nan,0.4\n"
	doc := orderOf(t, exitOK, dofs)
	require.Equal(t, new(1.0), doc.MeshOrder)
	require.Contains(t, doc.Mesh.Assumed, "--dimension")

	got := crease(t, dofs, "order", "--dimension", "2", "--format", "csv")
	require.Equal(t, "dofs,L2,L2 order,H1,H1 order\n16,,,4.00e-1,\n64,4.00e-2,,2.00e-1,1.00\n256,1.00e-2,2.00,1.00e-1,1.00\n1024,2.50e-3,2.00,5.00e-2,1.00\n", got.stdout)
	require.Contains(t, got.stderr, "h = N^(-1/2)")
	require.Contains(t, got.stderr, `line 5 has no finite value for "L2"`)
}

func TestNamesOfErrorsStayText(t *testing.T) {
	const text = "h,=err<b>_%\n0.1,0.04\n0.05,0.01\n0.025,0.0025\n"
	path := filepath.Join(t.TempDir(), "mesh.svg")
	require.Contains(t, crease(t, text, "order", "--format", "csv", "--plot", path).stdout, "'=err")
	require.Contains(t, crease(t, text, "order", "--format", "latex").stdout, `=err$<$b$>$\_\%`)
	svg, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(svg), "slope 2.00")
	require.Contains(t, string(svg), "=err&lt;b&gt;_%")
}

func TestOrderRefusesBadMeshFlags(t *testing.T) {
	for want, args := range map[string][]string{
		"must be above 1":         {"--ratio", "1/2"},
		"cannot be combined":      {"--ratio", "2", "--mesh", "h"},
		"needs errors":            {"--mesh", "h", "--xstar", "0"},
		`no column "dx"`:          {"--mesh", "dx"},
		`"h" holds mesh sizes`:    {"--dimension", "2"},
		"none was found":          {"--dimension", "2", "--mesh", "none"},
		"both the mesh and the e": {"--mesh", "h", "--column", "h"},
	} {
		got := crease(t, skippedLevel, append([]string{"order"}, args...)...)
		require.Equal(t, 2, got.status, want)
		require.Contains(t, got.stderr, want)
	}
}
