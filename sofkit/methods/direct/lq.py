"""Locally optimal linear-quadratic output feedback."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ... import checks
from ...analysis import lqr_gain, riccati
from ...checks import Array, InputError, Seed
from ...jump import moments
from ...jump.plant import JumpPlant
from ...plant import Plant
from ..quadratic_cost import CostDesign, summarise
from .loop import Loop
from .search import LARGE, Search
from .stabilize import failure_advice, searchable


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LqDesign(CostDesign):
    """A CostDesign beside the full-state LQR, which no gain can beat.

    Attributes
    ----------
    lqr_cost, lqr_mean_cost : float
        The LQR's `cost` and `mean_cost`; NaN if its Riccati equation has no stabilising solution.
    """

    lqr_cost: float = np.nan
    lqr_mean_cost: float = np.nan

    def _facts(self) -> dict[str, Any]:
        means = {
            "mean cost (minimised)": self.mean_cost,
            "mean cost of the LQR": self.lqr_mean_cost,
        }
        return super()._facts() | means


def lq(
    plant: Any,
    Q: Any,
    R: Any,
    *,
    mask: Any = None,
    mode_dependent: bool = True,
    rng: Seed = 0,
    initial: Any = None,
    starts: int = 3,
    time_limit: float = 15.0,
) -> LqDesign:
    """Find a gain for u = +Ky that locally minimises the mean cost of xᵀQx + uᵀRu.

    The mean is over all initial states of length 1, and over a jump plant's modes.

    Parameters
    ----------
    plant : Plant, control.StateSpace, JumpPlant or SecondOrderPlant
        Continuous or discrete. A second-order plant is made dense, with the state [x; ẋ].
    Q, R : scalar, vector or matrix
        State weight (semidefinite) and input weight (definite), the same in every mode.
    mask : array of bool, optional
        True where the gain is free.
    mode_dependent : bool
        For a jump plant: False asks for one gain that serves every mode.
    rng : int or numpy.random.Generator
        Source of the random starts.
    initial : array_like, optional
        A stabilising gain to improve on, tried besides the other starts.
    starts : int
        How many stabilising gains to search for and descend from. The LQR gain, fitted to the
        outputs, is tried as well.
    time_limit : float
        Seconds after which the best gain so far is returned.

    Returns
    -------
    Design
        With `mean_cost` beside `lqr_mean_cost`, its lower bound; `cost` and `lqr_cost` are those of
        the worst initial state. `history` is the mean cost reached from each start.

    Examples
    --------
    >>> from sofkit import examples
    >>> design = lq(examples.dc_motor(), [2, 1, 2], 1)
    >>> round(design.mean_cost / design.lqr_mean_cost, 1)
    1.2
    """
    plant, model = searchable(plant)
    Q, R = checks.weight("Q", Q, model.n), checks.weight("R", R, model.m, definite=True)
    mask, random = checks.gain_mask(mask, model.m, model.p), checks.generator(rng)
    starts = checks.integer("starts", starts, least=0)
    loop = Loop(model, mask, shared=not mode_dependent)
    deadline = time.monotonic() + checks.number("time_limit", time_limit, above=0)
    search, weighted = Search(loop, 0.0, deadline), Loop(model, mask, shared=not mode_dependent)
    weighted.weigh(Q, R)
    given = [] if initial is None else [_checked_initial(model, loop, initial)]
    if model.obstruction(mask):
        return LqDesign.judge(plant, None, method="lq", mask=mask)

    lqr = _lqr(model, Q, R)
    bounds: dict[str, Any] = {}
    if lqr is not None:
        bounds = dict(zip(("lqr_cost", "lqr_mean_cost"), summarise(lqr[0]), strict=True))
        given.append(loop.free(_fitted(lqr[1], model.C, mask)))
    # The tiny shift keeps a pole that Q does not see from being driven onto the boundary.
    objective = partial(weighted.log_cost, shift=-1e-12 * loop.pace)
    evaluations, ends = 100 if model.n >= LARGE else 3000, []
    with np.errstate(all="ignore"):
        for group in (given, islice(search.solutions(random), starts)):
            for free in group:
                free = search.minimise(objective, free, evaluations, 1e-13)
                if model.stability(loop.gain(free)).passed:
                    ends.append((objective(free)[0], free))
    best = min(ends, key=lambda end: end[0])[1] if ends else search.best
    note = "The time limit ended the descent." if ends and search.late else ""
    if ends and loop.rate(best) > -1e-8 * loop.pace:
        note = "The cost falls as a pole nears the boundary, so there is no optimum. Let Q see that pole."
    design = LqDesign.judge(
        plant,
        loop.gain(best),
        method="lq",
        proof=lambda: None,
        note=note,
        advice=failure_advice(search),
        history=[np.exp(value) / model.n / loop.modes for value, _ in ends],
        iterations=search.steps,
        **bounds,
    )
    return replace(replace(design, plant=model).with_cost(Q, R), plant=plant)


def _lqr(model: Plant | JumpPlant, Q: Array, R: Array) -> tuple[Array, Array] | None:
    if isinstance(model, JumpPlant):
        return moments.coupled_riccati(model.A, model.B, Q, R, model.transition)
    with suppress(np.linalg.LinAlgError):
        P = riccati(model.A, model.B, Q, R, model.discrete)
        return P, lqr_gain(model.A, model.B, P, R, model.discrete)
    return None


def _fitted(F: Array, C: Array, mask: Array) -> Array:
    """The K of this structure whose KC is nearest to the state feedback F."""
    K = np.zeros((*F.shape[:-1], mask.shape[1]))
    for row, free in enumerate(mask):
        K[..., row, free] = (F[..., [row], :] @ np.linalg.pinv(C[..., free, :]))[..., 0, :]
    return K


def _checked_initial(model: Plant | JumpPlant, loop: Loop, initial: Any) -> Array:
    K = checks.real_array("initial", initial)
    if K.shape != model.gain_shape:
        K = np.broadcast_to(checks.matrix("initial", K, model.m, model.p), model.gain_shape)
    if not np.allclose(loop.gain(loop.free(K)), K, rtol=1e-9, atol=0):
        raise InputError(
            "initial does not have the requested structure. Make it fit the mask and modes."
        )
    if not model.stability(K).passed:
        raise InputError(
            "initial does not stabilise the plant as u = +Ky. Leave it out, or fix its sign."
        )
    return loop.free(K)
