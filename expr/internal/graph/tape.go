package graph

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/crease-opt/crease/tensor"
)

// A Tape evaluates a program without kinks in float64. Gradients go forward through the nodes, each on the variables
// that it depends on. With the weights ā that a backward sweep gives the nodes φ(u, v), the Hessian of a weighted sum
// of the outputs is Σ ā·(φ_uu·∇u∇uᵀ + φ_uv·(∇u∇vᵀ + ∇v∇uᵀ) + φ_vv·∇v∇vᵀ).
type Tape struct {
	// Pattern lists the entries i ≤ j of the Hessian that can be non-zero, in lexicographic order.
	Pattern [][2]int

	g         *Program
	variables [][]int // by node, as are the next three
	values    []float64
	gradients [][]float64
	partials  []partials
	slots     []int32   // in Pattern, of the products of a Hessian in their order
	dense     []float64 // all 0 between two nodes
}

// partials are the first and second derivatives of a node with respect to its one or two arguments.
type partials struct {
	first  [2]float64
	second [3]float64 // by the sum of the arguments' places
}

// maxTapeEntries bounds the entries of all gradients, and the products of a Hessian, to about a gigabyte each.
const maxTapeEntries = 1 << 26

var errLongTape = fmt.Errorf("the tape is %w: its derivatives pass %d entries", tensor.ErrTooLarge, maxTapeEntries)

// NewTape returns the tape of a program in n variables.
func (g *Program) NewTape(n int) (*Tape, error) {
	constants, err := g.constantsAt(64)
	if err != nil {
		return nil, err
	}
	size := len(g.nodes)
	t := &Tape{
		g: g, variables: make([][]int, size), values: make([]float64, size), gradients: make([][]float64, size),
		partials: make([]partials, size), dense: make([]float64, n),
	}
	entries, products := 0, 0
	for r, node := range g.nodes {
		if c := node.rational(); c != nil { // the coefficients of a whole sum are not among the constants
			t.values[r], _ = c.Float64()
		}
		var variables []int
		if node.op == opVariable {
			variables = []int{int(node.n)}
		}
		for _, arg := range node.args {
			if variables = append(variables, t.variables[arg]...); entries+len(variables) > maxTapeEntries {
				return nil, errLongTape
			}
		}
		slices.Sort(variables)
		t.variables[r] = slices.Clone(slices.Compact(variables))
		t.gradients[r], entries = make([]float64, len(t.variables[r])), entries+len(t.variables[r])
		for _, pair := range node.curvedPairs() {
			products += len(t.variables[node.args[pair[0]]]) * len(t.variables[node.args[pair[1]]])
		}
	}
	if products > maxTapeEntries {
		return nil, errLongTape
	}
	for i, r := range g.constants {
		t.values[r], _ = constants[i].Float64()
	}
	t.findPattern()
	return t, nil
}

// curvedPairs returns the pairs of arguments for which a node has a second derivative.
func (n *node) curvedPairs() [][2]int {
	all := [][2]int{{0, 0}, {0, 1}, {1, 0}, {1, 1}}
	switch {
	case n.constant || n.op == opSum || n.op == opVariable:
		return nil
	case n.op == opMul:
		return all[1:3]
	case n.op == opDiv:
		return all[1:]
	case n.op == opPow:
		return all
	}
	return all[:1]
}

// products calls visit with each product that makes up the upper triangle of the Hessian, in a fixed order.
func (t *Tape) products(weights []float64, visit func(i, j int, product float64)) {
	for r := range t.g.nodes {
		n := &t.g.nodes[r]
		for _, pair := range n.curvedPairs() {
			u, v := n.args[pair[0]], n.args[pair[1]]
			curvature := times(weights[r], t.partials[r].second[pair[0]+pair[1]])
			for a, i := range t.variables[u] {
				for b, j := range t.variables[v] {
					if i <= j {
						visit(i, j, times(curvature, t.gradients[u][a]*t.gradients[v][b]))
					}
				}
			}
		}
	}
}

// times returns c·x, which for c = 0 is 0 also where x is not finite.
func times(c, x float64) float64 {
	if c == 0 {
		return 0
	}
	return c * x
}

func (t *Tape) findPattern() {
	places, unweighted := map[[2]int]int32{}, make([]float64, len(t.values))
	t.products(unweighted, func(i, j int, _ float64) { places[[2]int{i, j}] = 0 })
	t.Pattern = slices.SortedFunc(maps.Keys(places), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	for k, entry := range t.Pattern {
		places[entry] = int32(k)
	}
	t.products(unweighted, func(i, j int, _ float64) { t.slots = append(t.slots, places[[2]int{i, j}]) })
}

// Evaluate returns the outputs at w with their gradients, each on the output's own variables.
func (t *Tape) Evaluate(w []float64) (values []float64, gradients [][]float64) {
	for r := range t.g.nodes {
		n := &t.g.nodes[r]
		switch {
		case n.constant:
			continue
		case n.op == opVariable:
			t.values[r], t.gradients[r][0] = w[n.n], 1
			continue
		case n.op == opSum:
			t.values[r] = t.values[n.args[0]]
			for i := 1; i < len(n.args); i += 2 {
				t.values[r] += t.values[n.args[i]] * t.values[n.args[i+1]]
			}
		default:
			t.values[r], t.partials[r] = n.inFloat64(t.values[n.args[0]], t.values[n.args[len(n.args)-1]])
		}
		for arg, slope := range t.slopes(r) {
			for a, i := range t.variables[arg] {
				t.dense[i] += slope * t.gradients[arg][a]
			}
		}
		for a, i := range t.variables[r] {
			t.gradients[r][a], t.dense[i] = t.dense[i], 0
		}
	}
	for _, r := range t.g.outputs {
		values, gradients = append(values, t.values[r]), append(gradients, slices.Clone(t.gradients[r]))
	}
	return values, gradients
}

// slopes yields the arguments of node r with its derivatives with respect to them.
func (t *Tape) slopes(r int) iter.Seq2[Ref, float64] {
	return func(yield func(Ref, float64) bool) {
		n := &t.g.nodes[r]
		for i, arg := range n.args {
			switch {
			case t.g.nodes[arg].constant:
			case n.op == opSum && !yield(arg, t.values[n.args[i-1]]),
				n.op != opSum && !yield(arg, t.partials[r].first[i]):
				return
			}
		}
	}
}

// Hessian returns the entries, by Pattern, of the Hessian of Σ weights[j]·output j at the last point evaluated.
func (t *Tape) Hessian(weights []float64) []float64 {
	adjoints := make([]float64, len(t.values))
	for j, r := range t.g.outputs {
		adjoints[r] += weights[j]
	}
	for r := range slices.Backward(t.g.nodes) {
		for arg, slope := range t.slopes(r) {
			adjoints[arg] += times(adjoints[r], slope)
		}
	}
	entries, next := make([]float64, len(t.Pattern)), 0
	t.products(adjoints, func(_, _ int, product float64) {
		entries[t.slots[next]] += product
		next++
	})
	return entries
}

// inFloat64 returns the value and the derivatives of a nonlinear node whose arguments are u and perhaps v.
func (n *node) inFloat64(u, v float64) (float64, partials) {
	switch n.op {
	case opMul:
		return u * v, partials{[2]float64{v, u}, [3]float64{0, 1, 0}}
	case opDiv:
		return u / v, partials{[2]float64{1 / v, -u / v / v}, [3]float64{0, -1 / v / v, 2 * u / v / v / v}}
	case opFunction:
		y, first, second := elementary(tensor.Function(n.n), u)
		return y, partials{[2]float64{first}, [3]float64{second}}
	case opPowInt:
		v = float64(n.n)
	}
	y, lower, log := math.Pow(u, v), math.Pow(u, v-1), math.Log(u)
	return y, partials{
		[2]float64{times(v, lower), y * log},
		[3]float64{times(v*(v-1), math.Pow(u, v-2)), lower * (1 + v*log), y * log * log},
	}
}

// elementary returns f(u) with its first two derivatives.
func elementary(f tensor.Function, u float64) (y, first, second float64) {
	switch f {
	case tensor.Sqrt:
		y = math.Sqrt(u)
		return y, 0.5 / y, -0.25 / y / u
	case tensor.Exp:
		y = math.Exp(u)
		return y, y, y
	case tensor.Log:
		return math.Log(u), 1 / u, -1 / u / u
	case tensor.Sin:
		return math.Sin(u), math.Cos(u), -math.Sin(u)
	case tensor.Cos:
		return math.Cos(u), -math.Sin(u), -math.Cos(u)
	case tensor.Tan:
		y = math.Tan(u)
		return y, 1 + y*y, 2 * y * (1 + y*y)
	case tensor.Atan:
		first = 1 / (1 + u*u)
		return math.Atan(u), first, -2 * u * first * first
	case tensor.Sinh:
		return math.Sinh(u), math.Cosh(u), math.Sinh(u)
	case tensor.Cosh:
		return math.Cosh(u), math.Sinh(u), math.Cosh(u)
	}
	y, first = math.Tanh(u), 1/math.Cosh(u)/math.Cosh(u)
	return y, first, -2 * y * first
}
