//go:build !purego

#include "textflag.h"

// TERM adds the halves of the product of term k to two accumulators.
#define TERM(k, low, high) \
	PREFETCHT1   (64*k)(SI)(BX*1) \
	VMOVDQU64    (64*k)(SI), Z0 \
	VPBROADCASTQ (8*k)(DI), Z1  \
	VPMADD52LUQ  Z1, Z0, low    \
	VPMADD52HUQ  Z1, Z0, high

// func dotLanes(sums *[3]digitLanes, a []digitLanes, x []uint64, ahead int)
TEXT ·dotLanes(SB), NOSPLIT, $0-64
	MOVQ   a_base+8(FP), SI
	MOVQ   a_len+16(FP), CX
	MOVQ   x_base+32(FP), DI
	MOVQ   ahead+56(FP), BX
	SHLQ   $6, BX
	VPXORQ Z4, Z4, Z4
	VPXORQ Z5, Z5, Z5
	VPXORQ Z6, Z6, Z6
	VPXORQ Z7, Z7, Z7
	VPXORQ Z8, Z8, Z8
	VPXORQ Z9, Z9, Z9
	VPXORQ Z10, Z10, Z10
	VPXORQ Z11, Z11, Z11

terms:
	TERM(0, Z4, Z8)
	TERM(1, Z5, Z9)
	TERM(2, Z6, Z10)
	TERM(3, Z7, Z11)
	ADDQ $256, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JGT  terms

	VPADDQ Z5, Z4, Z4
	VPADDQ Z7, Z6, Z6
	VPADDQ Z6, Z4, Z4   // the low halves
	VPADDQ Z9, Z8, Z8
	VPADDQ Z11, Z10, Z10
	VPADDQ Z10, Z8, Z8  // the high halves
	MOVQ   $0xfffffffffffff, AX
	VPBROADCASTQ AX, Z3
	VPSRLQ $52, Z8, Z0
	VPANDQ Z3, Z8, Z8
	VPSRLQ $52, Z4, Z1
	VPADDQ Z8, Z1, Z1
	VPANDQ Z3, Z4, Z2
	MOVQ   sums+0(FP), DX
	VPADDQ (DX), Z0, Z0
	VPADDQ 64(DX), Z1, Z1
	VPADDQ 128(DX), Z2, Z2
	VMOVDQU64 Z0, (DX)
	VMOVDQU64 Z1, 64(DX)
	VMOVDQU64 Z2, 128(DX)
	VZEROUPPER
	RET

// func maxLanes(top *exponentLanes, a []exponentLanes, x []int32)
TEXT ·maxLanes(SB), NOSPLIT, $0-56
	MOVQ a_base+8(FP), SI
	MOVQ a_len+16(FP), CX
	MOVQ x_base+32(FP), DI
	VPBROADCASTD (DI), Y0
	VPADDD       (SI), Y0, Y0

next:
	VPBROADCASTD (DI), Y1
	VPADDD       (SI), Y1, Y1
	VPMAXSD      Y1, Y0, Y0
	ADDQ $32, SI
	ADDQ $4, DI
	DECQ CX
	JGT  next

	MOVQ    top+0(FP), DX
	VMOVDQU Y0, (DX)
	VZEROUPPER
	RET
