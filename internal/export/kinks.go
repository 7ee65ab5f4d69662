package export

import (
	"fmt"

	"github.com/crease-opt/crease/internal/core/loops"
)

// gradientOf returns a new vector with the gradient of a result.
func (w *writer) gradientOf(r result) string {
	vector := w.vector()
	r.addTo(vector, one)
	return vector
}

func (w *writer) absolute(arg *loops.Expr) result {
	inside := w.forward(arg)
	inside.Expr = w.named(inside.Expr)
	value := loops.Apply("abs", inside.Expr)
	if arg.Op == loops.Variable {
		return result{value, func(weight *loops.Expr, into string) {
			inside.back(loops.Mul(weight, loops.Apply("sign_of", inside.Expr)), into)
		}}
	}
	slope := w.gradientOf(inside)
	return result{value, func(weight *loops.Expr, into string) {
		w.addScaled(into, loops.Mul(weight, loops.Apply("side", inside.Expr, local(slope))), slope)
	}}
}

// A running is the sum, prod, max or min so far.
type running struct {
	name         string
	value, slope string // the second is "" if no gradient is needed
}

func (w *writer) begin(e *loops.Expr) running {
	stem := map[string]string{"sum": "s", "prod": "p", "max": "top", "min": "low"}[e.Name]
	r := running{name: e.Name, value: w.numbered(stem)}
	start := map[string]string{"sum": "0.0", "prod": "1.0", "max": "-" + w.infinity, "min": w.infinity}[e.Name]
	if w.line(w.declare+"%s = %s"+w.end, r.value, start); w.varies(e) {
		r.slope = w.vector()
	}
	return r
}

// take adds a term.
func (w *writer) take(r running, e *loops.Expr) {
	w.scratch(func() {
		term, value := w.forward(e), local(r.value)
		switch {
		case r.name == "sum":
			w.increase(r.value, term.Expr)
			term.addTo(r.slope, one)
		case r.name == "prod":
			if r.slope != "" {
				term.Expr = w.named(term.Expr)
				w.line(w.scale, r.slope, w.real(term.Expr))
				term.addTo(r.slope, value)
			}
			w.assign(r.value, loops.Mul(value, term.Expr))
		case r.slope == "":
			w.assign(r.value, loops.Apply(r.name, value, term.Expr))
		default:
			w.challenge(r, term)
		}
	})
}

// challenge lets a piece take the place of the largest or the least so far.
func (w *writer) challenge(r running, piece result) {
	piece.Expr = w.named(piece.Expr)
	value, sign := w.real(piece.Expr), map[string]string{"max": ">=", "min": "<="}[r.name]
	w.block(fmt.Sprintf(w.condition, value+" "+sign+" "+r.value), func() {
		slope := w.gradientOf(piece)
		above, below := value+", "+slope, r.value+", "+r.slope
		if r.name == "min" {
			above, below = below, above
		}
		w.block(fmt.Sprintf(w.condition, "is_above("+above+", "+below+")"), func() {
			w.assign(r.value, piece.Expr)
			w.line(w.copy, r.slope, slope)
		})
	})
}

func (w *writer) extreme(e *loops.Expr) result {
	if !w.varies(e) && len(e.Args) == 2 {
		return result{Expr: loops.Apply(e.Name, w.values(e.Args)...)}
	}
	r := w.begin(e)
	for _, arg := range e.Args {
		w.take(r, arg)
	}
	return w.withGradient(local(r.value), r.slope)
}

// reduce also takes the loops right inside, if they are of its kind.
func (w *writer) reduce(e *loops.Expr) result {
	r := w.begin(e)
	var nest []*loops.Loop
	for ; e.Op == loops.Reduce && e.Name == r.name; e = e.Args[0] {
		nest = append(nest, e.Loop)
	}
	w.nest(nest, func() { w.take(r, e) })
	return w.withGradient(local(r.value), r.slope)
}

// spectral has the gradient Σ u_i·v_j·∇M_ij, for the eigenvectors or singular vectors u and v of the value.
func (w *writer) spectral(e *loops.Expr) result {
	if w.spectrum == "" {
		w.fail("%s cannot be exported to %s, whose library has no eigenvalues; export to python or matlab",
			e.Name, w.title)
		return result{one, func(*loops.Expr, string) {}}
	}
	value, weights := w.numbered("t"), w.numbered("w")
	w.line(w.spectrum, value, weights, e.Name, w.names[e.Array])
	return w.withGradient(local(value), fmt.Sprintf(w.contraction, weights, w.slopes[e.Array]))
}
