package goldentest_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/goldentest"
)

const path = "../golden/testdata/schema1.json"

// printer stands in for a *testing.T.
type printer struct{}

func (printer) Helper()                           {}
func (printer) Errorf(format string, args ...any) { fmt.Printf(format+"\n", args...) }
func (printer) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

func Example() {
	var t printer // a test passes its *testing.T
	g := goldentest.Load(t, "../golden/testdata/schema1.json")
	x, f := []float64{1.13903765, 0.89956, 0}, 1.9522244939 // from a solver that began at g.Start()
	g.Check(x, f, 8)
	// Output:
	// ../golden/testdata/schema1.json: fewer than 8 digits agree:
	// x2 has 6: got 0.8995600000, want 0.8995599384
}

func ExampleGolden_CheckResult() {
	g := goldentest.Load(printer{}, "../golden/testdata/schema1.json")
	g.CheckResult(golden.Result{Trace: []golden.Point{{F: "1.9559778035"}, {F: "1.9523"}}}, 8)
	// Output:
	// ../golden/testdata/schema1.json: fewer than 8 digits agree:
	// step 2 departs: f has 4: got 1.9523, want 1.952224495
}

func TestTheNearestFloat64Passes(t *testing.T) {
	g := goldentest.Load(t, path)
	require.Equal(t, []float64{1.14, 0.9, 1.0 / 30}, g.Start())
	solution := g.File.Solution
	g.Check([]float64{*solution.XFloat64[0], *solution.XFloat64[1], *solution.XFloat64[2]}, *solution.FFloat64, 15)
	g.CheckF(*solution.FFloat64, 15)
}

func TestWhatCannotBeComparedEndsTheTest(t *testing.T) {
	g := goldentest.Load(printer{}, path)
	require.Panics(t, func() { goldentest.Load(printer{}, "absent.json") })
	require.Panics(t, func() { goldentest.Load(printer{}, "goldentest.go") })
	require.Panics(t, func() { g.Check(nil, 1.9522244939, 8) })
	require.Panics(t, func() { g.Check([]float64{1}, 1.9522244939, 8) })
}

func TestItImportsNoModuleButApd(t *testing.T) {
	modules, err := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}").Output()
	require.NoError(t, err)
	require.Equal(t, []string{"github.com/cockroachdb/apd/v3"}, strings.Fields(string(modules)))
}
