package input

import (
	"fmt"
	"io"

	"github.com/crease-opt/crease/verify/golden"
)

// ReadGolden reads the golden file at path, or on stdin if path is "-". Its errors begin with the file's name.
func ReadGolden(path string, stdin io.Reader) (*golden.File, error) {
	text, err := ReadText(path, stdin)
	if err != nil {
		return nil, err
	}
	var file *golden.File
	if err = checkLimits(text); err == nil {
		file, err = golden.Parse(strictJSON(text))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	return file, nil
}
