package problems

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// The decoder of go-toml would turn numbers into float64. Its parser keeps their text.

// An entry is one key of a TOML document with its value.
type entry struct {
	table string // as written; "" at the top of the file
	key   string
	line  int
	value value
}

// A value is the text of a string or a number, or else a list.
type value struct {
	text   string
	isList bool
	items  []value
}

// A flattener lists the entries of a document.
type flattener struct {
	parser       unstable.Parser
	entries      []entry
	line, offset int // of the last key
}

// flatten returns the entries of a document in their order. A table's header is an entry with no key.
// It repairs lines that are not TOML, as long as reading the document again for each stays cheap.
func flatten(data []byte) ([]entry, error) {
	const largestRepaired, mostBytesRead, leastCost = 1 << 20, 8 << 20, 8 << 10
	for read := 0; ; read += max(len(data), leastCost) {
		f := &flattener{line: 1}
		if err := cmp.Or(checkCommas(data), f.read(data)); err != nil {
			return nil, err
		}
		line, syntaxErr := f.syntaxError()
		if syntaxErr == nil || line == 0 || len(data) > largestRepaired || read > mostBytesRead {
			return f.entries, syntaxErr
		}
		repaired, err := repair(data, line-1, len(f.entries) == 0)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		if data = repaired; data == nil {
			return nil, syntaxErr
		}
	}
}

// read lists the entries up to the first syntax error.
func (f *flattener) read(data []byte) error {
	f.parser.Reset(data)
	table := ""
	for f.parser.NextExpression() {
		var err error
		switch node := f.parser.Expression(); node.Kind {
		case unstable.Table:
			table = strings.Join(f.path(node), ".")
			f.entries = append(f.entries, entry{table: table, line: f.line})
		case unstable.ArrayTable:
			err = fmt.Errorf("write [%s] with single brackets: a file holds one problem",
				strings.Join(f.path(node), "."))
		default:
			err = f.add(table, node)
		}
		if err == nil && len(f.entries) > mostKeys {
			err = fmt.Errorf("there are more keys than the limit of %d; put data into vectors", mostKeys)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", f.line, err)
		}
	}
	return nil
}

// path returns the parts of a dotted key, and moves on to its line.
func (f *flattener) path(node *unstable.Node) []string {
	var parts []string
	for keys := node.Key(); keys.Next(); {
		offset := int(keys.Node().Raw.Offset)
		f.line += bytes.Count(f.parser.Data()[f.offset:offset], []byte("\n"))
		f.offset = offset
		parts = append(parts, string(keys.Node().Data))
	}
	return parts
}

// add reads a key and its value. A dotted key and an inline table are other ways to write a table.
func (f *flattener) add(table string, node *unstable.Node) error {
	path := f.path(node)
	if table != "" {
		path = append([]string{table}, path...)
	}
	if node.Value().Kind == unstable.InlineTable && len(path) == 1 {
		for children := node.Value().Children(); children.Next(); {
			if err := f.add(path[0], children.Node()); err != nil {
				return err
			}
		}
		return nil
	}
	key := path[len(path)-1]
	if key == "" {
		return errors.New("a key is empty")
	}
	v, err := readValue(node.Value(), 0)
	if node.Value().Kind == unstable.Bool && isMaximise(key) {
		v, err = value{text: string(node.Value().Data)}, nil
	}
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	f.entries = append(f.entries, entry{strings.Join(path[:len(path)-1], "."), key, f.line, v})
	return nil
}

func readValue(node *unstable.Node, depth int) (value, error) {
	switch {
	case node.Kind == unstable.String:
		return value{text: string(node.Data)}, nil
	case node.Kind == unstable.Integer || node.Kind == unstable.Float:
		return value{text: strings.TrimPrefix(strings.ReplaceAll(string(node.Data), "_", ""), "+")}, nil
	case node.Kind != unstable.Array:
		return value{}, errors.New("expected a number, a text in quotes or a list")
	case depth == 2:
		return value{}, errors.New("lists nest at most twice, for a matrix")
	}
	list := value{isList: true}
	for children := node.Children(); children.Next(); {
		item, err := readValue(children.Node(), depth+1)
		if err != nil {
			return value{}, err
		}
		list.items = append(list.items, item)
	}
	return list, nil
}

// syntaxError adds the place to the parser's error, and the likely remedy. It also returns the line, or 0.
func (f *flattener) syntaxError() (int, error) {
	parserErr, ok := errors.AsType[*unstable.ParserError](f.parser.Error())
	if !ok {
		return 0, f.parser.Error()
	}
	data := f.parser.Data()
	offset := min(max(cap(data)-cap(parserErr.Highlight), 0), len(data))
	start := bytes.LastIndexByte(data[:offset], '\n') + 1
	line, _, _ := strings.Cut(string(data[start:]), "\n")
	number := 1 + bytes.Count(data[:offset], []byte("\n"))
	return number, fmt.Errorf("line %d, column %d: %s; %s",
		number, 1+len(bytes.Runes(data[start:offset])), parserErr.Message, remedy(line))
}

func remedy(line string) string {
	switch {
	case strings.ContainsAny(line, "“”‘’„"):
		return `use straight quotes (")`
	case strings.Contains(line, ";"):
		return "write decimal points, and commas between numbers, as in [1.5, 2.5]"
	case !strings.ContainsAny(line, "=,[]"):
		return "each line of a TOML file is key = value, and a title or comment starts with #"
	}
	return `write lists as [1.5, 2.5], and put anything but a plain number in quotes, as in "1/3"`
}
