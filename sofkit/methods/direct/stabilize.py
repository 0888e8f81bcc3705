"""One call that finds a stabilising gain."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ... import checks
from ...analysis import Verdict, pole_margins
from ...checks import Array, InputError, Seed
from ...design import Design
from ...fixed_modes import unstable_fixed_mode
from ...jump.plant import JumpPlant
from ...plant import Plant, as_plant
from ...second_order.plant import SMALL, SecondOrderPlant
from ..reduction import reduced_design
from . import refine
from .loop import Loop
from .search import Search


def stabilize(
    plant: Any,
    *,
    mask: Any = None,
    margin: float | None = None,
    mode_dependent: bool = True,
    rng: Seed = 0,
    time_limit: float = 15.0,
) -> Design:
    """Find a stabilising gain for u = +Ky, with nothing to tune.

    Parameters
    ----------
    plant : Plant, control.StateSpace, JumpPlant or SecondOrderPlant
        Continuous or discrete, in any units. A second-order plant with more than 150 coordinates
        goes to `reduced_design`, which takes no mask and no margin.
    mask : array of bool, optional
        True where the gain is free: m×p, or m×2p for a second-order plant.
    margin : float, optional
        The least distance to instability: minus the spectral abscissa, or 1 − ρ in discrete time,
        or 1 − √r for a jump plant. The result is then a small gain that just clears it. Without a
        margin, the result trades gain against decay, and is zero if the plant is already stable.
    mode_dependent : bool
        For a jump plant: False asks for one gain that serves every mode.
    rng : int or numpy.random.Generator
        Source of the random starts.
    time_limit : float
        Seconds after which the search returns its best attempt. It also ends after 100 starts.

    Returns
    -------
    Design
        `history` is the best growth rate so far, at each improvement.

    Notes
    -----
    The search is local, so "not_found" does not mean that no gain exists. A step costs about n³.

    Examples
    --------
    >>> from sofkit import examples
    >>> stabilize(examples.dc_motor(), margin=0.5).margin > 0.5
    True
    """
    time_limit, random = checks.number("time_limit", time_limit, above=0), checks.generator(rng)
    deadline = time.monotonic() + time_limit
    margin = None if margin is None else checks.number("margin", margin, least=0)
    if isinstance(plant, SecondOrderPlant) and plant.n > SMALL:
        if margin or not checks.gain_mask(mask, *plant.gain_shape).all():
            raise InputError(
                f"mask and margin are not available beyond {SMALL} coordinates. Leave them out, or "
                "pass plant.first_order() if a dense search is affordable."
            )
        return reduced_design(plant, time_limit=time_limit)
    plant, model = searchable(plant)
    mask = checks.gain_mask(mask, model.m, model.p)
    loop = Loop(model, mask, shared=not mode_dependent)
    if margin is not None and loop.discrete and margin >= 1:
        raise InputError(
            f"margin is {margin:g}, but in discrete time it is 1 − ρ. Give less than 1."
        )
    goal = np.log1p(-(margin or 0)) if loop.discrete else -(margin or 0.0)

    def check(K: Array) -> Verdict:
        verdict = plant.stability(K)
        if verdict.passed and verdict.margin < (margin or 0):
            return Verdict(False, verdict.margin, f"{verdict.text} That is short of {margin:g}.")
        return verdict

    judge: Callable[..., Design] = partial(Design.judge, plant, method="stabilize", check=check)
    if check(np.zeros(plant.gain_shape)).passed:
        return judge(np.zeros(plant.gain_shape), note="It needs no feedback for that.")
    if reason := _obstruction(model, mask, margin or 0):
        return judge(None, proof=lambda: reason)

    search = Search(loop, goal, deadline)
    with np.errstate(all="ignore"):
        free = next(search.solutions(random), None)
        if free is None:
            free = search.best
        else:
            free = (
                refine.smallest(search, free, goal)
                if margin
                else refine.balanced(search, free, random)
            )
    return judge(
        loop.gain(free),
        proof=lambda: None,
        advice=failure_advice(search),
        history=search.history,
        iterations=search.steps,
    )


def searchable(plant: Any) -> tuple[Any, Plant | JumpPlant]:
    """The plant on which a gain is judged, and its first-order form."""
    if isinstance(plant, SecondOrderPlant):
        return plant, plant.first_order()
    plant = plant if isinstance(plant, JumpPlant) else as_plant(plant)
    return plant, plant


def failure_advice(search: Search) -> str:
    cause = (
        "The time limit ended the search" if search.late else "Every start ended in a local minimum"
    )
    more = "sensors" if search.loop.modes > 1 else "controller states with extend"
    return f"{cause}, which proves nothing about the plant. Free more gains, or add {more}."


def _obstruction(model: Plant | JumpPlant, mask: Array, margin: float) -> str | None:
    if isinstance(model, JumpPlant):
        return model.obstruction(mask)
    mode = unstable_fixed_mode(model.A, model.B, model.C, mask, model.discrete, margin)
    if mode is None:
        return None
    most = pole_margins(np.array(mode.pole), model.discrete)
    return f"{mode} Or ask for a margin below {most:.3g}." if margin >= most > 0 else str(mode)
