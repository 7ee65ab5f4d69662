package sparse

import "slices"

// A Matrix has numbers in the places of a Shape.
type Matrix[T any] struct {
	shape     *Shape
	field     Field[T]
	values    []T
	negatives int // on the diagonal of the border
}

// Assemble returns S + Σ weights[t]·vectors[t]·vectors[t]ᵀ, for the entries of S in the order of the shape.
func Assemble[T any](s *Shape, f Field[T], entries, weights []T, vectors [][]T) *Matrix[T] {
	m := &Matrix[T]{shape: s, field: f, values: slices.Repeat([]T{f.Int(0)}, s.starts[len(s.rows)])}
	for k, slot := range s.entries {
		m.values[slot] = f.Add(m.values[slot], entries[k])
	}

	// Each entry of a block is a dot product over its terms, in batches that fit a cache.
	const batch = 256
	var columns, scaled []T
	for _, b := range s.blocks {
		for terms := range slices.Chunk(b.terms, batch) {
			columns = columns[:0]
			slots, count := b.slots, len(terms)
			for a := range b.support {
				scaled = scaled[:0]
				for _, t := range terms {
					columns, scaled = append(columns, vectors[t][a]), append(scaled, f.Mul(weights[t], vectors[t][a]))
				}
				for other, slot := range slots[:a+1] {
					m.values[slot] = f.AddDot(m.values[slot], scaled, columns[other*count:][:count])
				}
				slots = slots[a+1:]
			}
		}
	}

	for _, b := range s.borders {
		weight, diagonal := weights[b.terms[0]], b.slots[len(b.support)]
		for a, entry := range vectors[b.terms[0]] {
			m.values[b.slots[a]] = f.Mul(weight, entry)
		}
		if f.Sign(weight) == 0 {
			weight = f.Int(1)
		}
		if m.values[diagonal] = f.Mul(f.Int(-1), weight); f.Sign(weight) > 0 {
			m.negatives++
		}
	}
	return m
}

// A Factor is LDLᵀ, in the places of a Shape.
type Factor[T any] struct{ Matrix[T] }

// Factor returns the factor of the matrix plus a diagonal one, or nil unless that sum is positive definite.
func (m *Matrix[T]) Factor(diagonal []T) *Factor[T] {
	s, f, l := m.shape, m.field, &Factor[T]{*m}
	l.values = slices.Clone(m.values)
	for i, shift := range diagonal {
		slot := s.starts[s.place[i]+1] - 1
		l.values[slot] = f.Add(l.values[slot], shift)
	}
	zero, negatives := f.Int(0), 0
	scaled := slices.Repeat([]T{zero}, len(s.rows)) // the current row of LD
	var scratch []T
	for i, columns := range s.rows {
		row := l.values[s.starts[i]:s.starts[i+1]]
		for k, j := range columns {
			scratch = gather(scratch, scaled, s.rows[j])
			scaled[j] = f.SubDot(row[k], scratch, l.row(j))
			row[k] = f.Quo(scaled[j], l.pivot(j))
		}
		scratch = gather(scratch, scaled, columns)
		row[len(columns)] = f.SubDot(l.pivot(i), scratch, l.row(i))
		sign := f.Sign(l.pivot(i))
		if sign < 0 {
			negatives++
		}
		if sign == 0 || negatives > m.negatives {
			return nil
		}
		for _, j := range columns {
			scaled[j] = zero
		}
	}
	if negatives < m.negatives { // only rounding errors can cause this
		return nil
	}
	return l
}

func (l *Factor[T]) row(i int) []T { return l.values[l.shape.starts[i] : l.shape.starts[i+1]-1] }
func (l *Factor[T]) pivot(i int) T { return l.values[l.shape.starts[i+1]-1] }

func gather[T any](scratch, from []T, indices []int) []T {
	scratch = scratch[:0]
	for _, i := range indices {
		scratch = append(scratch, from[i])
	}
	return scratch
}

// Solve returns the x with H·x = b.
func (l *Factor[T]) Solve(b []T) []T {
	s, f := l.shape, l.field
	y := slices.Repeat([]T{f.Int(0)}, len(s.rows))
	for i, entry := range b {
		y[s.place[i]] = entry
	}
	var known, column []T
	for i, columns := range s.rows {
		known = gather(known, y, columns)
		y[i] = f.SubDot(y[i], known, l.row(i))
	}
	for j, entries := range slices.Backward(s.columns) {
		known, column = known[:0], column[:0]
		for _, e := range entries {
			known, column = append(known, y[e[0]]), append(column, l.values[e[1]])
		}
		y[j] = f.SubDot(f.Quo(y[j], l.pivot(j)), known, column)
	}
	return gather(nil, y, s.place[:s.n])
}
