"""SciPy in doubles, on problems rewritten by hand in the form that suits it. Only its own call is timed."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog, minimize

Array = NDArray[np.float64]


@dataclass
class Run:
    solver: str
    seconds: float
    f: float


def dual(costs: Array, rows: Array, right: Array, bounds: tuple[int, int | None]) -> Run:
    start = time.perf_counter()
    result = linprog(costs, A_eq=rows, b_eq=right, bounds=bounds, method="highs")
    return Run("HiGHS", time.perf_counter() - start, -result.fun)


def l1_fit(a: list[list[str]], y: list[str]) -> Run:
    """The largest yᵀu with Aᵀu = 0 and each |u_i| ≤ 1."""
    return dual(-np.array(y, float), np.array(a, float).T, np.zeros(len(a[0])), (-1, 1))


def minimax_fit(a: list[list[str]], y: list[str]) -> Run:
    """The largest yᵀ(u − v) with Aᵀ(u − v) = 0, for u, v ≥ 0 whose entries add up to 1."""
    columns, costs = np.array(a, float).T, np.array(y, float)
    rows = np.vstack([np.hstack([columns, -columns]), np.ones(2 * len(y))])
    return dual(np.concatenate([-costs, costs]), rows, np.eye(len(rows))[-1], (0, None))


def cb3(n: int) -> Run:
    """Chained CB3 I in its epigraph form, with exact derivatives: the least Σ z_i with z_i above three pieces."""
    index = np.arange(n - 1)

    def slacks(w: Array) -> Array:
        a, b, z = w[:n - 1], w[1:n], w[n:]
        return np.concatenate([z - a**4 - b**2, z - (2 - a)**2 - (2 - b)**2, z - 2 * np.exp(b - a)])

    def jacobian(w: Array) -> Array:
        a, b, rows = w[:n - 1], w[1:n], np.zeros((3, n - 1, 2 * n - 1))
        rows[:, index, index] = [-4 * a**3, 2 * (2 - a), 2 * np.exp(b - a)]
        rows[:, index, index + 1] = [-2 * b, 2 * (2 - b), -2 * np.exp(b - a)]
        rows[:, index, n + index] = 1
        return rows.reshape(-1, 2 * n - 1)

    costs = np.concatenate([np.zeros(n), np.ones(n - 1)])
    start = time.perf_counter()
    result = minimize(lambda w: costs @ w, 2 + 18 * costs, jac=lambda w: costs, method="SLSQP",
                      constraints={"type": "ineq", "fun": slacks, "jac": jacobian}, options={"maxiter": 1000})
    return Run("SLSQP", time.perf_counter() - start, result.fun)
