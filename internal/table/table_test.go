package table

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rivo/uniseg"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestTextAlignsAndMarksMissingNumbers(t *testing.T) {
	tab := New(Left("name"), Right("error"))
	tab.Title, tab.Notes = "Title", []string{"A note."}
	tab.Add("a\x1b[2J", "2.75e-832")
	tab.Add("b")
	require.Equal(t, "Title\n\nname       error\na [2J  2.75e-832\nb              -\n\nA note.\n", Render(Text, tab))
}

func TestTextFitsAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringOfN(rapid.RuneFrom([]rune("77777777 é日")), 0, 150, -1)
		tab := New(Left("key"))
		for range rapid.IntRange(0, 20).Draw(t, "columns") {
			tab.Columns = append(tab.Columns, Column{"c", rapid.Bool().Draw(t, "numeric")})
		}
		row := append([]string{"k"}, rapid.SliceOfN(cell, len(tab.Columns)-1, len(tab.Columns)-1).Draw(t, "row")...)
		tab.Add(row...)
		text := Render(Text, tab)
		for line := range strings.SplitSeq(text, "\n") {
			require.LessOrEqual(t, uniseg.StringWidth(line), Width)
		}
		for _, r := range []string{"7", "é", "日"} {
			require.Equal(t, strings.Count(strings.Join(row, ""), r), strings.Count(text, r))
		}
	})
}

func TestCSVKeepsNumbersAndDefusesFormulas(t *testing.T) {
	for cell, want := range map[string]string{
		"-2.5e-900": "-2.5e-900", "<1e-9": "<1e-9", "a,\"b\"\nc": "a,\"b\"\nc",
		"=1+1": "'=1+1", "\t\t@SUM(A1)": "'\t\t@SUM(A1)", "-x1+2": "'-x1+2", "+1+1": "'+1+1", "-1e5+1": "'-1e5+1",
	} {
		tab := New(Left("cell"))
		tab.Add(cell)
		records, err := csv.NewReader(strings.NewReader(Render(CSV, tab))).ReadAll()
		require.NoError(t, err)
		require.Equal(t, [][]string{{"cell"}, {want}}, records)
	}
}

func TestLaTeXCells(t *testing.T) {
	for cell, want := range map[string]string{
		"2.75e-832": `$2.75\times10^{-832}$`, "<1e-900": `$<10^{-900}$`, "-3": "$-3$",
		`\input{a_b}`: `\textbackslash{}input\{a\_b\}`, "--tol": "-{}-tol", "日": "{[}U+65E5{]}",
	} {
		require.Equal(t, want, latexCell(cell, false))
	}
}

func TestLaTeXCompilesAloneAndAsInput(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	var all strings.Builder
	for r := range rune(0x400) {
		all.WriteRune(r)
	}
	for r := range latexSymbols {
		all.WriteRune(r)
	}
	tab := New(Left("a_b"), Right("100%"))
	tab.Title, tab.Notes = `\end{document} & $`, []string{all.String()}
	tab.Add("[1] ^^M", "0."+strings.Repeat("3", 5000)+"e-7")
	for range 1500 {
		tab.Add("*", "<1e-900")
	}
	dir := t.TempDir()
	for _, file := range [][2]string{
		{"table.tex", Render(LaTeX, tab, New(Left("empty")))},
		{"paper.tex", `\documentclass{article}\begin{document}\input{table}\typeout{went on}\end{document}`},
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o600))
		cmd := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", file[0])
		cmd.Dir = dir
		log, err := cmd.CombinedOutput()
		require.NoError(t, err, string(log[max(0, len(log)-1500):]))
		require.Equal(t, file[0] == "paper.tex", strings.Contains(string(log), "went on"))
	}
}
