"""Reduce, design and check: Algorithm 4.1 of Y. Cong and Z. Wang, with retries."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from ... import checks
from ...checks import Array, InputError
from ...design import Design
from ...second_order.plant import SecondOrderPlant
from .. import lmi
from .gains import least_squares_fit, riccati_gain
from .soar import in_outputs, projected, soar

R_FACTORS = (1, 0.3, 3, 0.1, 10, 0.03, 30, 0.01, 100)
# Expansion points to try, as shares of the structure's highest frequency.
SHIFT_SHARES = (0, 0.15, 0.5, 0.04, 1)
# Outputs that look this much alike in the basis make the model (4.3) unreliable.
POOR_CONDITION = 1e5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReducedDesign(Design):
    """A Design with the reduced model that it came from.

    Attributes
    ----------
    reduced : SecondOrderPlant or None
        The model (4.3), whose coordinates are the outputs.
    order : int
        Columns of the Krylov basis.
    shift : float
        The expansion point.
    R_factor : float
        The multiple of R that was used.
    """

    reduced: SecondOrderPlant | None = None
    order: int = 0
    shift: float = 0.0
    R_factor: float = 1.0

    def _facts(self) -> dict[str, Any]:
        used = {"order": self.order, "expansion point": self.shift, "factor on R": self.R_factor}
        return super()._facts() | used


def reduced_design(
    plant: SecondOrderPlant,
    Q: Any = 1.0,
    R: Any = 1.0,
    *,
    method: str = "riccati",
    order: int | None = None,
    shift: float | None = None,
    retry: bool = True,
    time_limit: float = 60.0,
) -> ReducedDesign:
    """Stabilise a large structure by a gain on [y; ẏ] designed for a small model of it.

    Parameters
    ----------
    plant : SecondOrderPlant
        Dense or sparse. The rows of C must be independent.
    Q, R : scalar, vector or matrix
        Weights on [y; ẏ] (2p×2p) and on u.
    method : {"riccati", "least_squares"}
        The LQR of the reduced model, or the paper's equation (4.4) with Q's diagonal blocks as its
        R₂ and R₁. The second is refused beyond 16 outputs.
    order : int, optional
        Size of the Krylov basis, at least p. By default p comes first, then larger ones.
    shift : float, optional
        The real point about which moments are matched. By default 0 and then positive ones.
    retry : bool
        If the full model fails its check, try multiples of R, then other shifts and orders.
    time_limit : float
        Seconds after which no new attempt starts.

    Returns
    -------
    Design
        K is m×2p, and equals −[F₁ F₂] of the paper. Also `reduced`, `order`, `shift` and
        `R_factor`. `iterations` counts the gains checked on the full model. Beyond 150 coordinates
        that check counts roots, so `margin` is NaN.

    Examples
    --------
    >>> from sofkit import examples
    >>> reduced_design(examples.spring_mass_chain(1000)).success
    True
    """
    if not isinstance(plant, SecondOrderPlant):
        raise InputError(
            f"plant is a {type(plant).__name__}, but reduced_design needs a SecondOrderPlant. "
            "Use stabilize for other plants."
        )
    Q, R = checks.weight("Q", Q, 2 * plant.p), checks.weight("R", R, plant.m, definite=True)
    if checks.choice("method", method, ("riccati", "least_squares")) == "least_squares":
        lmi.require_solvable_size(2 * plant.p, "method='riccati'", limit=32)
    if np.linalg.matrix_rank(plant.C / (np.abs(plant.C).max(1, keepdims=True) + 1e-300)) < plant.p:
        raise InputError("plant has dead or dependent outputs. Remove those rows of C.")
    if order is not None:
        order = checks.integer("order", order, least=plant.p, most=plant.n)
    shift = None if shift is None else checks.number("shift", shift)
    deadline = time.monotonic() + checks.number("time_limit", time_limit, above=0)

    attempts: Iterator[tuple[Array, dict[str, Any]]] = (
        (K, used | {"R_factor": factor})
        for used in _models(plant, order, shift)
        for K, factor in _gains(used["reduced"], Q, R, method)
    )
    tried = []
    for K, used in islice(attempts, None if retry else 1):
        tried.append(ReducedDesign.judge(plant, K, method=method, proof=lambda: None, **used))
        if tried[-1].success or time.monotonic() > deadline:
            break
    if not (tried and tried[-1].success) and (not tried or plant.obstruction()):
        note = "No reduced model with the outputs as its coordinates could be stabilised."
        return ReducedDesign.judge(
            plant, None, method=method, note=note, advice="Move the sensors."
        )
    best = max(
        tried, key=lambda design: (design.success, np.nan_to_num(design.margin, nan=-np.inf))
    )
    message = best.message
    if not best.success:
        late = "The time limit ended the search. " * (time.monotonic() > deadline)
        message += f" {late}Try other weights, another expansion point or other sensors."
    history = tuple(design.margin for design in tried)
    return replace(best, iterations=len(tried), history=history, message=message)


def _models(
    plant: SecondOrderPlant, order: int | None, shift: float | None
) -> Iterator[dict[str, Any]]:
    frequency = np.sqrt(abs(plant.K).sum(axis=1).max() / abs(plant.M).sum(axis=1).max()) or 1.0
    shifts = (
        [float(f"{share * frequency:.1g}") for share in SHIFT_SHARES] if shift is None else [shift]
    )
    sizes = sorted({min(plant.p + extra * plant.m, plant.n) for extra in (0, 1, 2, 4, 8)})
    for size in sizes if order is None else [order]:
        doubtful = []
        for point in shifts:
            try:
                basis = soar(plant, size, point)
            except InputError:
                if shift is not None:
                    raise
                continue
            # A projection that has a singular mass matrix is of no use.
            with suppress(InputError):
                model = projected(plant, basis)
                used = {"reduced": in_outputs(model), "order": model.n, "shift": point}
                if np.linalg.cond(model.C) > POOR_CONDITION:
                    doubtful.append(used)
                else:
                    yield used
        yield from doubtful


def _gains(
    model: SecondOrderPlant, Q: Array, R: Array, method: str
) -> Iterator[tuple[Array, float]]:
    if method == "riccati":
        for factor in R_FACTORS:
            with suppress(np.linalg.LinAlgError):
                yield riccati_gain(model, Q, factor * R), factor
        return
    for structured in (True, False):
        with suppress(np.linalg.LinAlgError):
            K = np.linalg.solve(R, least_squares_fit(model, Q, structured)[0])
            yield from ((K / factor, factor) for factor in R_FACTORS)
