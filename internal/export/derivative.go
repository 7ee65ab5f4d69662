package export

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
)

// A gradient is taken in one pass. Smooth parts are differentiated in reverse, from the top down to the variables.
// Each kink, loop and stored entry has a gradient vector of its own, so that it can break a tie as crease does: by the
// first entry in which the gradients differ. That picks the piece that is active towards (ε, ε², …). Ties broken each
// by itself would give max(x,0) − max(−x,0) the slope 0 or 2 at 0.

// A result is an expression without loops, whose statements have been written.
type result struct {
	*loops.Expr

	// back writes what adds a weight times its gradient to a vector. It is nil where no gradient is needed.
	back func(weight *loops.Expr, into string)
}

func (r result) addTo(into string, weight *loops.Expr) {
	if r.back != nil {
		r.back(weight, into)
	}
}

var one, two = loops.Int(1), loops.Int(2)

func (w *writer) varies(e *loops.Expr) bool { return w.differentiate && e.Varies }

// forward writes the statements that the value of e needs.
func (w *writer) forward(e *loops.Expr) (r result) {
	switch e.Op {
	case loops.Variable, loops.Entry:
		r = w.lookUp(e)
	case loops.Sum:
		r = w.sum(e)
	case loops.Product:
		r = w.product(e)
	case loops.Power:
		r = w.raised(e)
	case loops.Call:
		r = w.call(e)
	case loops.Reduce:
		r = w.reduce(e)
	case loops.Spectral:
		r = w.spectral(e)
	case loops.Number, loops.Count, loops.Pi, loops.Index, loops.Local:
		r.Expr = e
	}
	if !w.varies(e) {
		r.back = nil
	}
	if len(w.real(r.Expr)) > longest {
		r.Expr = w.named(r.Expr)
	}
	return r
}

func (w *writer) values(args []*loops.Expr) []*loops.Expr {
	return num.Map(args, func(arg *loops.Expr) *loops.Expr { return w.forward(arg).Expr })
}

// accumulate adds a weight times the gradient of e to a vector. It spares the values of sums.
func (w *writer) accumulate(e, weight *loops.Expr, into string) {
	varying := num.Filter(e.Args, w.varies)
	switch at := slices.IndexFunc(e.Args, w.varies); {
	case !w.varies(e):
	case e.Op == loops.Sum:
		weight = w.shared(weight, len(varying))
		for i, arg := range e.Args {
			w.accumulate(arg, signed(weight, e.Inverse[i]), into)
		}
	case e.Op == loops.Product && len(varying) == 1 && !e.Inverse[at]:
		factors := slices.Clone(e.Args)
		factors[at] = one
		w.accumulate(e.Args[at], loops.Mul(weight, loops.Chain(loops.Product, w.values(factors), e.Inverse)), into)
	case e.Op == loops.Reduce && e.Name == "sum":
		weight = w.shared(weight, 2)
		w.loop(e.Loop, func() { w.accumulate(e.Args[0], weight, into) })
	default:
		w.scratch(func() { w.forward(e).back(weight, into) })
	}
}

func signed(e *loops.Expr, negative bool) *loops.Expr {
	if negative {
		return loops.Neg(e)
	}
	return e
}

// shared names a weight that has several uses.
func (w *writer) shared(weight *loops.Expr, uses int) *loops.Expr {
	if uses > 1 {
		return w.named(weight)
	}
	return weight
}

// withGradient returns a value whose gradient is in a vector.
func (w *writer) withGradient(value *loops.Expr, vector string) result {
	return result{value, func(weight *loops.Expr, into string) { w.addScaled(into, weight, vector) }}
}

func (w *writer) lookUp(e *loops.Expr) result {
	if r, ok := w.numbers[e.Array]; ok {
		return r
	}
	entry := *e
	if entry.Args = w.values(e.Args); e.Op == loops.Entry {
		return w.withGradient(&entry, w.slice(w.slopes[e.Array], w.subscripts(entry.Args)))
	}
	return result{&entry, func(weight *loops.Expr, into string) {
		w.increase(w.entry(into, w.subscripts(entry.Args)), weight)
	}}
}

// chained joins the operands of a Sum or a Product, and names the part so far wherever a line is full.
func (w *writer) chained(op loops.Op, operands []result, inverse []bool) *loops.Expr {
	var args []*loops.Expr
	var flags []bool
	length := 0
	for i, operand := range operands {
		size := len(w.real(operand.Expr)) + len(" + ")
		if length += size; length > longest && len(args) > 1 {
			args, flags, length = []*loops.Expr{w.named(loops.Chain(op, args, flags))}, []bool{false}, size
		}
		args, flags = append(args, operand.Expr), append(flags, inverse[i])
	}
	return loops.Chain(op, args, flags)
}

func (w *writer) sum(e *loops.Expr) result {
	terms := num.Map(e.Args, w.forward)
	return result{w.chained(loops.Sum, terms, e.Inverse), func(weight *loops.Expr, into string) {
		weight = w.shared(weight, len(num.Filter(e.Args, w.varies)))
		for i, term := range terms {
			term.addTo(into, signed(weight, e.Inverse[i]))
		}
	}}
}

func (w *writer) product(e *loops.Expr) result {
	const mostFactors = 4 // the rule for k of them takes k² operations
	varying := len(num.Filter(e.Args, w.varies))
	if half := len(e.Args) / 2; varying > mostFactors {
		halves := []*loops.Expr{
			loops.Chain(loops.Product, e.Args[:half], e.Inverse[:half]),
			loops.Chain(loops.Product, e.Args[half:], e.Inverse[half:]),
		}
		return w.product(loops.New(loops.Expr{Op: loops.Product, Args: halves, Inverse: make([]bool, len(halves))}))
	}
	factors := num.Map(e.Args, w.forward)
	for i, factor := range factors {
		if varying > 1 || varying == 1 && (factor.back == nil || e.Inverse[i]) {
			factors[i].Expr = w.named(factor.Expr)
		}
	}
	return result{w.chained(loops.Product, factors, e.Inverse), func(weight *loops.Expr, into string) {
		weight = w.shared(weight, varying)
		for i, factor := range factors {
			others := num.Map(factors, func(r result) *loops.Expr { return r.Expr })
			if e.Inverse[i] { // (a/b)' = −(a/b)/b
				others = append(others, loops.Neg(factor.Expr))
			} else {
				others[i] = one
			}
			slope := loops.Chain(loops.Product, others, append(slices.Clone(e.Inverse), true))
			factor.addTo(into, loops.Mul(weight, slope))
		}
	}}
}

// smooth returns a function of some arguments, given its partial derivatives in terms of those and of its value.
func (w *writer) smooth(e *loops.Expr, slopes func(args []*loops.Expr, value *loops.Expr) []*loops.Expr) result {
	args, value := num.Map(e.Args, w.forward), *e
	value.Args = num.Map(args, func(arg result) *loops.Expr {
		if w.varies(e) {
			return w.named(arg.Expr)
		}
		return arg.Expr
	})
	r := result{Expr: &value}
	if !w.varies(e) {
		return r
	}
	isValue := func(slope *loops.Expr) bool { return slope.Has(func(p *loops.Expr) bool { return p == &value }) }
	if slices.ContainsFunc(slopes(value.Args, &value), isValue) {
		r.Expr = w.named(&value)
	}
	partials := slopes(value.Args, r.Expr)
	r.back = func(weight *loops.Expr, into string) {
		weight = w.shared(weight, len(num.Filter(e.Args, w.varies)))
		for i, arg := range args {
			arg.addTo(into, loops.Mul(weight, partials[i]))
		}
	}
	return r
}

func (w *writer) raised(e *loops.Expr) result {
	return w.smooth(e, func(args []*loops.Expr, _ *loops.Expr) []*loops.Expr {
		base, exponent := args[0], args[1]
		slope := loops.Apply("base_slope", base, exponent) // which is 0 for x^0 at 0
		if size, negative := exponent.Unsigned(); size.Op == loops.Number && size.Value != 0 {
			less := map[bool]float64{false: size.Value, true: -size.Value}[negative] - 1
			slope = loops.Mul(exponent, loops.Pow(base, loops.Constant(less)))
		}
		return []*loops.Expr{slope, loops.Apply("exponent_slope", base, exponent)}
	})
}

func (w *writer) call(e *loops.Expr) result {
	switch {
	case e.Name == "max" || e.Name == "min":
		return w.extreme(e)
	case e.Name == "abs" && w.varies(e):
		return w.absolute(e.Args[0])
	}
	return w.smooth(e, func(args []*loops.Expr, value *loops.Expr) []*loops.Expr {
		if e.Name == "atan2" {
			square := loops.Add(loops.Pow(args[0], two), loops.Pow(args[1], two))
			return []*loops.Expr{loops.Quo(args[1], square), loops.Neg(loops.Quo(args[0], square))}
		}
		return []*loops.Expr{derivative(e.Name, args[0], value)}
	})
}

// derivative returns that of a function at u, where it has the value v.
func derivative(name string, u, v *loops.Expr) *loops.Expr {
	of := func(name string) *loops.Expr { return loops.Apply(name, u) }
	over := func(e *loops.Expr) *loops.Expr { return loops.Quo(one, e) }
	root := func(e *loops.Expr) *loops.Expr { return loops.Apply("sqrt", e) }
	square, inside := loops.Pow(u, two), loops.Mul(loops.Sub(one, u), loops.Add(one, u)) // 1 − u², without cancellation
	bell := loops.Mul(loops.Constant(2/math.SqrtPi), loops.Apply("exp", loops.Neg(square)))
	slope, known := map[string]*loops.Expr{
		"sqrt": loops.Quo(loops.Constant(0.5), v), "cbrt": over(loops.Mul(loops.Int(3), loops.Pow(v, two))),
		"exp": v, "expm1": of("exp"), "log": over(u), "log1p": over(loops.Add(one, u)),
		"log2": loops.Quo(loops.Constant(math.Log2E), u), "log10": loops.Quo(loops.Constant(math.Log10E), u),
		"sin": of("cos"), "cos": loops.Neg(of("sin")), "tan": loops.Add(one, loops.Pow(v, two)),
		"asin": over(root(inside)), "acos": loops.Neg(over(root(inside))), "atan": over(loops.Add(one, square)),
		"sinh": of("cosh"), "cosh": of("sinh"), "tanh": over(loops.Pow(of("cosh"), two)),
		"asinh": over(root(loops.Add(one, square))), "acosh": over(root(loops.Neg(inside))), "atanh": over(inside),
		"erf": bell, "erfc": loops.Neg(bell), "gamma": loops.Mul(v, of("digamma")), "lgamma": of("digamma"),
		loops.Length: loops.Apply("length_slope", v),
	}[name]
	if !known {
		panic("export: no derivative of " + name)
	}
	return slope
}
