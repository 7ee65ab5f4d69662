package tensor

// A table holds a value for each rank of a level: in a list, or in a map where that would be mostly empty.
type table[T any] struct {
	list   []T
	sparse map[int64]T
}

// newTable returns a table of zero values, of which about so many will be set.
func newTable[T any](l *level, expected int) table[T] {
	const entriesPerValue = 64 // clearing that many costs about as much as using a map once
	if l.listed() && l.size()/entriesPerValue <= expected {
		return table[T]{list: make([]T, l.size())}
	}
	return table[T]{sparse: map[int64]T{}}
}

func (t *table[T]) made() bool { return t.list != nil || t.sparse != nil }

func (t *table[T]) get(rank int64) T {
	if t.sparse != nil {
		return t.sparse[rank]
	}
	return t.list[rank]
}

func (t *table[T]) set(rank int64, v T) {
	if t.sparse != nil {
		t.sparse[rank] = v
	} else {
		t.list[rank] = v
	}
}
