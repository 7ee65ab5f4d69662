//go:build long

package cli

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// recordedRun is what the JSON of solve, or of one order of verify, says of a method's path.
type recordedRun struct {
	Status, Verdict string
	OracleCalls     int `json:"oracle_calls"`
	CheckCalls      int `json:"check_calls"`
	Trace           []struct {
		X         []string
		F, Radius string
		Cuts      int
		Calls     int `json:"oracle_calls"`
		Precision int `json:"precision_bits"`
	}
	Runs []recordedRun
}

func (r recordedRun) summary() string {
	if r.Runs != nil {
		var orders []string
		for _, run := range r.Runs {
			orders = append(orders, run.summary())
		}
		return strings.Join(orders, "; ")
	}
	digest := sha256.Sum256(fmt.Append(nil, r.Trace))
	return fmt.Sprintf("%s%s %d %d %d %x", r.Status, r.Verdict, len(r.Trace), r.OracleCalls, r.CheckCalls, digest[:6])
}

// TestRecordedTraces shows that a change leaves the methods' paths as they are. Each line of the file
// is a command, a tab, and for each run its status, steps, oracle calls, check calls and a digest of
// all digits of its trace. A change that is meant to alter them rewrites the file with -update.
func TestRecordedTraces(t *testing.T) {
	const file = "testdata/traces.tsv"
	recorded, err := os.ReadFile(file)
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(recorded)), "\n")
	t.Run("all", func(t *testing.T) {
		for i, line := range lines {
			command, want, _ := strings.Cut(line, "\t")
			t.Run(command, func(t *testing.T) {
				t.Parallel()
				got := crease(t, "", shellWords(command+" --json")...)
				var run recordedRun
				require.NoError(t, json.Unmarshal([]byte(got.stdout), &run), got.stderr)
				if lines[i] = command + "\t" + run.summary(); !*update {
					require.Equal(t, want, run.summary())
				}
			})
		}
	})
	if *update {
		require.NoError(t, os.WriteFile(file, []byte(strings.Join(lines, "\n")+"\n"), 0o600))
	}
}
