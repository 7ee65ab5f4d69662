package input

import (
	"fmt"
	"io"

	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/golden"
)

// ReadGolden reads the golden file at path, or on stdin if path is "-". Its errors begin with the file's name.
func ReadGolden(path string, stdin io.Reader) (*golden.File, error) {
	return readStored(path, stdin, golden.Parse)
}

// ReadCertificate reads a certificate in the same way.
func ReadCertificate(path string, stdin io.Reader) (*certificate.Certificate, error) {
	return readStored(path, stdin, certificate.Parse)
}

func readStored[T any](path string, stdin io.Reader, parse func([]byte) (*T, error)) (*T, error) {
	text, err := ReadText(path, stdin)
	if err != nil {
		return nil, err
	}
	var file *T
	if err = checkLimits(text); err == nil {
		file, err = parse(strictJSON(text))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	return file, nil
}
