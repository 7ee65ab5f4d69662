package multivariate

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// walk is the state that the Newton steps of one search share.
type walk struct {
	*search
	radius *big.Float
	trail  []vector   // the last three points, or fewer after a jump
	length *big.Float // the length of the last iteration, or nil
	slow   int        // iterations that did not shrink fast
	streak int        // Newton steps accepted in a row
	final  bool       // the last step has reached the solution
	curved bool       // a whole jump has failed
}

const (
	// sufficientBits: a Newton step has to bring 2^−sufficientBits of the decrease it predicts.
	sufficientBits = 6
	// maxCorrections bounds the steps that bring a Newton step back into a curved valley.
	maxCorrections = 24
	// patience is the number of slow iterations after which the minimiser is taken to be degenerate.
	patience = 10
)

// advance returns the next step, or nil if current is final, and the decrease still in sight.
func (w *walk) advance(current *step) (*step, *big.Float, error) {
	w.trail = append(w.trail[max(0, len(w.trail)-2):], current.to)
	face := w.newFace(current, nil)
	move := face.newton(w.radius)
	if move.bounded && num.Less(move.gain, w.enough(current)) { // the radius must not hide a decrease
		w.radius = w.diameter()
		move = face.newton(w.radius)
	}
	// The proximal step leaves a residual of about (M + curvature)·‖step‖, so the next one can gain
	// no more than that, nor, as a rule, more than this one did.
	proximal := current.length()
	residual := coarse.Mul(coarse.Add(current.stiffness, w.curvature), proximal)
	descent := bigmath.Min(current.descent(), coarse.Mul(residual, w.diameter()))
	gap := coarse.Add(descent, move.gain)

	length, last := coarse.Add(proximal, move.length), w.length
	fast := last == nil || num.Less(bigmath.Ldexp(length, 4), last)
	if w.length = length; !fast {
		w.slow++
	}
	// Within the tolerance, go on only while the steps shrink fast and stand above the noise.
	if num.Less(gap, w.enough(current)) &&
		(w.hasty(current) || !fast || num.Less(residual, bigmath.Ldexp(w.noise, 4))) {
		return nil, gap, nil
	}
	// A slow Newton step that gains nothing would only leave the kink again.
	left := move.gain
	if move.length.Sign() > 0 && (fast || !num.Less(move.gain, w.tolerance)) {
		if next, err := w.jump(current, move); next != nil || err != nil {
			return next, gap, err
		}
		next, err := w.attempt(current, face, move)
		w.final = fast && w.lands(next, move, gap, last)
		if next == nil && err == nil && !num.Less(move.gain, w.enough(current)) {
			next, err = w.backtrack(current, face, move.length)
			left = w.enough(current)
		}
		if next != nil || err != nil {
			return next, gap, err
		}
	}
	if num.Less(descent, w.enough(current)) {
		return nil, coarse.Add(descent, left), nil
	}
	next, err := w.proximal(current.to, current.program.multipliers())
	return next, gap, err
}

// backtrack returns about the longest Newton step shorter than tooLong that descends enough, or nil
// if all that would gain enough fail. A cut with a tiny gradient can block a step at any scale,
// unseen by its linearisation, so after a few quarterings this bisects the radius's exponent.
func (w *walk) backtrack(current *step, face *face, tooLong *big.Float) (*step, error) {
	const closeBits, maxTrials = 4, 64 // a factor of 16 is near enough; bisecting an exponent takes at most 32
	var best *step
	var short *big.Float // a radius that works or gains too little
	for trial := range maxTrials {
		radius := bigmath.Ldexp(tooLong, -(2 << min(max(trial-2, 0), 24)))
		if short != nil {
			radius = coarse.Root(coarse.Mul(short, tooLong))
		}
		if move := face.newton(radius); num.Less(move.gain, w.enough(current)) {
			short = radius
		} else if next, err := w.attempt(current, face, move); err != nil {
			return nil, err
		} else if next == nil {
			tooLong = bigmath.Min(radius, move.length)
		} else {
			best, short = next, radius
		}
		if short != nil && tooLong.Cmp(bigmath.Ldexp(short, closeBits)) <= 0 {
			break
		}
	}
	w.radius, w.streak = tooLong, 0
	if best != nil {
		w.radius, w.stiffness = bigmath.Ldexp(short, 1), best.stiffness
	}
	return best, nil
}

// lands reports whether a Newton step from within the tolerance has, at its rate of convergence,
// come so near the noise that the model of another one need not be built.
func (w *walk) lands(next *step, move *move, gap, last *big.Float) bool {
	if next == nil || last == nil || move.bounded || !num.Less(gap, w.tolerance) {
		return false
	}
	rate := coarse.Quo(w.length, last)
	left := bigmath.Max(coarse.Mul(w.length, coarse.Mul(rate, rate)), next.length())
	return num.Less(coarse.Mul(left, bigmath.Max(w.curvature, next.stiffness)), w.pull)
}

// hasty reports whether a share of the decrease will do. Inside the region it never does: beside a
// narrow valley, Newton steps are short although the minimiser is far.
func (w *walk) hasty(current *step) bool {
	return w.share != nil && current.program.ballWeight.Sign() > 0
}

// enough returns the gap at which the search may end.
func (w *walk) enough(current *step) *big.Float {
	if !w.hasty(current) {
		return w.tolerance
	}
	return bigmath.Max(w.tolerance, coarse.Mul(w.share, bigmath.Neg(current.after)))
}

// attempt tries a Newton step and its variants, and returns the first that descends enough.
func (w *walk) attempt(current *step, face *face, move *move) (*step, error) {
	blocked, clearly := face.blocks(move.step)
	if !clearly {
		if next, err := w.try(current, move.step, move.gain); next != nil || err != nil {
			w.radius = bigmath.Max(w.radius, bigmath.Min(bigmath.Ldexp(move.length, 2+w.streak), w.diameter()))
			w.streak++
			return next, err
		}
	}
	if blocked {
		if bent, gain := face.bend(w.ctx, move); bent != nil && num.Less(w.noise, gain) {
			if next, err := w.try(current, bent, gain); next != nil || err != nil {
				return next, err
			}
		}
	}
	if move.ambiguous {
		return w.try(current, num.Negated(move.step), move.gain)
	}
	return nil, nil
}

// jump tries the limit of the last iterates, if they form a geometric series, as those of Newton's
// method do where the KKT equations are singular. Where the valley is too curved for the whole way,
// the jumps stop an eighth short, which leaves enough of the valley to settle into.
func (w *walk) jump(current *step, move *move) (*step, error) {
	far := extrapolate(w.trail, w.p)
	if far == nil || move.bounded {
		return nil, nil
	}
	w.trail = nil
	if !w.curved {
		if next, err := w.try(current, far, move.gain); next != nil || err != nil {
			return next, err
		}
		w.curved = w.slow >= patience
	}
	return w.try(current, w.p.Scale(big.NewFloat(0.875), far), move.gain)
}

// try returns the proximal step from the end of a move, if that brings enough of the gain. A
// straight move leaves a curved kink, so more proximal steps follow for as long as each removes
// most of what is missing.
func (w *walk) try(current *step, move vector, gain *big.Float) (*step, error) {
	goal := w.p.Add(current.after, coarse.Sub(bigmath.Ldexp(w.noise, 2), bigmath.Ldexp(gain, -sufficientBits)))
	next, err := w.proximal(w.project(w.p.AddVec(current.to, move)), current.program.multipliers())
	if err == nil && w.slow >= patience {
		next, err = w.settle(next, move, goal)
	}
	for range maxCorrections {
		if err != nil || next.after.Cmp(goal) <= 0 {
			return next, err
		}
		if !num.Less(bigmath.Ldexp(coarse.Sub(next.after, goal), 3), next.descent()) {
			break
		}
		next, err = w.proximal(next.to, next.program.multipliers())
	}
	w.stiffness = current.stiffness // curvature met far away says nothing about here
	return nil, err
}

// settle takes Newton steps across a move, down to the floor of the valley that the move left.
// Near a degenerate minimiser the least distance from that floor outweighs the curvature along it,
// so they go on for as long as they shrink, also after the goal is met.
func (w *walk) settle(next *step, move vector, goal *big.Float) (*step, error) {
	reach := coarse.Norm(move)
	best, recent := next, vector{reach, reach, reach} // one wall after another may need a longer step
	missing := coarse.Sub(next.after, goal)
	for k := range maxCorrections {
		back := w.newFace(next, move).newton(reach)
		length := coarse.Add(back.length, next.length())
		atNoise := num.Less(coarse.Mul(length, w.curvature), w.noise) && !num.Less(w.noise, next.descent())
		stuck := num.Less(bigmath.Ldexp(num.Gap(length, recent[(k+len(recent)-1)%len(recent)]), 4), length)
		if atNoise || stuck || !num.Less(bigmath.Ldexp(length, 1), bigmath.Max(recent[0], recent...)) {
			break
		}
		u := next.to
		if back.step != nil {
			u = w.project(w.p.AddVec(u, back.step))
		}
		var err error
		if next, err = w.proximal(u, next.program.multipliers()); err != nil {
			return nil, err
		}
		before := missing
		if missing = coarse.Sub(next.after, goal); k > 1 && before.Sign() > 0 && num.Less(half(before), missing) {
			break // the goal is out of reach
		}
		if recent[k%len(recent)] = length; next.after.Cmp(bigmath.Max(goal, best.after)) <= 0 {
			best = next
		}
	}
	return best, nil
}

// extrapolate returns the rest of the geometric series that three points begin, or nil.
func extrapolate(trail []vector, p bigmath.Prec) vector {
	const parallelBits, leastRatio, mostRatio = 6, 0.2, 0.99 // a faster series needs no jump, a slower one is unsure
	if len(trail) < 3 {
		return nil
	}
	first, second := p.SubVec(trail[1], trail[0]), p.SubVec(trail[2], trail[1])
	square := p.Dot(first, first)
	if square.Sign() == 0 {
		return nil
	}
	ratio := p.Quo(p.Dot(first, second), square)
	aside := coarse.Norm(p.AddScaled(second, bigmath.Neg(ratio), first))
	if num.Less(ratio, big.NewFloat(leastRatio)) || num.Less(big.NewFloat(mostRatio), ratio) ||
		num.Less(coarse.Norm(second), bigmath.Ldexp(aside, parallelBits)) {
		return nil
	}
	return p.Scale(p.Quo(ratio, p.Sub(one(), ratio)), second)
}
