"""Checks for the exercises of the pole-placement chapter."""

from typing import Any

import numpy as np

from ... import checks, examples
from ...methods.placement import place
from ...methods.placement.eigenvalue_cost import matching
from ..exercise import Wrong, exercise, matches


@exercise(mistake=[-1, -4])
def by_coefficients(answer: Any) -> str:
    K = checks.matrix("your gain", answer, 1, 2)
    poles = examples.dc_motor().poles(K)
    if np.abs(poles[:, None] - [-1, -2]).min(axis=0).max() > 0.02:
        raise Wrong(
            f"That gain gives the poles {np.round(poles, 2)}. The polynomial must vanish at −1 and "
            "−2, which makes two linear equations in the two gains."
        )
    third = poles[np.abs(poles[:, None] - [-1, -2]).min(axis=1).argmax()]
    return f"The third pole lands at {third.real:.2f}, and you had no say in it."


@exercise(mistake=lambda poles, targets: np.linalg.norm(np.sort(poles) - np.sort(targets)))
def pole_error(function: Any) -> str:
    poles = np.array([-1.1, -0.9 + 2j, -0.9 - 2j, -5])
    targets = np.array([-1 + 2j, -1 - 2j, -4, -0.8])
    answer, exact = (
        function(poles, targets),
        np.linalg.norm(poles[matching(poles, targets)] - targets),
    )
    if matches(answer, exact):
        return "The matching is redone at every evaluation of the cost."
    if matches(answer, np.linalg.norm(np.sort(poles) - np.sort(targets))):
        raise Wrong("Sorting pairs a real pole with a complex target here. Use optimal assignment.")
    if matches(answer, exact**2) or matches(answer, exact**2 / 2):
        raise Wrong("The matching is right. Return the norm itself, not its square.")
    raise Wrong("Assign on the squared distances, then take the norm of the matched differences.")


@exercise(mistake=2)
def sensors_needed(answer: Any) -> str:
    p, n, m = checks.integer("your number", answer), 8, 2
    if m * p < n:
        raise Wrong(f"That makes {m * p} gains for {n} poles, which is too few.")
    if m * p == n:
        raise Wrong("With mp = n the solutions may all be complex. Wang's condition is strict.")
    if m * (p - 1) > n:
        raise Wrong("That is enough, but Wang's condition mp > n is content with fewer.")
    return "Kimura's condition would ask for 7."


@exercise(mistake=np.zeros((3, 2)))
def smallest_gain(answer: Any) -> str:
    plant, poles = examples.lee_wang_koh(), np.array([-3, -4, -5, -2 + 2j, -2 - 2j])
    K = checks.matrix("your gain", answer, 3, 2)
    achieved = plant.poles(K)
    if np.abs(achieved[matching(achieved, poles)] - poles).max() > 1e-3:
        raise Wrong("That gain does not place the poles. Hand in design.K of a successful design.")
    size, least = np.linalg.norm(K), np.linalg.norm(place(plant, poles).K)
    if size > 1.001 * least:
        raise Wrong(
            f"The poles are right, but ‖K‖ = {size:.1f} is not the least. Which method shrinks?"
        )
    return f"‖K‖ = {size:.2f}. Röbenack and Gerbet give 387.23 as the least norm of any solution."
