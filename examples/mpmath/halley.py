"""A method of your own in mpmath, and its order of convergence down to 1e-500.

The method takes Newton's step, and corrects the Hessian by the third derivatives along it. That is Halley's method for
the gradient, and its order should be 3.
"""

import sys

from mpmath import lu_solve, matrix, mp, norm, nstr

import crease


def halley(problem: crease.Problem, tolerance: str) -> list[matrix]:
    """Return the iterates from the problem's start, until the gradient is below the tolerance."""
    iterates = [matrix(problem.x0)]
    for _ in range(50):
        d = problem.derivatives(iterates[-1], order=3)
        if norm(d.gradient) < mp.mpf(tolerance):
            break
        newton = lu_solve(d.hessian, -d.gradient)
        bend = matrix([[mp.fdot(row, newton) for row in plane] for plane in d.tensor(3)])
        iterates.append(iterates[-1] + lu_solve(d.hessian + bend / 2, -d.gradient))
    return iterates


def main() -> int:
    mp.dps = 1600  # the step that passes 1e-500 may reach 1e-1500
    with crease.Problem(f="exp(x1+x2) + x1^2 + 2*x2^2 - sin(x1)", x0=[1, 1]) as problem:
        iterates = halley(problem, "1e-500")
        minimiser = problem.prove(digits=1600)
    errors = [norm(x - matrix(minimiser.x)) for x in iterates]
    estimate = crease.order(iterates, xstar=minimiser.x)
    print("errors:", *(nstr(error, 2, min_fixed=-1) for error in errors))
    print(f"{estimate.convergence}, with Q-order {estimate.q_order}")
    cubic = estimate.q_order is not None and abs(estimate.q_order - 3) < 0.05 and not estimate.rough
    return 0 if minimiser.proved and cubic and errors[-1] < mp.mpf("1e-500") else 1


if __name__ == "__main__":
    sys.exit(main())
