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

// FETCH finds the next term that is neither 0 nor shifted down by limit bits or more, and jumps to
// done if there is none. It leaves the factors in SI and DI, the shift in BX and the sign in FLIP.
// R14 counts the terms. The addend enters at first, with its factors and AX, its sign, in place.
#define FETCH(limit, next, first, done) \
	TESTQ SI, SI                  \
	JNE   first                   \
next:                             \
	MOVQ    s+24(FP), DX          \
	CMPQ    R14, (Products_X+8)(DX) \
	JGE     done                  \
	MOVQ    Products_X(DX), SI    \
	MOVQ    Products_Y(DX), DI    \
	MOVQ    (SI)(R14*8), SI       \
	MOVQ    (DI)(R14*8), DI       \
	INCQ    R14                   \
	MOVBLZX Number_Form(SI), AX   \
	TESTB   AX, Number_Form(DI)   \
	JEQ     next                  \
	MOVBLZX Number_Neg(SI), AX    \
	XORB    Number_Neg(DI), AX    \
	XORB    Products_Subtract(DX), AX \
first:                            \
	MOVQ    Products_Top(DX), BX  \
	MOVLQSX Number_Exp(SI), CX    \
	SUBQ    CX, BX                \
	MOVLQSX Number_Exp(DI), CX    \
	SUBQ    CX, BX                \
	CMPQ    BX, limit             \
	JGE     next                  \
	NEGQ    AX                    \
	VPBROADCASTQ AX, FLIP

// MULTIPLY adds digit k of the Y block at y, times a window of X, to two accumulators.
#define MULTIPLY(y, k, window, low, high) \
	VPBROADCASTQ (Y+8*k)(y), Z3  \
	VPMADD52LUQ  Z3, window, low \
	VPMADD52HUQ  Z3, window, high

// SLIDE is MULTIPLY on the window that starts k digits before the X block in Z0, in the one before.
#define SLIDE(y, k, before, low, high) \
	VALIGNQ $(8-k), before, Z0, Z2 \
	MULTIPLY(y, k, Z2, low, high)

// The accumulators of a block are Z4 to Z7 for low halves, and Z8 to Z11 for high halves.
#define CLEAR \
	VPXORQ Z4, Z4, Z4    \
	VPXORQ Z5, Z5, Z5    \
	VPXORQ Z6, Z6, Z6    \
	VPXORQ Z7, Z7, Z7    \
	VPXORQ Z8, Z8, Z8    \
	VPXORQ Z9, Z9, Z9    \
	VPXORQ Z10, Z10, Z10 \
	VPXORQ Z11, Z11, Z11

// COLUMNS adds the accumulators up in Z0, and leaves the sum of the low halves in Z4. Low halves
// go one column on, so those of the block before are needed too.
#define COLUMNS(lowBefore) \
	VPADDQ  Z5, Z4, Z4            \
	VPADDQ  Z7, Z6, Z6            \
	VPADDQ  Z6, Z4, Z4            \
	VPADDQ  Z9, Z8, Z8            \
	VPADDQ  Z11, Z10, Z10         \
	VPADDQ  Z10, Z8, Z8           \
	VALIGNQ $7, lowBefore, Z4, Z0 \
	VPADDQ  Z8, Z0, Z0

// DEPOSIT adds the signed columns in Z0 to a record.
#define DEPOSIT(record) \
	VPADDQ    SUM(record), Z0, Z0   \
	VPSRAQ    $52, Z0, Z1           \
	VPANDQ    MASK, Z0, Z0          \
	VPADDQ    CARRY(record), Z1, Z1 \
	VMOVDQA64 Z0, SUM(record)       \
	VMOVDQA64 Z1, CARRY(record)

// Sums of one or two blocks are the commonest, and have loops of their own that keep BATCH terms
// in the accumulators. IFMA is unsigned, so these take −x·y as (1 − x)·y − y, where 1 − x is the
// complement of the digits.
#define BATCH  60  // terms of 16 digits whose columns stay below 2^63
#define NEEDS0 Z28 // layout.needs, for the top eight limbs
#define NEEDS1 Z27 // and for those below
#define START0 Z26 // layout.position, for the first block
#define START1 Z25 // and for the second
#define LIMB   Z24 // 64
#define BEYOND Z23 // 16
#define GATHER Z22 // layout.topGather
#define SHIFT  Z21 // layout.shift[0]

// LIMBS loads the eight limbs that end below bytes under the top of a number's mantissa, with
// zeros for those that it lacks.
#define LIMBS(number, below, needs, limbs) \
	MOVQ Number_Mant(number), AX                       \
	MOVQ (Number_Mant+8)(number), CX                   \
	VPCMPQ.BCST $2, (Number_Mant+8)(number), needs, K1 \
	VMOVDQU64.Z (-64-below)(AX)(CX*8), K1, limbs

// LIMBS_AT picks from the limbs in Z17:Z16 those that hold the given bits, or 0 above them.
#define LIMBS_AT(position, limbs) \
	VPSRLQ     $6, position, limbs      \
	VPCMPQ     $1, BEYOND, limbs, K1 \
	VPERMI2Q.Z Z17, Z16, K1, limbs

// DIGITS takes the digits that begin at the given bits of Z17:Z16.
#define DIGITS(position, digits) \
	LIMBS_AT(position, digits)  \
	VPADDQ   LIMB, position, Z2 \
	LIMBS_AT(Z2, Z3)            \
	VPSHRDVQ position, Z3, digits

// FIRST_DIGITS takes the first block of digits of Z17, with no shift.
#define FIRST_DIGITS(digits) \
	VPERMB  Z17, GATHER, digits \
	VPSRLVQ SHIFT, digits, digits

// KEEP_Y stores a block of Y, and subtracts it from an accumulator if the term is negative.
#define KEEP_Y(digits, record, high) \
	VMOVDQA64  digits, Y(record)         \
	VPTERNLOGQ $0x80, FLIP, MASK, digits \
	VPSUBQ     digits, high, high

// BOTH multiplies by digit k of both Y blocks, for the X blocks Z1 and Z0. The first block of the
// sum has the accumulators low0 and high0.
#define BOTH(k, low0, high0, lowA, highA, lowB, highB) \
	SLIDE(FIRST, k, Z1, lowA, highA)   \
	VALIGNQ     $(8-k), ZERO, Z1, Z2   \
	VPMADD52LUQ Z3, Z2, low0           \
	VPMADD52HUQ Z3, Z2, high0          \
	MULTIPLY(R10, k, Z2, lowB, highB)

// func sumVector(z []uint64, s *Products, digits int) uint64
// The frame has room for maxBlocks + 2 records, their alignment and one local.
TEXT ·sumVector(SB), 0, $32384-48
	LEAQ (RECORD+63)(SP), FIRST
	ANDQ $-64, FIRST
	VPXORQ ZERO, ZERO, ZERO
	MOVQ $0xfffffffffffff, AX
	VPBROADCASTQ AX, MASK
	MOVQ digits+32(FP), R13
	LEAQ 7(R13), R12
	SHRQ $3, R12
	MOVQ R12, blocks-8(SP)
	MOVQ R12, CX
	MOVQ FIRST, DI

clear:
	VMOVDQA64 ZERO, SUM(DI)
	VMOVDQA64 ZERO, CARRY(DI)
	ADDQ $RECORD, DI
	DECQ CX
	JGT  clear

	XORL  R14, R14
	MOVQ  s+24(FP), DX
	MOVQ  Products_Addend(DX), SI
	TESTQ SI, SI
	JEQ   choose
	LEAQ  ·one(SB), DI
	MOVBLZX Number_Neg(SI), AX

choose:
	CMPQ R12, $2
	JGT  long
	LEAQ ·layout(SB), CX
	VMOVDQU64 (digitLayout_needs+64)(CX), NEEDS0
	VMOVDQU64 digitLayout_needs(CX), NEEDS1
	VMOVDQU64 digitLayout_position(CX), START0
	VMOVDQU64 (digitLayout_position+64)(CX), START1
	VPBROADCASTQ digitLayout_needs(CX), BEYOND
	VPSLLQ $2, BEYOND, LIMB
	VMOVDQU64 digitLayout_topGather(CX), GATHER
	VMOVDQU64 digitLayout_shift(CX), SHIFT
	LEAQ RECORD(FIRST), R10
	CMPQ R12, $2
	JEQ  twoBatch

oneBatch:
	CLEAR
	MOVL $BATCH, R11
	FETCH($const_blockBits, oneNext, oneFirst, oneDeposit)
	LIMBS(DI, 0, NEEDS0, Z17)
	FIRST_DIGITS(Z0)
	KEEP_Y(Z0, FIRST, Z11)
	LIMBS(SI, 0, NEEDS0, Z17)
	VPBROADCASTQ BX, Z20
	VPADDQ START0, Z20, Z20
	DIGITS(Z20, Z0)
	VPXORQ FLIP, Z0, Z0
	MULTIPLY(FIRST, 0, Z0, Z4, Z8)
	SLIDE(FIRST, 1, ZERO, Z5, Z9)
	SLIDE(FIRST, 2, ZERO, Z6, Z10)
	SLIDE(FIRST, 3, ZERO, Z7, Z11)
	CMPQ R13, $4
	JLE  oneCount
	SLIDE(FIRST, 4, ZERO, Z4, Z8)
	SLIDE(FIRST, 5, ZERO, Z5, Z9)
	CMPQ R13, $6
	JLE  oneCount
	SLIDE(FIRST, 6, ZERO, Z6, Z10)
	SLIDE(FIRST, 7, ZERO, Z7, Z11)

oneCount:
	DECL R11
	JNE  oneNext

oneDeposit:
	COLUMNS(ZERO)
	DEPOSIT(FIRST)
	XORL  SI, SI
	TESTL R11, R11
	JEQ   oneBatch
	JMP   finish

twoBatch:
	CLEAR
	VPXORQ Z12, Z12, Z12
	VPXORQ Z13, Z13, Z13
	VPXORQ Z18, Z18, Z18
	VPXORQ Z19, Z19, Z19
	MOVL $BATCH, R11
	FETCH($(2*const_blockBits), twoNext, twoFirst, twoDeposit)
	LIMBS(DI, 0, NEEDS0, Z17)
	LIMBS(DI, 64, NEEDS1, Z16)
	FIRST_DIGITS(Z0)
	KEEP_Y(Z0, FIRST, Z19)
	DIGITS(START1, Z0)
	KEEP_Y(Z0, R10, Z11)
	LIMBS(SI, 0, NEEDS0, Z17)
	LIMBS(SI, 64, NEEDS1, Z16)
	VPBROADCASTQ BX, Z0
	VPADDQ START0, Z0, Z20
	DIGITS(Z20, Z1)
	VPADDQ START1, Z0, Z20
	DIGITS(Z20, Z0)
	VPXORQ FLIP, Z0, Z0
	VPXORQ FLIP, Z1, Z1
	MULTIPLY(FIRST, 0, Z1, Z12, Z18)
	MULTIPLY(FIRST, 0, Z0, Z4, Z8)
	MULTIPLY(R10, 0, Z1, Z5, Z9)
	BOTH(1, Z13, Z19, Z6, Z10, Z7, Z11)
	BOTH(2, Z12, Z18, Z4, Z8, Z5, Z9)
	BOTH(3, Z13, Z19, Z6, Z10, Z7, Z11)
	BOTH(4, Z12, Z18, Z4, Z8, Z5, Z9)
	BOTH(5, Z13, Z19, Z6, Z10, Z7, Z11)
	BOTH(6, Z12, Z18, Z4, Z8, Z5, Z9)
	BOTH(7, Z13, Z19, Z6, Z10, Z7, Z11)
	DECL R11
	JNE  twoNext

twoDeposit:
	VPADDQ  Z13, Z12, Z12
	VPADDQ  Z19, Z18, Z18
	VALIGNQ $7, ZERO, Z12, Z0
	VPADDQ  Z18, Z0, Z0
	DEPOSIT(FIRST)
	COLUMNS(Z12)
	DEPOSIT(R10)
	XORL  SI, SI
	TESTL R11, R11
	JEQ   twoBatch
	JMP   finish

long:
	VMOVDQA64 ZERO, (X-RECORD)(FIRST)
	FETCH($const_maxWidth, nextTerm, firstTerm, finish)

	// Whole blocks of the shift move the target, R12. The rest of it moves X.
	IMUL3Q $40330, BX, R12     // 2^24/416, rounded up
	SHRQ   $24, R12
	IMUL3Q $const_blockBits, R12, AX
	SUBQ   AX, BX
	MOVQ   blocks-8(SP), R13
	SUBQ   R12, R13
	JLE    nextTerm
	SHLQ   $8, R12
	SHLQ   $8, R13
	ADDQ   FIRST, R12
	ADDQ   FIRST, R13          // past the last block of the product that is wanted
	MOVQ   DI, R9

	MOVQ (Number_Mant+8)(SI), CX
	MOVQ Number_Mant(SI), SI
	UNPACK(X, R10, unpackX, unpackedX)
	VMOVDQA64 ZERO, X(R10)
	MOVQ (Number_Mant+8)(R9), CX
	MOVQ Number_Mant(R9), SI
	XORL BX, BX
	UNPACK(Y, R11, unpackY, unpackedY)

	LEAQ (R10)(R11*1), AX
	SUBQ FIRST, AX             // past the last block that the product has
	CMPQ AX, R13
	CMOVQLT AX, R13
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
	CLEAR

tile:
	SUBQ $RECORD, SI
	VMOVDQA64 X(SI), Z1
	MULTIPLY(DI, 0, Z0, Z4, Z8)
	SLIDE(DI, 1, Z1, Z5, Z9)
	SLIDE(DI, 2, Z1, Z6, Z10)
	SLIDE(DI, 3, Z1, Z7, Z11)
	SLIDE(DI, 4, Z1, Z4, Z8)
	SLIDE(DI, 5, Z1, Z5, Z9)
	SLIDE(DI, 6, Z1, Z6, Z10)
	SLIDE(DI, 7, Z1, Z7, Z11)
	VMOVDQA64 Z1, Z0
	ADDQ $RECORD, DI
	CMPQ DI, CX
	JLT  tile

	COLUMNS(Z12)
	VMOVDQA64 Z4, Z12
	VPXORQ FLIP, Z0, Z0
	VPSUBQ FLIP, Z0, Z0
	DEPOSIT(R12)
	ADDQ $RECORD, R12
	ADDQ $RECORD, R9
	CMPQ R9, R13
	JLT  block
	JMP  nextTerm

finish:
	// Settle the carries and pack the digits into z, from the last block to the first.
	MOVQ   blocks-8(SP), R9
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
	MOVQ R11, ret+40(FP)
	VZEROUPPER
	RET
