"""Problems of any size, as problem files of crease, with SciPy on each that it has a method for."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import peers


@dataclass
class Case:
    """A function with its start. Numbers are decimal texts."""

    name: str
    f: str
    x0: list[str]
    constants: dict[str, list[str] | list[list[str]]] = field(default_factory=dict)
    peer: Callable[[], peers.Run] | None = None
    minimum: float | None = None  # where it is published

    def toml(self) -> str:
        lines = [f'f = "{self.f}"', f"x0 = {self.x0}", "[constants]"]
        lines += [f"{name} = {value}" for name, value in self.constants.items()]
        return "\n".join(lines).replace("'", "") + "\n"


def fits(rows: int, n: int) -> Iterator[Case]:
    """Linear fits to normal data with six decimals."""
    draw = random.Random(1)
    a = [[f"{draw.gauss(0, 1):.6f}" for _ in range(n)] for _ in range(rows)]
    y = [f"{sum((j + 1) * float(t) for j, t in enumerate(row)) + draw.gauss(0, 1):.6f}" for row in a]
    residual = "(i=1..len(y), abs(sum(j=1..n, A[i,j]*x[j]) - y[i]))"
    for name, reduction, peer in ("L1", "sum", peers.l1_fit), ("minimax", "max", peers.minimax_fit):
        title = f"{name} fit, {rows:,} × {n}"
        yield Case(title, reduction + residual, ["0"] * n, {"A": a, "y": y}, partial(peer, a, y))


def chained(term: str) -> str:
    return f"sum(i=1..n-1, {term})"


CB3 = ["x[i]^4+x[i+1]^2", "(2-x[i])^2+(2-x[i+1])^2", "2*exp(x[i+1]-x[i])"]
CRESCENT = ["x[i]^2+(x[i+1]-1)^2+x[i+1]-1", "x[i+1]+1-x[i]^2-(x[i+1]-1)^2"]
CIRCLE = "x[i]^2+x[i+1]^2-1"


def cb3(n: int, with_peer: bool = False) -> Case:
    f = chained(f"max({', '.join(CB3)})")
    return Case(f"Chained CB3 I, n = {n}", f, ["2"] * n, {}, partial(peers.cb3, n) if with_peer else None, 2 * (n - 1))


def large_set(n: int) -> Iterator[Case]:
    """Eight problems of Haarala, Miettinen and Mäkelä (2004), and the denoising of a step function, for an even n."""
    def case(name: str, f: str, period: list[str], minimum: float | None) -> Case:
        return Case(f"{name}, n = {n}", f, period * (n // len(period)), minimum=minimum)

    yield case("Chained LQ", chained(f"max(-x[i]-x[i+1], -x[i]-x[i+1]+{CIRCLE})"), ["-0.5"], -(n - 1) * 2**0.5)
    yield cb3(n)
    yield case("Chained CB3 II", f"max({', '.join(map(chained, CB3))})", ["2"], 2 * (n - 1))
    yield case("Chained Crescent I", f"max({', '.join(map(chained, CRESCENT))})", ["-1.5", "2"], 0)
    yield case("Chained Crescent II", chained(f"max({', '.join(CRESCENT)})"), ["-1.5", "2"], 0)
    yield case("Chained Mifflin 2", chained(f"2*({CIRCLE}) + 1.75*abs({CIRCLE}) - x[i]"), ["-1"], None)
    yield case("Brown 2", chained("abs(x[i])^(x[i+1]^2+1) + abs(x[i+1])^(x[i]^2+1)"), ["-1", "1"], 0)
    yield case("Maxq", "max(i=1..n, x[i]^2)", [str(i if 2 * i <= n else -i) for i in range(1, n + 1)], 0)
    draw = random.Random(2)
    y = [f"{8 * i // n % 3 + draw.gauss(0, 0.3):.2f}" for i in range(n)]
    f = "sum(i=1..n, (x[i]-y[i])^2)/2 + " + chained("abs(x[i+1]-x[i])/2")
    yield Case(f"total-variation denoising, n = {n}", f, y, {"y": y})


def rosenbrock(n: int) -> Case:
    f = chained("100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2")
    return Case(f"chained Rosenbrock, n = {n}", f, ["-1.2", "1"] * (n // 2), minimum=0)
