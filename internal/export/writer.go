package export

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// longest is the length at which an expression gets a name and a line of its own.
const longest = 64

// A writer writes the statements of one function.
type writer struct {
	*file
	differentiate bool

	statements []statement
	depth      int

	taken   map[string]bool
	counts  map[string]int // of the numbered names, by their stems
	indices map[*loops.Loop]string
	slopes  map[*loops.Array]string // the gradients of the entries
	numbers map[*loops.Array]result // the stored ones

	vectors []string // for gradients. The first inUse are.
	inUse   int
}

type statement struct {
	text    string
	defines string // the name, if that is all it does
}

// A frame is the text around the statements of a function.
type frame struct{ head, foot string }

// function writes one that gives the values or their gradients.
func (f *file) function(around frame, function loops.Function, differentiate bool,
	write func(*writer, []loops.Fill),
) string {
	w := &writer{
		file: f, differentiate: differentiate, depth: f.bodyDepth, taken: map[string]bool{}, counts: map[string]int{},
		indices: map[*loops.Loop]string{}, slopes: map[*loops.Array]string{}, numbers: map[*loops.Array]result{},
	}
	for i, name := range f.variables {
		w.define(name, f.entry("x", []string{strconv.Itoa(i + f.first)}))
	}
	w.withStored(function.Stored, func() { write(w, function.Fills) })
	body := w.body()
	if w.vectors != nil && f.vectorDeclaration != "" {
		declare := func(name string) string { return fmt.Sprintf(f.vectorDeclaration, name) }
		body = strings.Join(num.Map(w.vectors, declare), "") + body
	}
	if wordCounts(body)["x"] == 0 {
		body = f.unused + body
	}
	return strings.TrimSuffix(around.head+body+around.foot, "\n")
}

// body leaves out the definitions that nothing reads.
func (w *writer) body() string {
	texts := num.Map(w.statements, func(s statement) string { return s.text })
	uses := wordCounts(strings.Join(texts, ""))
	for i, s := range slices.Backward(w.statements) {
		if s.defines != "" && uses[s.defines] == 1 {
			for _, word := range spelling.Words(s.text) {
				uses[word]--
			}
			texts[i] = ""
		}
	}
	return strings.Join(texts, "")
}

// single writes the one value of f, or its gradient.
func (w *writer) single(fills []loops.Fill) {
	if value := fills[0].Values[0]; w.differentiate {
		w.accumulate(value, one, "g")
	} else {
		w.line(w.result, w.real(w.forward(value).Expr))
	}
}

// listed writes the constraints, or the rows of their Jacobian, one after the other.
func (w *writer) listed(fills []loops.Fill) {
	for _, fill := range fills {
		w.nest(fill.Loops, func() {
			for _, value := range fill.Values {
				w.scratch(func() {
					if w.differentiate {
						slope := w.vector()
						w.accumulate(value, one, slope)
						w.line(w.copy, w.row, slope)
					} else {
						w.assign(w.entry("values", []string{"row"}), w.forward(value).Expr)
					}
					w.increase("row", nil)
				})
			}
		})
	}
}

func (w *writer) fail(format string, args ...any) { w.err = cmp.Or(w.err, fmt.Errorf(format, args...)) }

func (w *writer) line(format string, args ...any) {
	text := strings.Repeat(indent, w.depth) + fmt.Sprintf(format, args...) + "\n"
	w.statements = append(w.statements, statement{text: text})
}

func (w *writer) block(head string, body func()) {
	w.line("%s", head)
	if w.depth++; w.depth > w.deepest {
		w.fail("%s allows no loops that are nested so deeply", w.title)
	}
	body()
	if w.depth--; w.blockEnd != "" {
		w.line("%s", w.blockEnd)
	}
}

func local(name string) *loops.Expr { return &loops.Expr{Op: loops.Local, Name: name} }

func (w *writer) numbered(stem string) string {
	w.counts[stem]++
	return w.claim(w.taken, stem+strconv.Itoa(w.counts[stem]), "")
}

func (w *writer) define(name, text string) {
	w.line(w.declare+"%s = %s"+w.end, name, text)
	w.statements[len(w.statements)-1].defines = name
}

// named returns e as something that is cheap to write again.
func (w *writer) named(e *loops.Expr) *loops.Expr {
	size, negative := e.Unsigned()
	if !slices.Contains([]loops.Op{loops.Sum, loops.Product, loops.Power, loops.Call}, size.Op) || size.IsInteger() &&
		len(w.real(size)) < longest {
		return e
	}
	name := w.numbered("t")
	w.define(name, w.real(size))
	return signed(local(name), negative)
}

func (w *writer) assign(target string, e *loops.Expr) { w.line("%s = %s"+w.end, target, w.real(e)) }

// increase adds e to a target, or 1 to a counter if e is nil.
func (w *writer) increase(target string, e *loops.Expr) {
	if e == nil {
		w.line(w.update, target, "+", "1")
		return
	}
	size, negative := e.Unsigned()
	w.line(w.update, target, map[bool]string{false: "+", true: "-"}[negative], w.operand(size, w.updateBinds, false))
}

func (w *writer) addScaled(into string, weight *loops.Expr, vector string) {
	if w.addVector != "" {
		w.line(w.addVector, into, w.real(weight), vector)
	} else {
		w.increase(into, loops.Mul(weight, local(vector)))
	}
}

// vector returns one of zeros, which lasts until the end of the scratch work around it.
func (w *writer) vector() string {
	if w.inUse++; w.inUse > len(w.vectors) {
		w.vectors = append(w.vectors, w.numbered("d"))
	}
	w.line(w.zero, w.vectors[w.inUse-1])
	return w.vectors[w.inUse-1]
}

func (w *writer) scratch(work func()) {
	inUse := w.inUse
	work()
	w.inUse = inUse
}

func (w *writer) nest(nest []*loops.Loop, body func()) {
	if len(nest) == 0 {
		body()
		return
	}
	w.loop(nest[0], func() { w.nest(nest[1:], body) })
}

func (w *writer) loop(l *loops.Loop, body func()) {
	from, to := w.forward(l.From).Expr, w.forward(l.To).Expr
	free := slices.IndexFunc(indexNames, func(name string) bool { return !w.taken[name] && !w.reserved[name] })
	name := w.claim(w.taken, l.Name, indexNames[max(free, 0)])
	w.indices[l] = name
	w.block(fmt.Sprintf(w.loopHead, name, w.integer(from), w.integer(loops.Offset(w.pastEnd, to))), func() {
		w.scratch(func() { w.withStored(l.Stored, body) })
	})
	delete(w.taken, name)
}

var indexNames = strings.Fields("i j k ii jj kk")

// withStored computes some arrays, writes a body that may read them, and releases them.
func (w *writer) withStored(arrays []*loops.Array, body func()) {
	var allocated []string
	allocate := func(wish string, shape []string, slopes bool) string {
		name := w.claim(w.taken, wish, "stored")
		w.line("%s", w.allocation(name, shape, slopes))
		allocated = append(allocated, name)
		return name
	}
	for _, a := range arrays {
		if len(a.Shape) == 0 {
			w.storeNumber(a)
			continue
		}
		shape := num.Map(w.values(a.Shape), w.integer)
		if w.names[a] = allocate(a.Name, shape, false); w.differentiate && a.Varies {
			w.slopes[a] = allocate("d_"+w.names[a], shape, true)
		}
		for _, fill := range a.Fills {
			w.nest(fill.Loops, func() { w.scratch(func() { w.storeEntry(a, fill) }) })
		}
	}
	body()
	for _, name := range allocated {
		if w.release != "" {
			w.line(w.release, name)
		}
	}
}

func (w *writer) storeNumber(a *loops.Array) {
	r := result{Expr: loops.Int(0)}
	if len(a.Fills) > 0 {
		r = w.forward(a.Fills[0].Values[0])
	}
	name, slope := w.claim(w.taken, a.Name, "stored"), ""
	if w.define(name, w.real(r.Expr)); r.back != nil {
		slope = w.gradientOf(r)
	}
	w.numbers[a] = w.withGradient(local(name), slope)
}

func (w *writer) storeEntry(a *loops.Array, fill loops.Fill) {
	at, r := w.subscripts(w.values(fill.At)), w.forward(fill.Values[0])
	if w.assign(w.entry(w.names[a], at), r.Expr); r.back != nil {
		w.line(w.copy, w.slice(w.slopes[a], at), w.gradientOf(r))
	}
}
