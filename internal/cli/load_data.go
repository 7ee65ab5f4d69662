package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/problems"
)

var dataFlag = flag{Flag: "data", Usage: "a table in `FILE`, whose columns are vectors under their headers"}

// dataReader reads the table of --data or else the one that a problem file names, whose path starts from that file.
func (r *flagReader) dataReader(problemPath, problemText string) problems.DataReader {
	return func(path string, variables []string) (expr.Definitions, error) {
		switch {
		case r.given(dataFlag):
			if path = r.text(dataFlag); path == "" || path == "-" && problemPath == "-" {
				return expr.Definitions{}, errors.New("--data needs a file, or standard input if nothing else reads it")
			}
		case path == "":
			return expr.Definitions{}, nil
		case !filepath.IsAbs(path):
			path = filepath.Join(filepath.Dir(problemPath), filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")))
		}
		text, err := input.ReadText(path, r.cmd.InOrStdin())
		if err != nil {
			return expr.Definitions{}, err
		}
		use := input.Use{Mentions: r.mentions(problemText), Variables: variables, Mark: readMark(r)}
		columns, remarks, err := input.Data(text, use)
		if err != nil {
			return columns, fmt.Errorf("%s: %w", input.Name(path), err)
		}
		warn(r.cmd, input.Name(path), remarks)
		return columns, nil
	}
}

// notFormula matches the comments of a problem file, and its lines of text.
var notFormula = spelling.Lazily(`(?m)^\s*(?:#|(?:name|set|source|note|data)\s*=\s*["']).*$`)

// mentions returns a test for the names in the formulas of the flags and of a problem file.
func (r *flagReader) mentions(problemText string) func(name string) bool {
	texts := append(typedRelations(r), notFormula().ReplaceAllString(problemText, ""))
	for _, f := range []flag{fFlag, lowerFlag, upperFlag, parameter.Term, parameter.SmoothPart} {
		texts = append(texts, r.text(f))
	}
	names := map[string]bool{}
	for _, name := range spelling.Words(strings.Join(texts, " ")) {
		names[name] = true
		if at := strings.LastIndexByte(name, '_'); at > 0 && len(name)-at <= len("_10") { // y_i is y[i]
			names[name[:at]] = true
		}
	}
	return func(name string) bool { return names[name] }
}
