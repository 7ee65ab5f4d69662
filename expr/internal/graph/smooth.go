package graph

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A kink on a tape is lifted, and its z is eliminated at once. With the slacks s_j = z − a_j, its value is
//
//	the least, over z, of z + μ²·Σ 1/s_j.
//
// That is smooth, convex and rising in the a_j. It lies above their maximum, so it leaves no domain that this is in,
// and its derivatives λ_j = (μ/s_j)² add up to 1. Unlike a logarithmic barrier, it forgets a branch that is far below.
//
// Newton's method on such a function overshoots once μ has been lowered, or a branch comes near. So the roots u_j of
// the multipliers are unknowns of their own, tied to the slacks by u_j·s_j = μ, as in a primal-dual method. They only
// change the Hessian, and leave it as it is where that equation holds.
type kink struct {
	mu, unit                float64 // unit is the slope of the steepest branch
	slacks, roots, rigidity []float64
}

func newKink(branches int) kink {
	space := make([]float64, 3*branches)
	return kink{unit: 1, slacks: space[:branches], roots: space[branches:][:branches], rigidity: space[2*branches:]}
}

// sign returns the sign with which an argument of a kink is a branch of its maximum, and for b = 0 that of the result.
func (n *instruction) sign(b int) float64 {
	if n.op == opExtreme && n.n < 0 || n.op == opAbs && b == 1 {
		return -1
	}
	return 1
}

// smoothed returns the value of a kink, and sets its slacks and slopes.
func (t *Tape) smoothed(in *instruction) float64 {
	k, top := &t.kinks[in.detail], math.Inf(-1)
	for b, arg := range t.args[in.from:in.to] {
		k.slacks[b] = in.sign(b) * t.values[arg]
		top = max(top, k.slacks[b])
	}
	if k.mu == 0 {
		return in.sign(0) * top
	}
	for b, a := range k.slacks {
		k.slacks[b] = (top - a) / k.mu
	}
	// (Σ 1/s²)^(−1/2) is concave in z, so Newton's method reaches 1 from below. An error e changes the value by e².
	const mostSteps, enough = 50, 1e-13
	rise, inverses, slopes := 1.0, 0.0, t.slopes[in.from:in.to]
	for range mostSteps {
		var squares, cubes float64
		inverses = 0
		for b, gap := range k.slacks {
			r := 1 / (gap + rise)
			slopes[b], inverses, squares, cubes = r*r, inverses+r, squares+r*r, cubes+r*r*r
		}
		if !(squares-1 > enough) {
			break
		}
		rise += (math.Sqrt(squares) - 1) * squares / cubes
	}
	for b, gap := range k.slacks {
		k.slacks[b], slopes[b] = (gap+rise)*k.mu, slopes[b]*in.sign(0)*in.sign(b)
	}
	return in.sign(0) * (top + k.mu*(rise+inverses))
}

// stiffen sets the rigidity d_j of each branch, which is −∂λ_j/∂s_j, and the slopes that the multipliers stand for.
func (t *Tape) stiffen(in *instruction) {
	k := &t.kinks[in.detail]
	for b, s := range k.slacks {
		primal := k.mu / s
		if !t.following {
			k.roots[b] = primal
		}
		k.rigidity[b] = k.roots[b] * (k.roots[b] + primal) / s
		t.duals[int(in.from)+b] = k.roots[b] * k.roots[b] * in.sign(0) * in.sign(b)
	}
}

// bend sets the terms of a kink with the weight ā: ā·(Σ d_j·∇a_j∇a_jᵀ − D·ḡḡᵀ), where D = Σ d_j and D·ḡ = Σ d_j·∇a_j.
// For two branches that is ā·d₁d₂/D times the square of ∇a₁ − ∇a₂.
func (t *Tape) bend(in *instruction, adjoint float64) {
	k, args, last := &t.kinks[in.detail], t.args[in.from:in.to], int(in.term)
	total, weight := floats.Sum(k.rigidity), adjoint*in.sign(0)
	if len(args) == 2 {
		t.Weights[last] = weight * k.rigidity[0] * (k.rigidity[1] / total)
		t.mix(t.Vectors[last], t.Supports[last], args, []float64{in.sign(0), -in.sign(1)})
		return
	}
	last += len(args)
	floats.ScaleTo(t.Weights[in.term:last], weight, k.rigidity)
	t.Weights[last] = -weight / total
	t.mix(t.Vectors[last], t.Supports[last], args, k.rigidity)
}

// follow moves the multipliers of a kink by Newton's step, given the changes of its arguments.
func (t *Tape) follow(in *instruction) {
	const keptShare = 0.1 // of a root, where its step would take it below 0
	k, args := &t.kinks[in.detail], t.args[in.from:in.to]
	var rise, squares float64
	for b, arg := range args {
		rise += k.rigidity[b] * in.sign(b) * t.tangents[arg]
	}
	rise /= floats.Sum(k.rigidity)
	for b, arg := range args {
		u, s := k.roots[b], k.slacks[b]
		k.roots[b] = max((k.mu-u*(rise-in.sign(b)*t.tangents[arg]))/s, keptShare*min(u, k.mu/s))
		squares += k.roots[b] * k.roots[b]
	}
	floats.Scale(1/math.Sqrt(squares), k.roots)
}

// Smooth rounds each kink off over about that distance, as measured by its slopes at the last call of Derive. A
// power of a sum of squares u becomes that of u + μ². It reports whether there is anything to smooth.
func (t *Tape) Smooth(distance float64) bool {
	steepness := func(arg int32) float64 { return floats.Norm(t.gradients[arg], math.Inf(1)) }
	for i := range t.code {
		in := &t.code[i]
		args, slope := t.args[in.from:in.to], 0.0
		var k *kink
		switch {
		case in.op.isKink():
			for _, arg := range args {
				slope = max(slope, steepness(arg))
			}
			k = &t.kinks[in.detail]
		case in.norm > 0:
			k, slope = &t.kinks[in.norm-1], steepness(args[0])/2/math.Sqrt(t.values[args[0]])
		default:
			continue
		}
		if slope > 0 && !math.IsInf(slope, 0) {
			k.unit = slope
		}
		k.mu = distance * k.unit / math.Sqrt(float64(len(args))) // so s is the same where all branches meet
	}
	return len(t.kinks) > 0
}

// Reset forgets the smoothing, the slopes that it was measured by, and the multipliers.
func (t *Tape) Reset() {
	for i := range t.kinks {
		t.kinks[i].mu, t.kinks[i].unit = 0, 1
	}
	for i := range t.code {
		if !t.code[i].fixed {
			clear(t.gradients[int(t.first)+i])
		}
	}
	t.following = false
}

// blur returns about the most that the smoothing of one kink adds to f.
func (t *Tape) blur() (most float64) {
	for i := range t.code {
		if in, adjoint := &t.code[i], math.Abs(t.adjoints[int(t.first)+i]); in.op.isKink() {
			most = max(most, adjoint*t.kinks[in.detail].mu)
		} else if in.norm > 0 {
			most = max(most, adjoint*t.kinks[in.norm-1].mu)
		}
	}
	return most
}
