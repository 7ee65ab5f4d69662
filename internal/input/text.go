// Package input is the one place that reads users' files and lists of numbers. It undoes what
// editors, spreadsheets and other languages do to them, and refuses what has two meanings.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxFileSize is the size in bytes of the largest file that is read.
const MaxFileSize = 32 << 20

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxFileSize>>20)

// Name returns what messages call the file at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// ReadText returns the file at path, or stdin if path is "-", as UTF-8 with "\n" line ends and no
// byte-order mark. Its errors begin with the file's name.
func ReadText(path string, stdin io.Reader) (string, error) {
	data, err := readBytes(path, stdin)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return "", fmt.Errorf("%s: %w", Name(path), err)
	}
	text, err := decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", Name(path), err)
	}
	return text, nil
}

func readBytes(path string, source io.Reader) ([]byte, error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		if info, err := file.Stat(); err == nil && info.Size() > MaxFileSize {
			return nil, errTooLarge
		}
		source = file
	}
	data, err := io.ReadAll(io.LimitReader(source, MaxFileSize+1))
	if len(data) > MaxFileSize {
		return nil, errTooLarge
	}
	return data, err
}

// binaryFormats are the files that people bring in place of text, by their first bytes.
var binaryFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "a workbook or zip archive; save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"\x1f\x8b", "compressed with gzip; unpack it first"},
	{"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"},
	{"MATLAB 5.0 MAT", "a MAT-file; write the array with writematrix"},
	{"MATLAB 7.3 MAT", "a MAT-file; write the array with writematrix"},
	{"%PDF-", "a PDF; copy the numbers into a text file"},
}

// tidy unifies line ends and drops byte-order marks, which joined files also have in the middle.
var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

func decode(data []byte) (string, error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return "", fmt.Errorf("the file is not text: it is %s", format.advice)
		}
	}
	if from := detectEncoding(data); from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(bytes.TrimPrefix(data, []byte("\ufeff"))); err != nil {
			return "", err
		}
	}
	text := string(data)
	if strings.ContainsAny(text, "\r\ufeff") {
		text = tidy.Replace(text)
	}
	text = strings.TrimPrefix(text, "ï»¿")  // a mark that an editor took for text and saved again
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", fmt.Errorf("the file is not text: line %d has a zero byte", 1+strings.Count(text[:at], "\n"))
	}
	return text, nil
}

// detectEncoding returns nil for UTF-8. Text in a legacy code page is taken as Windows-1252: digits
// and signs are the same in all of them, so a wrong guess can change a label but not a number.
func detectEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zeroHighBytes(data, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeroHighBytes(data, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}

// zeroHighBytes reports whether data looks like mostly ASCII in UTF-16, with the high byte of each
// pair at offset high.
func zeroHighBytes(data []byte, high int) bool {
	ascii := 0
	for i := 0; i+1 < len(data); i += 2 {
		if data[i+high] == 0 && data[i+1-high] != 0 {
			ascii++
		}
	}
	return len(data)%2 == 0 && 4*ascii > len(data)
}
