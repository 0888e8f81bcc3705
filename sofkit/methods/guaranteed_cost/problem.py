"""The data that Veselý's algorithms share, and the split of Lemma 2."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...checks import Array
from ...plant import Plant


@dataclass(frozen=True)
class Problem:
    plant: Plant
    Q: Array
    R: Array
    mask: Array

    def split(self, K: Array) -> tuple[Array, Array]:
        """Lemma 2: the F of the given structure with FC nearest to K, and L = FC − K."""
        F = np.einsum("in,inp->ip", K, self._row_fits)
        return F, F @ self.plant.C - K

    def input_weight(self, F: Array) -> Array:
        """CᵀFᵀRFC, the cost of the input as a weight on the state."""
        FC = F @ self.plant.C
        return FC.T @ self.R @ FC

    @cached_property
    def _row_fits(self) -> Array:
        fits = np.zeros((self.plant.m, self.plant.n, self.plant.p))
        for fit, free in zip(fits, self.mask, strict=True):
            fit[:, free] = np.linalg.pinv(self.plant.C[free])
        return fits


@dataclass(frozen=True)
class Step:
    """One pass of an algorithm: its gain, its Lyapunov matrix and its stopping measure."""

    F: Array
    P: Array
    change: float


Steps = Iterator[Step]


class Stuck(Exception):
    """An algorithm cannot take its next step; the text says why."""


def distance(new: Array, old: Array) -> float:
    return float(np.linalg.norm(new - old, 2))
