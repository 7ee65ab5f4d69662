"""The derivative tensors of one function at one point."""

from __future__ import annotations

from math import comb
from typing import Any

from mpmath import matrix, mpf

from ._numbers import from_binary
from ._process import Document

_MOST_ENTRIES = 10**7  # of a tensor that is written out in full


class Derivatives:
    """The value of a function of n variables, and its partial derivatives up to an order. Indices count from 0."""

    def __init__(self, n: int, answer: Document) -> None:
        tensors = [[answer["value"]], *answer["derivatives"]]
        self._packed = [[from_binary(text) for text in tensor] for tensor in tensors]
        self.n = n
        self.order = len(self._packed) - 1
        self.value: mpf = self._packed[0][0]

    def __repr__(self) -> str:
        return f"<crease.Derivatives of order {self.order}, with the value {self.value}>"

    @property
    def gradient(self) -> matrix:
        """The gradient, as a column."""
        return matrix(self.packed(1))

    @property
    def hessian(self) -> matrix:
        """The matrix of the second derivatives."""
        return matrix(self.tensor(2))

    def packed(self, order: int) -> list[mpf]:
        """Return each derivative of one order once, for the indices i <= j <= ... in lexicographic order."""
        return list(self._of_order(order))

    def partial(self, *indices: int) -> mpf:
        """Return one derivative: partial(0, 1, 1) is taken once by the first variable and twice by the second."""
        entries, order = self._of_order(len(indices)), len(indices)
        if not all(0 <= i < self.n for i in indices):
            raise IndexError(f"the indices run from 0 to {self.n - 1}, and these are {indices}")
        # An entry comes later if it first differs at place k, and has only larger indices from there on.
        later = sum(comb(self.n - i - 2 + order - k, order - k) for k, i in enumerate(sorted(indices)))
        return entries[-1 - later]

    def tensor(self, order: int) -> Any:
        """Return all derivatives of one order as nested lists, so that tensor(3)[i][j][k] is partial(i, j, k)."""
        self._of_order(order)
        if self.n**order > _MOST_ENTRIES:
            raise ValueError(f"that tensor has {self.n}**{order} entries: use partial or packed")

        def part(*indices: int) -> object:
            return self.partial(*indices) if len(indices) == order else [part(*indices, i) for i in range(self.n)]

        return part()

    def _of_order(self, order: int) -> list[mpf]:
        if not 0 <= order <= self.order:
            raise IndexError(f"these derivatives go up to order {self.order}, and have none of order {order}")
        return self._packed[order]
