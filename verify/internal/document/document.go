// Package document writes and reads the JSON files that users store. Each function takes the kind of file, such as
// "certificate", for its errors.
package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxValues and maxBytes limit a file, and so the memory that reading it takes.
const MaxValues, maxBytes = 1_000_000, 32 << 20

// Encode returns indented JSON. The text is pure ASCII, so that no change of code page can damage it.
func Encode[T any](kind string, content T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(content); err != nil {
		return nil, err
	}
	data := escapeToASCII(text.Bytes())
	return data, checkSize(kind, data)
}

func escapeToASCII(text []byte) []byte {
	ascii := make([]byte, 0, len(text))
	for _, r := range string(text) {
		if r < utf8.RuneSelf {
			ascii = append(ascii, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			ascii = fmt.Appendf(ascii, `\u%04x`, unit)
		}
	}
	return ascii
}

func checkSize(kind string, data []byte) error {
	if len(data) > maxBytes {
		return fmt.Errorf("the %s is larger than the limit of %d MiB", kind, maxBytes>>20)
	}
	if bytes.Count(data, []byte(","))+bytes.Count(data, []byte("{"))+bytes.Count(data, []byte("[")) > MaxValues {
		return fmt.Errorf("the %s has more than the limit of %d values", kind, MaxValues)
	}
	return nil
}

// Parse returns the keys of a JSON object in UTF-8.
func Parse(kind string, data []byte) (map[string]any, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if err := checkSize(kind, data); err != nil {
		return nil, err
	}
	if start := bytes.TrimSpace(data); len(start) == 0 {
		return nil, fmt.Errorf("the %s is empty", kind)
	} else if start[0] != '{' {
		return nil, fmt.Errorf("this is not a %s: it does not begin with a JSON object", kind)
	}
	line := func(offset int64) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }

	var tree map[string]any
	decoder := json.NewDecoder(bytes.NewReader(data))
	err := decoder.Decode(&tree)
	syntax, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), isSyntax && len(bytes.TrimSpace(data[syntax.Offset:])) == 0:
		return nil, fmt.Errorf("the %s is truncated: it breaks off in line %d", kind,
			line(int64(len(bytes.TrimRight(data, "\n")))))
	case isSyntax:
		return nil, fmt.Errorf("the %s is damaged in line %d: %w", kind, line(syntax.Offset), err)
	case err != nil:
		return nil, fmt.Errorf("the %s is damaged: %w", kind, err)
	case len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0:
		return nil, fmt.Errorf("the %s is damaged: text follows its end in line %d", kind,
			line(decoder.InputOffset()))
	}
	return tree, nil
}
