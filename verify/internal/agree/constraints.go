package agree

import (
	"fmt"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/golden"
)

// constraints returns those of a problem with their multipliers, going on with the runs for as long as that helps.
// Where it does not, they come without, beside an error that says why.
func (s *search) constraints(p pair) (*golden.Constraints, error) {
	const rounds = 3 // each adds all the digits that were lacking
	budget := modestBudget(p, s.MaxCalls)
	section := &golden.Constraints{Dependent: p[1].Dependent}
	section.List = num.Map(p[1].Constraints, func(c solvers.Constraint) golden.Constraint {
		return golden.Constraint{Text: c.Text, Active: c.Active}
	})
	for range rounds {
		var balls []ball
		for j, fine := range p[1].Constraints {
			switch rough := p[0].Constraints[j]; {
			case !fine.Active:
			case rough.Multiplier == nil || fine.Multiplier == nil:
				return section, unsettled("none was found for %s", fine.Text)
			default:
				balls = append(balls, enclose(rough.Multiplier, fine.Multiplier, fine.MultiplierBound))
			}
		}
		multipliers := write(balls, s.Digits, atMostOne)
		if multipliers.short == 0 {
			fill(section, p[1].Constraints, multipliers, s.Digits)
			return section, nil
		}
		var err error
		if p, err = s.tighten(p, multipliers.short, budget); err != nil {
			return section, err
		}
	}
	return section, unsettled("the runs differ in them however near they get")
}

// fill writes the multipliers of the active constraints, and 0 for the others.
func fill(section *golden.Constraints, constraints []solvers.Constraint, multipliers written, digits int) {
	section.ZeroBound = multipliers.zeroBound
	for j, c := range constraints {
		entry := &section.List[j]
		if entry.Active, entry.Multiplier = c.Active, "0"; c.Active {
			entry.Multiplier, multipliers.values = multipliers.values[0], multipliers.values[1:]
		} else if section.ZeroBound == "" {
			section.ZeroBound = fmt.Sprint("1e-", digits+guardDigits)
		}
	}
}
