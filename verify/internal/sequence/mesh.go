package sequence

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

const (
	// leastRefinement is log₁₀ 1.4. The orders of closer meshes agree whatever the errors do, and magnify rounding.
	leastRefinement = 0.146
	// meshClearance is how many digits above a floor an error is bent by 3% at most, and an order by 0.04.
	meshClearance = 1.5
	// stalled is an order below any that a method is built for; the orders at a floor scatter about 0.
	stalled = 0.2
	// printedNoise is how far errors printed with three digits move the order of a halving.
	printedNoise = 0.015
	// scattered is how far the orders of pairs may lie from the last and still give a rough overall order.
	scattered = 0.35
)

// MeshFinding is what errors show against a mesh size h: e ≈ 10^−ConstantGain · h^Order.
type MeshFinding struct {
	Order        float64 // 0 where there is none
	ConstantGain float64
	From, To     int      // the fit is of the rows From to To − 1
	Floor        *float64 // in digits
	Rough        bool
	Note         string
}

// mesh holds −log₁₀ of the mesh sizes, which rises, and of the errors.
type mesh struct{ levels, digits []float64 }

func (m mesh) order(from, to int) float64 {
	return (m.digits[to] - m.digits[from]) / (m.levels[to] - m.levels[from])
}

func (m mesh) fit(from, to int) line {
	return fitLine(m.digits, from, to, func(k int) float64 { return m.levels[k] })
}

// AnalyseMesh judges the errors 10^−digits[k] on meshes of size 10^−levels[k]. All are finite, and levels rises.
// The order is that of the finest meshes above any floor, as far back as the orders of their pairs agree.
func AnalyseMesh(levels, digits []float64) MeshFinding {
	if len(digits) < 2 {
		return MeshFinding{Note: "there are fewer than two errors other than 0"}
	}
	m := mesh{levels, digits}
	end, floor := m.aboveFloor()
	finding := m.judge(end)
	if floor != nil && (finding.Rough || finding.Order == 0) {
		if nearer, ok := m.unbent(end, *floor); ok {
			return nearer
		}
	}
	if end >= 4 && (finding.Rough || finding.Order == 0) {
		finding = m.beforeDecline(end, finding)
	}
	if finding.Floor = floor; floor != nil && digits[end-1] > *floor-meshClearance && finding.Order != 0 {
		finding.Rough, finding.Note = true, "too few errors lie well above the floor"
	}
	return finding
}

// aboveFloor returns how many rows are clear of the level at which the errors stop falling, and that level.
func (m mesh) aboveFloor() (int, *float64) {
	n, d := len(m.digits), m.digits
	worst := d[0]
	for i := 1; i < n-1; i += 1 + i/50 { // in strides of 2%, as in [aboveFloor]
		worst = min(worst, d[i])
		stall := stalled
		if i == n-2 && i >= convincing { // a last step that meets the floor gains a little on its way
			stall = max(stalled, m.order(i-2, i)/8)
		}
		if d[i]-worst < 1 || m.order(i, i+1) > stall || m.fit(i, n).slope > stall && slices.Max(d[i:]) > d[i]+1 {
			continue
		}
		if slow := m.judge(n); slow.Order > stalled/4 && !slow.Rough && slow.To-slow.From > convincing {
			break
		}
		// Rounding errors may grow again as h falls, so the level is that of the first stalled rows.
		level := max(median(d[i:min(n, i+3)]), d[i]-0.5)
		end := i + 1
		for end > 2 && d[end-1] > level-meshClearance {
			end--
		}
		return end, &level
	}
	return n, nil
}

// unbent looks for a firm order with the rows from end on, which lie near the floor. They may still keep the order
// of the rows before them so closely that the floor cannot have bent them.
func (m mesh) unbent(end int, floor float64) (MeshFinding, bool) {
	const mostRows = 5
	for to := min(len(m.digits), end+mostRows); to > end; to-- {
		f := m.judge(to)
		if m.digits[to-1] < floor && f.Order != 0 && !f.Rough && f.From < end-1 &&
			math.Abs(m.order(to-2, to-1)-m.order(f.From, end-1)) < 2*printedNoise {
			f.Floor = &floor
			return f, true
		}
	}
	return MeshFinding{}, false
}

// spaced returns rows before end that are far enough apart to give independent orders, the finest first.
func (m mesh) spaced(end int) []int {
	rows := []int{end - 1}
	for k := end - 2; k >= 0; k-- {
		if m.levels[rows[len(rows)-1]]-m.levels[k] >= leastRefinement {
			rows = append(rows, k)
		}
	}
	if len(rows) == 1 {
		return append(rows, 0)
	}
	return rows
}

// judge finds the order with which the first end rows finish.
func (m mesh) judge(end int) MeshFinding {
	rows := m.spaced(end)
	orders := num.Build(len(rows)-1, func(i int) float64 { return m.order(rows[i+1], rows[i]) }) // the finest first
	near := func(slack float64) int {
		far := func(p float64) bool { return math.Abs(p-orders[0]) > slack }
		return slices.IndexFunc(append(orders, math.Inf(1)), far)
	}
	pairs := near(tolerance / 2)
	if pairs < 2 {
		pairs = near(scattered)
		if slices.IsSorted(orders[:pairs]) || isFalling(orders[:pairs]) {
			pairs = 1 // the finest pair is the nearest to the limit
		}
	}
	f := MeshFinding{From: rows[pairs], To: end, Order: m.fit(rows[pairs], end).slope}
	f.ConstantGain = m.digits[end-1] - f.Order*m.levels[end-1]
	switch {
	case f.Order < stalled/4:
		return MeshFinding{Note: "the errors do not fall on the finest meshes"}
	case len(orders) == 1:
		f.Rough, f.Note = true, "the order rests on one refinement, which nothing checks; add a finer mesh"
	case len(orders) > 2 && near(scattered) == 1 && isFalling(orders[:3]) && orders[0]-orders[1] > orders[1]-orders[2]:
		return MeshFinding{Note: "the order keeps rising, as it does where errors fall faster than any power"}
	case near(2*scattered) == 1:
		return MeshFinding{Note: fmt.Sprintf("the last orders, %.2f and %.2f, are far apart", orders[1], orders[0])}
	case near(tolerance) == 1 || !m.settledAt(f.Order, orders, rows):
		f.Rough = true
		f.Note = fmt.Sprintf("the orders have not settled: the last are %.2f and %.2f", orders[1], orders[0])
	}
	return f
}

func isFalling(values []float64) bool {
	return slices.IsSorted(num.Map(values, func(v float64) float64 { return -v }))
}

// settledAt reports whether the orders of the pairs of rows, both the finest first, have their limit near order.
func (m mesh) settledAt(order float64, orders []float64, rows []int) bool {
	// With errors C·h^p·(1 + c·h), what is left to go is the change so far over that of ln h.
	change := orders[0] - orders[1]
	left := change / min(1, math.Ln10*(m.levels[rows[0]]-m.levels[rows[2]])/2)
	if len(orders) > 2 {
		if before := orders[1] - orders[2]; change*before > 0 && math.Abs(change) > printedNoise {
			if math.Abs(change) >= math.Abs(before) { // leaving an order, as at the first touch of a floor
				return math.Abs(change) < tolerance/2 && offFraction(orders[1], 2) < printedNoise
			}
			left = math.Copysign(max(math.Abs(left), math.Abs(change*change/(before-change))), change) // Aitken's
		}
	}
	if math.Abs(orders[0]+left-order) > 0.8*tolerance {
		return false
	}
	for i := 2; i+1 < len(orders) && orders[2]-order > scattered; i++ {
		if orders[i] > order+scattered && math.Abs(orders[i]-orders[i+1]) < 2*tolerance {
			return false // after a higher order, two pairs may be a floor whose noise happens to fall
		}
	}
	// Orders also agree where they pass through a peak. That seldom lies at a simple fraction, and does not last.
	spread := func(pairs int) float64 {
		if pairs > len(orders) {
			return math.Inf(1)
		}
		return slices.Max(orders[:pairs]) - slices.Min(orders[:pairs])
	}
	fraction := min(offFraction(orders[0], 2), offFraction(orders[0], 3))
	return offFraction(orders[0], 1) < tolerance/2 || spread(4) < 2*printedNoise || spread(3) < printedNoise/5 ||
		offFraction(orders[0], 2) < 2*printedNoise && spread(3) < tolerance ||
		fraction < printedNoise && spread(3) < 2*printedNoise ||
		len(orders) == 2 && (spread(2) < 10*exactly || max(fraction, spread(2)) < printedNoise/3)
}

// offFraction returns the distance of order from the nearest positive fraction with that denominator.
func offFraction(order, denominator float64) float64 {
	return math.Abs(order - max(1, math.Round(order*denominator))/denominator)
}

// beforeDecline returns a firm order of coarser meshes, as a rough one, if the orders only fall short of it from
// there on. That may be a floor, or a term of lower order. Otherwise it returns otherwise.
func (m mesh) beforeDecline(end int, otherwise MeshFinding) MeshFinding {
	const mostRows = 4
	for to := end - 1; to >= max(3, end-mostRows); to-- {
		if f, last := m.judge(to), m.order(end-2, end-1); f.Order != 0 && !f.Rough && last < f.Order-tolerance {
			f.Rough = true
			f.Note = fmt.Sprintf("the order falls to %.2f on the finest meshes, from a floor or a lower order", last)
			return f
		}
	}
	return otherwise
}
