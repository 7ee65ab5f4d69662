package input

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestReadTextUndoesEncodingsAndLineEnds(t *testing.T) {
	const want = "Größe\n–1.5\n"
	encodings := map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 with mark":   unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE unmarked": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":      charmap.Windows1252,
	}
	for name, to := range encodings {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved, err := to.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			require.NoError(t, err)
			got, err := ReadText("-", strings.NewReader(saved))
			require.NoError(t, err, name)
			require.Equal(t, want, got, "%s with %q", name, end)
		}
	}
}

func TestReadTextNamesTheFileAndTheCause(t *testing.T) {
	folder := t.TempDir()
	huge := filepath.Join(folder, "huge.txt")
	require.NoError(t, os.WriteFile(huge, nil, 0o600))
	require.NoError(t, os.Truncate(huge, MaxFileSize+1))

	_, err := ReadText(huge, nil)
	require.EqualError(t, err, huge+": the file is larger than the limit of 32 MiB")
	_, err = ReadText(filepath.Join(folder, "absent"), nil)
	require.ErrorIs(t, err, os.ErrNotExist)
	_, err = ReadText(folder, nil)
	require.ErrorContains(t, err, folder)
	_, err = ReadText("-", strings.NewReader("PK\x03\x04"))
	require.ErrorContains(t, err, "save the sheet as CSV")
	_, err = ReadText("-", strings.NewReader("1\n2\x00\x00\x00"))
	require.EqualError(t, err, "standard input: the file is not text: line 2 has a zero byte")
}

func FuzzReadText(f *testing.F) {
	for _, data := range []string{"1\r\n", "\xff\xfe1\x00", "\x001\x00\n", "\xef\xbb\xbf\x96"} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if text, err := ReadText("-", strings.NewReader(data)); err == nil {
			require.True(t, utf8.ValidString(text))
			require.NotContains(t, text, "\r")
		}
	})
}
