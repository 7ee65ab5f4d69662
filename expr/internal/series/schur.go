package series

import (
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// An Elimination parts the rows of a symmetric matrix T = z·I − M into those that are kept, K, and pivots, P.
type Elimination[T any] struct {
	Kept, Pivots []int
	Inverse      [][]T // of the value of T_PP
}

// A condensation finds the Schur complement S of T_PP. Let Y have the rows I at K, and solve (T·Y)_P = 0. Then
// S = Yᵀ·T·Y, and the parts of degree d > 0 are
//
//	S_d = Σ_{j=1..d} (T_j·Y_0)ᵀ·Y_{d−j},    (Y_d)_P = −T_PP⁻¹·Σ_{j=1..d} (T_j·Y_{d−j})_P.
//
// So S takes Y only to one order less.
type condensation[T Number] struct {
	*Ring[T]
	Elimination[T]
	t         [][]Series[T]
	y, images [][]column[T] // Y_d and T_d·Y_0, by degree and column
}

// A column has one part for each row.
type column[T any] [][]Term[T]

// condensed begins with the given columns of Y_0, out of K.
func (r *Ring[T]) condensed(m [][]Series[T], z Series[T], e Elimination[T], columns []int) *condensation[T] {
	c := &condensation[T]{Ring: r, Elimination: e, images: [][]column[T]{nil}}
	minusOne := r.Int(-1)
	c.t = symmetric.Build(len(m), func(i, j int) Series[T] {
		if i == j {
			return r.Combine([]T{r.one, minusOne}, z, m[i][i])
		}
		return r.Combine([]T{minusOne}, m[i][j])
	})
	c.y = append(c.y, num.Map(columns, func(k int) column[T] {
		y := c.solved(num.Map(c.t[k], func(entry Series[T]) []Term[T] { return entry.Parts[0] }))
		y[k] = r.scalar(r.one)
		return y
	}))
	return c
}

// solved returns −T_PP⁻¹·b_P, with 0 in the other rows.
func (c *condensation[T]) solved(b column[T]) column[T] {
	y, minusOne := make(column[T], len(b)), c.Int(-1)
	for i, row := range c.Inverse {
		for j, entry := range row {
			c.collect(c.scalar(entry), b[c.Pivots[j]])
		}
		y[c.Pivots[i]] = c.scaled(c.take(), minusOne)
	}
	return y
}

// apply collects row i of T_d·y.
func (c *condensation[T]) apply(i, d int, y column[T]) {
	for j, entry := range c.t[i] {
		c.collect(y[j], entry.Parts[d])
	}
}

// reach adds T_d·Y_0 to the images.
func (c *condensation[T]) reach(d int) {
	c.images = append(c.images, num.Map(c.y[0], func(y column[T]) column[T] {
		return num.Build(len(y), func(i int) []Term[T] {
			c.apply(i, d, y)
			return c.take()
		})
	}))
}

// entry returns one of S_d, for d > 0.
func (c *condensation[T]) entry(d, a, b int) []Term[T] {
	for j := 1; j <= d; j++ {
		for i, image := range c.images[j][a] {
			c.collect(c.y[d-j][b][i], image)
		}
	}
	return c.take()
}

// follow adds Y_d, if a later part needs it.
func (c *condensation[T]) follow(d int) {
	if d == c.Order {
		return
	}
	c.y = append(c.y, num.Build(len(c.y[0]), func(a int) column[T] {
		b := slices.Clone(c.images[d][a])
		for _, i := range c.Pivots {
			c.collect(c.scalar(c.one), b[i])
			for j := 1; j < d; j++ {
				c.apply(i, j, c.y[d-j][a])
			}
			b[i] = c.take()
		}
		return c.solved(b)
	}))
}

// Complement returns the lower triangle of the Schur complement of z·I − M, row by row.
func (r *Ring[T]) Complement(m [][]Series[T], z Series[T], e Elimination[T]) []Series[T] {
	c := r.condensed(m, z, e, e.Kept)
	for d := 1; d <= r.Order; d++ {
		c.reach(d)
		c.follow(d)
	}
	return symmetric.Triangle(symmetric.Build(len(e.Kept), func(a, b int) Series[T] {
		s := r.Starting(*new(T), false)
		c.apply(e.Kept[a], 0, c.y[0][b])
		s.Parts[0] = r.take()
		for d := 1; d <= r.Order; d++ {
			s.Parts[d] = c.entry(d, a, b)
		}
		return s
	}))
}

// Eigenvalue returns the z with the given value at which that complement is 0, if it is a multiple of I. The first
// column y of Y is then an eigenvector, and the part z_d adds z_d·‖y_0‖² to the first entry of S_d.
func (r *Ring[T]) Eigenvalue(m [][]Series[T], value T, e Elimination[T]) Series[T] {
	z := r.Starting(value, false)
	c := r.condensed(m, z, e, e.Kept[:1])
	var square T
	for _, entry := range slices.Concat(c.y[0][0]...) {
		square = r.Add(square, r.PowInt(entry.Value, 2))
	}
	factor := r.Must(r.Quo(r.Int(-1), square))
	for d := 1; d <= r.Order; d++ {
		c.reach(d)
		z.Parts[d] = r.scaled(c.entry(d, 0, 0), factor)
		for i, image := range c.images[d][0] {
			r.collect(r.scalar(r.one), image)
			r.collect(c.y[0][0][i], z.Parts[d])
			c.images[d][0][i] = r.take()
			r.collect(r.scalar(r.one), slices.Concat(c.t[i][i].Parts[d], z.Parts[d]))
			c.t[i][i].Parts[d] = r.take()
		}
		c.follow(d)
	}
	return z
}
