"""Problems of any size, as problem files of crease, with SciPy on each that it has a method for."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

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


CUBICS = "(x1+x2*T+x3*T^2+x4*T^3)/(1+x5*T+x6*T^2+x7*T^3)"
NIST_MODELS = {  # by the start of a file's name; T and U are the predictors
    "Bennett5": "x1*(x2+T)^(-1/x3)",
    "BoxBOD": "x1*(1-exp(-x2*T))",
    "Chwirut": "exp(-x1*T)/(x2+x3*T)",
    "DanWood": "x1*T^x2",
    "Eckerle4": "x1/x2*exp(-((T-x3)/x2)^2/2)",
    "ENSO": "x1+x2*cos(2*pi*T/12)+x3*sin(2*pi*T/12)+x5*cos(2*pi*T/x4)+x6*sin(2*pi*T/x4)"
            "+x8*cos(2*pi*T/x7)+x9*sin(2*pi*T/x7)",
    "Gauss": "x1*exp(-x2*T)+x3*exp(-(T-x4)^2/x5^2)+x6*exp(-(T-x7)^2/x8^2)",
    "Hahn1": CUBICS,
    "Kirby2": "(x1+x2*T+x3*T^2)/(1+x4*T+x5*T^2)",
    "Lanczos": "x1*exp(-x2*T)+x3*exp(-x4*T)+x5*exp(-x6*T)",
    "MGH09": "x1*(T^2+T*x2)/(T^2+T*x3+x4)",
    "MGH10": "x1*exp(x2/(T+x3))",
    "MGH17": "x1+x2*exp(-T*x4)+x3*exp(-T*x5)",
    "Misra1a": "x1*(1-exp(-x2*T))",
    "Misra1b": "x1*(1-(1+x2*T/2)^-2)",
    "Misra1c": "x1*(1-(1+2*x2*T)^-0.5)",
    "Misra1d": "x1*x2*T/(1+x2*T)",
    "Nelson": "x1-x2*T*exp(-x3*U)",
    "Rat42": "x1/(1+exp(x2-x3*T))",
    "Rat43": "x1/(1+exp(x2-x3*T))^(1/x4)",
    "Roszman1": "x1-x2*T-atan(x3/(T-x4))/pi",
    "Thurber": CUBICS,
}


def nist(folder: Path) -> Iterator[Case]:
    """Both starts of each nonlinear regression file of NIST's Statistical Reference Datasets in a folder."""
    for path in sorted(folder.glob("*.dat")):
        model = next((model for name, model in NIST_MODELS.items() if path.stem.startswith(name)), None)
        if model is None:
            raise ValueError(f"{path} is not one of NIST's nonlinear regression files")
        head, _, data = path.read_text().rpartition("Data:")
        rows = [line.split() for line in data.splitlines()[1:] if line.strip()]
        lines = [line.split() for line in head.splitlines()]
        starts = [words[2:4] for words in lines if len(words) == 6 and words[1] == "="]
        squares = next(float(words[-1]) for words in lines if words[:2] == ["Residual", "Sum"])
        response = "log(y[i])" if path.stem == "Nelson" else "y[i]"
        f = f"sum(i=1..len(y), ({model.replace('T', 't[i]').replace('U', 'u[i]')} - {response})^2)"
        for k in range(2):
            case = Case(f"{path.stem}, start {k + 1}", f, [f'"{start[k]}"' for start in starts], minimum=squares)
            for name, column in zip("ytu", zip(*rows)):
                case.constants[name] = [f'"{entry}"' for entry in column]
            yield case
