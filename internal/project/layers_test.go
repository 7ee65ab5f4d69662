package project

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/crease-opt/crease/"

// layers lists the folders from the bottom up. A package imports only from its own folder and from lower layers.
// Each package of internal/core is a folder of its own, as low as the library needs it.
var layers = [][]string{
	{"numeral", "loops"}, {"bigmath"}, {"num"}, {"tensor"}, {"symmetric", "sparse"}, {"spectrum"}, {"expr"},
	{"pieces", "parameter", "theorem"}, {"univariate", "multivariate"}, {"prover"}, {"solvers"}, {"reference"},
	{"verify"}, {"problems"}, {"internal"}, {"cmd", "examples"},
}

func folder(path string) string {
	return strings.Split(strings.TrimPrefix(strings.TrimPrefix(path, module), "internal/core/"), "/")[0]
}

func layer(path string) int {
	return slices.IndexFunc(layers, func(l []string) bool { return slices.Contains(l, folder(path)) })
}

// list returns, for each package, the packages in one field of "go list".
func list(t *testing.T, field string) map[string][]string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.ImportPath}} {{join ."+field+" \" \"}}", module+"...").Output()
	require.NoError(t, err)
	packages := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		words := strings.Fields(line)
		packages[words[0]] = words[1:]
	}
	require.Contains(t, packages, module+"solvers/auto")
	return packages
}

func TestImportsFollowTheLayers(t *testing.T) {
	for path, imports := range list(t, "Imports") {
		require.GreaterOrEqual(t, layer(path), 0, "%s is in no layer", path)
		for _, imported := range imports {
			if strings.HasPrefix(imported, module) && folder(imported) != folder(path) {
				require.Less(t, layer(imported), layer(path), "%s imports %s", path, imported)
				private := strings.HasPrefix(imported, module+"internal")
				require.False(t, folder(path) == "examples" && private, "%s is not on the public API", path)
			}
		}
	}
}

func TestTheLibraryNeedsNoPlotsOrCommandLine(t *testing.T) {
	for path, dependencies := range list(t, "Deps") {
		if layer(path) >= layer("internal") {
			continue
		}
		for _, unwanted := range []string{"gonum.org/v1/plot", "spf13/", "progressbar"} {
			require.NotContains(t, strings.Join(dependencies, " "), unwanted, path)
		}
	}
}

// Whoever checks a certificate or a golden file need not trust the code that found the point.
func TestTheCheckersNeedNoSolver(t *testing.T) {
	dependencies := list(t, "Deps")
	for _, checker := range []string{"verify/certificate", "verify/golden", "verify/goldentest"} {
		require.NotEmpty(t, dependencies[module+checker], checker)
		for _, unwanted := range []string{"solvers", "univariate", "multivariate", "internal/core/prover"} {
			require.NotContains(t, strings.Join(dependencies[module+checker], " "), module+unwanted, checker)
		}
	}
}

// A module that tests with goldentest must not need new entries in its go.sum.
func TestGoldentestNeedsOneOtherModule(t *testing.T) {
	for _, dependency := range list(t, "Deps")[module+"verify/goldentest"] {
		if host, _, _ := strings.Cut(dependency, "/"); strings.Contains(host, ".") && !strings.HasPrefix(dependency, module) {
			require.Equal(t, "github.com/cockroachdb/apd/v3", dependency)
		}
	}
}
