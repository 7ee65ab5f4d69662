package problems

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// MaxFileSize is the size in bytes of the largest problem file.
const MaxFileSize = 32 << 20

const (
	// A file is written with the version posedSchema of the format if it has one of the posingKeys or names its
	// variables, and otherwise with schema. Either is read, with all keys.
	schema, posedSchema = "1", "2"
	// mostValues and mostKeys bound the memory that reading takes.
	mostValues = 2_000_000
	mostKeys   = 2000
	// localStart stands for the key x0 of the table [local].
	localStart = "local.x0"
)

var (
	problemKeys      = strings.Fields("schema name set source note published_f f oracle h x0 xstar")
	freeKeys         = append(slices.Clip(posingKeys), dataKey) // these may be names of constants too
	definitionTables = []string{"constants", "vectors", "matrices"}
	tables           = slices.Concat([]string{"settings", "local"}, definitionTables)
)

// Parse reads a problem file in UTF-8. Numbers are exact decimals, quoted or not. Errors name the line.
func Parse(data []byte) (*Problem, error) { return ParseWithData(data, refuseData) }

// ParseWithData is [Parse] for a file that may name a table of data.
func ParseWithData(data []byte, read DataReader) (*Problem, error) {
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("the problem file is larger than the limit of %d MiB", MaxFileSize>>20)
	}
	if max(bytes.Count(data, []byte(",")), bytes.Count(data, []byte("."))) > mostValues {
		return nil, fmt.Errorf("the problem file has more commas or points than the limit of %d", mostValues)
	}
	entries, err := flatten(unpaste(data))
	if err != nil {
		return nil, err
	}
	doc, err := classify(entries)
	if err != nil {
		return nil, err
	}
	return doc.problem(read)
}

// unpaste undoes what copying from an editor or a web page adds: a byte-order mark, no-break spaces
// and a Markdown fence. Lines keep their numbers.
func unpaste(data []byte) []byte {
	data = bytes.ReplaceAll(bytes.TrimPrefix(data, []byte("\ufeff")), []byte("\u00a0"), []byte(" "))
	fence := []byte("```")
	if bytes.HasPrefix(bytes.TrimSpace(data), fence) {
		data = bytes.TrimSuffix(bytes.TrimRight(bytes.Replace(data, fence, []byte("#"), 1), " \t\r\n"), fence)
	}
	return slices.Clip(data)
}

// A document is the entries of a file by their role.
type document struct {
	top                          map[string]entry // by their names in problemKeys, and localStart
	definitions, settings, local []entry
}

func (e entry) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %s: %w", e.line, e.key, err)
}

// known returns the one of the words that word is a way to write, or "".
func known(word string, words []string) string {
	if i := slices.IndexFunc(words, func(k string) bool { return fold(k) == fold(word) }); i >= 0 {
		return words[i]
	}
	return ""
}

func classify(entries []entry) (*document, error) {
	// A newer file may have keys that are unknown here, so its version is the thing to report.
	for _, e := range entries {
		if e.table == "" && fold(e.key) == "schema" && e.value.text != schema && e.value.text != posedSchema {
			return nil, e.wrap(fmt.Errorf("this release reads versions %s and %s of problem files, not %q; a newer "+
				"crease may", schema, posedSchema, e.value.text))
		}
	}
	doc := &document{top: map[string]entry{}}
	settings := settingKeys()
	lines := map[string]int{}
	for _, e := range entries {
		identity, err := doc.add(e, settings)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", e.line, err)
		}
		if first, seen := lines[identity]; seen && e.key != "" {
			return nil, e.wrap(fmt.Errorf("it was already given on line %d", first))
		}
		lines[identity] = e.line
	}
	return doc, nil
}

// add files an entry under its role, and returns a name that only a repetition of it shares.
func (d *document) add(e entry, settings []string) (string, error) {
	keys := slices.Concat(problemKeys, freeKeys)
	table, key, setting := known(e.table, tables), known(e.key, keys), known(e.key, settings)
	if isMaximise(key) {
		key = "maximise"
	}
	switch point := known(e.table, pointKeys); {
	case point != "" && e.key != "":
		return point + "." + e.key, d.addCoordinate(point, e)
	case table+point == "" && e.table != "":
		return "", unknownKey(e.table, tables)
	case e.key == "":
		return "", nil
	case slices.Contains(definitionTables, table):
		d.definitions = append(d.definitions, e)
		return "constants." + e.key, nil
	case table == "local" && setting != "":
		d.local = append(d.local, e)
		return "local." + setting, nil
	case setting != "":
		d.settings = append(d.settings, e)
		return setting, nil
	case table == "local" && key == "x0":
		d.top[localStart] = e
		return localStart, nil
	case table == "" && key != "":
		d.top[key] = e
		return key, nil
	case key != "":
		return "", fmt.Errorf("%s belongs at the top of the file, above [%s]", e.key, e.table)
	case table == "":
		return "", fmt.Errorf("%w (numbers of your own go under [constants])",
			unknownKey(e.key, slices.Concat(keys, settings)))
	}
	return "", unknownKey(e.key, settings)
}

func (d *document) problem(read DataReader) (*Problem, error) {
	names, err := d.variables()
	p := &Problem{Definitions: expr.Definitions{Variables: names}}
	if err == nil {
		err = d.readData(p, read)
	}
	if err != nil {
		return nil, err
	}
	for _, e := range d.definitions {
		if d.misplaced(e.key) {
			return nil, e.misplaced()
		}
		switch err, stray := p.define(e.key, e.value), known(e.key, freeKeys) != "" && !d.uses(e.key); {
		case err != nil && stray:
			return nil, e.misplaced()
		case err != nil:
			return nil, e.wrap(err)
		case stray:
			p.Warnings = append(p.Warnings, fmt.Sprintf("line %d: %s is a constant that nothing uses; to give the "+
				"problem that key, put it above [%s]", e.line, e.key, e.table))
		}
	}
	for _, key := range append([]string{localStart}, problemKeys...) {
		if e, ok := d.top[key]; ok {
			if err := p.read(key, e.value); err != nil {
				return nil, e.wrap(err)
			}
		}
	}
	if err := cmp.Or(d.readFunction(p), p.Settings.read(d.settings, p.Definitions)); err != nil {
		return nil, err
	}
	if err := d.readPosing(p); err != nil {
		return nil, err
	}
	p.Local = p.Settings
	p.Local.Orders = slices.Clone(p.Settings.Orders)
	if err := p.Local.read(d.local, p.Definitions); err != nil {
		return nil, err
	}
	return p, nil
}

// misplaced reports whether a definition has the name of a key and nothing uses it. TOML puts every
// key below a header into that table, so a line added at the end would be ignored in silence.
func (d *document) misplaced(name string) bool {
	if known(name, slices.Concat(problemKeys, settingKeys())) == "" {
		return false
	}
	if _, given := d.top[fold(name)]; !given && (fold(name) == "f" || fold(name) == "x0") {
		return true
	}
	return !d.uses(name)
}

func (e entry) misplaced() error {
	return fmt.Errorf("line %d: %s belongs at the top of the file, above [%s]", e.line, e.key, e.table)
}

// uses reports whether a formula of the file mentions a name.
func (d *document) uses(name string) bool {
	keys := slices.Concat([]string{"f", "h", "x0", "xstar", localStart}, posingKeys)
	top := num.Map(keys, func(key string) entry { return d.top[key] })
	uses := func(e entry) bool { return e.value.mentions(name) }
	return slices.ContainsFunc(slices.Concat(top, d.definitions, d.settings, d.local), uses)
}

// read stores the value of one of the problemKeys.
func (p *Problem) read(key string, v value) (err error) {
	texts := map[string]*string{
		"name": &p.Name, "set": &p.Set, "source": &p.Source, "note": &p.Note, "f": &p.Formula,
		"oracle": &p.family, "h": &p.H,
	}
	switch {
	case key == "x0":
		p.Start, err = v.point(p.Definitions)
	case key == localStart:
		p.LocalStart, err = v.point(p.Definitions)
	case key == "xstar":
		p.Minimiser, err = v.point(p.Definitions)
	case key == "published_f":
		p.PublishedValue, err = v.number(p.Definitions)
	case v.isList:
		err = errors.New("expected a text in quotes, not a list")
	case key != "schema":
		*texts[key] = v.text
	}
	return err
}

// readFunction makes the oracle, and checks the points against it.
func (d *document) readFunction(p *Problem) error {
	f, hasFormula := d.top["f"]
	oracle, hasOracle := d.top["oracle"]
	switch {
	case hasFormula && hasOracle:
		return oracle.wrap(errors.New("give either f or oracle, not both"))
	case !hasFormula && !hasOracle:
		return errors.New(`there is no formula: add a line such as f = "abs(x - 1)" at the top of the file`)
	case p.Start == nil:
		return errors.New("there is no start: add a line such as x0 = [1, 2] at the top of the file")
	case hasFormula:
		formula, err := expr.ParseWith(p.Formula, len(p.Start), p.Definitions)
		if err != nil {
			return f.wrap(err)
		}
		p.Oracle = formula
	default:
		base, err := lookupFamily(p.family)
		if err != nil {
			return oracle.wrap(err)
		}
		p.Oracle, p.Formula, p.family = base.Oracle, base.Formula, base.family
	}
	n := p.Oracle.Dim()
	if len(p.Start) != n {
		return d.top["x0"].wrap(fmt.Errorf("its length is %d, but the oracle has n = %d", len(p.Start), n))
	}
	check := func(key string, point []expr.Number) error {
		if point != nil && len(point) != n {
			return d.top[key].wrap(fmt.Errorf("its length is %d, but that of the start is %d", len(point), n))
		}
		return nil
	}
	return cmp.Or(check("xstar", p.Minimiser), check(localStart, p.LocalStart))
}

func (s *Settings) read(entries []entry, defs expr.Definitions) error {
	for _, e := range entries {
		text := e.value.text
		if e.value.isList {
			if fold(e.key) != "orders" {
				return e.wrap(errors.New("expected one value, not a list"))
			}
			text = strings.Join(num.Map(e.value.items, func(item value) string { return item.text }), ",")
		}
		if err := s.set(e.key, text, defs); err != nil {
			return e.wrap(err)
		}
	}
	return nil
}
