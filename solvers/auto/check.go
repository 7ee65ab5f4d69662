package auto

import (
	"context"

	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Check looks for a local minimiser within s.Tol of s.Start, with the test that ends every
// method, and goes no farther. If it finds one, the status is Converged and X is that minimiser,
// often to twice the digits of s.Tol. Otherwise the status is Stalled.
func Check(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return nil, err
	}
	finding, err := evidence.Check(r, r.StartFor(r.Tol, 2))
	switch {
	case err != nil:
		return r.Finish(err)
	case finding.Converged:
		return r.Finish(evidence.Converged(finding.Minimiser))
	}
	return r.Finish(finding.Stop())
}

// Growth measures the order p at which f grows around a minimiser: 1 for a sharp one, 2 in the
// usual case, or a higher even number up to limit. It looks at distances from s.Tol to 3e14 times
// that from s.Start, which has to be far nearer to the minimiser. It returns 0 if no such order fits.
func Growth(ctx context.Context, f solvers.Oracle, s solvers.Settings, limit int) (int, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return 0, err
	}
	growth, err := evidence.Growth(r, r.StartFor(r.Tol, limit), r.Tol, limit)
	if run.StatusOf(err) != "" {
		return 0, ctx.Err()
	}
	return growth, err
}
