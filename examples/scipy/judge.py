"""SciPy's BFGS, Nelder-Mead and SLSQP judged against golden files: how many digits does each get?"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, minimize

import crease

Array = NDArray[np.float64]

# For each problem, the methods and the digits of f that each has to get. At a kink, those for smooth f need get none.
CASES = {
    "ROSENBR": {"BFGS": 12, "Nelder-Mead": 12, "SLSQP": 12},  # smooth
    "CB2": {"BFGS": 0, "Nelder-Mead": 10, "SLSQP": 0},  # a kink at the minimiser
    "HS43": {"SLSQP": 8},  # three inequalities
    "HS63": {"SLSQP": 8},  # two equalities, and bounds
}
OPTIONS = {
    "BFGS": {"gtol": 1e-14, "maxiter": 1000},
    "Nelder-Mead": {"xatol": 1e-14, "fatol": 1e-14, "maxiter": 1000},
    "SLSQP": {"ftol": 1e-14, "maxiter": 1000},
}


def conditions(problem: crease.Problem) -> list[dict[str, object]]:
    """Return the constraints, bounds included, in SciPy's form. That has c >= 0 where crease has c <= 0."""
    def condition(j: int) -> dict[str, object]:
        return {
            "type": "eq" if problem.constraints[j].equality else "ineq",
            "fun": lambda x: -float(problem.constraint_derivatives(x, 0)[j].value),
            "jac": lambda x: -np.array(problem.constraint_derivatives(x, 1)[j].tensor(1), dtype=float),
        }
    return [condition(j) for j in range(len(problem.constraints))]


def run(problem: crease.Problem, method: str) -> OptimizeResult:
    """Run a method in float64, on crease's values and gradients."""
    def value(x: Array) -> float:
        return float(problem.value(x))

    def gradient(x: Array) -> Array:
        return np.array(list(problem.gradient(x)), dtype=float)

    return minimize(value, np.array(problem.x0, dtype=float), method=method, constraints=conditions(problem),
                    jac=None if method == "Nelder-Mead" else gradient, options=OPTIONS[method])


def main() -> int:
    failed = False
    print("problem  method       digits of x  digits of f  SciPy says")
    for name, methods in CASES.items():
        with crease.Problem(name) as problem, tempfile.TemporaryDirectory() as folder:
            golden = problem.golden(Path(folder, "golden.json"), digits=30)
            for method, needed in methods.items():
                result = run(problem, method)
                of_x, of_f = crease.check(golden, x=result.x), crease.check(golden, f=result.fun)
                print(f"{name:8} {method:12} {of_x.least_digits:11} {of_f.least_digits:12} ",
                      "success" if result.success else "failure")
                # f grows at most quadratically, so x has about half of its digits or more.
                failed |= of_f.least_digits < needed or of_x.least_digits < needed // 2 - 1
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
