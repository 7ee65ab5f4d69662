package certificate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify/internal/document"
)

const (
	formatName = "crease-certificate"
	// schemaVersion rises if an older checker would misread a file, or if the lifted form numbers its ties otherwise.
	schemaVersion = 1
)

// envelope is a Certificate with the keys that identify it.
type envelope struct {
	Schema int    `json:"schema"`
	Format string `json:"format"`
	*Certificate
}

// Encode returns the certificate as JSON, in pure ASCII.
func (c *Certificate) Encode() ([]byte, error) {
	return document.Encode("certificate", envelope{schemaVersion, formatName, c})
}

// ErrOtherFile is the error of [Parse] for JSON that does not say that it is a certificate.
var ErrOtherFile = errors.New(`this is not a certificate: it has no "format": "` + formatName + `"`)

// Parse reads a certificate in UTF-8. It does not check the proof. It refuses a key that it does not know, since that
// may be meant to change the claim.
func Parse(data []byte) (*Certificate, error) {
	tree, err := document.Parse("certificate", data)
	if err != nil {
		return nil, err
	}
	switch schema, _ := tree["schema"].(float64); {
	case tree["format"] != formatName:
		return nil, ErrOtherFile
	case schema > schemaVersion:
		return nil, fmt.Errorf("the certificate's schema %v is newer than schema %d of this crease; update crease",
			schema, schemaVersion)
	case schema != schemaVersion:
		return nil, errors.New(`in the certificate, "schema" is missing or no known number`)
	}
	plain, err := json.Marshal(tree)
	if err != nil {
		return nil, err
	}
	decoder, file := json.NewDecoder(bytes.NewReader(plain)), envelope{Certificate: new(Certificate)}
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%q cannot be this %s", strings.TrimPrefix(wrong.Field, "Certificate."), wrong.Value)
		}
		cause := strings.TrimPrefix(err.Error(), "json: ")
		return nil, fmt.Errorf("the certificate does not follow its format: %s", cause)
	}
	return file.Certificate, nil
}

// AddTo parses the definition, which may use those in defs, and adds it to them.
func (d Definition) AddTo(defs *expr.Definitions) (err error) {
	if defs.Constants == nil {
		defs.Constants, defs.Vectors = map[string]expr.Number{}, map[string][]expr.Number{}
		defs.Matrices = map[string][][]expr.Number{}
	}
	if defs.Formulas == nil {
		defs.Formulas = map[string]string{}
	}
	list := func(texts []string) ([]expr.Number, error) {
		return num.Collect(len(texts), func(i int) (expr.Number, error) { return defs.ParseNumber(texts[i]) })
	}
	switch {
	case defs.Constants[d.Name].IsSet() || defs.Vectors[d.Name] != nil || defs.Matrices[d.Name] != nil ||
		defs.Formulas[d.Name] != "":
		err = errors.New("it is defined twice")
	case d.Formula != "" && (d.Vector != nil || d.Matrix != nil || d.Constant != ""):
		err = errors.New("a formula cannot also be a constant, a vector or a matrix")
	case d.Formula != "":
		defs.Formulas[d.Name] = d.Formula
	case d.Vector != nil && d.Matrix == nil && d.Constant == "":
		var vector []expr.Number
		if vector, err = list(d.Vector); err == nil {
			defs.Vectors[d.Name] = vector
		}
	case d.Matrix != nil && d.Vector == nil && d.Constant == "":
		var rows [][]expr.Number
		rows, err = num.Collect(len(d.Matrix), func(i int) ([]expr.Number, error) { return list(d.Matrix[i]) })
		if err == nil {
			defs.Matrices[d.Name] = rows
		}
	case d.Matrix == nil && d.Vector == nil:
		var constant expr.Number
		if constant, err = defs.ParseNumber(d.Constant); err == nil {
			defs.Constants[d.Name] = constant
		}
	default:
		err = errors.New("it has to be one of a constant, a vector and a matrix")
	}
	if err != nil {
		return fmt.Errorf("the definition of %q: %w", d.Name, err)
	}
	return nil
}
