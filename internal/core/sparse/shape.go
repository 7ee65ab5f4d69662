// Package sparse factors symmetric matrices of the form
//
//	H = S + Σ c_t·g_t·g_tᵀ,
//
// where S and most of the vectors g_t are sparse, in float64 or in big.Float.
//
// A few long g_t would fill H. Each becomes a row of a border instead: H is the Schur complement of −C in
// [S, GᵀC; CG, −C]. That matrix is factored as LDLᵀ in a fixed order, and by Sylvester's law of inertia H is positive
// definite just if D has as many negative entries as −C.
package sparse

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A Shape says where the entries of a matrix and of its factor lie.
type Shape struct {
	n     int
	place []int // in the order of elimination, of each variable and then of each row of the border

	// Row i of L has the columns rows[i], in rising order. Its entries begin at starts[i], and end in the diagonal.
	rows    [][]int
	starts  []int
	columns [][][2]int // of L: the row and the slot of each entry

	entries []int   // the slots of S
	blocks  []group // terms that are multiplied out
	borders []group // one term each
}

// A group is the terms whose vectors have one support.
type group struct {
	support, terms []int
	slots          []int // of a block's lower triangle by rows, or of a border's row and its diagonal
}

// maxEntries bounds a factor to a few hundred megabytes in float64.
const maxEntries = 1 << 23

var errTooLarge = fmt.Errorf("the matrix is %w: its factor passes %d entries", tensor.ErrTooLarge, maxEntries)

// NewShape returns the shape of a matrix in n variables. S has the given entries, each of which stands for its mirror
// image too, and adds to any that it repeats. g_t has entries for the variables in supports[t].
func NewShape(n int, entries [][2]int, supports [][]int) (*Shape, error) {
	s := &Shape{n: n}
	if s.group(supports) > maxEntries {
		return nil, errTooLarge
	}
	neighbours := make([][]int, n)
	for _, e := range entries {
		neighbours[e[0]], neighbours[e[1]] = append(neighbours[e[0]], e[1]), append(neighbours[e[1]], e[0])
	}
	for _, b := range s.blocks {
		for _, i := range b.support {
			neighbours[i] = append(neighbours[i], b.support...)
		}
	}
	for i, row := range neighbours {
		slices.Sort(row)
		neighbours[i] = slices.DeleteFunc(slices.Compact(row), func(j int) bool { return j == i })
	}
	s.place = num.Build(n+len(s.borders), func(i int) int { return i })
	for k, i := range Order(num.Map(neighbours, slices.Clone)) {
		s.place[i] = k
	}
	for _, b := range s.borders {
		neighbours = append(neighbours, b.support)
	}
	if !s.fill(neighbours) {
		return nil, errTooLarge
	}

	s.entries = num.Map(entries, func(e [2]int) int { return s.slot(e[0], e[1]) })
	for k, b := range s.blocks {
		for a, i := range b.support {
			for _, j := range b.support[:a+1] {
				s.blocks[k].slots = append(s.blocks[k].slots, s.slot(i, j))
			}
		}
	}
	for k, b := range s.borders {
		s.borders[k].slots = num.Map(append(slices.Clip(b.support), n+k), func(j int) int { return s.slot(n+k, j) })
	}
	return s, nil
}

// group sorts the terms into blocks and borders, and returns the number of their entries.
func (s *Shape) group(supports [][]int) (size int) {
	longest, known := Border(num.Map(supports, func(support []int) int { return len(support) })), map[string]int{}
	var key []byte
	for t, support := range supports {
		if len(support) > longest {
			s.borders, size = append(s.borders, group{support: support, terms: []int{t}}), size+len(support)
			continue
		}
		key = key[:0]
		for _, i := range support {
			key = binary.AppendUvarint(key, uint64(i))
		}
		k, ok := known[string(key)]
		if !ok {
			k, size = len(s.blocks), size+len(support)*len(support)/2
			known[string(key)], s.blocks = k, append(s.blocks, group{support: support})
		}
		s.blocks[k].terms = append(s.blocks[k].terms, t)
	}
	return size
}

// fill finds the rows of L. Each is what the entries of the matrix reach on their way up the elimination tree.
func (s *Shape) fill(neighbours [][]int) bool {
	size := len(s.place)
	variable, parent, seen := make([]int, size), slices.Repeat([]int{size}, size), slices.Repeat([]int{-1}, size)
	for i, k := range s.place {
		variable[k] = i
	}
	s.rows, s.starts, s.columns = make([][]int, size), make([]int, size+1), make([][][2]int, size)
	for i := range size {
		for _, neighbour := range neighbours[variable[i]] {
			for j := s.place[neighbour]; j < i && seen[j] != i; j = parent[j] {
				seen[j], parent[j], s.rows[i] = i, min(parent[j], i), append(s.rows[i], j)
			}
		}
		slices.Sort(s.rows[i])
		for k, j := range s.rows[i] {
			s.columns[j] = append(s.columns[j], [2]int{i, s.starts[i] + k})
		}
		if s.starts[i+1] = s.starts[i] + len(s.rows[i]) + 1; s.starts[i+1] > maxEntries {
			return false
		}
	}
	return true
}

func (s *Shape) slot(a, b int) int {
	i, j := max(s.place[a], s.place[b]), min(s.place[a], s.place[b])
	k, _ := slices.BinarySearch(s.rows[i], j) // past the end for the diagonal
	return s.starts[i] + k
}
