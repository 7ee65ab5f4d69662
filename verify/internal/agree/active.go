package agree

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/verify/golden"
)

// shortfall is the part of an answer that lacks the most digits.
type shortfall struct {
	digits int
	name   string
}

func (s *shortfall) note(w written, format string, args ...any) {
	if w.short > s.digits {
		*s = shortfall{w.short, fmt.Sprintf(format, args...)}
	}
}

// active returns the active pieces, going on with the runs for as long as that helps.
func (s *search) active(p pair) (*golden.Active, error) {
	const rounds = 4 // each adds all the digits that were lacking, so the second nearly always does
	budget := modestBudget(p, s.MaxCalls)
	var last shortfall
	for round := 1; ; round++ {
		active, lack, err := s.describe(p)
		if err != nil || lack.digits == 0 {
			return active, err
		}
		// The gradients of a norm at its kink depend on the direction, at any distance.
		if round == rounds || round > 1 && lack.name == last.name && lack.digits > last.digits-guardDigits/2 {
			return nil, unsettled("the runs differ in %s however near they get; "+
				"f may not be a maximum of finitely many smooth pieces", lack.name)
		}
		if p, err = s.tighten(p, lack.digits, budget); err != nil {
			return nil, err
		}
		last = lack
	}
}

func (s *search) describe(p pair) (*golden.Active, shortfall, error) {
	var lack shortfall
	views, same, err := s.commonPieces(p)
	if err != nil {
		return nil, lack, err
	}
	ofOrder := func(i, order int) []ball { return derivatives(views[0][i], views[1][i], order, p[1].tol()) }
	gradients := num.Build(len(views[0]), func(i int) []ball { return ofOrder(i, 1) })
	multipliers, err := multipliersOf(p, views, gradients)
	if err != nil {
		return nil, lack, err
	}

	active := new(golden.Active)
	for _, i := range byGradient(gradients) {
		weight, gradient := write(multipliers[i:i+1], s.Digits, atMostOne), write(gradients[i], s.Digits, asLargest)
		lack.note(gradient, "a gradient")
		lack.note(weight, "a multiplier")
		piece := golden.Piece{
			Multiplier: weight.values[0], MultiplierZeroBound: weight.zeroBound,
			Gradient: gradient.values, GradientZeroBound: gradient.zeroBound,
		}
		for order := 2; order <= s.Derivatives; order++ {
			entries := write(ofOrder(i, order), s.Digits, asLargest)
			lack.note(entries, "a derivative of order %d", order)
			piece.Derivatives = append(piece.Derivatives,
				golden.Tensor{Order: order, Entries: entries.values, ZeroBound: entries.zeroBound})
		}
		active.Pieces = append(active.Pieces, piece)
	}
	if same && lack.digits == 0 {
		others, err := s.seesOthers(p[1], views[1])
		active.Complete = !others
		return active, lack, err
	}
	return active, lack, nil
}

// multipliersOf returns the weights with which the gradients cancel. What is left over counts as
// doubt, since a piece with a tiny multiplier may be missing.
func multipliersOf(p pair, views [2][]sample, gradients [][]ball) ([]ball, error) {
	var residual bigmath.Vector
	weights, errs := both(func(i int) (bigmath.Vector, error) {
		own := num.Map(views[i], func(view sample) bigmath.Vector { return view.gradient })
		left, weights, err := multivariate.MinNorm(own,
			min(p[i].precision(), bigmath.Digits(2*p[i].places+4*guardDigits)))
		if i == 1 {
			residual = left
		}
		return weights, err
	})
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, unsettled("the multipliers were not found: %v", err)
	}
	explained, steepest := new(big.Float), new(big.Float)
	for _, b := range slices.Concat(gradients...) {
		explained, steepest = coarse.Add(explained, b.radius), bigmath.Max(steepest, bigmath.Abs(b.mid))
	}
	doubt := coarse.Add(num.Distance(weights[0], weights[1]), p[1].tol())
	if left := coarse.Norm(residual); left.Cmp(explained) > 0 {
		doubt = coarse.Add(doubt, coarse.Quo(left, steepest))
	}
	return encloseAll(weights[0], weights[1], doubt), nil
}

// byGradient returns the indices of the pieces in the lexicographic order of their gradients, which
// does not depend on the order in which a run met them.
func byGradient(gradients [][]ball) []int {
	order := num.Build(len(gradients), func(i int) int { return i })
	slices.SortStableFunc(order, func(i, j int) int {
		return slices.CompareFunc(gradients[i], gradients[j], func(a, b ball) int {
			if (ball{coarse.Sub(a.mid, b.mid), coarse.Add(a.radius, b.radius)}).holdsZero() {
				return 0
			}
			return a.mid.Cmp(b.mid)
		})
	})
	return order
}
