package auto

import (
	"cmp"
	"context"
	"fmt"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Check looks for a local minimiser within s.Tol of s.Start, with the test that ends every
// method, and goes no farther. If it finds one, the status is Converged and X is that minimiser,
// often to twice the digits of s.Tol. Otherwise the status is Stalled.
func Check(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return Penalised{checking{}}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		q := driver.Ask(d.StartFor(d.Tol, 2), d.Tol, nil)
		q.Goal = bigmath.Min(q.Goal, coarse.Mul(d.Tol, d.Tol))
		finding, err := d.Check(q)
		if finding.Converged {
			finding.Checked = finding.Minimiser
		}
		return cmp.Or(err, error(finding.Stop()))
	})
}

type checking struct{}

func (checking) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return Check(ctx, f, s)
}

// Grows reports whether f grows at order p or faster around a minimiser: p = 1 for a sharp one, 2 in
// the usual case, or a higher even number. It looks at distances from s.Tol to 1e18 times that from
// s.Start, which has to be far nearer to the minimiser.
func Grows(ctx context.Context, f solvers.Oracle, s solvers.Settings, p int) (bool, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return false, err
	}
	if p != 1 && (p < 2 || p%2 != 0) {
		return false, fmt.Errorf("a growth order to test must be 1 or even and positive, not %d", p)
	}
	grows, err := evidence.Grows(r, r.StartFor(r.Tol, p), r.Tol, p)
	if run.StatusOf(err) != "" {
		return false, ctx.Err()
	}
	return grows, err
}
