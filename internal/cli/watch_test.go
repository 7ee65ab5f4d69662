package cli

import (
	"bytes"
	"context"
	"math/big"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
)

func TestASlowReportIsAbandonedWholeUnlessItsNumbersAreShort(t *testing.T) {
	for precision, want := range map[bigmath.Prec]string{
		longPrecision: "status  interrupted\nx       0.25\nf       1.0\n", 200: "report",
	} {
		var stdout bytes.Buffer
		path, cmd := filepath.Join(t.TempDir(), "file"), &cobra.Command{Use: "solve"}
		cmd.SetOut(&stdout)
		cmd.SetContext(t.Context())
		out, ended := &report{cmd: cmd, format: table.Text, digits: 2}, make(chan struct{})
		err := out.watched(func() error {
			defer close(ended)
			var s solvers.Settings
			_, _ = supervise(out, &s, func(context.Context) (bool, error) {
				for _, f := range []int{2, 1, 3} {
					x := bigmath.Vector{big.NewFloat(float64(f) / 4)}
					s.Progress(solvers.Step{X: x, F: bigmath.Int(f), Precision: precision})
				}
				return true, nil
			})
			out.watch.abandonIn(0, context.Canceled)
			for over, tries := false, 0; !over && (precision == longPrecision || tries < 10); tries++ {
				time.Sleep(10 * time.Millisecond)
				out.watch.locked(func() { over = out.watch.over })
			}
			cmd.Print("report")
			return out.writeFile(path, []byte("data"))
		})
		<-ended
		require.Equal(t, want, stdout.String())
		_, missing := os.Stat(path)
		require.Equal(t, precision == longPrecision, missing != nil)
		require.Equal(t, precision == longPrecision, err != nil)
	}
}
