package verify

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify/internal/sequence"
)

// MeshEstimate is the order that errors show in a mesh size h. What they leave undetermined is nil.
type MeshEstimate struct {
	// Order and Constant are p and C in e ≈ C·h^p. The order is a least-squares fit of the rows that are Used.
	Order    *float64
	Constant *big.Float
	// Rows has one entry for each size, in the order in which they were given.
	Rows []MeshRow
	// Floor is the level at which the errors stopped falling, if they did.
	Floor *big.Float
	// Rough says that the order is no more than an indication.
	Rough bool
	// Note says why the order is undetermined or rough.
	Note string
}

// MeshRow is what one mesh adds to a [MeshEstimate].
type MeshRow struct {
	// Order is log(e/e′)/log(h/h′) against the next coarser mesh whose error is not 0.
	Order *float64
	Used  bool
}

// EstimateMeshOrder estimates the order of errors in their mesh sizes, which are positive and distinct and may come
// in any order and ratio. Signs, exact zeros, a floor and meshes too coarse to show the order are left out.
func EstimateMeshOrder(sizes, errs bigmath.Vector) (*MeshEstimate, error) {
	rows, err := coarsestFirst(sizes, errs)
	if err != nil {
		return nil, err
	}
	rows = num.Filter(rows, func(k int) bool { return errs[k].Sign() != 0 })
	digitsOf := func(v bigmath.Vector) []float64 {
		return num.Map(rows, func(k int) float64 { return -bigmath.Log10(v[k]) })
	}
	levels, digits := digitsOf(sizes), digitsOf(errs)
	found := sequence.AnalyseMesh(levels, digits)
	estimate := &MeshEstimate{
		Order: estimated(found.Order), Rows: make([]MeshRow, len(sizes)), Floor: estimatedDigits(found.Floor),
		Rough: found.Rough, Note: found.Note,
	}
	if estimate.Order != nil {
		estimate.Constant = estimatedDigits(&found.ConstantGain)
	}
	for i, k := range rows {
		estimate.Rows[k].Used = found.From <= i && i < found.To
		if i > 0 {
			estimate.Rows[k].Order = new((digits[i] - digits[i-1]) / (levels[i] - levels[i-1]))
		}
	}
	return estimate, nil
}

// coarsestFirst checks a table, and returns the indices of its rows.
func coarsestFirst(sizes, errs bigmath.Vector) ([]int, error) {
	if len(sizes) != len(errs) {
		return nil, fmt.Errorf("there are %d mesh sizes, but %d errors", len(sizes), len(errs))
	}
	for k, h := range sizes {
		if num.Invalid(h) || num.Invalid(errs[k]) {
			return nil, fmt.Errorf("row %d: %w", k+1, errNotFinite)
		}
		if h.Sign() <= 0 {
			return nil, fmt.Errorf("row %d: the mesh size is not positive", k+1)
		}
	}
	logs, rows := num.Map(sizes, bigmath.Log10), num.Build(len(sizes), func(k int) int { return k })
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(logs[b], logs[a]) })
	for i := 1; i < len(rows); i++ {
		if logs[rows[i]] == logs[rows[i-1]] {
			return nil, fmt.Errorf("rows %d and %d have the same mesh size", rows[i-1]+1, rows[i]+1)
		}
	}
	return rows, nil
}
