//go:build !purego

package limb

import "golang.org/x/sys/cpu"

// vector reports whether the AVX-512 kernels can run. GODEBUG=cpu.avx512f=off clears it.
var vector = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA &&
	cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512VBMI2 && cpu.X86.HasBMI2

// columns is columnsGo in the base instruction set.
//
//go:noescape
func columns(z, x, y []uint64)

// funnelVector is funnel for a z that is not empty.
//
//go:noescape
func funnelVector(z, x []uint64, s uint)

// addVector adds the carry and the limbs that funnel would give, each xor flip, to z. It returns
// the carry out.
//
//go:noescape
func addVector(z, x []uint64, s uint, flip, carry uint64) uint64

// sumVector sums to at least that many digits after the point, and returns the whole part. It
// writes as much of the fraction to z as both have room for; z must reach into the last block.
// The error of each term is below 2·digits + 4 units of that digit, and a positive one falls short.
//
//go:noescape
func sumVector(z []uint64, s *Products, digits int) uint64

// dotLanes adds Σ a[t]·x[t], in each lane, to three columns of 52 bits, the most significant first. The number of
// terms is a positive multiple of four, and at most laneTerms. It prefetches what lies that many terms ahead of a.
//
//go:noescape
func dotLanes(sums *[3]digitLanes, a []digitLanes, x []uint64, ahead int)

// maxLanes sets top to the largest a[j] + x[j] in each lane. There is at least one j.
//
//go:noescape
func maxLanes(top *exponentLanes, a []exponentLanes, x []int32)

// digitLayout tells the vector kernel where the eight digits of a block lie in its 52 bytes.
// Digit 0 is the most significant.
type digitLayout struct {
	// For each bit offset within a byte: the bytes that hold each digit, and its shift in them.
	gather [8][64]byte
	shift  [8][8]uint64
	// gather[0] for the block at the top of 64 bytes.
	topGather [64]byte
	// Where each byte of a block comes from: among the odd digits, and among the even ones.
	scatter [2][64]byte
	// For a mantissa's top 16 limbs: the length from which it has each limb, and where each of
	// its top 16 digits begins in them.
	needs, position [16]uint64
}

var layout = newDigitLayout()

var _ = &layout // only the assembly reads it, which linters cannot see

func newDigitLayout() (l digitLayout) {
	const emptyByte = 7 // the top byte of a digit
	for i := range 64 {
		l.scatter[0][i], l.scatter[1][i] = emptyByte, emptyByte
	}
	for digit := range 8 {
		position := DigitBits * (7 - digit)
		for i := range 8 {
			for offset := range 8 {
				l.gather[offset][8*digit+i] = byte((position+offset)/8 + i)
				l.shift[offset][digit] = uint64(position+offset) % 8
			}
			l.topGather[8*digit+i] = byte(64 - blockBits/8 + position/8 + i)
			l.scatter[1-digit%2][position/8+i] = byte(8*digit + i)
		}
	}
	for i := range uint64(16) {
		l.needs[i], l.position[i] = 16-i, 16*64-DigitBits*(i+1)
	}
	return l
}
