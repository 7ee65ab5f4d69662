"""Numbers go in exactly, and come out with all their digits."""

import random
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pytest
from mpmath import ldexp, matrix, mp, mpc, mpf

import crease
from crease._numbers import file_texts, from_decimal, widened

LONG = 7**6000  # it has more digits than Python converts to a string
LONG_DECIMAL = Decimal((1, Decimal(LONG).as_tuple().digits, -5000))


def fraction(x: mpf) -> Fraction:
    sign, mantissa, exponent, _ = x._mpf_
    return (-1)**sign * int(mantissa) * Fraction(2)**int(exponent)


CASES = [
    (0.1, Fraction(3602879701896397, 2**55)), (-5e-324, Fraction(-1, 2**1074)), (-0.0, 0), (mpf(0), 0), (-3, -3),
    (Decimal("-0.1"), Fraction(-1, 10)), (Decimal("1E+400"), 10**400), (Fraction(-1, 3), Fraction(-1, 3)),
    ("-1e-500", Fraction(-1, 10**500)), ("max(1, 2)/7", Fraction(2, 7)), (ldexp(-3, -9000), Fraction(-3, 2**9000)),
    (ldexp(3, 9000), 3 * 2**9000), (np.float32(0.1), Fraction(13421773, 2**27)), (np.int64(2**62 + 1), 2**62 + 1),
    (np.array(0.75), Fraction(3, 4)), (np.longdouble(1) + np.finfo(np.longdouble).eps,
                                       1 + Fraction(1, 2**np.finfo(np.longdouble).nmant)),
    (-LONG, -LONG), (Fraction(LONG + 1, LONG), Fraction(LONG + 1, LONG)), (LONG_DECIMAL, Fraction(-LONG, 10**5000)),
    (mp.fadd(1, ldexp(1, -20_000), exact=True), 1 + Fraction(1, 2**20_000)),
]


@pytest.mark.parametrize("case", range(len(CASES)))
def test_a_number_is_exact_as_a_point_and_as_a_flag(case: int) -> None:
    value, want = CASES[case]
    with mp.workprec(30_000), crease.Problem(f="x", x0=[value]) as p:
        for got in (p.value(value), p.value([value]), p.x0[0]):
            assert bool(abs(fraction(got) - want) <= abs(Fraction(want)) / 2**30_000)


def test_a_point_is_not_rounded_to_the_current_precision() -> None:
    with mp.workdps(5):
        x = mp.fadd(1, ldexp(1, -1000), exact=True)
        assert crease.Problem(f="x-1", x0=0).value(x) == ldexp(1, -1000)


@pytest.mark.parametrize("x", [
    (1, -2), np.array([1., -2.]), np.array([[1], [-2]]), np.array([[1, -2]]), matrix([1, -2]), matrix([[1, -2]]),
    range(1, -3, -3), np.array([Fraction(1), Decimal(-2)]),
])
def test_any_row_or_column_is_a_point(x: Any) -> None:
    p = crease.Problem(f="x1 + 10*x2", x0=x)
    assert p.x0 == [1, -2] and p.value(x) == -19


@pytest.mark.parametrize("x", [
    [1j, 0], [mpc(1, 1), 0], [np.complex128(1), 0], {1, 2}, [None, 0], b"12", [[1, 2], [3, 4]], np.eye(2),
    matrix(2, 2), [float("nan"), 0], [mp.inf, 0], [Decimal("NaN"), 0], ["1,5", 0], ["", 0],
])
def test_what_is_no_point_is_refused(x: Any) -> None:
    with pytest.raises((TypeError, crease.InputError)):
        crease.Problem("CB2").value(x)
    with pytest.raises((TypeError, crease.InputError)):
        crease.Problem(f="x1", x0=x)


def test_a_start_may_be_longer_than_a_command_line() -> None:
    with mp.workdps(25_000):
        x0 = [mpf(1) / 3, mpf(-1) / 7]  # each has 83,000 decimals
        p = crease.Problem("CB2", x0=x0)
        assert p.x0 == x0
    assert abs(p.solve(tol="1e-20").f - mpf("1.9522245")) < 1e-7


def test_decimals_are_rounded_the_way_that_keeps_a_bound() -> None:
    draw = random.Random(1)
    for _ in range(300):
        text = f"{draw.randint(-999, 999)}.{draw.getrandbits(draw.randint(1, 3000))}e{draw.randint(-3000, 3000)}"
        low, near, high = (fraction(from_decimal(text, 53, rounding)) for rounding in "fnc")
        want = Fraction(text)
        assert low <= want <= high and high - low <= abs(want) / 2**110
        assert abs(near - want) <= fraction(widened("0", [text], 53))


def test_a_number_in_a_file_is_exact_if_its_decimal_is_short() -> None:
    values = [0.1, Fraction(-2, 3), ldexp(3, -9000), ldexp(-3, 9000)]
    texts = [Fraction(text) for text in file_texts([values], 100)[0]]
    assert texts[0] == Fraction(0.1)
    for got, want in zip(texts[1:], [Fraction(-2, 3), Fraction(3, 2**9000), -3 * 2**9000]):
        assert abs(got / want - 1) < Fraction(1, 10**150)
