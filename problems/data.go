package problems

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/crease-opt/crease/expr"
)

// dataKey names a file whose columns are vectors.
const dataKey = "data"

// A DataReader returns the columns of the file that the key data names. It is also called with "" for a problem file
// without that key, and may return nothing then. No column may have the name of a variable.
type DataReader func(file string, variables []string) (columns expr.Definitions, err error)

func refuseData(file string, _ []string) (expr.Definitions, error) {
	if file == "" {
		return expr.Definitions{}, nil
	}
	return expr.Definitions{}, errors.New("no file is opened here: use ParseWithData, or list the columns as vectors")
}

// readData defines the columns. They come first, so that the constants of the file may use them.
func (d *document) readData(p *Problem, read DataReader) error {
	e, given := d.top[dataKey]
	if given && (e.value.isList || e.value.text == "") {
		return e.wrap(errors.New(`expected the name of a file, as in "data.csv"`))
	}
	columns, err := read(e.value.text, p.Definitions.Variables)
	if err == nil && !columns.IsEmpty() {
		p.beginDefinitions()
		maps.Copy(p.Definitions.Vectors, columns.Vectors)
		maps.Copy(p.Definitions.Formulas, columns.Formulas)
		p.defined = slices.AppendSeq(slices.Collect(maps.Keys(columns.Vectors)), maps.Keys(columns.Formulas))
		slices.Sort(p.defined)
	}
	if given {
		err = e.wrap(err)
	}
	for _, own := range d.definitions {
		if err == nil && slices.Contains(p.defined, own.key) {
			err = own.wrap(fmt.Errorf("the data have a column %s too; rename one", own.key))
		}
	}
	return err
}
