package input

import (
	"fmt"
	"io"
	"strings"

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
	file, err := parseStored(text, parse)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	return file, nil
}

func parseStored[T any](text string, parse func([]byte) (*T, error)) (*T, error) {
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	return parse(strictJSON(text))
}

// Golden reads a golden file from its text.
func Golden(text string) (*golden.File, error) { return parseStored(text, golden.Parse) }

// IsJSON reports whether a text begins with a JSON object, as no problem file does.
func IsJSON(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }
