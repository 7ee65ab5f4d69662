package agree

import (
	"errors"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/verify/golden"
)

const (
	maxRounds = 10 // each adds all the digits that were lacking, so few are ever needed
	// tieRounds is how often the runs go on, each time by tieDigits more than the last, to get off a rounding tie.
	tieRounds, tieDigits = 2, 60
	// zeroPlaces is how deep a zero is probed: below this, the nearest float64 is 0 for certain.
	zeroPlaces = 326
	// probeRounds limits the probes; one may find a tiny number that the next has to place.
	probeRounds = 2
)

// part is x or f as one pair of runs has it.
type part struct {
	written
	floats   []*float64
	floatTie bool
	probe    int // digits by which to go on, to learn more of a zero
}

func (s *search) newPart(rough, fine bigmath.Vector, doubt *big.Float, cheap bool) part {
	balls := encloseAll(rough, fine, doubt)
	p := part{written: write(balls, s.Digits, atMostOne)}
	for i, b := range balls {
		nearest, ok := b.nearestFloat64()
		p.floats = append(p.floats, nearest)
		switch missing := float64Digits - b.known(); {
		case b.holdsZero():
			p.probe = max(p.probe, s.zeroProbe(b, enclose(rough[i], fine[i], bigmath.Int(0)), cheap))
		case ok:
		case missing > -guardDigits/2:
			p.short = max(p.short, int(missing)+guardDigits)
		default:
			p.floatTie = true
		}
	}
	return p
}

// zeroProbe returns how many more digits a ball around zero calls for. seen is the ball of the two
// runs' values alone: if they agree on a tiny number, it is worth going down to it. Without that, it
// goes on only if that is cheap.
func (s *search) zeroProbe(b, seen ball, cheap bool) int {
	const agreedDigits = 3 // rounding errors of two precisions do not share as many
	if seen.mid.Sign() != 0 && seen.known() > agreedDigits {
		return int(float64(max(s.Digits, float64Digits)+2*guardDigits) - b.known())
	}
	if missing := bigmath.Log10(b.radius) + zeroPlaces; missing > 0 && cheap {
		return int(math.Ceil(missing)) + 2
	}
	return 0
}

// draft is the solution as one pair of runs has it.
type draft struct {
	runs pair
	x, f part
}

func (s *search) draft(p pair, earlier *draft) *draft {
	d := &draft{runs: p, x: s.newPart(p[0].X, p[1].X, p[1].tol(), p.cheap())}
	d.f = s.newPart(bigmath.Vector{p[0].F}, bigmath.Vector{p[1].F}, p[1].valueDoubt(), p.cheap())
	if !p.isolated() {
		s.markNotUnique("others lie arbitrarily near")
		// Any point of the set serves. Going on would only show how the runs drift along it.
		if earlier != nil && earlier.x.short == 0 {
			d.x = earlier.x
		}
		d.x.tie, d.x.floatTie, d.x.probe = 0, false, 0
	}
	return d
}

// solve writes the solution to file, and returns the runs that agreed on it.
func (s *search) solve(file *golden.File) (pair, error) {
	if s.NotUnique {
		s.markNotUnique("it was declared so")
	}
	runs, err := s.begin(max(s.Digits, float64Digits) + guardDigits)
	if err != nil {
		return runs, err
	}
	d, err := s.settle(s.draft(runs, nil), 0, s.MaxCalls)
	if err != nil {
		return runs, err
	}

	// A zero is already true to its bound, so a probe may fail, and gets only a modest budget.
	for range probeRounds {
		more := max(d.x.probe, d.f.probe)
		if more == 0 {
			break
		}
		deeper, err := s.settle(d, more, modestBudget(runs, s.MaxCalls))
		if errors.Is(err, ErrUnsettled) && s.ctx.Err() == nil {
			break
		} else if err != nil {
			return runs, err
		}
		d = deeper
	}
	file.Solution = golden.Solution{
		Unique: s.whyNotUnique == "",
		X:      d.x.values, XZeroBound: d.x.zeroBound, XFloat64: d.x.floats,
		F: d.f.values[0], FZeroBound: d.f.zeroBound, FFloat64: d.f.floats[0],
	}
	return d.runs, nil
}

// modestBudget is a few times the calls that the first runs took.
func modestBudget(first pair, limit int) int {
	budget := 500 + 4*max(first[0].OracleCalls+first[0].CheckCalls, first[1].OracleCalls+first[1].CheckCalls)
	if limit > 0 {
		return min(budget, limit)
	}
	return budget
}

// settle goes on by more digits, and then for as long as some digit is in doubt.
func (s *search) settle(d *draft, more, maxCalls int) (*draft, error) {
	ties := 0
	for range maxRounds {
		if more > 0 {
			runs, err := s.tighten(d.runs, more, maxCalls)
			if err != nil {
				return nil, err
			}
			d = s.draft(runs, d)
		}
		tied := d.x.tie+d.f.tie > 0 || d.x.floatTie || d.f.floatTie
		switch more = max(d.x.short, d.f.short); {
		case more > 0:
		case tied && ties < tieRounds:
			ties++
			more = ties * tieDigits
		case d.x.tie > 0:
			return nil, s.tieError(numeral.Coordinate(s.Variables, d.x.tie-1), d.x.values[d.x.tie-1], d.runs)
		case d.f.tie > 0:
			return nil, s.tieError("f", d.f.values[0], d.runs)
		default:
			return d, nil
		}
	}
	name := "f"
	if d.x.short > d.f.short {
		name = numeral.Coordinate(s.Variables, d.x.culprit)
	}
	return nil, unsettled("the runs still differ in %s at a tolerance of 1e-%d", name, d.runs[0].places)
}

func (s *search) tieError(name, value string, p pair) error {
	return unsettled("at a tolerance of 1e-%d, %s cannot be told from %.60s, "+
		"which is a rounding tie at %d digits; ask for %d", p[0].places, name, value, s.Digits, s.Digits+1)
}
