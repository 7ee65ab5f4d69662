"""Judging the results of somebody else's method."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import Literal

from ._errors import InputError
from ._flags import Option, Path, flags
from ._numbers import Scalar, Vector, entries, file_texts
from ._process import run
from ._results import Check, Golden, Order


def order(sequence: Iterable[Vector], *, xstar: Vector | None = None,
          kind: Literal["errors", "iterates"] | None = None, **options: Option) -> Order:
    """Estimate the order of convergence of a sequence of errors or of iterates, as `crease order` does.

    Iterates are judged by their distances from `xstar`, or without it by the lengths of their steps. Vectors are
    iterates. Unless `kind` or `xstar` settles it, numbers are iterates if they approach something other than 0.
    """
    rows = file_texts([entries(term) for term in sequence])
    if not rows or any(len(row) != len(rows[0]) for row in rows):
        raise InputError("expected a sequence of numbers, or of vectors of one length")
    numbers = len(rows[0]) == 1
    if kind == "errors" and not numbers:
        raise InputError("an error is one number: give the norms of these vectors, or give them as iterates")
    text = json.dumps([row[0] for row in rows] if numbers else {"x": rows})
    return Order(run(["order", *flags({"xstar": xstar, "as": kind, "mesh": "none", **options}), "-"], text))


def check(golden: Golden | Path, *, x: Vector | None = None, f: Scalar | None = None,
          multipliers: Vector | None = None, digits: int | None = None) -> Check:
    """Count the right digits of a result against a golden file, as `crease check` does.

    It passes if all that is given has that many `digits`, 12 by default, and x meets the constraints as well as those
    digits allow.
    """
    if isinstance(golden, Golden) and not golden.written:
        raise InputError(f"no golden file was written: {golden.reason}")
    path = os.path.abspath(golden.path if isinstance(golden, Golden) else golden)
    given = {key: entries(value) for key, value in dict(x=x, f=f, multipliers=multipliers).items() if value is not None}
    if not given or len(given.get("f", [0])) != 1:
        raise InputError("expected a point x, a number f, or both")
    texts = zip(given, file_texts(list(given.values()), _digits_of(path)))
    result = {key: row[0] if key == "f" else row for key, row in texts}
    return Check(run(["check", *flags({"digits": digits}), path, "-"], json.dumps(result)))


def _digits_of(path: str) -> int:
    """Return the digits of a golden file, or 0 for one of which the command will say what is wrong."""
    most = 100_000
    try:
        with open(path, "rb") as file:
            return min(int(json.loads(file.read(32 << 20))["settings"]["digits"]), most)
    except (OSError, ValueError, LookupError, TypeError):
        return 0
