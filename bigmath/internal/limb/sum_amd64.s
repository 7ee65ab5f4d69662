//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A sum of products on AVX-512 IFMA, which multiplies eight pairs of 52-bit digits at once.
//
// Digits are numbered from the point down, so the high half of x[i]·y[j] belongs to column i+j
// and the low half to column i+j+1, and cutting a product means stopping early. Each operand is
// unpacked from its limbs at any bit offset, which lines the term up with the sum for free.
// Carries wait until the last term is in.
//
// The frame holds a record for each block of eight digits, and one more at either end.
#define X      0   // digits of the term's first factor
#define Y      64  // and of its second
#define SUM    128 // the columns of the sum, modulo 2^52
#define CARRY  192 // what each owes to the column before, signed
#define RECORD 256

#define ZERO  Z31
#define MASK  Z30 // 2^52 − 1
#define FLIP  Z29 // the term's sign
#define FIRST R15 // the first record

// FROM_BYTE sets mask to the bytes of a vector that lie at or above a slice's start, when the
// vector begins offset > −64 bytes into the slice. It overwrites DX.
#define FROM_BYTE(offset, mask) \
	XORL    mask, mask   \
	MOVQ    offset, DX   \
	NEGQ    DX           \
	CMOVQLT mask, DX     \
	NOTQ    mask         \
	SHLXQ   DX, mask, mask

// UNPACK writes the digits of the fraction at SI, of CX limbs and shifted down by BX < 416 bits,
// to a field of the records, and stops at record R13 at the latest. It leaves end past the last
// record written. The bits above the 52 of a digit are left over; IFMA ignores them.
#define UNPACK(field, end, loop, done) \
	SHLQ $3, CX                               \
	LEAQ -const_blockBits(BX)(CX*8), BX       \ // the lowest bit of the block
	MOVL BX, AX                               \
	ANDL $7, AX                               \
	SHLL $6, AX                               \
	LEAQ ·layout(SB), DX                      \
	VMOVDQU64 digitLayout_gather(DX)(AX*1), Z1 \
	VMOVDQU64 digitLayout_shift(DX)(AX*1), Z2 \
	MOVQ FIRST, end                           \
loop:                                         \
	MOVQ BX, DI                               \
	SARQ $3, DI                               \
	FROM_BYTE(DI, AX)                         \
	MOVQ CX, DX                               \
	SUBQ DI, DX                               \ // the bytes up to the slice's end
	MOVL $64, R8                              \
	CMPQ DX, R8                               \
	CMOVQGT R8, DX                            \
	BZHIQ DX, AX, AX                          \
	KMOVQ AX, K1                              \
	VMOVDQU8.Z (SI)(DI*1), K1, Z0             \
	VPERMB Z0, Z1, Z0                         \
	VPSRLVQ Z2, Z0, Z0                        \
	VMOVDQA64 Z0, field(end)                  \
	ADDQ $RECORD, end                         \
	CMPQ end, R13                             \
	JGE  done                                 \
	SUBQ $const_blockBits, BX                 \
	CMPQ BX, $-const_blockBits                \
	JGT  loop                                 \
done:

// MULTIPLY adds digit k of the Y block at DI times a window of X to two accumulators.
#define MULTIPLY(k, window, low, high) \
	VPBROADCASTQ (Y+8*k)(DI), Z3 \
	VPMADD52LUQ  Z3, window, low \
	VPMADD52HUQ  Z3, window, high

// SLIDE is MULTIPLY on the window that starts k digits before block Z0, within block Z1.
#define SLIDE(k, low, high) \
	VALIGNQ $(8-k), Z1, Z0, Z2 \
	MULTIPLY(k, Z2, low, high)

// func sumVector(z []uint64, terms []Term, blocks int) uint64
// The frame has room for maxBlocks + 2 records, their alignment and one local.
TEXT ·sumVector(SB), 0, $32384-64
	LEAQ (RECORD+63)(SP), FIRST
	ANDQ $-64, FIRST
	VPXORQ ZERO, ZERO, ZERO
	MOVQ $0xfffffffffffff, AX
	VPBROADCASTQ AX, MASK
	VMOVDQA64 ZERO, (X-RECORD)(FIRST)
	MOVQ blocks+48(FP), CX
	MOVQ FIRST, DI

clear:
	VMOVDQA64 ZERO, SUM(DI)
	VMOVDQA64 ZERO, CARRY(DI)
	ADDQ $RECORD, DI
	DECQ CX
	JGT  clear

	MOVQ  terms_base+24(FP), R14
	MOVQ  terms_len+32(FP), AX
	IMULQ $Term__size, AX
	ADDQ  R14, AX
	MOVQ  AX, termsEnd-8(SP)
	JMP   more

term:
	// Whole blocks of the shift move the target, R12. The rest of it moves X.
	MOVQ   Term_Shift(R14), BX
	CMPQ   BX, $(const_maxBlocks*const_blockBits)
	JGE    nextTerm
	IMUL3Q $40330, BX, R12     // 2^24/416, rounded up
	SHRQ   $24, R12
	IMUL3Q $const_blockBits, R12, AX
	SUBQ   AX, BX
	MOVQ   blocks+48(FP), R13
	SUBQ   R12, R13
	JLE    nextTerm
	SHLQ   $8, R12
	SHLQ   $8, R13
	ADDQ   FIRST, R13          // past the last block of the product that is wanted

	MOVQ Term_X(R14), SI
	MOVQ (Term_X+8)(R14), CX
	UNPACK(X, R10, unpackX, unpackedX)
	VMOVDQA64 ZERO, X(R10)
	MOVQ Term_Y(R14), SI
	MOVQ (Term_Y+8)(R14), CX
	XORL BX, BX
	UNPACK(Y, R11, unpackY, unpackedY)

	LEAQ (R10)(R11*1), AX
	SUBQ FIRST, AX             // past the last block that the product has
	CMPQ AX, R13
	CMOVQLT AX, R13
	VPBROADCASTQ Term_Sign(R14), FLIP
	VMOVDQA64 ZERO, Z12        // the low halves of the block before
	MOVQ FIRST, R9

block:
	// Block b of the product, at R9, takes block i of X, at SI, with block b − i of Y, at DI.
	MOVQ R9, SI
	CMPQ SI, R10
	CMOVQGT R10, SI
	LEAQ (FIRST)(R9*1), DI
	SUBQ SI, DI
	LEAQ RECORD(R9), CX
	CMPQ CX, R11
	CMOVQGT R11, CX
	VMOVDQA64 X(SI), Z0
	VPXORQ Z4, Z4, Z4
	VPXORQ Z5, Z5, Z5
	VPXORQ Z6, Z6, Z6
	VPXORQ Z7, Z7, Z7
	VPXORQ Z8, Z8, Z8
	VPXORQ Z9, Z9, Z9
	VPXORQ Z10, Z10, Z10
	VPXORQ Z11, Z11, Z11

tile:
	SUBQ $RECORD, SI
	VMOVDQA64 X(SI), Z1
	MULTIPLY(0, Z0, Z4, Z8)
	SLIDE(1, Z5, Z9)
	SLIDE(2, Z6, Z10)
	SLIDE(3, Z7, Z11)
	SLIDE(4, Z4, Z8)
	SLIDE(5, Z5, Z9)
	SLIDE(6, Z6, Z10)
	SLIDE(7, Z7, Z11)
	VMOVDQA64 Z1, Z0
	ADDQ $RECORD, DI
	CMPQ DI, CX
	JLT  tile

	VPADDQ  Z5, Z4, Z4
	VPADDQ  Z7, Z6, Z6
	VPADDQ  Z6, Z4, Z4
	VPADDQ  Z9, Z8, Z8
	VPADDQ  Z11, Z10, Z10
	VPADDQ  Z10, Z8, Z8
	VALIGNQ $7, Z12, Z4, Z0    // low halves go one column on
	VMOVDQA64 Z4, Z12
	VPADDQ  Z8, Z0, Z0
	VPXORQ  FLIP, Z0, Z0
	VPSUBQ  FLIP, Z0, Z0
	VPADDQ  SUM(R9)(R12*1), Z0, Z0
	VPSRAQ  $52, Z0, Z1
	VPANDQ  MASK, Z0, Z0
	VPADDQ  CARRY(R9)(R12*1), Z1, Z1
	VMOVDQA64 Z0, SUM(R9)(R12*1)
	VMOVDQA64 Z1, CARRY(R9)(R12*1)
	ADDQ $RECORD, R9
	CMPQ R9, R13
	JLT  block

nextTerm:
	ADDQ $Term__size, R14

more:
	CMPQ R14, termsEnd-8(SP)
	JLT  term

	// Settle the carries and pack the digits into z, from the last block to the first.
	MOVQ   blocks+48(FP), R9
	IMUL3Q $-52, R9, DI
	MOVQ   z_len+8(FP), AX
	LEAQ   (DI)(AX*8), DI      // the block's first byte in z
	MOVQ   z_base+0(FP), SI
	SHLQ   $8, R9
	ADDQ   FIRST, R9
	MOVQ   $0xfffffffffffff, R10
	LEAQ   ·layout(SB), DX
	VMOVDQU64 digitLayout_shift(DX), Z4
	VMOVDQU64 digitLayout_scatter(DX), Z5
	VMOVDQU64 (digitLayout_scatter+64)(DX), Z6
	VMOVDQA64 ZERO, Z12        // the carries of the block after
	XORL   R11, R11            // and the carry that rippled out of it

settle:
	SUBQ $RECORD, R9
	VMOVDQA64 CARRY(R9), Z1
	VALIGNQ   $1, Z1, Z12, Z0
	VMOVDQA64 Z1, Z12
	VPADDQ    SUM(R9), Z0, Z0
	VPCMPUQ   $6, MASK, Z0, K1 // digits that still overflow, or are negative
	KMOVB     K1, AX
	ORQ       R11, AX
	JEQ       pack
	VMOVDQA64 Z0, SUM(R9)
	MOVL      $7, CX

ripple:
	ADDQ SUM(R9)(CX*8), R11
	MOVQ R11, AX
	ANDQ R10, AX
	MOVQ AX, SUM(R9)(CX*8)
	SARQ $52, R11
	DECQ CX
	JGE  ripple
	VMOVDQA64 SUM(R9), Z0

pack:
	VPSLLVQ Z4, Z0, Z0
	VPERMB  Z0, Z5, Z1
	VPERMB  Z0, Z6, Z0
	VPORQ   Z1, Z0, Z0
	FROM_BYTE(DI, AX)
	ANDQ    R10, AX            // 52 bytes
	KMOVQ   AX, K1
	VMOVDQU8 Z0, K1, (SI)(DI*1)
	ADDQ $52, DI
	CMPQ R9, FIRST
	JGT  settle

	ADDQ CARRY(FIRST), R11
	MOVQ R11, ret+56(FP)
	VZEROUPPER
	RET
