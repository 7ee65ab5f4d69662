package auto

import (
	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/descent"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/evidence"
)

// contracts reports whether the last two moves look like the start of fast local convergence.
func (it *iteration) contracts(move descent.Move) bool {
	if move.Affine || it.descent.Order > 2 { // the descent finishes these by itself
		return false
	}
	halved := move.Interior && it.last.Interior && num.Less(bigmath.Ldexp(move.Length, 1), it.last.Length)
	due := it.handOverBar == nil || num.Less(move.Length, it.handOverBar)
	return halved && due && move.Faithful && num.Less(it.Tol, move.Length)
}

// handOver tries the local method for quadratic growth. If that fails, the next try waits for much shorter steps.
func (it *iteration) handOver(move descent.Move) (*driver.Candidate, error) {
	// The radii fall from the start, since the descent has already contracted. The first gap is a
	// small share of the last gain: too small a gap only costs cuts, too large a one the minimiser.
	const kappaBits, gapBits = 4, 8
	const mostDoublings = 16 // of the bits that the next try waits for
	d, stepper := it.descent, bundle.NewStepper(it.Run, it.localOrder, it.Length)
	stepper.Seed(move.Pattern)
	at, arrived, err := it.HandOver(stepper, d.Point, d.Value, bundle.Schedule{
		Radius: d.Radius, Unit: d.Radius, Scale: bigmath.Ldexp(move.Gain, -gapBits),
		Kappa: bigmath.Pow2(-kappaBits), Sigma: parameter.Sigma.At(expr.Number{}, coarse), Growth: bigmath.Int(2),
	})
	it.handOvers++
	it.handOverBar = bigmath.Ldexp(move.Length, -(2 << min(it.handOvers, mostDoublings)))
	goOn := func(finding evidence.Finding) error {
		if at.Value != nil && (finding.Minimiser != nil || num.Less(at.Value, d.Value)) {
			d.MoveTo(at.Point, at.Value, bigmath.Max(at.Radius, bigmath.Ldexp(d.Radius, -shortBits)))
		}
		return err
	}
	if !arrived {
		return nil, goOn(evidence.Finding{})
	}
	return it.candidate(at.Point, at.Value, at.Pattern, goOn), nil
}

// searchRay goes on along the way made since the last search. It crosses long slopes whose ripples keep the trust
// radius small, and the tails of exponentials. If f stops changing, after gains that faded to nothing, it levels off.
func (it *iteration) searchRay(move descent.Move) error {
	const farthestBits = 1 << 13 // twice as far as x has to run to be given up
	d, needed := it.descent, float64(move.P)+plateauBits
	if it.plateau {
		needed = max(needed, d.Depth)
	}
	end, err := it.Search(it.Run, driver.Ray{
		From: d.Point, Way: coarse.SubVec(d.Point, it.rayFrom), Last: farthestBits, Gain: move.Gain,
		Prec: func(e int) bigmath.Prec { return it.Prec(needed + float64(e)) }, NoiseBits: noiseBits, Watch: it.Watch,
	})
	if it.rayFrom = end.X; end.Value != nil {
		// Next to a flat minimiser f changes as little as on a tail, but there a jump adds nothing to the way made.
		if num.Less(bigmath.Ldexp(num.Distance(it.Start, d.Point), -longBits), num.Distance(d.Point, end.X)) {
			it.plateau = num.Less(end.Gain, bigmath.Ldexp(move.Size, -plateauBits))
		}
		d.MoveTo(end.X, end.Value, d.Radius)
	}
	if end.Level && num.Less(end.Gain, bigmath.Ldexp(move.Gain, -plateauBits/2)) {
		return driver.Levelling()
	}
	return err
}

// extrapolate tries the limit of the geometric series that the last two moves begin. Newton's
// method walks such a series toward a minimiser with a singular Hessian.
func (it *iteration) extrapolate(move descent.Move) error {
	const fallBits = 16 // the limit is far nearer than the last step was long; too small a radius soon grows
	d, p := it.descent, move.P
	if it.last.Length == nil || !num.Less(move.Length, it.last.Length) {
		return nil
	}
	x := p.AddScaled(d.Point, p.Quo(move.Length, p.Sub(it.last.Length, move.Length)), p.SubVec(d.Point, it.previous))
	value, gain, err := it.Compare(it.Run, d.Point, x, p, noiseBits)
	if err != nil || gain.Sign() <= 0 {
		return err
	}
	d.MoveTo(x, value, bigmath.Ldexp(d.Radius, -fallBits))
	return it.Watch.Observe(x, value, gain)
}
