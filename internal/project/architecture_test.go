package project

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheArchitectureNamesEveryPackage(t *testing.T) {
	page := read(t, filepath.Join(root, "docs/architecture.md"))
	for path := range list(t, "Imports") {
		require.Contains(t, page, "`"+strings.TrimPrefix(path, module)+"`")
	}
}

func TestEachAlgorithmIsWhereTheArchitectureSays(t *testing.T) {
	page := read(t, filepath.Join(root, "docs/architecture.md"))
	rows := regexp.MustCompile("`(\\S+\\.go)` \\| `(\\w+)`").FindAllStringSubmatch(page, -1)
	require.Greater(t, len(rows), 10)
	for _, row := range rows {
		require.Regexp(t, `\nfunc (\([^)]*\) )?`+row[2]+`\(`, read(t, filepath.Join(root, row[1])), row[1])
	}
}
