package expr

import (
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
)

// called lowers a name with brackets after it.
func (l *lowering) called(t *syntax.Node) lazy {
	if l.rank(t.Text) > 0 {
		return l.picked(t, l.all(t), t.Args)
	}
	name := syntax.Function(t.Text)
	switch name {
	case "sum", "prod", "max", "min":
		return l.reduction(t)
	case "hinf":
		return l.unsupported(t, "hinf")
	case "norm":
		return single(l.norm(t))
	case "eye", "zeros", "ones":
		return l.filled(t, name)
	}
	args := num.Map(t.Args, l.lazy)
	switch v := args[0]; name {
	case "len":
		return single(v.rows)
	case "transpose":
		return v.transposed()
	case "dot":
		if !v.isMatrix() {
			v, args[1] = v.column().transposed(), args[1].column()
		}
		return l.multiplied(v, args[1])
	case "trace":
		return single(v.diagonal().reduced("sum"))
	case "diag":
		if v.isMatrix() {
			return v.diagonal()
		}
		v = v.column()
		return l.withDiagonal(v.rows, v.rows, v.rows, v)
	case "lambda_max", "sigma_max":
		return single(l.spectral(name, v))
	case "lambda_min":
		return single(loops.Neg(l.spectral("lambda_max", v.mapped(loops.Neg))))
	}
	return l.eachEntry(args, func(args []*loops.Expr) *loops.Expr {
		switch name {
		case "pow":
			return loops.Pow(args[0], args[1])
		case "hypot":
			return loops.Apply(loops.Length, loops.Add(num.Map(args, squared)...))
		}
		return loops.Apply(name, args...)
	})
}

func squared(e *loops.Expr) *loops.Expr { return loops.Pow(e, loops.Int(2)) }

func absolute(e *loops.Expr) *loops.Expr { return loops.Apply("abs", e) }

func (v lazy) diagonal() lazy {
	return lazy{v.rows, one, func(i, _ *loops.Expr) *loops.Expr { return v.entry(i, i) }, v.cheap, nil}
}

func (v lazy) euclidean() *loops.Expr {
	if v.isNumber() {
		return absolute(v.number())
	}
	return loops.Apply(loops.Length, v.mapped(squared).reduced("sum"))
}

func (v lazy) largestRowSum() *loops.Expr {
	down, i := upTo(v.rows)
	across, j := upTo(v.columns)
	return reduce("max", down, reduce("sum", across, absolute(v.entry(i, j))))
}

func (l *lowering) filled(t *syntax.Node, name string) lazy {
	sizes := num.Map(t.Args, l.wholeNumber)
	v := single(loops.Int(map[string]int{"ones": 1}[name]))
	if v.rows, v.cheap = sizes[0], true; len(sizes) > 1 || name == "eye" {
		v.columns = sizes[len(sizes)-1]
	}
	switch {
	case name != "eye":
		return v
	case len(sizes) == 1:
		return l.withDiagonal(v.rows, v.rows, v.rows, single(one))
	}
	return l.withDiagonal(v.rows, v.columns, loops.Apply("min", sizes...), single(one))
}

func (l *lowering) spectral(name string, v lazy) *loops.Expr {
	switch {
	case v.isMatrix():
		return loops.New(loops.Expr{Op: loops.Spectral, Name: name, Array: l.stored(v).array})
	case name == "sigma_max":
		return v.euclidean()
	}
	return v.number()
}

// norm follows [compiler.norm].
func (l *lowering) norm(t *syntax.Node) *loops.Expr {
	v, kind := l.lazy(t.Args[0]), t.Args[len(t.Args)-1]
	if !v.isMatrix() {
		v = v.column()
	}
	switch {
	case len(t.Args) == 1 || l.isFrobenius(kind):
		return v.euclidean()
	case l.infinity(kind) > 0:
		return v.largestRowSum()
	}
	p := l.scalar(kind)
	if !kind.Has(l.mayBeIndex) {
		if exact := l.RationalOf(l.node(kind)); exact != nil && exact.IsInt() {
			p = loops.Int(int(l.integer(kind)))
		}
	}
	switch {
	case p.Is(1):
		return v.transposed().largestRowSum()
	case p.Is(2):
		return l.spectral("sigma_max", v)
	case v.isMatrix():
		l.fail(t, "a norm of a matrix that depends on an index cannot be exported")
	}
	powers := v.mapped(func(e *loops.Expr) *loops.Expr { return loops.Pow(absolute(e), p) })
	return loops.Pow(powers.reduced("sum"), loops.Quo(one, p))
}
