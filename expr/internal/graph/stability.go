package graph

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/tensor"
)

// ifStable returns the last coefficient of sⁿ + c₁·sⁿ⁻¹ + … + cₙ, as a node that is undefined unless all roots lie left
// of the imaginary axis. By Routh's criterion they do if and only if the first column of his array is positive.
func (b *Builder) ifStable(coefficients []Ref) Ref {
	// Two rows of the array, interleaved, are a polynomial, and each step takes one from its degree.
	rows, column := slices.Clone(coefficients), []Ref{coefficients[len(coefficients)-1]}
	for ; len(rows) > 2; rows = rows[1:] {
		rows[1] = b.applied(stability{}, rows[1]) // before anything is divided by it
		column = append(column, rows[1])
		for i := 2; i+1 < len(rows); i += 2 {
			rows[i] = b.Sub(rows[i], b.Join(b.Product([]Ref{rows[0], rows[i+1]}, rows[1:2])))
		}
	}
	return b.applied(stability{}, column...)
}

// stability is its first argument where all arguments are positive, and is undefined elsewhere.
type stability struct{}

var (
	errUnstable = failf(bigmath.ErrDomain,
		"hinf is undefined, since the system is unstable: A has an eigenvalue whose real part is not negative")
	errMaybeUnstable = failf(bigmath.ErrDomain, "the system of hinf may be unstable")
)

func (stability) at(args bigmath.Vector, _ bigmath.Prec) (operatorGerm, error) {
	if slices.ContainsFunc(args, func(arg *big.Float) bool { return arg.Sign() <= 0 }) {
		return nil, errUnstable
	}
	return firstArgument{args[0]}, nil
}

func (stability) enclose(ring *series.Ring[interval.Interval], _ interval.Prec, args []Range) Range {
	for _, arg := range args {
		if _, high := arg.Value().Ends(); high.Sign() <= 0 {
			ring.Err = cmp.Or(ring.Err, errUnstable)
		} else if arg.Value().Sign() == 0 {
			ring.Err = cmp.Or(ring.Err, errMaybeUnstable)
		}
	}
	return args[0]
}

func (stability) decide(ring *series.Ring[Real], d Decider, args []Series) Series {
	for _, arg := range args {
		if sign, err := d.Sign(arg.Value()); sign <= 0 {
			ring.Err = cmp.Or(ring.Err, err, errUnstable)
		}
	}
	return args[0]
}

// imitate adds 0·log of each argument, which in float64 is no number unless that is positive.
func (stability) imitate(b *Builder, args []Ref) Ref {
	terms := []Term{b.Split(args[0])}
	for _, arg := range args {
		terms = append(terms, b.Product([]Ref{zero, b.Apply(tensor.Log, arg)}, nil))
	}
	return b.Sum(terms)
}

// firstArgument is the germ of an operator that passes that on.
type firstArgument struct{ value *big.Float }

func (f firstArgument) Value() *big.Float { return f.value }

func (firstArgument) Compose(args []*tensor.Model, _ bigmath.Prec) (*tensor.Model, error) {
	return args[0], nil
}
