"""Output feedback by approximate dynamic programming, after O. Demir and H. Özbay (2020)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ... import checks, gramians
from ...checks import Array, InputError
from ...plant import Plant, as_plant, require_time_base
from ..quadratic_cost import CostDesign
from ..sensors import best_subset, score_matrix
from .fixed_point import Bellman, continuation, riccati_passes, sweep

SOLVERS = {
    "continuation": (continuation, 200),
    "sweep": (sweep, 500_000),
    "riccati": (riccati_passes, 1000),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AdpDesign(CostDesign):
    """A CostDesign with the sensors that it uses and the fate of its iteration.

    Attributes
    ----------
    sensors : list of int
        The outputs fed back. The other columns of K are zero.
    outcome : {"converged", "diverged", "limit"}
        How the iteration ended.
    """

    sensors: list[int]
    outcome: str

    def _facts(self) -> dict[str, Any]:
        return super()._facts() | {"sensors": self.sensors}


def adp(
    plant: Any,
    Q: Any = None,
    R: Any = None,
    *,
    balance: bool = True,
    sensors: Sequence[int] | str | None = None,
    method: str = "continuation",
    gramian: str = "correct",
    max_iterations: int | None = None,
) -> AdpDesign:
    """Find a gain for u = +Ky by value iteration, projected onto the outputs at each step.

    Parameters
    ----------
    plant : Plant or control.StateSpace
        Discrete.
    Q : scalar, vector or matrix, optional
        State weight in the plant's coordinates. None means the identity in the working ones.
    R : scalar, vector or matrix, optional
        Input weight; the identity by default.
    balance : bool
        Work in balanced coordinates, without the states that hardly link inputs to sensors. A
        plant that has no Gramian stays in its own coordinates, and the message says so.
    sensors : list of int or "fewest", optional
        The outputs to use; all by default. "fewest" is the paper's procedure: try the best set of
        1, 2, … sensors until the design converges. Each search for a set stops after 10 s.
    method : {"continuation", "sweep", "riccati"}
        "sweep" is the paper's Method 1, and "continuation" a much faster way to its fixed point.
        "riccati" with ``balance=False`` is our reading of the paper's Method 0.
    gramian : {"correct", "tables"}
        Equation (7), or the variant behind the paper's tables. Only unstable plants differ.
    max_iterations : int, optional
        By default 200 steps, 500,000 sweeps or 1,000 Riccati passes.

    Returns
    -------
    Design
        With `sensors`, `outcome` ("converged", "diverged" or "limit") and the true `cost` from the
        worst initial state of length 1. `history` is the change per step, NaN for a rejected one.

    Notes
    -----
    The gain is not the optimal output feedback (see `lq`), and divergence proves nothing.

    Examples
    --------
    >>> from sofkit import examples
    >>> adp(examples.f16(rudder_failed=True), sensors="fewest").sensors
    [3]
    """
    plant = as_plant(plant)
    require_time_base(plant, "adp", discrete=True)
    checks.choice("method", method, SOLVERS)
    limit = SOLVERS[method][1] if max_iterations is None else max_iterations
    design_for = partial(
        _design,
        plant,
        None if Q is None else checks.weight("Q", Q, plant.n),
        checks.weight("R", 1 if R is None else R, plant.m, definite=True),
        balance,
        method,
        checks.choice("gramian", gramian, gramians.VARIANTS),
        checks.integer("max_iterations", limit),
    )
    if not isinstance(sensors, str):
        return design_for(_sensor_list(sensors, plant.p))
    checks.choice("sensors", sensors, ["fewest"])
    if plant.obstruction():
        return design_for(list(range(plant.p)))
    try:
        H = score_matrix(plant, gramian)
    except gramians.NoGramian:
        # An integrator has no Gramian. A slight leak gives it one, for ranking the sensors only.
        H = score_matrix(Plant(0.9999 * plant.A, plant.B, plant.C, plant.dt), gramian)
    for q in range(1, plant.p + 1):
        design = design_for(best_subset(H, q, time_limit=10)[0])
        if design.success and design.outcome == "converged":
            break
    return design


def _design(
    plant: Plant,
    Q: Array | None,
    R: Array,
    balance: bool,
    method: str,
    gramian: str,
    limit: int,
    sensors: list[int],
) -> AdpDesign:
    mask = np.zeros(plant.gain_shape, dtype=bool)
    mask[:, sensors] = True
    if plant.obstruction(mask):
        return AdpDesign.judge(
            plant, None, method="ADP", mask=mask, sensors=sensors, outcome="diverged"
        )
    # The sensors are chosen first: the balanced coordinates depend on them.
    working = Plant(plant.A, plant.B, plant.C[sensors], plant.dt)
    inward = outward = np.eye(plant.n)
    notes = []
    if balance:
        try:
            balanced = gramians.balance(working, gramian)
            working, inward, outward = balanced.plant, balanced.to_balanced, balanced.to_physical
        except gramians.NoGramian as reason:
            notes.append(f"Balancing was skipped, as {reason.cause}.")
    weight = np.eye(working.n) if Q is None else outward.T @ Q @ outward
    problem = Bellman(working.A, working.B, working.C, weight, R)
    S, outcome, history = SOLVERS[method][0](problem, limit)

    K = np.zeros(plant.gain_shape)
    if outcome == "diverged":
        notes.append("The iteration diverged: the cost-to-go grows without bound.")
    else:
        K[:, sensors] = problem.gain(S)
    if outcome == "limit":
        notes.append(f"The iteration reached its limit of {limit} steps without converging.")
    advice = "Try more or other sensors, or other weights."
    design = AdpDesign.judge(
        plant,
        None if outcome == "diverged" else K,
        method=f"ADP ({method})",
        mask=mask,
        note=" ".join(notes),
        advice=advice if outcome != "limit" else f"{advice} Q must see each unstable mode.",
        history=history,
        sensors=sensors,
        outcome=outcome,
    )
    return design.with_cost(inward.T @ inward if Q is None else Q, R)


def _sensor_list(sensors: Any, count: int) -> list[int]:
    if sensors is None:
        return list(range(count))
    indices = checks.indices("sensors", sensors, count)
    if not indices:
        raise InputError("sensors is empty. List at least one output's index.")
    return sorted(indices)
