package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/tensor"
)

// An oracleRequest is one line of the input of crease oracle.
type oracleRequest struct {
	x        []expr.Number
	longest  int // the characters of its longest coordinate
	order    int
	accuracy accuracy

	constraints, describe bool
}

// A badRequest is a fault in a line, and none of the function.
type badRequest struct{ error }

// parseRequest reads a line. The point is start unless the line has one.
func parseRequest(line []byte, start []expr.Number) (oracleRequest, error) {
	var fields map[string]json.RawMessage
	err := json.Unmarshal(bytes.TrimPrefix(line, []byte("\ufeff")), &fields)
	if fault, ok := errors.AsType[*json.SyntaxError](err); ok && fault.Offset > 0 {
		return oracleRequest{}, badRequest{fmt.Errorf("the line is not JSON: byte %d: %w", fault.Offset, err)}
	} else if err != nil || fields == nil {
		return oracleRequest{}, badRequest{errors.New(`expected an object, such as {"x": [1, 2], "order": 1}`)}
	}
	r := oracleRequest{x: start}
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if err := r.set(key, fields[key]); err != nil {
			return r, badRequest{fmt.Errorf("%s: %w", numeral.Quote(key), err)}
		}
	}
	switch a := &r.accuracy; {
	case a.bits > 0 && a.digits > 0:
		return r, badRequest{errors.New(`give either "digits" or "bits", not both`)}
	case a.bits > 0:
		a.digits = a.bits.Digits() + 1 + binaryGuard
	default:
		a.digits = taylorDigits.Int(a.digits)
	}
	if fields["x"] == nil {
		r.longest = slices.Max(num.Map(start, func(x expr.Number) int { return len(x.String()) }))
	}
	return r, nil
}

func (r *oracleRequest) set(key string, value json.RawMessage) (err error) {
	switch key {
	case "x":
		return r.setPoint(value)
	case "order":
		r.order, err = wholeNumber(value, 0, tensor.MaxOrder)
	case "digits":
		r.accuracy.digits, err = wholeNumber(value, 1, mostDigits)
	case "bits":
		var bits int
		bits, err = wholeNumber(value, 1, int(bigmath.Digits(mostDigits)))
		r.accuracy.bits = bigmath.Prec(bits)
	case "constraints":
		r.constraints, err = truth(value)
	case "describe":
		r.describe, err = truth(value)
	default:
		err = errors.New("unknown key: use x, order, digits, bits, constraints or describe")
	}
	return err
}

func (r *oracleRequest) setPoint(value json.RawMessage) (err error) {
	var items []json.RawMessage
	if json.Unmarshal(value, &items) != nil {
		return errors.New(`expected a list, such as [1, "1/3"]`)
	}
	if len(items) != len(r.x) {
		return fmt.Errorf("it has %s, but the function has %s",
			count(len(items), "number"), count(len(r.x), "variable"))
	}
	r.x, err = num.Collect(len(items), func(i int) (expr.Number, error) {
		r.longest = max(r.longest, len(items[i]))
		x, err := coordinate(items[i])
		if err != nil {
			err = fmt.Errorf("entry %d: %w", i+1, err)
		}
		return x, err
	})
	return err
}

// coordinate reads a string, or the text of a bare number.
func coordinate(value json.RawMessage) (expr.Number, error) {
	text := string(value)
	_, isBare := numeral.Plain.Read(text)
	switch {
	case len(text) > input.MaxNumberLength:
		return expr.Number{}, fmt.Errorf("it is longer than the limit of %d characters", input.MaxNumberLength)
	case !isBare && (text[0] != '"' || json.Unmarshal(value, &text) != nil):
		return expr.Number{}, fmt.Errorf("expected a number or a string, not %s", numeral.Abridge(text))
	case isBinary(text):
		x, err := parseBinary(text)
		return expr.Exact(x), err
	}
	return expr.ParseNumber(text)
}

func wholeNumber(value json.RawMessage, least, most int) (int, error) {
	if value[0] == '"' {
		return 0, errors.New("expected a whole number, without quotes")
	}
	n, err := numeral.Integer(string(value), least)
	if n > most {
		err = cmp.Or(err, fmt.Errorf("%d is above the limit of %d", n, most))
	}
	return n, err
}

func truth(value json.RawMessage) (bool, error) {
	if text := string(value); text != "true" && text != "false" {
		return false, fmt.Errorf("expected true or false, not %s", numeral.Abridge(text))
	}
	return value[0] == 't', nil
}
