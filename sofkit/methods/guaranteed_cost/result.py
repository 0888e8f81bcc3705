"""Run an algorithm to its end, and recheck the bound that it claims."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from ...analysis import cost_matrix, largest_eigenvalue, recheck_bound
from ...checks import Array, frozen
from ...design import Design
from .problem import Problem, Step, Steps, Stuck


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
        The terms that `cost` and `bound` count. Algorithms B and D bound xᵀQx only.
    """

    cost: float = np.inf
    bound: float | None = None
    covers: str = "state and input"

    def _facts(self) -> dict[str, Any]:
        bound = "none" if self.bound is None else self.bound
        return super()._facts() | {f"true cost ({self.covers})": self.cost, "cost bound": bound}


def follow(steps: Steps, tolerance: float, limit: int) -> tuple[Step | None, list[float], str]:
    """Return the last pass, the stopping measure of each, and why the run ended early."""
    last, history = None, []
    try:
        with np.errstate(over="raise", invalid="raise"):
            for last in islice(steps, limit):
                history.append(last.change)
                if last.change < tolerance:
                    return last, history, ""
    except Stuck as reason:
        return last, history, str(reason)
    except (np.linalg.LinAlgError, FloatingPointError):
        return last, history, f"The Riccati equation of pass {len(history) + 1} has no solution."
    return last, history, f"The iteration did not converge in {limit} passes."


def run(
    problem: Problem, steps: Steps, *, method: str, tolerance: float, limit: int, covers: str
) -> CostDesign:
    last, history, note = follow(steps, tolerance, limit)
    design = CostDesign.judge(
        problem.plant,
        None if last is None else last.F,
        method=method,
        mask=problem.mask,
        note=note,
        advice="Try other weights, another method or more free gains.",
        history=history,
        covers=covers,
    )
    return design if last is None else with_cost(problem, design, last.P)


def with_cost(problem: Problem, design: CostDesign, P: Array | None = None) -> CostDesign:
    """Add the true cost, and P as the certificate if it is one. P defaults to the exact cost."""
    if not design.success:
        return design
    closed, discrete = problem.plant.closed_matrix(design.K), problem.plant.discrete
    weight = problem.Q + (0 if design.covers == "state" else problem.input_weight(design.K))
    exact = cost_matrix(closed, weight, discrete)
    design = replace(design, cost=largest_eigenvalue(exact))
    certificate = recheck_bound(closed, weight, exact if P is None else P, discrete)
    if certificate is None:
        return replace(design, message=f"{design.message} Its P certifies no cost bound.")
    return replace(design, certificate=frozen(certificate), bound=largest_eigenvalue(certificate))
