"""Values, derivatives, minimisers and proofs from the crease command, in mpmath's numbers.

    import crease, mpmath

    mpmath.mp.dps = 100
    problem = crease.Problem(f="max(exp(x), 2-x)", x0=3)
    problem.gradient(["1/3"]), problem.solve().x

The command is the one that the environment variable CREASE names, or else `crease` on the path.
"""

from ._derivatives import Derivatives
from ._errors import CreaseWarning, Error, InputError, NotSmoothError, ProcessError, UndefinedError
from ._judge import check, order
from ._problem import Constraint, Problem
from ._results import Check, Golden, Order, Proof, Run, Solution, Step, Verification

__all__ = [
    "Check", "Constraint", "CreaseWarning", "Derivatives", "Error", "Golden", "InputError", "NotSmoothError", "Order",
    "Problem", "ProcessError", "Proof", "Run", "Solution", "Step", "UndefinedError", "Verification", "check", "order",
]
