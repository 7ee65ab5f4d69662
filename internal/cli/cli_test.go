package cli

import (
	"bytes"
	"encoding/json"
	goflag "flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/table"
)

var update = goflag.Bool("update", false, "rewrite the transcripts in testdata with what the commands print")

// An outcome is what a command line did.
type outcome struct {
	status         int
	stdout, stderr string
}

// crease runs a command line.
func crease(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := Run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// creaseJSON runs a command line with --json, requires the exit status, and decodes the output.
func creaseJSON[T any](t *testing.T, status int, args ...string) T {
	t.Helper()
	got := crease(t, "", append(args, "--json")...)
	require.Equal(t, status, got.status, "%s\n%s%.600s", args, got.stderr, got.stdout)
	var doc T
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &doc))
	return doc
}

// shellWords splits a command line that uses single quotes only.
func shellWords(line string) []string {
	var words []string
	for _, word := range regexp.MustCompile(`('[^']*'|[^\s'])+`).FindAllString(strings.ReplaceAll(line, "\\\n", ""), -1) {
		words = append(words, strings.ReplaceAll(word, "'", ""))
	}
	return words
}

func requireFits(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		require.LessOrEqual(t, utf8.RuneCountInString(line), table.Width, line)
	}
}

// TestTranscripts runs each "$ crease" line of testdata/*.txt. Below it stand its standard output,
// its standard error after "! ", and an exit status other than 0. Lines after "#" are comments.
func TestTranscripts(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			want, err := os.ReadFile(file)
			require.NoError(t, err)
			got := replay(t, string(want))
			if *update {
				require.NoError(t, os.WriteFile(file, []byte(got), 0o600))
				return
			}
			require.Equal(t, string(want), got)
		})
	}
}

func replay(t *testing.T, transcript string) string {
	var b strings.Builder
	for line := range strings.Lines(transcript) {
		if strings.HasPrefix(line, "#") {
			b.WriteString(line)
		}
		command, ok := strings.CutPrefix(line, "$ crease")
		if !ok {
			continue
		}
		got := crease(t, "", shellWords(command)...)
		b.WriteString(line + got.stdout)
		for message := range strings.Lines(got.stderr) {
			b.WriteString("! " + message)
		}
		if got.status != exitOK {
			fmt.Fprintf(&b, "[exit %d]\n", got.status)
		}
		b.WriteString("\n")
	}
	return b.String()
}

func TestEveryCommandHasHelpWithAnExampleAndJSON(t *testing.T) {
	requireFits(t, crease(t, "").stdout)
	for _, cmd := range rootCommand().Commands() {
		got := crease(t, "", cmd.Name(), "--help")
		require.Equal(t, exitOK, got.status)
		require.Contains(t, got.stdout, "Examples:\n")
		require.Contains(t, got.stdout, "crease "+cmd.Name()+" ")
		require.Contains(t, got.stdout, "--json")
		requireFits(t, got.stdout)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	require.Regexp(t, `^crease version \S+\n$`, crease(t, "", "--version").stdout)
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		require.Contains(t, crease(t, "", "completion", shell).stdout, "__complete")
	}
	require.Contains(t, crease(t, "", "__complete", "problems", "chained-l").stdout, "Chained-LQ\n")
	require.Contains(t, crease(t, "", "__complete", "problems", "--format", "").stdout, "latex\n")
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) {
	return 0, &os.PathError{Op: "write", Path: "/dev/stdout", Err: w.err}
}

func TestClosedPipeIsQuietAndFullDiskIsNot(t *testing.T) {
	run := func(stdout io.Writer, args ...string) outcome {
		var stderr bytes.Buffer
		return outcome{status: Run(t.Context(), args, nil, stdout, &stderr), stderr: stderr.String()}
	}
	for _, args := range [][]string{{"problems", "CB2"}, {"problems", "CB2", "--json"}, {"--help"}} {
		require.Equal(t, outcome{}, run(failingWriter{syscall.EPIPE}, args...))
		got := run(failingWriter{syscall.ENOSPC}, args...)
		require.Equal(t, exitBadInput, got.status)
		require.Equal(t, "crease: cannot write to standard output: "+syscall.ENOSPC.Error()+"\n", got.stderr)
	}
}

func TestHelpShowsTheFlagsOfAMethodOnRequest(t *testing.T) {
	everyday := crease(t, "", "solve", "--help").stdout
	require.Contains(t, everyday, "--tol")
	require.NotContains(t, everyday, "--inner")
	own := crease(t, "", "solve", "--method", "ppg", "--help").stdout
	require.Contains(t, own, "--inner")
	require.NotContains(t, own, "--wolfe")
	all := crease(t, "", "solve", "--method", "all", "--help").stdout
	requireFits(t, all)
	for _, f := range parameter.Table {
		require.Contains(t, all, "--"+f.Flag+" ")
	}
}
