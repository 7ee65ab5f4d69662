package export

import (
	"fmt"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
)

// real writes an expression without loops as a double.
func (w *writer) real(e *loops.Expr) string { return w.print(e, false) }

// integer writes a subscript, or an end of a range.
func (w *writer) integer(e *loops.Expr) string {
	if e.IsInteger() {
		return w.print(e, true)
	}
	return fmt.Sprintf(w.round, w.real(e))
}

// subscripts writes those that count from 1 as the language counts.
func (w *writer) subscripts(at []*loops.Expr) []string {
	return num.Map(at, func(e *loops.Expr) string { return w.integer(loops.Offset(w.first-1, e)) })
}

func (w *writer) print(e *loops.Expr, whole bool) string {
	cast := func(name string) string {
		if whole {
			return name
		}
		return fmt.Sprintf(w.cast, name)
	}
	switch e.Op {
	case loops.Number:
		if e.IsInteger() && (whole || w.cast == "%s") {
			return shortest(e.Value)
		}
		return w.double(e.Value)
	case loops.Count:
		return cast(w.n)
	case loops.Index:
		return cast(w.indices[e.Loop])
	case loops.Pi:
		return w.pi
	case loops.Variable:
		if k, known := e.Args[0].Known(); known && k >= 1 && k <= len(w.variables) {
			return w.variables[k-1]
		}
		return w.entry("x", w.subscripts(e.Args))
	case loops.Entry:
		return w.entry(w.names[e.Array], w.subscripts(e.Args))
	case loops.Sum, loops.Product:
		return w.chain(e, whole)
	case loops.Power:
		return w.power(e.Args[0], e.Args[1])
	case loops.Call:
		return fmt.Sprintf(w.functionNamed(e.Name), strings.Join(num.Map(e.Args, w.real), ", "))
	case loops.Reduce, loops.Spectral:
		panic("export: a loop is left in an expression")
	case loops.Local:
	}
	return e.Name
}

func (w *writer) chain(e *loops.Expr, whole bool) string {
	signs := []string{"", "-", " + ", " - "} // before the first operand and before the others
	if e.Op == loops.Product {
		signs = []string{"", "1.0 / ", " * ", " / "}
	}
	var b strings.Builder
	for i, arg := range e.Args {
		sign := 2 * min(i, 1)
		if e.Inverse[i] {
			sign++
		}
		b.WriteString(signs[sign] + w.operand(arg, e.Op, whole))
	}
	return b.String()
}

// operand is print, in brackets unless e binds tighter than a Sum, a Product or a Power above it.
func (w *writer) operand(e *loops.Expr, above loops.Op, whole bool) string {
	if loops.Sum <= e.Op && e.Op <= above {
		return "(" + w.print(e, whole) + ")"
	}
	return w.print(e, whole)
}

func (w *writer) power(base, exponent *loops.Expr) string {
	if w.powerSign == "" {
		return fmt.Sprintf("pow(%s, %s)", w.real(base), w.real(exponent))
	}
	left := w.operand(base, loops.Power, false)
	if base.IsInteger() { // Python's integers would grow without bound
		left = fmt.Sprintf(w.integerBase, left)
	}
	text := left + w.powerSign + w.operand(exponent, loops.Power, false)
	if exponent.IsInteger() {
		return text
	}
	return fmt.Sprintf(w.realPower, text)
}
