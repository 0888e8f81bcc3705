"""Checks for the exercises of the model-reduction chapter."""

from typing import Any

import numpy as np

from ... import checks, examples
from ...methods.reduction import reduced_design
from ...second_order.count import count_unstable
from ..exercise import Wrong, exercise, matches


@exercise(mistake=lambda M, D, K, B, C: -C @ np.linalg.solve(K, D @ B))
def first_moment(function: Any) -> str:
    plant = examples.five_masses()
    M, D, K, B, C = plant.M, plant.D, np.diag([2.0, 3, 4, 5, 6]), plant.B, plant.C
    answer, exact = function(M, D, K, B, C), -C @ np.linalg.solve(K, D @ np.linalg.solve(K, B))
    if matches(answer, exact):
        return "M does not appear before the second moment."
    if matches(answer, -exact):
        raise Wrong("Check the sign: K r₁ + D r₀ = 0.")
    if matches(answer, C @ np.linalg.solve(K, B)):
        raise Wrong("That is the zeroth moment, C r₀. One more step of the recurrence gives r₁.")
    raise Wrong("Use r₀ = K⁻¹B and r₁ = −K⁻¹D r₀: two solves with K.")


@exercise(mistake=lambda values: (np.angle(values[-1]) - np.angle(values[0])) / (2 * np.pi))
def winding_number(function: Any) -> str:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 400))
    for roots, inside in (([0.5, 0.3j, -0.3j, 2], 3), ([0.2, -3], 1)):
        answer = function(np.polyval(np.poly(roots), circle))
        if matches(answer, 2 * np.pi * inside):
            raise Wrong("That is the angle. Divide by 2π to count turns.")
        if matches(answer, 2 * inside):
            raise Wrong("This path is the whole loop, not its upper half, so a root adds 2π.")
        if not matches(answer, inside):
            raise Wrong(
                "The two ends alone cannot tell. Add up the small changes between neighbours."
            )
    return "This is the whole of the uniform count, and it shares its weakness."


@exercise(mistake=1.0)
def gain_margin(answer: Any) -> str:
    multiple, chain = checks.number("your multiple", answer), examples.spring_mass_chain()
    K = reduced_design(chain).K
    if count_unstable(chain, multiple * K).count != 0:
        raise Wrong("The chain is not stable at that multiple. Go higher.")
    if count_unstable(chain, multiple / 1.1 * K).count == 0:
        raise Wrong("That is stable, but so is a multiple a tenth smaller. Go lower.")
    return f"The actuator may lose {1 - multiple:.0%} of its strength."


@exercise(mistake=0.0)
def long_chain(answer: Any) -> str:
    shift = checks.number("your expansion point", answer, least=0)
    # With thousands of masses, rounding would decide the verdict at shift 0.
    design = reduced_design(examples.spring_mass_chain(500), shift=shift, retry=False)
    if not design.success:
        raise Wrong("That design fails its check. Move further from 0.")
    return "The same gain works for any long chain, since the far end hardly affects this basis."
