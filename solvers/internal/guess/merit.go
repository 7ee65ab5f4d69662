package guess

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/expr"
)

// A merit is the function that the steps lower: the smoothed f and, under constraints, two more terms.
//
// A constraint that is no bound adds its violation, which is a kink like any other, with a weight that gives it the
// slope ν. A bound at the distance s adds the barrier ν·μ²/s, so no iterate leaves the bounds. As in a kink, the root
// u of its multiplier ν·u² is an unknown of its own, tied to the slack by u·s = μ.
type merit struct {
	*expr.Tape
	constrained  bool
	lower, upper []float64 // nil, or infinite where there is no bound

	walls     []wall
	x         []float64 // of the last Value
	mu, nu    float64
	slopes    []float64 // of the constraints, by which their weights are divided
	following bool
}

// A wall is a bound. That of a variable with no room has the side 0, and holds it in its place.
type wall struct {
	variable    int
	side        float64 // 1 for a lower bound, and −1 for an upper
	limit, root float64
}

func (w wall) slack(x []float64) float64 { return w.side * (x[w.variable] - w.limit) }

// enter moves x inside the bounds, by the given distance where there is room.
func (m *merit) enter(x []float64, distance float64) {
	const leastRoom, share = 1e-10, 0.25 // of the size of a variable, and of its room
	m.walls = nil
	for i, lower := range m.lower {
		upper := m.upper[i]
		if upper-lower <= leastRoom*min(math.Abs(lower), math.Abs(upper)) && finite(upper-lower) {
			x[i], m.walls = lower, append(m.walls, wall{variable: i, limit: lower})
			continue
		}
		margin := min(max(distance, leastRoom*math.Abs(max(lower, min(x[i], upper)))), share*(upper-lower))
		x[i] = max(lower+margin, min(x[i], upper-margin))
		for _, w := range []wall{{i, 1, lower, 0}, {i, -1, upper, 0}} {
			if finite(w.limit) {
				m.walls = append(m.walls, w)
			}
		}
	}
}

// confine cuts each coordinate of a step from x to a trial point short of its bounds.
func (m *merit) confine(trial, x []float64) []float64 {
	const kept = 0.02 // of the slack
	for _, w := range m.walls {
		if least := kept * w.slack(x); w.slack(trial) <= least {
			trial[w.variable] = w.limit + w.side*least
		}
	}
	return trial
}

// weigh sets ν.
func (m *merit) weigh(nu float64) {
	m.nu = nu
	for j, slope := range m.slopes {
		m.Weigh(j, nu/slope)
	}
}

func (m *merit) Reset() {
	m.Tape.Reset()
	m.weigh(0)
	m.mu, m.slopes, m.following = 0, nil, false
}

func (m *merit) Smooth(distance float64) bool {
	m.mu = distance
	return m.Tape.Smooth(distance) || len(m.walls) > 0
}

func (m *merit) Value(x []float64) float64 {
	m.x = append(m.x[:0], x...)
	value := m.Tape.Value(x)
	for _, w := range m.walls {
		if w.side != 0 {
			value += m.nu * m.mu * m.mu / max(w.slack(x), 0)
		}
	}
	return value
}

var unitVector = []float64{1}

func (m *merit) Derive(outer bool) expr.Derivatives {
	const rigid = 1e100
	d := m.Tape.Derive(outer && !m.constrained)
	d.Supports, d.Vectors, d.Weights = slices.Clip(d.Supports), slices.Clip(d.Vectors), slices.Clip(d.Weights)
	for k := range m.walls {
		w, rigidity := &m.walls[k], rigid
		if s := w.slack(m.x); w.side == 0 {
			d.Gradient[w.variable] = 0
		} else {
			if !m.following {
				w.root = m.mu / s
			}
			d.Gradient[w.variable] -= w.side * m.multiplier(*w)
			rigidity, d.Blur = m.nu*w.root*(w.root+m.mu/s)/s, max(d.Blur, m.nu*m.mu)
		}
		d.Supports, d.Vectors = append(d.Supports, []int{w.variable}), append(d.Vectors, unitVector)
		d.Weights = append(d.Weights, rigidity)
	}
	return d
}

func (m *merit) multiplier(w wall) float64 { return m.nu * math.Pow(m.mu/w.slack(m.x), 2) }

func (m *merit) Follow(step []float64) {
	const keptShare = 0.1 // of a root, where its step would take it below 0
	m.Tape.Follow(step)
	m.following = true
	for k, w := range m.walls {
		if s := w.slack(m.x); w.side != 0 {
			m.walls[k].root = max((m.mu-w.root*w.side*step[w.variable])/s, keptShare*min(w.root, m.mu/s))
		}
	}
}

// measure takes the slopes of the constraints anew. One that vanishes is followed only slowly.
func (m *merit) measure() {
	first := m.slopes == nil
	for j, p := range m.Penalties() {
		if first {
			m.slopes = append(m.slopes, 0)
		}
		if slope := max(p.Slope, m.slopes[j]/cut); slope > 0 && finite(slope) {
			m.slopes[j] = slope
		} else if first {
			m.slopes[j] = max(p.Violation, 1)
		}
	}
}

// violation returns about how far the point of the last Derive is from meeting its worst constraint.
func (m *merit) violation() (most float64) {
	for j, p := range m.Penalties() {
		most = max(most, p.Violation/m.slopes[j])
	}
	return most
}

// load returns the largest multiplier, as a share of its weight.
func (m *merit) load() (most float64) {
	for _, p := range m.Penalties() {
		most = max(most, p.Share)
	}
	for _, w := range m.walls {
		if w.side != 0 {
			most = max(most, m.multiplier(w)/m.nu)
		}
	}
	return most
}

// steepness returns the largest entry of a gradient, or 1 if it says nothing.
func steepness(gradient []float64) float64 {
	if slope := normInf(gradient); slope > 0 && finite(slope) {
		return slope
	}
	return 1
}
