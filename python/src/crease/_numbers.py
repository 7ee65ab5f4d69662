"""Python's numbers as crease's text and back. Nothing here rounds unless it says so.

Python refuses to convert between int and str beyond 4300 digits, so long numbers are split or written in hexadecimal.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, SupportsFloat, cast

from mpmath import libmp, matrix, mp, mpf

from ._errors import InputError

Scalar = SupportsFloat | str
Vector = Scalar | Iterable[Scalar]

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE)
_SHORT = 600  # digits; Python's limit cannot be set below 640
_GUARD_BITS = 64
_PLAIN_BITS = 1100  # a binary number this far from 1, as any float is, is still written as a decimal


class Binary(NamedTuple):
    """The number mantissa * 2**exponent."""

    mantissa: int
    exponent: int

    def is_plain(self) -> bool:
        """Whether its exact decimal is not much longer than its mantissa."""
        return abs(self.exponent) <= 2 * self.mantissa.bit_length() + _PLAIN_BITS


Exact = Binary | Fraction | str  # the Fraction is not binary, and the str is as crease reads it


def exact(value: Scalar) -> Exact:
    """Return the exact value of a number of any library."""
    if isinstance(value, (str, Decimal)):
        return str(value)
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return Binary(int(-mantissa if sign else mantissa), int(exponent)) if mantissa else exact(float(value))
    if isinstance(value, numbers.Rational):
        top, bottom = int(value.numerator), int(value.denominator)
    elif hasattr(value, "as_integer_ratio"):
        try:
            top, bottom = map(int, value.as_integer_ratio())
        except (OverflowError, ValueError):
            return str(float(value))  # inf or nan
    elif hasattr(value, "flat") and not is_vector(value) and type(value.flat[0]) is not type(value):
        return exact(value.flat[0])  # of an array with no dimensions
    else:
        raise TypeError(f"expected a real number or a string, not {type(value).__name__}")
    return Fraction(top, bottom) if bottom & (bottom - 1) else Binary(top, 1 - bottom.bit_length())


def is_vector(value: object) -> bool:
    """Whether a value has entries."""
    if isinstance(value, (str, bytes)) or getattr(value, "shape", None) == ():
        return False
    return isinstance(value, Iterable) or hasattr(value, "rows")


def entries(vector: Vector) -> list[Scalar]:
    """Return the entries of a sequence, a row or a column. A number is a vector with one entry."""
    if not is_vector(vector):
        return [cast(Scalar, vector)]
    if isinstance(vector, (Set, Mapping)):
        raise TypeError(f"expected numbers in their order, not a {type(vector).__name__}")
    shape: Sequence[int] = getattr(vector, "shape", ())
    if isinstance(vector, matrix):
        shape = vector.rows, vector.cols
    if sum(length != 1 for length in shape) > 1:
        raise InputError(f"expected one row or one column, not an array of shape {tuple(shape)}")
    return list(getattr(vector, "flat", cast(Iterable[Scalar], vector)))


def request_text(value: Scalar) -> str:
    """Return a number as `crease oracle` reads it."""
    number = exact(value)
    return f"{number.mantissa:#x}p{number.exponent}" if isinstance(number, Binary) else _formula(number)


def flag_text(value: Scalar) -> str:
    """Return a number as a constant formula."""
    return _formula(exact(value))


def _formula(number: Exact) -> str:
    if isinstance(number, Fraction):
        return f"{_digits(number.numerator)}/{_digits(number.denominator)}"
    if isinstance(number, Binary):
        return _decimal(number) if number.is_plain() else f"{_digits(number.mantissa)}*2^{number.exponent}"
    return number


def file_texts(rows: Sequence[Sequence[Scalar]], digits: int = 0) -> list[list[str]]:
    """Return numbers as the decimals of a file.

    A number whose decimal has no end, or is far longer than the number itself, is rounded. It keeps 50 digits beyond
    `digits`, and beyond twice the longest number, which is as close as two different ones can lie.
    """
    table = [[exact(value) for value in row] for row in rows]
    kept = max([digits] + [2 * _length(number) for row in table for number in row]) + 50
    return [[_file_text(number, kept) for number in row] for row in table]


def _length(number: Exact) -> int:
    """Return at least the digits that a number holds."""
    if isinstance(number, str):
        return len(number)
    parts = [number.mantissa] if isinstance(number, Binary) else [number.numerator, number.denominator]
    return max(part.bit_length() for part in parts) // 3 + 1


def _file_text(number: Exact, digits: int) -> str:
    if isinstance(number, str):
        if not _DECIMAL.fullmatch(number) and not _NOT_FINITE.fullmatch(number):
            raise InputError(f"{number[:40]!r} is not a decimal; in place of a formula, give a Fraction or an mpf")
        return number
    if isinstance(number, Binary) and number.is_plain():
        return _decimal(number)
    # Scale by a power of ten, so that the whole part has the digits.
    top, bottom, twos = (number.mantissa, 1, number.exponent) if isinstance(number, Binary) else (
        number.numerator, number.denominator, 0)
    tens = digits + 2 - (top.bit_length() - bottom.bit_length() + twos) * 301029995664 // 10**12
    bits = 4 * digits + _GUARD_BITS
    scale = libmp.mpf_shift(libmp.mpf_pow_int(libmp.ften, tens, bits), twos)
    return f"{_digits(int(libmp.to_int(libmp.mpf_mul(libmp.from_rational(top, bottom, bits), scale), 'n')))}e{-tens}"


def _decimal(number: Binary) -> str:
    mantissa, exponent = number
    if exponent >= 0:
        return _digits(mantissa << exponent)
    digits = _digits(abs(mantissa) * 5**-exponent).rjust(1 - exponent, "0")
    return f"{'-' * (mantissa < 0)}{digits[:exponent]}.{digits[exponent:]}"


def _digits(whole: int) -> str:
    half = whole.bit_length() // 7  # a little under half of its digits
    if half < _SHORT // 3:
        return str(whole)
    high, low = divmod(abs(whole), 10**half)
    return "-" * (whole < 0) + _digits(high) + _digits(low).rjust(half, "0")


def _whole(digits: str) -> int:
    if len(digits) < _SHORT:
        return int(digits)
    half = len(digits) // 2
    return _whole(digits[:-half]) * int(10**half) + _whole(digits[-half:])


def from_binary(text: str) -> mpf:
    """Return a binary number of `crease oracle`, exactly."""
    mantissa, _, exponent = text.partition("p")
    return mp.make_mpf(libmp.from_man_exp(int(mantissa, 16), int(exponent)))


def from_decimal(text: str, bits: int, rounding: str = "n") -> mpf:
    """Return a decimal with 64 bits beyond both its own digits and `bits`.

    It is rounded to nearest for "n", down for "f" and up for "c".
    """
    match = _DECIMAL.fullmatch(text)
    if not match:
        return mpf(text.lower())  # inf or nan
    sign, whole, fraction, power = match.groups()
    bits = max(bits, len(whole + fraction) * 10 // 3) + _GUARD_BITS
    mantissa, tens = libmp.from_int(_whole(whole + fraction) * (-1 if sign == "-" else 1)), int(power or 0)
    tens -= len(fraction)
    # The power of ten is exact unless it is far longer than the result, and is then rounded the way that is safe.
    side = "f" if (rounding == "f") == ((sign != "-") == (tens >= 0)) else "c"
    scale = libmp.mpf_pow_int(libmp.ften, abs(tens), 4 * bits, side)
    return mp.make_mpf((libmp.mpf_mul if tens >= 0 else libmp.mpf_div)(mantissa, scale, bits, rounding))


def widened(bound: str, texts: Iterable[str], bits: int) -> mpf:
    """Return a bound on the distance from some decimals, such that it also holds for their `from_decimal`."""
    total = from_decimal(bound, bits, "c")
    for text in texts:
        gap = mp.fsub(from_decimal(text, bits, "c"), from_decimal(text, bits, "f"), exact=True)
        total = mp.fadd(total, gap, prec=bits + _GUARD_BITS, rounding="c")
    return total
