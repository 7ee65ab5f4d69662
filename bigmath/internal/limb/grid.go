package limb

import "math"

// A Grid is a matrix in fixed point, laid out so that the vector kernel multiplies eight of its rows at once and has
// nothing left to unpack.
//
// The kernel's digits have no sign. So each row, and each vector, is scaled to entries a in (−½, ½), and the digits
// are those of a′ = a + ½. Then Σ a·x = Σ a′·x′ − Σ a′/2 − Σ x′/2 + n/4.
type Grid struct {
	n, stride int // the length of a row, and that rounded up to the kernel's four terms
	digits    int // of each entry
	rows      []scale
	blocks    []block
}

const (
	lanes = 8
	// laneTerms halves of products stay below 2^64.
	laneTerms = 4096
	// maxGridDigits is where the cost of unpacking no longer counts beside that of the products.
	maxGridDigits = 40
	// maxGridColumns keeps a column of sums below 2^63.
	maxGridColumns = 1 << 16
	// faint stands for the exponent of 0, and of all that lie as far below the largest.
	faint     = -1 << 20
	digitMask = 1<<DigitBits - 1
)

type (
	digitLanes    [lanes]uint64
	exponentLanes [lanes]int32
)

// A block is eight rows, one in each lane.
type block struct {
	digits    []digitLanes    // by digit, the most significant first, and then by column
	exponents []exponentLanes // by column, less the top of the row
	offsets   []digitLanes    // −Σ a′/2, in columns of 52 bits from the whole part down
}

// A scale describes a row or a vector.
type scale struct {
	top   int64 // the largest exponent
	zeros int
	bits  int64 // after the point, that hold each a′ exactly
}

// measure returns the scale of v, padded with zeros to n entries, and whether all entries are finite.
func measure(v []*Number, n int) (s scale, finite bool) {
	s, bottom := scale{top: math.MinInt32, zeros: n}, int64(math.MaxInt32)
	for _, a := range v {
		switch a.Form {
		case Infinite:
			return s, false
		case Finite:
			s.top, s.zeros = max(s.top, int64(a.Exp)), s.zeros-1
			bottom = min(bottom, int64(a.Exp)-64*int64(len(a.Mant)))
		}
	}
	s.bits = max(s.top+1-bottom, 1)
	return s, true
}

// encode writes the first digits of entry j of v, as a′, and returns its exponent less the top.
func (s scale) encode(digits []uint64, v []*Number, j int) int32 {
	const half = 1 << (DigitBits - 1)
	if j >= len(v) || v[j].Form == Zero {
		clear(digits)
		digits[0] = half
		return faint
	}
	a := v[j]
	below, sign := s.top-int64(a.Exp), uint64(SignOf(a.Neg))
	carry := sign & 1
	low := 64*int64(len(a.Mant)) + 1 + below - DigitBits*int64(len(digits)) // the last digit's place in the mantissa
	for d := len(digits) - 1; d >= 0; d, low = d-1, low+DigitBits {
		var lower, upper uint64
		if i := uint64(low >> 6); i < uint64(len(a.Mant)) {
			lower = a.Mant[i]
		}
		if i := uint64(low>>6 + 1); i < uint64(len(a.Mant)) {
			upper = a.Mant[i]
		}
		digit := (join(upper, lower, uint(low))^sign)&digitMask + carry
		digits[d], carry = digit&digitMask, digit>>DigitBits
	}
	digits[0] ^= half
	return int32(max(-below, faint))
}

// GridDigits returns the digits that a Grid needs for sums of n terms of that width, or 0 if there can be none.
func GridDigits(n, width int) int {
	if !vector || n > maxGridColumns || digitsFor(width) > maxGridDigits {
		return 0
	}
	return digitsFor(width)
}

// NewGrid cuts rows of at most n entries to the given digits. It returns nil if an entry is infinite.
func NewGrid(rows [][]*Number, n, digits int) *Grid {
	g := &Grid{n: n, stride: (n + 3) &^ 3, rows: make([]scale, len(rows))}
	for i, row := range rows {
		var finite bool
		if g.rows[i], finite = measure(row, n); !finite {
			return nil
		}
		g.digits = max(g.digits, g.rows[i].digits(digits))
	}
	var space [maxGridDigits]uint64
	entry := space[:g.digits]
	count, size := (len(rows)+lanes-1)/lanes, g.digits*g.stride+g.digits+2
	all, exponents := make([]digitLanes, count*size), make([]exponentLanes, count*n)
	for k := range count {
		own := all[k*size : (k+1)*size]
		g.blocks = append(g.blocks, block{own[g.digits+2:], exponents[k*n : (k+1)*n], own[:g.digits+2]})
	}
	for i, row := range rows {
		b, lane, total := &g.blocks[i/lanes], i%lanes, offset{}
		for j := range n {
			b.exponents[j][lane] = g.rows[i].encode(entry, row, j)
			for d, digit := range entry {
				b.digits[d*g.stride+j][lane] = digit
			}
			total.take(entry, j)
		}
		for c := range b.offsets {
			b.offsets[c][lane] = uint64(total[c])
		}
	}
	return g
}

// digits returns how many hold each entry exactly, or the limit.
func (s scale) digits(limit int) int { return digitsFor(int(min(s.bits, int64(limit)*DigitBits))) }

// An offset is −Σ a′/2, in signed columns of 52 bits from the whole part down.
type offset [maxGridDigits + 2]int64

// take includes entry j. It carries often enough to keep each column below 2^62.
func (o *offset) take(digits []uint64, j int) {
	const carryEvery = 512
	for d, digit := range digits {
		o[d+1] -= int64(digit >> 1)
		o[d+2] -= int64(digit & 1 << (DigitBits - 1))
	}
	if j%carryEvery == carryEvery-1 {
		for c := len(o) - 1; c > 0; c-- {
			o[c-1], o[c] = o[c-1]+o[c]>>DigitBits, o[c]&digitMask
		}
	}
}

// A RowSum is the product of one row of a Grid with a vector.
type RowSum struct {
	Row   int
	Limbs []uint64 // a fraction, and then a whole part in two's complement
	Scale int64    // the product is that number times 2^Scale
	Top   int64    // as in Products
}

// Multiply sums to that many digits, no more than NewGrid was given, and within the error that SumWidth allows for. It
// leaves out the rows that may have fewer than two terms, and all if x has an infinity. The limbs are reused.
func (g *Grid) Multiply(x []*Number, digits int, use func(RowSum)) {
	own, finite := measure(x, g.n)
	if !finite {
		return
	}
	var scratch Scratch
	defer scratch.Release()
	var space [maxGridDigits]uint64
	entry, exponents, total := space[:own.digits(digits)], make([]int32, g.n), offset{}
	reversed := scratch.Take(len(entry)*g.stride + Count(uint(digits*DigitBits)) + 1)
	reversed, z := reversed[:len(entry)*g.stride], reversed[len(entry)*g.stride:]
	clear(reversed)
	for j := range x {
		exponents[j] = own.encode(entry, x, j)
		for d, digit := range entry {
			reversed[(len(entry)-1-d)*g.stride+j] = digit
		}
		total.take(entry, j)
	}
	total[0], total[1] = total[0]+int64(g.n/4), total[1]+int64(g.n%4)<<(DigitBits-2)

	var columns [maxGridDigits + 2]digitLanes
	sums := columns[:digits+2]
	for k := range g.blocks {
		b := &g.blocks[k]
		clear(sums[copy(sums, b.offsets):])
		g.products(sums, b.digits, reversed)
		var tops exponentLanes
		maxLanes(&tops, b.exponents, exponents)
		for lane, row := range g.rows[k*lanes : min((k+1)*lanes, len(g.rows))] {
			if row.zeros+own.zeros <= g.n-2 {
				settleLane(z, sums, lane, &total)
				use(RowSum{k*lanes + lane, z, row.top + own.top + 2, row.top + own.top + int64(tops[lane])})
			}
		}
	}
}

// products adds Σ a′·x′ to the columns of a block. The digits of x come with the least significant first, so the
// products of digits d and c − d, for all d, are one dot product of two runs.
func (g *Grid) products(sums, a []digitLanes, x []uint64) {
	last := len(x)/g.stride - 1
	for c := range len(sums) - 2 {
		from, to := max(c-last, 0)*g.stride, min(c+1, g.digits)*g.stride
		for ; from < to; from += laneTerms {
			dotLanes((*[3]digitLanes)(sums[c:]), a[from:min(from+laneTerms, to)], x[from+(last-c)*g.stride:], len(a))
		}
	}
}

// settleLane sets z to the sum of one lane's columns and an offset. The last column gives only its carry.
func settleLane(z []uint64, sums []digitLanes, lane int, o *offset) {
	digits := len(sums) - 2
	carry := (int64(sums[digits+1][lane]) + o[digits+1]) >> DigitBits
	limb, filled, at := uint64(0), uint(64*(len(z)-1)-digits*DigitBits), 0
	for c := digits; c > 0; c-- {
		carry += int64(sums[c][lane]) + o[c]
		digit := uint64(carry) & digitMask
		carry >>= DigitBits
		if limb |= digit << (filled & 63); filled+DigitBits >= 64 {
			z[at], limb, at = limb, digit>>((64-filled)&63), at+1
		}
		filled = (filled + DigitBits) & 63
	}
	z[at] = uint64(carry + int64(sums[0][lane]) + o[0])
}
