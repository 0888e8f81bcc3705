"""Pole placement: the trust-region methods of K. Yang and R. Orsi, and a determinant method."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.linalg import norm

from ... import checks
from ...checks import Array, InputError, Seed
from ...design import Design
from ...plant import as_plant
from . import trust_region
from .determinant import Equations
from .eigenvalue_cost import EigenvalueCost
from .target import Target
from .trust_region import Path

METHODS = ("auto", "determinant", "lm", "newton")
# A search stops early only for a gain this far inside the tolerance.
COMFORTABLE = 0.1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Placement(Design):
    """A Design with the achieved poles beside the requested ones.

    Attributes
    ----------
    requested, achieved : ndarray
        The poles, in the same order.
    error : float
        The largest distance between the two.
    path : ndarray
        The gains visited on the way to K, of shape (count, m, p).
    """

    requested: Array
    achieved: Array
    error: float
    path: Array

    def _facts(self) -> dict[str, Any]:
        poles = {"requested": self.requested, "achieved": self.achieved}
        return super()._facts() | poles | {"‖K‖": float(norm(self.K))}


def place(
    plant: Any,
    poles: Any,
    *,
    mask: Any = None,
    method: str = "auto",
    rng: Seed = 0,
    tolerance: float = 1e-5,
    initial: Any = None,
    starts: int | None = None,
    max_iterations: int | None = None,
    repeated: str = "shrink",
) -> Placement:
    """Find a gain for u = +Ky that gives A + BKC the requested poles.

    Parameters
    ----------
    plant : Plant or control.StateSpace
        Continuous or discrete.
    poles : array_like
        n numbers, with complex ones in conjugate pairs. They may repeat.
    mask : m×p array of bool, optional
        True where the gain is free.
    method : {"auto", "determinant", "lm", "newton"}
        "lm" and "newton" are the paper's trust-region methods. "determinant" is faster and more
        reliable but favours large gains. "auto" shrinks the best of several of its solutions
        along the solution set, and falls back on "lm" for a best fit.
    rng : int or numpy.random.Generator
        Source of the random starts.
    tolerance : float
        Allowed error, relative to the largest requested pole (at least 1 in discrete time). A
        stable pole must also be met within 1% of its margin. Repeated poles are judged by the
        coefficients of their polynomial, a hundred times more tightly.
    initial : m×p array, optional
        The first start.
    starts : int, optional
        Most starts to try: 5 for "lm" and "newton", else 100.
    max_iterations : int, optional
        Most steps per start: 2,000 for "lm" and "newton", else 50.
    repeated : {"shrink", "direct"}
        "lm" and "newton" must pull repeated poles apart: by a distance that shrinks from 1e-1 to
        1e-4 of the largest pole, or by the smallest at once.

    Returns
    -------
    Design
        With `requested`, `achieved`, `error` and `path`. Success means that the poles are met,
        stable or not. `iterations` counts all starts; `history` is the best start's residual.

    Notes
    -----
    Almost any poles can be placed if more gains are free than there are states, and almost none
    if fewer. Beyond about 15 states, rounding alone may move the poles past the tolerance.

    Examples
    --------
    >>> from sofkit import examples
    >>> place(examples.lee_wang_koh(), [-3, -4, -5, -2 + 2j, -2 - 2j]).success
    True
    """
    plant = as_plant(plant)
    target = Target(plant, poles, checks.number("tolerance", tolerance, above=0))
    mask = checks.gain_mask(mask, plant.m, plant.p)
    papers = checks.choice("method", method, METHODS) in ("lm", "newton")
    starts = checks.integer("starts", (5 if papers else 100) if starts is None else starts)
    limit = (2000 if papers else 50) if max_iterations is None else max_iterations
    limit = checks.integer("max_iterations", limit)
    checks.choice("repeated", repeated, ("shrink", "direct"))
    given = [] if initial is None else [checks.matrix("initial", initial, plant.m, plant.p)]
    if given and given[0][~mask].any():
        raise InputError("initial has a nonzero entry where mask is False. Set it to zero.")
    random = checks.generator(rng)

    def guesses(units: Array | float = 1.0) -> Iterator[Array]:
        draws = (np.where(mask, units * random.normal(size=mask.shape), 0) for _ in range(starts))
        return islice(chain(given, draws), starts)

    search, zero = Search(target), np.zeros(mask.shape)
    if target.miss(zero) <= COMFORTABLE:
        search.add(Path([zero], [0.0]))
    elif papers:
        search.run(_descent(target, mask, method, limit, repeated), guesses())
    else:
        equations = Equations(plant, target.poles, mask)
        wanted = 1 if method == "determinant" else 6
        search.run(partial(equations.solve, limit=limit), guesses(equations.units), wanted)
        if method == "auto" and search.solved():
            _shrink(search, equations)
        elif method == "auto":
            closest = [search.best().gains[-1]] if search.paths else []
            descend = _descent(target, mask, "lm", 300, repeated, largest_radius=np.inf)
            search.run(descend, chain(closest, islice(guesses(equations.units), 4)))

    path = search.best() if search.paths else Path([zero], [np.nan])
    achieved = target.achieved(path.gains[-1])
    return Placement.judge(
        plant,
        path.gains[-1],
        method=method,
        advice=_advice(target, mask, path.gains[-1], papers),
        history=path.errors,
        iterations=sum(tried.steps for _, tried in search.paths),
        check=target.check,
        proof=lambda: target.obstruction(mask),
        requested=target.poles,
        achieved=achieved,
        error=float(np.abs(achieved - target.poles).max()),
        path=np.array(path.gains),
    )


class Search:
    """The ends of all starts so far, each with its miss in units of the tolerance."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.paths: list[tuple[float, Path]] = []

    def add(self, path: Path) -> None:
        miss = self.target.miss(path.gains[-1])
        if np.isfinite(miss):
            self.paths.append((miss, path))

    def run(
        self, descend: Callable[[Array], Path], starts: Iterator[Array], wanted: int = 1
    ) -> None:
        for count, K in enumerate(starts, 1):
            # A start that runs into a singular matrix is simply lost.
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
                self.add(descend(K))
            found = len(self.solved(COMFORTABLE))
            if found >= wanted or (found and count >= 5 * wanted):
                return

    def solved(self, level: float = 1.0) -> list[Path]:
        """The paths that end within this share of the tolerance, smallest gain first."""
        paths = [path for miss, path in self.paths if miss <= level]
        return sorted(paths, key=lambda path: float(norm(path.gains[-1])))

    def best(self) -> Path:
        if comfortable := self.solved(COMFORTABLE):
            return comfortable[0]
        if self.solved():
            return min(self.paths, key=lambda entry: entry[0])[1]
        target = self.target
        fits = [norm(target.achieved(path.gains[-1]) - target.poles) for _, path in self.paths]
        return self.paths[int(np.argmin(fits))][1]


def _shrink(search: Search, equations: Equations) -> None:
    for path in search.solved()[:3]:
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            smaller = equations.shrink(path.gains[-1])[1:]
            while smaller and search.target.miss(smaller[-1]) > 1:
                smaller.pop()
            shrunk = replace(path, gains=path.gains + smaller)
            search.paths = [entry for entry in search.paths if entry[1] is not path]
            search.add(shrunk)


def _descent(
    target: Target, mask: Array, method: str, limit: int, repeated: str, **options: float
) -> Callable[[Array], Path]:
    stages = [target.poles]
    if len(set(target.poles)) < len(target.poles):
        deltas = trust_region.DELTAS[0 if repeated == "shrink" else -1 :]
        stages = [
            trust_region.pulled_apart(target.poles, d * target.scale, centred=True) for d in deltas
        ]
    costs = [EigenvalueCost(target.plant, stage, mask) for stage in stages]
    goal = 1e-3 * target.allowed.min()
    return lambda K: trust_region.through(costs, K, method, goal=goal, limit=limit, **options)


def _advice(target: Target, mask: Array, K: Array, papers: bool) -> str:
    plant = target.plant
    ranks = np.linalg.matrix_rank(plant.B) * np.linalg.matrix_rank(plant.C)
    free = min(mask.sum(), ranks)
    if free < plant.n:
        return (
            f"There are fewer independent free gains ({free}) than poles ({plant.n}), so only "
            "special poles can be reached. Free more gains or add controller states."
        )
    if papers:
        return (
            "The search ended in a local minimum or at its cap. Try method='auto' or more starts."
        )
    if free == plant.n:
        return "With exactly as many free gains as poles, a real solution need not exist."
    return (
        f"At ‖K‖ = {norm(K):.2g} rounding may move the poles too far, or the plant's structure "
        "may forbid them. Try poles nearer the open-loop ones, a wider tolerance or more starts."
    )
