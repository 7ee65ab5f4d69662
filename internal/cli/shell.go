package cli

import (
	"slices"
	"strings"
	"unicode"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/table"
)

// shellQuote returns a word as a POSIX shell has to be given it.
func shellQuote(word string) string {
	special := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.In(r, unicode.L, unicode.Nd) && !strings.ContainsRune("+,-./:=_", r)
	}
	if word != "" && !strings.ContainsFunc(word, special) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// shellLine returns a command on one line.
func shellLine(words []string) string { return strings.Join(num.Map(words, shellQuote), " ") }

// shellLines returns a command on lines that fit the tables, and that can be pasted into a shell.
func shellLines(words []string) string {
	const piece = table.Width - len(`  '' \`)
	var lines []string
	line := ""
	for i, word := range words {
		var pieces []string
		for chunk := range slices.Chunk([]rune(word), piece) {
			pieces = append(pieces, shellQuote(string(chunk)))
		}
		if word == "" {
			pieces = []string{shellQuote(word)}
		}
		needed := len(shellQuote(word))
		if strings.HasPrefix(word, "--") && i+1 < len(words) { // keep a flag with a short value
			if both := needed + 1 + len(shellQuote(words[i+1])); both < piece {
				needed = both
			}
		}
		if line != "" && len(line)+1+needed+len(` \`) > table.Width {
			lines, line = append(lines, line+` \`), ""
		}
		if line == "" {
			line = " "
		}
		line += " "
		for j, text := range pieces {
			if j > 0 { // with no space on either side of the break, the word goes on
				lines, line = append(lines, line+`\`), ""
			}
			line += text
		}
	}
	return strings.Join(append(lines, line), "\n")
}
