"""Checks for the exercises of the guaranteed-cost chapter."""

from typing import Any

import numpy as np

from ... import checks, examples
from ...analysis import cost_matrix
from ...methods.guaranteed_cost import guaranteed_cost
from ..exercise import Wrong, exercise, matches


@exercise(mistake=lambda A, B, C, K, Q, R: cost_matrix(A + B @ K @ C, Q, discrete=False))
def true_cost(function: Any) -> str:
    motor, K, Q, R = examples.dc_motor(), np.array([[0.1, -0.3]]), np.diag([2.0, 1, 2]), np.eye(1)
    closed, weight = motor.closed_matrix(K), Q + (K @ motor.C).T @ R @ K @ motor.C
    answer = function(motor.A, motor.B, motor.C, K, Q, R)
    exact = cost_matrix(closed, weight, discrete=False)
    if matches(answer, exact):
        return "This is the matrix that every certificate must lie above."
    if matches(answer, cost_matrix(closed, Q, discrete=False)):
        raise Wrong("That is the cost of the state alone. The input adds CᵀKᵀRKC to the weight.")
    if matches(answer, cost_matrix(closed.T, weight, discrete=False)):
        raise Wrong("scipy solves aX + Xaᵀ = q, so a must be the transposed closed loop.")
    if matches(answer, -exact):
        raise Wrong("The sign is reversed: the weight moves to the right-hand side as −W.")
    raise Wrong("P should solve AclᵀP + P Acl = −(Q + CᵀKᵀRKC), with Acl = A + BKC.")


@exercise(mistake=0.5)
def integral_gain(answer: Any) -> str:
    gain = guaranteed_cost(examples.dc_motor(), [2, 1, 50], 200, method="A").K[0, 1]
    if matches(answer, gain, 1e-3):
        return f"Algorithm A gives {gain:.4f}, whatever the other two weights are."
    if matches(answer, -gain, 1e-3):
        raise Wrong("The size is right, but u = +Ky: negative feedback needs a negative gain.")
    if matches(answer, -(gain**2), 1e-3):
        raise Wrong("Entry (3, 3) of the Riccati equation holds the square of the gain.")
    raise Wrong("A's last column is zero. What is left of entry (3, 3) of the Riccati equation?")


@exercise(mistake=0.5)
def least_slack(answer: Any) -> str:
    slack = checks.number("your β", answer, least=0)

    def design(slack: float) -> Any:
        options: Any = {"mask": [[1, 0, 1, 0], [0, 1, 0, 1]], "method": "C", "objective": "tight"}
        return guaranteed_cost(examples.quadruple_tank(), 1, 50, slack=slack, **options)

    found = design(slack)
    if found.bound is None:
        raise Wrong("There is no certificate at this β: Φ has too little room. Go higher.")
    if design(max(slack - 0.0101, 0)).bound is not None:
        raise Wrong("That certifies, but so does a β that is 0.01 smaller. Go lower.")
    return f"The bound is {found.bound:.2f}, against a true cost of {found.cost:.2f}."


@exercise(mistake=[[1, 0, 1, 0], [0, 1, 0, 1]])
def sparse_structure(answer: Any) -> str:
    mask = checks.gain_mask(answer, 2, 4)
    design = guaranteed_cost(
        examples.quadruple_tank(minimum_phase=False), 1, 50, mask=mask, method="A"
    )
    if design.status == "impossible":
        raise Wrong(f"{design.message} Each integrator needs a path to a pump of its own.")
    if design.bound is None:
        raise Wrong("Algorithm A finds no certificate. Which pump moves which level most?")
    if mask.sum() > 2:
        raise Wrong(f"That is certified, but uses {mask.sum()} gains. Two are enough.")
    return f"Two integral gains are certified, at a cost of {design.cost:.1f}."
