"""Guaranteed-cost output feedback after V. Veselý, Kybernetika, 2001."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ... import checks
from ...checks import InputError
from ...plant import as_plant, require_time_base
from .. import lmi
from ..quadratic_cost import CostDesign
from .lmi_iterations import Tuning, algorithm_c, algorithm_d, lmi_algorithm_a
from .problem import Problem
from .result import run
from .riccati_iterations import algorithm_a, algorithm_b, algorithm_e

CONTINUOUS = ("A", "LMI-A", "C", "D")
DISCRETE = ("B", "E", "one-shot")
LMI_ALGORITHMS = {"LMI-A": lmi_algorithm_a, "C": algorithm_c, "D": algorithm_d}
# The stopping thresholds that give the paper's printed errors. One-pass methods have none.
TOLERANCES = {"A": 1e-7, "B": 2.5e-7, "E": 2.5e-7, "LMI-A": 1e-4, "D": 1e-4}
# Bounding xᵀQx alone is all that these two promise.
STATE_COST_ONLY = ("B", "D")


def guaranteed_cost(
    plant: Any,
    Q: Any,
    R: Any,
    *,
    mask: Any = None,
    method: str = "auto",
    form: str = "sound",
    gamma: float | None = None,
    slack: float = 1.0,
    objective: str = "auto",
    max_iterations: int | None = None,
) -> CostDesign:
    """Find a gain for u = +Ky with a proved bound on the cost of xᵀQx + uᵀRu.

    Parameters
    ----------
    plant : Plant or control.StateSpace
        Continuous or discrete.
    Q, R : scalar, vector or matrix
        State weight (semidefinite) and input weight (definite).
    mask : m×p array of bool, optional
        True where the gain is free. Every algorithm takes one.
    method : {"auto", "A", "LMI-A", "C", "D", "B", "E", "one-shot"}
        The first four algorithms are continuous, the last three discrete. "auto" tries A, LMI-A
        and C in turn, or B, the one-shot gain and E, and always bounds the whole cost. If a gain
        stabilises but its algorithm's P does not bound that cost, "auto" certifies the exact one.
    form : {"sound", "printed", "example"}
        For A and B: the form with a guarantee, the equations as printed, or the form that gives
        the paper's printed numbers.
    gamma : float, optional
        For LMI-A, C and D: the γ of (34), a promise that the bound is at most 1/γ. "auto" keeps
        that promise too. The loose objective takes ten times the least bound if it is not given.
    slack : float
        For LMI-A, C and D: β ≥ 0. The S-step adds βQ to its weight, as room for the F-step.
    objective : {"auto", "tight", "loose"}
        For LMI-A, C and D: seek the smallest P, the largest that γ allows, or one after the other.
    max_iterations : int, optional
        Cap on the passes of each algorithm: 300 by default, and 30 for LMI-A and D.

    Returns
    -------
    Design
        With `cost`, the true cost from the worst initial state of length 1; `bound`, or None
        without a certificate; and `covers`, the terms that they count. `success` means stable, so
        look at `certificate` for the guarantee. `history` is the change in each pass.

    Notes
    -----
    The conditions are sufficient only: "not_found" does not mean that no gain exists. C and D are
    refused beyond about 60 states, and the loose objective beyond 32.

    Examples
    --------
    >>> from sofkit import examples
    >>> design = guaranteed_cost(examples.dc_motor(), [2, 1, 2], 1)
    >>> design.success and design.cost <= design.bound
    True
    """
    plant = as_plant(plant)
    problem = Problem(
        plant,
        checks.weight("Q", Q, plant.n),
        checks.weight("R", R, plant.m, definite=True),
        checks.gain_mask(mask, plant.m, plant.p),
    )
    checks.choice("method", method, ("auto", *CONTINUOUS, *DISCRETE))
    checks.choice("form", form, ("sound", "printed", "example"))
    tuning = Tuning(
        checks.choice("objective", objective, ("auto", "tight", "loose")),
        checks.number("slack", slack, least=0),
        None if gamma is None else checks.number("gamma", gamma, least=0),
    )
    limit = None if max_iterations is None else checks.integer("max_iterations", max_iterations)
    if form != "sound" and method not in ("A", "B"):
        raise InputError(f"form={form!r} exists only for Algorithms A and B. Name one as method.")
    if method == "auto":
        return _automatic(problem, tuning, limit)
    require_time_base(
        plant, f"method {method!r}", discrete=method in DISCRETE, instead="leave method out"
    )
    if gamma is not None and method not in LMI_ALGORITHMS:
        raise InputError(f"gamma has no part in method {method!r}. Use 'LMI-A', 'C' or 'D'.")
    if method in LMI_ALGORITHMS:
        lmi.require_solvable_size(_lmi_order(problem, method, objective), "method='A'")
    designs = []
    for design in _attempts(problem, method, form, tuning, limit):
        if design.certificate is not None:
            return design
        designs.append(design)
    return min(designs, key=lambda design: design.cost)


def _automatic(problem: Problem, tuning: Tuning, limit: int | None) -> CostDesign:
    promise = 1 / tuning.gamma if tuning.gamma else np.inf
    designs = []
    for method in ("B", "one-shot", "E") if problem.plant.discrete else ("A", "LMI-A", "C"):
        for design in _attempts(problem, method, "sound", tuning, limit):
            # The loose objective puts its bound at the promise, up to the solver's accuracy.
            kept = design.bound is not None and design.bound <= promise * (1 + 1e-6)
            if kept and method not in STATE_COST_ONLY:
                return design
            designs.append(design)
    stable = [_with_exact_cost(problem, design) for design in designs if design.success]
    if not stable:
        return max(designs, key=lambda design: np.nan_to_num(design.margin, nan=-np.inf))
    best = min(stable, key=lambda design: design.cost)
    if best.cost > promise:
        broken = f"That is above the {promise:.4g} that gamma asks for."
        return replace(best, message=f"{best.message} {broken}")
    return best


def _with_exact_cost(problem: Problem, design: CostDesign) -> CostDesign:
    text = f"{problem.plant.stability(design.K).text} Its certificate comes from its true cost."
    bare = replace(design, covers="state and input", certificate=None, bound=None, message=text)
    return bare.with_cost(problem.Q, problem.R)


def _attempts(
    problem: Problem, method: str, form: str, tuning: Tuning, limit: int | None
) -> Iterator[CostDesign]:
    """One design for a Riccati algorithm, and one per objective for an LMI algorithm."""
    if method in LMI_ALGORITHMS:
        # The loose objective leaves LMI-A no room for its next L.
        both = ("tight",) if method == "LMI-A" else ("tight", "loose")
        runs = {
            f"{method} ({goal})": LMI_ALGORITHMS[method](problem, replace(tuning, objective=goal))
            for goal in (both if tuning.objective == "auto" else (tuning.objective,))
            if _lmi_order(problem, method, goal) <= lmi.LARGEST_ORDER
        }
    elif method in ("A", "B"):
        runs = {
            f"{method} ({form})": (algorithm_a if method == "A" else algorithm_b)(problem, form)
        }
    else:
        runs = {method: algorithm_e(problem)}
    # The printed A moves so slowly that a small change does not yet mean a small error.
    crawling = (method, form) == ("A", "printed")
    for name, steps in runs.items():
        yield run(
            problem,
            steps,
            method=name,
            tolerance=TOLERANCES.get(method, np.inf) * (1e-3 if crawling else 1),
            limit=limit or (30 if method in LMI_ALGORITHMS else 300),
            covers="state" if method in STATE_COST_ONLY else "state and input",
        )


def _lmi_order(problem: Problem, method: str, objective: str) -> int:
    gain_step = 0 if method == "LMI-A" else problem.plant.n + problem.plant.m
    return max(gain_step, 2 * problem.plant.n if objective == "loose" else 0)
