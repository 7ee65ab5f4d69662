"""A problem: its values and derivatives, and the runs on it."""

from __future__ import annotations

import operator
import os
import pathlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple, cast

from mpmath import matrix, mp, mpf

from ._derivatives import Derivatives
from ._errors import InputError
from ._flags import Bounds, Option, Path, Point, flags
from ._numbers import Scalar, entries, from_binary, request_text
from ._process import Document, Oracle, run
from ._results import Golden, Proof, Solution, Verification


class Constraint(NamedTuple):
    """One condition c(x) <= 0, or c(x) = 0. c is the left side of the text less the right, and for >= the reverse."""

    text: str
    equality: bool


class Problem:
    """A problem of the catalogue, a problem file, or a formula `f` with a start `x0`.

    The keywords are the command's flags of the same names. A dict as `x0` names the variables.

    Values and derivatives come at mpmath's current precision, from a process that lives until `close`, the end of a
    `with` block, or the end of the object. A problem may be shared by threads, forked and pickled.
    """

    def __init__(self, name: Path | None = None, *, f: str | None = None, x0: Point | None = None,
                 lower: Bounds | None = None, upper: Bounds | None = None, subject_to: str | Iterable[str] = (),
                 maximise: bool | None = None, h: str | None = None, xstar: Point | None = None,
                 data: Path | None = None) -> None:
        if (name is None) == (f is None):
            raise InputError("give either the name of a problem or of its file, or f and x0")
        if not isinstance(f, str | None):
            raise TypeError(f"f is a formula, such as 'abs(x1) + x2^2', and not a {type(f).__name__}")
        self._source = [] if name is None else ["--", _source(name)]
        sense = None if maximise is None else str(bool(maximise)).lower()
        self._flags = flags(dict(f=f, lower=lower, upper=upper, subject_to=subject_to, maximise=sense, h=h, data=data))
        self._points = {"x0": flags({"x0": x0}), "xstar": flags({"xstar": xstar})}
        self._oracle = Oracle(self._arguments("x0", "xstar") + self._source)
        description = self._describe()
        self.name: str = description["name"]
        self.n = len(description["x0"])
        self.variables: tuple[str, ...] = tuple(description.get("variables", ()))  # empty unless they are named
        self.constraints = tuple(Constraint(c["constraint"], c["equality"]) for c in description["constraints"])
        self.maximise: bool = description["maximise"]
        self.black_box: bool = description["black_box"]
        self.notes = self._oracle.notes  # on how it was read, such as the lines of a data file

    def __repr__(self) -> str:
        return f"<crease.Problem {self.name!r}, n = {self.n}>"

    def __enter__(self) -> Problem:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the process. A later call starts another."""
        self._oracle.close()

    @property
    def x0(self) -> list[mpf]:
        """The start."""
        return [from_binary(text) for text in self._describe()["x0"]]

    @property
    def bounds(self) -> list[tuple[mpf, mpf]]:
        """The lower and the upper bound of each variable, which may be infinite."""
        description = self._describe()
        return [(from_binary(lower) if lower else mp.ninf, from_binary(upper) if upper else mp.inf)
                for lower, upper in zip(description["lower"], description["upper"])]

    def value(self, x: Point) -> mpf:
        """Return f(x), with any norm h added. Constraints play no part."""
        return self.derivatives(x, 0).value

    def gradient(self, x: Point) -> matrix:
        """Return the gradient as a column. At a kink it is that of one of the pieces that meet there."""
        return self.derivatives(x, 1).gradient

    def hessian(self, x: Point) -> matrix:
        """Return the Hessian of the same piece."""
        return self.derivatives(x, 2).hessian

    def derivatives(self, x: Point, order: int) -> Derivatives:
        """Return the value and all derivatives up to an order, in one call."""
        return Derivatives(self.n, self._expand(x, order, False))

    def constraint_derivatives(self, x: Point, order: int) -> list[Derivatives]:
        """Return the same for the c of each of the `constraints`."""
        return [Derivatives(self.n, part) for part in self._expand(x, order, True)["constraints"]]

    def solve(self, **options: Option) -> Solution:
        """Find a local minimiser. The options are flags of `crease solve`, such as tol="1e-500" and max_calls=100."""
        return Solution(self._run("solve", options, "x0", "xstar"), self.variables)

    def prove(self, **options: Option) -> Proof:
        """Prove a local minimiser. The options are flags of `crease prove`, such as digits, at, within and output."""
        searches = options.get("at") is None
        return Proof(self._run("prove", options, *["x0"] * searches), self.variables)

    def verify(self, **options: Option) -> Verification:
        """Judge the orders of the local method. The options are flags of `crease verify`, such as orders=[2, 3]."""
        return Verification(self._run("verify", options, "x0", "xstar"))

    def golden(self, path: Path, **options: Option) -> Golden:
        """Write a golden file, for `check`. The options are flags of `crease golden`, such as digits."""
        file = pathlib.Path(path).absolute()
        if file.is_dir():
            raise InputError(f"{file} is a folder: name a file")
        return Golden(self._run("golden", {**options, "output": file}, "x0", "xstar"), self.variables, file)

    def _describe(self) -> Document:
        return cast(Document, self._oracle.ask({"describe": True, "bits": mp.prec})["problem"])

    def _expand(self, x: Point, order: int, constraints: bool) -> Document:
        point = [request_text(entry) for entry in self._in_order(x)]
        return self._oracle.ask(dict(x=point, order=operator.index(order), bits=mp.prec, constraints=constraints))

    def _in_order(self, x: Point) -> list[Scalar]:
        if not isinstance(x, Mapping):
            return entries(x)
        if not x or set(x) != set(self.variables):
            raise InputError(f"the point names {', '.join(map(str, x)) or 'nothing'}, but the variables "
                             + (f"are {', '.join(self.variables)}" if self.variables else "have no names"))
        return [x[name] for name in self.variables]

    def _arguments(self, *points: str) -> list[str]:
        return self._flags + [flag for point in points for flag in self._points[point]]

    def _run(self, command: str, options: Mapping[str, Option], *points: str) -> Document:
        options = dict(options)
        for key in ("x0", "at"):  # such a point takes the place of the one that names the variables
            given = options.get(key)
            has_names = isinstance(given, os.PathLike) or isinstance(given, str) and "=" in given
            if self.variables and given is not None and not has_names:
                point = self._in_order(cast(Point, given))
                if len(point) != self.n:
                    raise InputError(f"{key} has length {len(point)}, but the function has {self.n} variables")
                options[key] = dict(zip(self.variables, point))
        return run([command, *self._arguments(*points), *flags(options), *self._source])


def _source(name: Path) -> str:
    """Return a catalogue name as it is, and the path of a file such that it holds in any folder."""
    if isinstance(name, str) and not (os.path.exists(name) and (os.path.dirname(name) or "." in name)):
        return name
    return os.path.abspath(name)
