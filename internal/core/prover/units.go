package prover

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// units are powers of two, in bits, for the entries of w and for the functions of a lifted form.
type units struct {
	variables, functions []int
	ordinary             int // a size within that many bits of 1 keeps the unit 1
}

// newUnits returns those of an x that is known, to about that many bits, to within the reach.
func newUnits(reach bigmath.Vector, bits int) *units {
	u := &units{ordinary: bits}
	u.variables = num.Map(reach, func(size *big.Float) int { return u.spared(size.MantExp(nil) + bits) })
	return u
}

func (u *units) spared(unit int) int {
	if unit == math.MinInt || max(unit, -unit) <= u.ordinary {
		return 0
	}
	return unit
}

// variation returns by how many bits function j changes over the units of the variables below a limit.
func (u *units) variation(m *model, j, limit int) int {
	most := math.MinInt
	for a, i := range m.supports[j] {
		if i < limit && m.slopes[j][a].Sign() != 0 {
			most = max(most, m.slopes[j][a].MantExp(nil)+u.variables[i])
		}
	}
	for _, c := range m.hessians[j] {
		if c.at[1] < limit && c.value.Sign() != 0 {
			most = max(most, c.value.MantExp(nil)+u.variables[c.at[0]]+u.variables[c.at[1]])
		}
	}
	return most
}

// apply puts a model into the units. The first sets those of each z, of its functions and of F, by their variation.
func (u *units) apply(m *model, ties []expr.Tie) {
	if u.functions == nil {
		u.functions = []int{0}
		for _, tie := range ties {
			own := num.Build(tie.Functions, func(j int) int { return u.variation(m, tie.Function+j, tie.Variable) })
			u.variables = append(u.variables, u.spared(slices.Max(own)))
			u.functions = append(u.functions, slices.Repeat(u.variables[tie.Variable:], tie.Functions)...)
		}
		u.functions[0] = u.spared(u.variation(m, 0, m.size))
	}
	scaled := func(x *big.Float, bits int) *big.Float {
		if bits == 0 {
			return x
		}
		return bigmath.Ldexp(x, bits)
	}
	for j, unit := range u.functions {
		m.values[j] = scaled(m.values[j], -unit)
		for a, i := range m.supports[j] {
			m.slopes[j][a] = scaled(m.slopes[j][a], u.variables[i]-unit)
		}
		for a, c := range m.hessians[j] {
			m.hessians[j][a].value = scaled(c.value, u.variables[c.at[0]]+u.variables[c.at[1]]-unit)
		}
	}
}

// undo returns a step in the units of w.
func (u *units) undo(step bigmath.Vector) bigmath.Vector {
	return num.Build(len(step), func(i int) *big.Float { return bigmath.Ldexp(step[i], u.variables[i]) })
}
