#include <stdlib.h>
#include <mpfr.h>
#include <arb_mat.h>
#include <arb_poly.h>
#include <arb_hypgeom.h>
#include "peer.h"

void peer_set(arb_ptr v, long i, const void *magnitude, long bytes, int negative, long exponent) {
	mpz_t m;
	mpz_init(m);
	mpz_import(m, bytes, 1, 1, 0, 0, magnitude);
	if (negative) mpz_neg(m, m);
	arf_set_mpz(arb_midref(v + i), m);
	arb_mul_2exp_si(v + i, v + i, exponent);
	mpz_clear(m);
}

void *peer_get(arb_srcptr v, long i, long *bytes, int *negative, long *exponent) {
	fmpz_t mantissa, power;
	mpz_t m;
	size_t written;
	fmpz_init(mantissa);
	fmpz_init(power);
	mpz_init(m);
	arf_get_fmpz_2exp(mantissa, power, arb_midref(v + i));
	fmpz_get_mpz(m, mantissa);
	void *magnitude = malloc(mpz_sizeinbase(m, 2) / 8 + 1);
	mpz_export(magnitude, &written, 1, 1, 0, 0, m);
	*bytes = written;
	*negative = mpz_sgn(m) < 0;
	*exponent = fmpz_get_si(power);
	mpz_clear(m);
	fmpz_clear(power);
	fmpz_clear(mantissa);
	return magnitude;
}

static void run_mpfr(peer_op op, arb_ptr z, arb_srcptr x, arb_srcptr y, long prec, long count) {
	mpfr_t a, b, c;
	mpfr_inits2(prec, a, b, c, NULL);
	arf_get_mpfr(a, arb_midref(x), MPFR_RNDN);
	arf_get_mpfr(b, arb_midref(y), MPFR_RNDN);
	while (count--) {
		switch (op) {
		case OP_ADD: mpfr_add(c, a, b, MPFR_RNDN); break;
		case OP_MUL: mpfr_mul(c, a, b, MPFR_RNDN); break;
		case OP_DIV: mpfr_div(c, a, b, MPFR_RNDN); break;
		case OP_SQRT: mpfr_sqrt(c, a, MPFR_RNDN); break;
		case OP_EXP: mpfr_exp(c, a, MPFR_RNDN); break;
		case OP_LOG: mpfr_log(c, a, MPFR_RNDN); break;
		case OP_SIN: mpfr_sin(c, a, MPFR_RNDN); break;
		case OP_ATAN: mpfr_atan(c, a, MPFR_RNDN); break;
		default: abort();
		}
	}
	arf_set_mpfr(arb_midref(z), c);
	mpfr_clears(a, b, c, NULL);
}

static int log_abs_gamma(mpfr_ptr z, mpfr_srcptr x, mpfr_rnd_t rounding) {
	int sign;
	return mpfr_lgamma(z, &sign, x, rounding);
}

// run_special keeps all bits of its operands. Function 0 is atan2(x, y).
static void run_special(int k, arb_ptr z, arb_srcptr x, arb_srcptr y, long prec) {
	static int (*const unary[])(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t) = {
		mpfr_asin, mpfr_acos, mpfr_asinh, mpfr_acosh, mpfr_atanh, mpfr_expm1, mpfr_log1p, mpfr_cbrt,
		mpfr_erf, mpfr_erfc, mpfr_gamma, log_abs_gamma
	};
	mpfr_t a, b, c;
	mpfr_inits2(arb_bits(x) + arb_bits(y) + 2, a, b, NULL);
	mpfr_init2(c, prec);
	arf_get_mpfr(a, arb_midref(x), MPFR_RNDN);
	arf_get_mpfr(b, arb_midref(y), MPFR_RNDN);
	if (k == 0) mpfr_atan2(c, a, b, MPFR_RNDN);
	else unary[k - 1](c, a, MPFR_RNDN);
	if (!mpfr_number_p(c)) abort();
	arf_set_mpfr(arb_midref(z), c);
	mpfr_clears(a, b, c, NULL);
}

// run_lgamma_series takes the logarithm of the series of 1/gamma, which serves either sign of x.
static void run_lgamma_series(arb_ptr z, arb_srcptr x, long n, long prec) {
	arb_ptr line = _arb_vec_init(2), inverse = _arb_vec_init(n + 1), log = _arb_vec_init(n + 1);
	arb_set(line, x);
	arb_one(line + 1);
	for (long w = 2 * prec, right = 0; right < n; w *= 2) {
		_arb_poly_rgamma_series(inverse, line, 2, n + 1, w);
		if (arb_is_negative(inverse)) _arb_vec_neg(inverse, inverse, n + 1);
		_arb_poly_log_series(log, inverse, n + 1, n + 1, w);
		for (right = 0; right < n && arb_rel_accuracy_bits(log + 1 + right) > prec;) right++;
	}
	_arb_vec_neg(z, log + 1, n);
	_arb_vec_clear(log, n + 1);
	_arb_vec_clear(inverse, n + 1);
	_arb_vec_clear(line, 2);
}

static void run_solve(arb_ptr z, arb_srcptr x, arb_srcptr y, long n, long prec, long count) {
	arb_mat_t a, b, solution;
	arb_mat_init(a, n, n);
	arb_mat_init(b, n, 1);
	arb_mat_init(solution, n, 1);
	_arb_vec_set(a->entries, x, n * n);
	_arb_vec_set(b->entries, y, n);
	while (count--) arb_mat_approx_solve(solution, a, b, prec);
	_arb_vec_set(z, solution->entries, n);
	arb_mat_clear(solution);
	arb_mat_clear(b);
	arb_mat_clear(a);
}

static void real_cbrt(arb_t z, const arb_t x, slong prec) {
	arb_abs(z, x);
	if (!arb_is_zero(z)) arb_root_ui(z, z, 3, prec);
	if (arb_is_negative(x)) arb_neg(z, z);
}

static void real_lgamma(arb_t z, const arb_t x, slong prec) {
	arb_gamma(z, x, prec);
	arb_abs(z, z);
	arb_log(z, z, prec);
}

static void run_enclose(int k, arb_ptr z, arb_srcptr x, arb_srcptr y, long prec) {
	static void (*const binary[])(arb_t, const arb_t, const arb_t, slong) = {
		arb_add, arb_sub, arb_mul, arb_div, arb_pow, arb_atan2
	};
	static void (*const unary[])(arb_t, const arb_t, slong) = {
		arb_sqrt, arb_exp, arb_log, arb_sin, arb_cos, arb_tan, arb_atan, arb_sinh, arb_cosh, arb_tanh,
		arb_asin, arb_acos, arb_asinh, arb_acosh, arb_atanh, arb_expm1, arb_log1p, real_cbrt,
		arb_hypgeom_erf, arb_hypgeom_erfc, arb_gamma, real_lgamma
	};
	const int binaries = sizeof binary / sizeof *binary;
	arb_t ball;
	arb_init(ball);
	if (k < binaries) binary[k](ball, x, y, prec);
	else unary[k - binaries](ball, x, prec);
	if (!arb_is_finite(ball)) abort();
	arb_get_interval_arf(arb_midref(z), arb_midref(z + 1), ball, prec);
	arb_clear(ball);
}

// Where Arb has a variant without error bounds, that faster one is timed.
void peer_run(peer_op op, arb_ptr z, arb_srcptr x, arb_srcptr y, long n, long prec, long count) {
	switch (op) {
	case OP_DOT: while (count--) arb_approx_dot(z, NULL, 0, x, 1, y, 1, n, prec); break;
	case OP_SOLVE: run_solve(z, x, y, n, prec, count); break;
	case OP_SERIES_MUL: while (count--) _arb_poly_mullow(z, x, n, y, n, n, prec); break;
	case OP_SERIES_EXP: while (count--) _arb_poly_exp_series(z, x, n, n, prec); break;
	case OP_LGAMMA_SERIES: run_lgamma_series(z, x, n, prec); break;
	default:
		if (op >= OP_ENCLOSE) run_enclose(op - OP_ENCLOSE, z, x, y, prec);
		else if (op >= OP_SPECIAL) run_special(op - OP_SPECIAL, z, x, y, prec);
		else run_mpfr(op, z, x, y, prec, count);
	}
}
