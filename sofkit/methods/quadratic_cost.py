"""The quadratic cost of a design, and the recheck of a bound on it."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..analysis import cost_matrix, largest_eigenvalue, recheck_bound
from ..checks import Array, frozen
from ..design import Design


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CostDesign(Design):
    """A Design with its quadratic cost. Costs are the worst over initial states of length 1.

    Attributes
    ----------
    cost : float
        The true cost of K, from a Lyapunov equation; infinite without success.
    bound : float or None
        The largest eigenvalue of the certificate, if there is one.
    covers : {"state and input", "state"}
        The terms that `cost` and `bound` count. Veselý's B and D bound xᵀQx only.
    """

    cost: float = np.inf
    bound: float | None = None
    covers: str = "state and input"

    def _facts(self) -> dict[str, Any]:
        bound = "none" if self.bound is None else self.bound
        return super()._facts() | {f"true cost ({self.covers})": self.cost, "cost bound": bound}

    def with_cost(self, Q: Array, R: Array, P: Array | None = None) -> Self:
        """Add the true cost, and P as the certificate if it is one. P defaults to the true cost."""
        if not self.success:
            return self
        closed, discrete = self.plant.closed_matrix(self.K), self.plant.discrete
        KC = self.K @ self.plant.C
        weight = Q if self.covers == "state" else Q + KC.T @ R @ KC
        exact = cost_matrix(closed, weight, discrete)
        design = replace(self, cost=largest_eigenvalue(exact))
        # The true cost is a bound in theory, so it may be lifted as far as rounding requires.
        claimed, room = (exact, np.inf) if P is None else (P, 1e-5)
        P = recheck_bound(closed, weight, claimed, discrete, room)
        if P is None:
            return replace(design, message=f"{design.message} No cost bound is certified.")
        return replace(design, certificate=frozen(P), bound=largest_eigenvalue(P))
