"""Run an algorithm to its end, and recheck the bound that it claims."""

from itertools import islice

import numpy as np

from ..quadratic_cost import CostDesign
from .problem import Problem, Step, Steps, Stuck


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
    return design if last is None else design.with_cost(problem.Q, problem.R, last.P)
