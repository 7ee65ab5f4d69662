"""Test a solver against a golden file, with nothing but Python's standard library.

Run it with `pytest`. The file was made with

    crease golden --f 'max(exp(x), 2-x)' --x0 3 --digits 30 -o kink.json
"""

import hashlib
import json
import math
import struct
from decimal import Decimal
from pathlib import Path

GOLDEN = Path(__file__).with_name("kink.json")


def canonical(value):
    """Spell a JSON value as the checksum takes it."""
    if value is None or isinstance(value, bool):
        return json.dumps(value).encode()
    if isinstance(value, str):
        return b"%d:%s" % (len(value.encode()), value.encode())
    if isinstance(value, list):
        return b"[%s]" % b"".join(map(canonical, value))
    if isinstance(value, dict):
        return b"{%s}" % b"".join(canonical(key) + canonical(value[key]) for key in sorted(value))
    return b"#" + struct.pack(">d", value or 0).hex().encode()


def load(path):
    golden = json.loads(path.read_bytes())
    assert golden["schema"] in (1, 2), "the golden file has a newer schema"
    checksum = golden.pop("checksum")
    assert checksum == "sha256:" + hashlib.sha256(canonical(golden)).hexdigest(), "the golden file was edited"
    return golden


def agrees(value, golden, digits):
    """Is value within half a unit of that significant digit? For a golden 0 the first digit is that of 1."""
    golden = Decimal(golden)
    return abs(Decimal(value) - golden) <= Decimal(5).scaleb(golden.adjusted() - digits)


def check(golden, x, f, digits):
    solution = golden["solution"]
    assert agrees(f, solution["f"], digits)
    if solution["unique"]:
        assert len(x) == len(solution["x"])
        for got, want in zip(x, solution["x"]):
            assert agrees(got, want, digits)


def ternary_search(f, low, high):
    """The solver under test."""
    for _ in range(100):
        third = (high - low) / 3
        if f(low + third) < f(high - third):
            high -= third
        else:
            low += third
    return low


def kink(x):
    return max(math.exp(x), 2 - x)


def test_ternary_search():
    golden = load(GOLDEN)
    (start,) = golden["problem"]["x0_float64"]
    x = ternary_search(kink, -start, start)
    check(golden, [x], kink(x), digits=14)


def test_a_wrong_digit_is_noticed():
    solution = load(GOLDEN)["solution"]
    assert not agrees(solution["x_float64"][0] + 1e-8, solution["x"][0], digits=12)
