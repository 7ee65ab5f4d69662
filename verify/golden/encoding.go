package golden

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/crease-opt/crease/verify/internal/decimal"
	"github.com/crease-opt/crease/verify/internal/document"
)

const (
	kind       = "golden file"
	formatName = "crease-golden"
	// The schema rises only if an older reader would misread a file. Readers pass over unknown keys, so a file with
	// constraints or a maximiser has the posedSchema.
	plainSchema, posedSchema = 1, 2
)

func (f *File) schema() int {
	if p := f.Problem; p.Maximise || f.Constraints != nil || len(p.Lower)+len(p.Upper)+len(p.SubjectTo) > 0 {
		return posedSchema
	}
	return plainSchema
}

// envelope is a File with the keys that identify and protect it.
type envelope struct {
	Schema int    `json:"schema"`
	Format string `json:"format"`
	*File
	Checksum string `json:"checksum,omitempty"`
}

// Encode returns the file as JSON, with its schema number and its checksum. The text is pure ASCII,
// so that no change of code page can damage it.
func (f *File) Encode() ([]byte, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	sealed := envelope{Schema: f.schema(), Format: formatName, File: f}
	plain, err := json.Marshal(sealed)
	if err != nil {
		return nil, err
	}
	tree, err := document.Parse(kind, plain)
	if err != nil {
		return nil, err
	}
	sealed.Checksum = checksum(tree)
	return document.Encode(kind, sealed)
}

// Parse reads a golden file in UTF-8. It refuses one that is truncated, has a newer schema, or whose
// content was edited. Other spacing, line ends, key order or escapes are no edit.
func Parse(data []byte) (*File, error) {
	tree, err := document.Parse(kind, data)
	if err != nil {
		return nil, err
	}
	if err := checkEnvelope(tree); err != nil {
		return nil, err
	}
	// The fields come from the tree that was checked: in the text, a repeated key could add to them.
	checked, err := json.Marshal(tree)
	if err != nil {
		return nil, err
	}
	file := new(File)
	if err := json.Unmarshal(checked, file); err != nil {
		return nil, fmt.Errorf("the golden file does not follow the schema: %w", err)
	}
	if err := file.validate(); err != nil {
		return nil, err
	}
	return file, nil
}

func checkEnvelope(tree map[string]any) error {
	schema, _ := tree["schema"].(float64)
	switch {
	case tree["format"] != formatName && tree["solution"] == nil:
		return errors.New(`this is not a golden file: it has no "format": "` + formatName + `"`)
	case schema > posedSchema:
		return fmt.Errorf("the golden file has schema %v, which is newer than schema %d of this crease; update crease",
			schema, posedSchema)
	case schema != plainSchema && schema != posedSchema:
		return errors.New(`the golden file was edited: "schema" is missing or no known number`)
	case tree["checksum"] == nil:
		return errors.New("the golden file was edited, or not written by crease: it has no checksum")
	case tree["checksum"] != checksum(tree):
		return errors.New("the golden file was edited: its content does not match its checksum; restore it, " +
			"or make it again")
	}
	return nil
}

// validate makes sure of what Check relies on.
func (f *File) validate() error {
	if digits := f.Settings.Digits; digits < 1 || digits > MaxDigits {
		return fmt.Errorf("the golden file has %d digits, but may have 1 to %d", digits, MaxDigits)
	}
	n := len(f.Solution.X)
	if n == 0 || len(f.Problem.StartFloat64) != n {
		return fmt.Errorf("the golden file's solution has length %d, and its start has length %d",
			n, len(f.Problem.StartFloat64))
	}
	if names := f.Problem.Variables; names != nil && len(names) != n {
		return fmt.Errorf("the golden file names %d variables, but its solution has length %d", len(names), n)
	}
	points := []Step{f.Solution.step()}
	if f.Trace != nil {
		points = append(points, f.Trace.Steps...)
	}
	for _, point := range points {
		if len(point.X) != n {
			return fmt.Errorf("step %d of the golden file has length %d, but its solution has length %d",
				point.Number, len(point.X), n)
		}
		_, errX := newReference(point.X, point.XZeroBound, f.Settings.Digits)
		_, errF := newReference([]string{point.F}, point.FZeroBound, f.Settings.Digits)
		if err := errors.Join(errX, errF); err != nil {
			return fmt.Errorf("in the golden file, %w", err)
		}
	}
	return nil
}

func (s Solution) step() Step {
	return Step{X: s.X, XZeroBound: s.XZeroBound, F: s.F, FZeroBound: s.FZeroBound}
}

// parseNumber reads a number of a golden file, which has one more digit only at a rounding tie.
func parseNumber(s string, digits int) (decimal.Number, error) {
	x, err := decimal.Parse(s)
	if err == nil && !x.IsZero() && x.Len() != digits && x.Len() != digits+1 {
		err = fmt.Errorf("%.40q does not have %d digits", s, digits)
	}
	return x, err
}
