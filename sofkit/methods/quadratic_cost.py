"""The quadratic cost of a design, and the recheck of a bound on it."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..analysis import cost_matrix, recheck_bound
from ..checks import Array, frozen
from ..design import Design
from ..jump import moments
from ..jump.plant import JumpPlant


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CostDesign(Design):
    """A Design with its quadratic cost. Initial states have length 1.

    Attributes
    ----------
    cost, mean_cost : float
        The true cost of K from the worst initial state, and on average; infinite without success.
    bound : float or None
        The largest eigenvalue of the certificate, if there is one.
    covers : {"state and input", "state"}
        The terms that `cost` and `bound` count. Veselý's B and D bound xᵀQx only.
    """

    cost: float = np.inf
    mean_cost: float = np.inf
    bound: float | None = None
    covers: str = "state and input"

    def _facts(self) -> dict[str, Any]:
        bound = "none" if self.bound is None else self.bound
        return super()._facts() | {
            f"worst-case cost ({self.covers})": self.cost,
            "cost bound": bound,
        }

    def with_cost(self, Q: Array, R: Array, P: Array | None = None) -> Self:
        """Add the true cost, and P as the certificate if it is one. P defaults to the true cost."""
        if not self.success:
            return self
        KC = self.K @ self.plant.C
        weight = Q if self.covers == "state" else Q + moments.transposed(KC) @ R @ KC
        closed = self.plant.closed_matrix(self.K)
        if isinstance(self.plant, JumpPlant):
            exact = moments.coupled_lyapunov(closed, weight, self.plant.transition)
            P = moments.recheck_bound(closed, weight, exact, self.plant.transition)
        else:
            exact = cost_matrix(closed, weight, self.plant.discrete)
            # The true cost is a bound in theory, so it may be lifted as far as rounding requires.
            claimed, room = (exact, np.inf) if P is None else (P, 1e-5)
            P = recheck_bound(closed, weight, claimed, self.plant.discrete, room)
        worst, mean = summarise(exact)
        design = replace(self, cost=worst, mean_cost=mean)
        if P is None:
            return replace(design, message=f"{design.message} No cost bound is certified.")
        return replace(design, certificate=frozen(P), bound=summarise(P)[0])


def summarise(P: Array) -> tuple[float, float]:
    """The worst and the mean of x₀ᵀPx₀ over initial states of length 1, and over any modes."""
    values = np.linalg.eigvalsh(P)
    return float(values.max()), float(values.mean())
