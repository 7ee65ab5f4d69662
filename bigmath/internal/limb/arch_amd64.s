//go:build !purego

#include "textflag.h"

// func columns(z, x, y []uint64)
TEXT ·columns(SB), NOSPLIT, $0-72
	MOVQ z_base+0(FP), DI
	MOVQ x_len+32(FP), R12
	MOVQ y_len+56(FP), R13
	LEAQ (R12)(R13*1), R15
	SUBQ z_len+8(FP), R15     // the first column that is stored
	XORL R8, R8               // R10:R9:R8 is the running sum
	XORL R9, R9
	MOVQ R15, R11             // the column k
	SUBQ $1, R11
	CMOVQLT R8, R11
	DECQ R12                  // the last index of x
	DECQ R13                  // and of y

column:
	XORL R10, R10
	MOVQ R11, BX
	CMPQ BX, R13
	CMOVQGT R13, BX           // j = min(k, last of y)
	MOVQ R11, CX
	CMPQ CX, R12
	CMOVQGT R12, CX           // the last i
	MOVQ x_base+24(FP), SI
	LEAQ (SI)(CX*8), SI
	NEGQ CX
	ADDQ R11, CX
	SUBQ BX, CX               // the first i, less the last
	SHLQ $3, BX
	ADDQ y_base+48(FP), BX

product:
	MOVQ (SI)(CX*8), AX
	MULQ (BX)
	ADDQ AX, R8
	ADCQ DX, R9
	ADCQ $0, R10
	SUBQ $8, BX
	INCQ CX
	JLE  product

	CMPQ R11, R15
	JLT  next
	MOVQ R8, (DI)
	ADDQ $8, DI

next:
	MOVQ R9, R8
	MOVQ R10, R9
	INCQ R11
	LEAQ (R12)(R13*1), AX
	CMPQ R11, AX
	JLE  column
	MOVQ R8, (DI)
	RET

// LANES sets K1 to the lanes that remain, of CX in all, and AX to their number.
#define LANES \
	MOVL    $8, AX     \
	CMPQ    CX, AX     \
	CMOVQLT CX, AX     \
	MOVL    $0xff, BX  \
	BZHIL   AX, BX, BX \
	KMOVB   BX, K1

// FUNNEL loads those lanes from SI into Z0, shifted down by Z31 bits.
#define FUNNEL \
	VMOVDQU64.Z (SI), K1, Z0  \
	VMOVDQU64.Z 8(SI), K1, Z1 \
	VPSHRDVQ    Z31, Z1, Z0

// func funnelVector(z, x []uint64, s uint)
TEXT ·funnelVector(SB), NOSPLIT, $0-56
	MOVQ z_base+0(FP), DI
	MOVQ z_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ s+48(FP), AX
	VPBROADCASTQ AX, Z31

loop:
	LANES
	FUNNEL
	VMOVDQU64 Z0, K1, (DI)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JGT  loop
	VZEROUPPER
	RET

// func addVector(z, x []uint64, s uint, flip, carry uint64) uint64
//
// Lanes are added apart. An integer sum of two masks, the lanes that carry and those that are all
// ones, then finds the lanes that a carry reaches.
TEXT ·addVector(SB), NOSPLIT, $0-80
	MOVQ z_base+0(FP), DI
	MOVQ z_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ s+48(FP), AX
	VPBROADCASTQ AX, Z31
	MOVQ flip+56(FP), AX
	VPBROADCASTQ AX, Z30
	MOVQ carry+64(FP), DX
	VPTERNLOGQ $0xff, Z29, Z29, Z29

loop:
	LANES
	FUNNEL
	VPXORQ      Z30, Z0, Z0
	VMOVDQU64.Z (DI), K1, Z1
	VPADDQ      Z0, Z1, Z0
	VPCMPUQ     $1, Z1, Z0, K1, K2 // the sum is below an operand
	VPCMPEQQ    Z29, Z0, K1, K3
	KMOVB       K2, R8
	KMOVB       K3, R9
	LEAQ        (R9)(R8*2), R8
	ADDQ        DX, R8
	SHRXQ       AX, R8, DX
	XORQ        R9, R8
	KMOVB       R8, K2
	VPSUBQ      Z29, Z0, K2, Z0
	VMOVDQU64   Z0, K1, (DI)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JGT  loop
	MOVQ DX, ret+72(FP)
	VZEROUPPER
	RET
