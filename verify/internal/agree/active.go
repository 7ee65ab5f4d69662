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
	views, same, err := s.commonPieces(p)
	if err != nil {
		return nil, shortfall{}, err
	}
	active, lack, _, err := s.writePieces(p, views)
	switch {
	case err != nil:
		return nil, lack, err
	case same && lack.digits == 0:
		others, err := s.seesOthers(p[1], views[1])
		active.Complete = !others
		return active, lack, err
	case !same && lack.digits > 0: // any set whose gradients cancel will do
		if fewer, short, cancel, err := s.writePieces(p, needed(p, views)); err == nil && cancel && short.digits == 0 {
			return fewer, short, nil
		}
	}
	return active, lack, nil
}

// needed returns the pieces that have a multiplier at the tolerance of the first run. Where gradients depend on each
// other at the minimiser, as in a sum of absolute values, a run also keeps some that only cancel the errors of the
// others. Their multipliers are errors too, which no tolerance settles.
func needed(p pair, views [2][]sample) (kept [2][]sample) {
	gradients := num.Map(views[1], func(s sample) bigmath.Vector { return s.gradient })
	_, weights, err := multivariate.MinNorm(gradients, bigmath.Digits(p[0].places))
	if err != nil {
		return views
	}
	for i, weight := range weights {
		if weight.Sign() > 0 {
			kept[0], kept[1] = append(kept[0], views[0][i]), append(kept[1], views[1][i])
		}
	}
	return kept
}

// writePieces also reports whether their gradients cancel to within their errors.
func (s *search) writePieces(p pair, views [2][]sample) (_ *golden.Active, lack shortfall, cancel bool, err error) {
	ofOrder := func(i, order int) []ball { return derivatives(views[0][i], views[1][i], order, p[1].tol()) }
	gradients := num.Build(len(views[0]), func(i int) []ball { return ofOrder(i, 1) })
	multipliers, cancel, err := multipliersOf(p, views, gradients)
	if err != nil {
		return nil, lack, false, err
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
	return active, lack, cancel, nil
}

// multipliersOf returns the weights with which the gradients cancel. What is left over counts as
// doubt, since a piece with a tiny multiplier may be missing. It reports whether their errors explain it.
func multipliersOf(p pair, views [2][]sample, gradients [][]ball) ([]ball, bool, error) {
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
		return nil, false, unsettled("the multipliers were not found: %v", err)
	}
	explained, steepest := new(big.Float), new(big.Float)
	for _, b := range slices.Concat(gradients...) {
		explained, steepest = coarse.Add(explained, b.radius), bigmath.Max(steepest, bigmath.Abs(b.mid))
	}
	doubt := coarse.Add(num.Distance(weights[0], weights[1]), p[1].tol())
	left := coarse.Norm(residual)
	cancel := left.Cmp(explained) <= 0
	if !cancel {
		doubt = coarse.Add(doubt, coarse.Quo(left, steepest))
	}
	return encloseAll(weights[0], weights[1], doubt), cancel, nil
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
