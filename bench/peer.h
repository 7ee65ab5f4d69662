// The MPFR and Arb side of the benchmark. A job repeats in C, so that cgo's calls are not timed.
#include <arb.h>

typedef enum {
	OP_ADD, OP_MUL, OP_DIV, OP_SQRT, OP_EXP, OP_LOG, OP_SIN, OP_ATAN,
	OP_DOT, OP_SOLVE, OP_SERIES_MUL, OP_SERIES_EXP,
	OP_LGAMMA_SERIES, // z has the Taylor coefficients of log|gamma| at x, from degree 1
	OP_SPECIAL, // plus k: function k of run_special in peer.c
	OP_ENCLOSE = OP_SPECIAL + 32 // plus k: z[0] and z[1] bound function k of run_enclose in peer.c
} peer_op;

// peer_set sets v[i] to ±magnitude·2^exponent, where the magnitude is in big-endian bytes.
void peer_set(arb_ptr v, long i, const void *magnitude, long bytes, int negative, long exponent);

// peer_get returns the bytes of the magnitude of v[i], in the same form. The caller frees them.
void *peer_get(arb_srcptr v, long i, long *bytes, int *negative, long *exponent);

// peer_run computes z from x and y, count times. n is the length of the vectors or series.
void peer_run(peer_op op, arb_ptr z, arb_srcptr x, arb_srcptr y, long n, long prec, long count);
