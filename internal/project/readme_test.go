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

// blocks returns the README's fenced blocks of one language.
func blocks(t *testing.T, language string) []string {
	t.Helper()
	var found []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(read(t, filepath.Join(root, "README.md")), -1) {
		found = append(found, match[1])
	}
	require.NotEmpty(t, found)
	return found
}

// Every crease command in the README must succeed, and print what the README shows below it.
func TestReadmeCommands(t *testing.T) {
	sessions := strings.Join(blocks(t, "console"), "")
	t.Chdir(t.TempDir())
	ran := 0
	for _, entry := range strings.Split("\n"+sessions, "\n$ ")[1:] {
		line, shown, _ := strings.Cut(entry, "\n")
		arguments, ok := strings.CutPrefix(strings.Replace(line, "go run ./cmd/", "", 1), "crease ")
		if !ok {
			continue
		}
		var args []string
		for _, word := range regexp.MustCompile(`'[^']*'|\S+`).FindAllString(arguments, -1) {
			args = append(args, strings.Trim(word, "'"))
		}
		var stdout, stderr bytes.Buffer
		require.Zero(t, cli.Run(t.Context(), args, strings.NewReader(""), &stdout, &stderr), "%s\n%s%s", line, &stdout, &stderr)
		if shown = strings.TrimSpace(shown); shown != "" {
			require.Equal(t, shown, strings.TrimSpace(stdout.String()), line)
		}
		ran++
	}
	require.GreaterOrEqual(t, ran, 2)
}

// The README's program must build in a module of its own, and print what its comment says.
func TestReadmeProgram(t *testing.T) {
	program, dir := blocks(t, "go")[0], t.TempDir()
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
