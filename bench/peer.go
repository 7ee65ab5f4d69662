package main

/*
#cgo CFLAGS: -O2
#cgo LDFLAGS: -lflint-arb -lflint -lmpfr -lgmp
#include <stdlib.h>
#include "peer.h"
*/
import "C"

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// peerOp names an operation of MPFR or Arb.
type peerOp C.peer_op

const (
	opAdd          peerOp = C.OP_ADD
	opMul          peerOp = C.OP_MUL
	opDiv          peerOp = C.OP_DIV
	opSqrt         peerOp = C.OP_SQRT
	opExp          peerOp = C.OP_EXP
	opLog          peerOp = C.OP_LOG
	opSin          peerOp = C.OP_SIN
	opAtan         peerOp = C.OP_ATAN
	opDot          peerOp = C.OP_DOT
	opSolve        peerOp = C.OP_SOLVE
	opSeriesMul    peerOp = C.OP_SERIES_MUL
	opSeriesExp    peerOp = C.OP_SERIES_EXP
	opLgammaSeries peerOp = C.OP_LGAMMA_SERIES
	opSpecial      peerOp = C.OP_SPECIAL
	opEnclose      peerOp = C.OP_ENCLOSE
)

func (op peerOp) library() string {
	if op < opDot {
		return "MPFR"
	}
	return "Arb"
}

// peerVector is a vector in Arb's memory.
type peerVector struct {
	entries C.arb_ptr
	length  int
}

func newPeerVector(v bigmath.Vector) peerVector {
	entries := C._arb_vec_init(C.slong(len(v)))
	for i, x := range v {
		exponent := x.MantExp(nil) - int(x.MinPrec())
		whole, _ := bigmath.Ldexp(x, -exponent).Int(nil)
		magnitude := whole.Bytes()
		bytes := C.CBytes(magnitude)
		C.peer_set(entries, C.long(i), bytes, C.long(len(magnitude)), C.int(max(-x.Sign(), 0)), C.long(exponent))
		C.free(bytes)
	}
	return peerVector{entries, len(v)}
}

func (v peerVector) at(i int) *big.Float {
	var length, exponent C.long
	var negative C.int
	bytes := C.peer_get(v.entries, C.long(i), &length, &negative, &exponent)
	defer C.free(bytes)
	x := new(big.Float).SetInt(new(big.Int).SetBytes(C.GoBytes(bytes, C.int(length))))
	if negative != 0 {
		x.Neg(x)
	}
	return x.SetMantExp(x, int(exponent))
}

func (v peerVector) free() { C._arb_vec_clear(v.entries, C.slong(v.length)) }

// run computes z from x and y, count times.
func (op peerOp) run(z, x, y peerVector, p bigmath.Prec, count int) {
	C.peer_run(C.peer_op(op), z.entries, x.entries, y.entries, C.long(y.length), C.long(p), C.long(count))
}
