"""The reports of the command, as objects. Each is true only if its run met its goal."""

from __future__ import annotations

import pathlib
from functools import cached_property

from mpmath import mp, mpf

from ._numbers import from_decimal, widened
from ._process import Document


class _Report:
    """A part of a report. Its numbers keep all their digits, whatever mpmath's precision."""

    _shown: tuple[str, ...]

    def __init__(self, document: Document) -> None:
        self.json = document  # all fields, with the numbers as the command printed them
        self._bits: int = mp.prec
        self._arguments: tuple[object, ...] = (document,)

    def __reduce__(self) -> tuple[type[_Report], tuple[object, ...]]:
        return type(self), self._arguments  # from mpmath 1.4 on, unpickling an mpf rounds it

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in self._shown)})"

    def _number(self, text: str | float | None, rounding: str = "n") -> mpf | None:
        return None if text is None else from_decimal(str(text), self._bits, rounding)

    def _float(self, key: str) -> float | None:
        return None if self.json.get(key) is None else float(self.json[key])

    def _numbers(self, texts: list[str | None] | None) -> list[mpf]:
        return [self._number(text) for text in texts or []]

    def _bound(self, key: str, texts: list[str]) -> mpf | None:
        return None if self.json.get(key) is None else widened(self.json[key], texts, self._bits)


class _Located(_Report):
    """A report with a point."""

    def __init__(self, document: Document, x: list[str | None] | None, variables: tuple[str, ...]) -> None:
        super().__init__(document)
        self._arguments += (variables,)
        self.x = self._numbers(x)
        self.named: dict[str, mpf] = dict(zip(variables, self.x))


class Step(_Report):
    """One entry of a trace. `error` is None where there is no minimiser to measure against."""

    _shown = ("step", "f", "radius", "error")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.step: int = document["step"]
        self.x, self.f = self._numbers(document["x"]), self._number(document["f"])
        self.radius, self.error = self._number(document["radius"]), self._number(document["error"])
        self.error_is_bound: bool = document.get("error_is_bound", False)


class Solution(_Located):
    """The end of a run of `Problem.solve`. Unless it converged, x is only the best point so far."""

    _shown = ("status", "proved", "x", "f")

    def __init__(self, document: Document, variables: tuple[str, ...]) -> None:
        super().__init__(document, document.get("x"), variables)
        self.status: str = document["status"]
        self.converged = self.status == "converged"
        self.proved: bool = document["proved"]
        self.message: str = document["message"]
        self.advice: str = document.get("advice", "")
        self.f = self._number(document.get("f"))
        self.error_bound = self._bound("error_bound", document.get("x", []))
        self.value_bound = self._bound("value_bound", [document.get("f", "")])
        self.multipliers: list[mpf | None] = self._numbers(document.get("multipliers"))
        self.oracle_calls: int = document.get("oracle_calls", 0)

    def __bool__(self) -> bool:
        return self.converged

    @cached_property
    def trace(self) -> list[Step]:
        """The steps."""
        return [Step(step) for step in self.json.get("trace", [])]


class Proof(_Located):
    """If `proved`, a local minimiser lies within `radius` of x, and its value between `f_lower` and `f_upper`."""

    _shown = ("proved", "reason", "x", "radius")

    def __init__(self, document: Document, variables: tuple[str, ...]) -> None:
        super().__init__(document, document.get("x"), variables)
        self.proved: bool = document["proved"]
        self.reason: str = document.get("reason", document.get("message", ""))
        self.radius = self._bound("radius", document.get("x", []))
        self.f_lower = self._number(document.get("f_lower"), "f")
        self.f_upper = self._number(document.get("f_upper"), "c")

    def __bool__(self) -> bool:
        return self.proved


class Run(_Report):
    """The part of a Verification for the models of one order."""

    _shown = ("order", "claimed", "observed", "verdict")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.order: int = document["order"]
        self.claimed = float(document["claimed"])
        self.observed = self._float("observed")
        self.verdict: str = document["verdict"]
        self.reason: str = document.get("reason", "")
        self.advice: str = document.get("advice", "")

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"

    @cached_property
    def trace(self) -> list[Step]:
        """The steps."""
        return [Step(step) for step in self.json["trace"] or []]


class Verification(_Report):
    """The verdict of `Problem.verify`: confirmed, refuted or inconclusive."""

    _shown = ("verdict", "runs")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.verdict: str = document["verdict"]
        self.runs = [Run(run) for run in document["runs"]]

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"


class Order(_Report):
    """The estimate of `order`. `source` says what was judged: errors, distances or steps."""

    _shown = ("convergence", "q_order", "r_order", "rough", "source")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.convergence: str = document.get("convergence", "undetermined")
        self.q_order, self.r_order = self._float("q_order"), self._float("r_order")
        self.rate = self._number(document.get("rate"))
        self.rough: bool = document.get("rough", False)
        self.note: str = document.get("note", document.get("message", ""))
        self.source: str = document.get("from", "")

    def __bool__(self) -> bool:
        return self.convergence != "undetermined"


class Golden(_Located):
    """The outcome of `Problem.golden`. If the digits could not be settled, no file is `written`, for a `reason`."""

    _shown = ("written", "reason", "path", "x", "f")

    def __init__(self, document: Document, variables: tuple[str, ...], path: pathlib.Path) -> None:
        solution = document.get("solution", {})
        super().__init__(document, solution.get("x"), variables)
        self._arguments += (path,)
        self.path = path
        self.written = "solution" in document
        self.reason: str = document["files"][0]["error"] if "files" in document else document.get("message", "")
        self.f = self._number(solution.get("f"))
        self.proved: bool = solution.get("proved", False)
        self.unique: bool = solution.get("unique", False)

    def __bool__(self) -> bool:
        return self.written


class Check(_Report):
    """The verdict of `check`. `digits` has the right digits of each quantity that was compared, by its name."""

    _shown = ("passed", "least_digits", "digits")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.passed: bool = document["passed"]
        self.least_digits: int = document.get("least_digits", 0)
        self.digits: dict[str, int] = {part["name"]: part["digits"] for part in document.get("quantities", [])}
        self.violation = self._number(document.get("violation"))
        self.notes: list[str] = document.get("notes", [])

    def __bool__(self) -> bool:
        return self.passed
