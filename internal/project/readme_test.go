package project

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/internal/cli"
)

const root = "../.."

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// blocks returns the fenced blocks of one language in a page.
func blocks(t *testing.T, page, language string) []string {
	t.Helper()
	var found []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(read(t, page), -1) {
		found = append(found, match[1])
	}
	require.NotEmpty(t, found, page)
	return found
}

// runShown runs the crease commands of a session, beside the examples. Each must succeed, and print what is shown
// below it, where "..." stands for any lines.
func runShown(t *testing.T, session string) (ran int) {
	t.Helper()
	examples, err := filepath.Abs(filepath.Join(root, "examples"))
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS("examples", os.DirFS(examples)))
	for _, entry := range strings.Split("\n"+session, "\n$ ")[1:] {
		line, shown, _ := strings.Cut(entry, "\n")
		arguments, ok := strings.CutPrefix(strings.Replace(line, "go run ./cmd/", "", 1), "crease ")
		if !ok {
			continue
		}
		var args []string
		for _, word := range regexp.MustCompile(`'[^']*'|\S+`).FindAllString(arguments, -1) {
			args = append(args, strings.Trim(word, "'"))
		}
		var out bytes.Buffer
		require.Zero(t, cli.Run(t.Context(), args, strings.NewReader(""), &out, &out), "%s\n%s", line, &out)
		if shown = strings.TrimSpace(shown); shown != "" {
			pattern := regexp.MustCompile(`(?m)^\\\.\\\.\\\.\n`).ReplaceAllLiteralString(regexp.QuoteMeta(shown+"\n"), `(?s:.*)`)
			require.Regexp(t, "^"+pattern+"$", out.String(), line)
		}
		ran++
	}
	return ran
}

func TestReadmeCommands(t *testing.T) {
	require.GreaterOrEqual(t, runShown(t, strings.Join(blocks(t, filepath.Join(root, "README.md"), "console"), "")), 2)
}

func TestEachPageOpensWithAnExampleThatHolds(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	for _, page := range pages {
		// These open with prose, a timing and Python, which .ci/python runs.
		if name := filepath.Base(page); name != "architecture.md" && name != "performance.md" && name != "python.md" {
			t.Run(name, func(t *testing.T) { require.Positive(t, runShown(t, blocks(t, page, "console")[0])) })
		}
	}
}

// The README's program must build in a module of its own, and print what its comment says.
func TestReadmeProgram(t *testing.T) {
	program, dir := blocks(t, filepath.Join(root, "README.md"), "go")[0], t.TempDir()
	clone, err := filepath.Abs(root)
	require.NoError(t, err)
	name := strings.TrimSuffix(module, "/")
	goMod := strings.Replace(read(t, filepath.Join(root, "go.mod")), name, "example.com/user", 1) +
		"\nrequire " + name + " v0.0.0\nreplace " + name + " => \"" + filepath.ToSlash(clone) + "\"\n"
	for file, text := range map[string]string{"main.go": program, "go.mod": goMod, "go.sum": read(t, filepath.Join(root, "go.sum"))} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600))
	}
	command := exec.CommandContext(t.Context(), "go", "run", ".")
	command.Dir = dir
	out, err := command.CombinedOutput()
	require.NoError(t, err, string(out))
	require.True(t, strings.HasPrefix(string(out), "converged "), string(out))
	require.Contains(t, program, "// "+string(out))
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	readme := filepath.Join(root, "README.md")
	for _, page := range pages {
		require.Contains(t, read(t, readme), "(docs/"+filepath.Base(page)+")")
	}
	for _, page := range append(pages, readme) {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+\.\w+|LICENSE)[#)]`).FindAllStringSubmatch(read(t, page), -1) {
			require.FileExists(t, filepath.Join(filepath.Dir(page), link[1]), page)
		}
	}
}
