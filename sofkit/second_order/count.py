"""Count unstable roots by the argument principle, after Y. Cong and Z. Wang."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sparse
from tqdm import tqdm

from .. import checks
from ..checks import Array, InputError
from ..plant import as_plant, require_time_base
from . import winding
from .characteristic import (
    closed_coefficients,
    half_contour,
    relative_to_a_stable_structure,
    root_radius,
)
from .pencil import Pencil, is_singular
from .plant import SecondOrderPlant

# From this many masses on, dividing by a stable structure's determinant saves time.
RELATIVE_FROM = 2000


@dataclass(frozen=True, eq=False, repr=False)
class RootCount:
    """`count` is None when undecided. `phase` is the angle gained up to each point of `contour`."""

    count: int | None
    contour: Array
    phase: Array
    evaluations: int
    message: str

    def __repr__(self) -> str:
        return f"RootCount({self.count}): {self.message}"


def count_unstable(
    plant: Any,
    K: Any = None,
    *,
    method: str = "adaptive",
    step: float = 0.01,
    max_evaluations: int = 50_000,
) -> RootCount:
    """Count the poles in the right half-plane without computing any.

    Parameters
    ----------
    plant : SecondOrderPlant
        A continuous Plant or control.StateSpace is accepted too.
    K : array_like, optional
        The gain, m×2p for a second-order plant. None means the open loop.
    method : {"adaptive", "uniform"}
        "uniform" is the paper's Algorithm 3.1. It is kept for teaching, and can be wrong.
    step : float
        For "uniform": the distance between points of the contour.
    max_evaluations : int
        Most LU factorisations to spend.

    Returns
    -------
    RootCount
        With `count` (None when undecided, as for a root on the axis), `message`, `evaluations`,
        and the upper half of the `contour` with the `phase` along it.

    Notes
    -----
    The adaptive count checks itself at every step, which is strong evidence but not a proof. Its
    cost grows as damping falls. A run of more than two seconds shows its progress.

    Examples
    --------
    >>> from sofkit import examples
    >>> count_unstable(examples.spring_mass_chain(1000)).count
    2
    """
    uniform = checks.choice("method", method, ("adaptive", "uniform")) == "uniform"
    step = checks.number("step", step, above=0)
    budget = checks.integer("max_evaluations", max_evaluations)
    relative = None
    if isinstance(plant, SecondOrderPlant):
        K = plant.checked_gain(K)
        coefficients = closed_coefficients(plant, K)
        radius = root_radius(plant.M, plant.D, plant.K, plant.B, K, plant.C)
        if uniform:
            radius = root_bounds(plant, K)[1]
        elif sparse.issparse(plant.M) and plant.n >= RELATIVE_FROM:
            relative = relative_to_a_stable_structure(plant, K)
    else:
        plant = as_plant(plant)
        require_time_base(plant, "count_unstable", discrete=False, instead="use plant.poles(K)")
        closed = plant.closed_matrix(K)
        coefficients = (0 * closed, np.eye(plant.n), -closed)
        radius = 1.1 * np.linalg.norm(closed, np.inf) or 1.0
    logarithm, axis = relative or (Pencil(*coefficients).log_det, ())

    with tqdm(desc="Counting roots", unit=" LU", delay=2, leave=False) as progress:

        def watched(points: Array) -> Array:
            progress.update(len(points))
            return logarithm(points)

        try:
            if is_singular(coefficients[2]):
                raise winding.Undecided(
                    "A root lies at 0, as for an integrator or a free-floating structure (singular K)."
                )
            if uniform:
                contour = _evenly_spaced(radius, step, budget)
                phase = winding.uniform(watched, contour)
            else:
                contour, phase = winding.adaptive(watched, half_contour(radius, axis), budget)
        except winding.Undecided as reason:
            return RootCount(None, half_contour(radius), np.empty(0), progress.n, str(reason))
        # The lower half mirrors the upper, so each root adds π here and 2π in all.
        count = round(phase[-1] / np.pi)
        text = f"{count} root{'' if count == 1 else 's'} in the right half-plane."
        return RootCount(count, contour, phase, progress.n, text)


def root_bounds(plant: SecondOrderPlant, K: Any = None) -> tuple[float, float]:
    """Lemma 3.2 in the 2-norm: every root's modulus lies between these two."""
    M, D, stiffness = plant.dense_coefficients(K)

    def bound(leading: Array, *others: Array) -> float:
        return max(1.0, sum(float(np.linalg.norm(np.linalg.solve(leading, X), 2)) for X in others))

    return 0.0 if is_singular(stiffness) else 1 / bound(stiffness, M, D), bound(M, D, stiffness)


def _evenly_spaced(radius: float, step: float, budget: int) -> Array:
    arc, axis = int(np.ceil(np.pi / 2 * radius / step)), int(np.ceil(radius / step))
    if arc + axis > budget:
        raise InputError(
            f"step is {step:g}, which takes {arc + axis:,} points. Raise it, or max_evaluations."
        )
    angles = np.linspace(0, np.pi / 2, arc, endpoint=False)
    return radius * np.concatenate([np.exp(1j * angles), 1j * np.linspace(1, 0, axis + 1)])
