"""The closed loop's characteristic function det P(s), and a contour around its unstable roots."""

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, onenormest, splu

from ..checks import Array
from .pencil import Pencil, is_positive_definite
from .winding import Logarithm

if TYPE_CHECKING:
    from .plant import SecondOrderPlant

MOST_REPAIRED_DAMPERS = 20


def closed_coefficients(plant: "SecondOrderPlant", K: Array) -> tuple[Any, Any, Any]:
    """Matrices M, D, K with the closed loop's determinant, up to a constant factor.

    BKC can be dense where B and C are thin, so a sparse plant gets its inputs as extra unknowns.
    Their rows are scaled down so that LU does not pivot on them and spread their entries.
    """
    on_position, on_velocity = (part @ plant.C for part in np.hsplit(K, 2))
    if not sparse.issparse(plant.M):
        return plant.M, plant.D - plant.B @ on_velocity, plant.K - plant.B @ on_position
    if not K.any():
        return plant.M, plant.D, plant.K
    largest = max(np.abs(on_position).max(), np.abs(on_velocity).max()) or 1.0
    small = 1e-9 * (abs(plant.K).max() or abs(plant.M).max()) / largest

    def bordered(X: Any, column: Array, row: Array, corner: float) -> Any:
        blocks = [[X, column], [small * row, small * corner * np.eye(plant.m)]]
        return sparse.block_array([list(map(sparse.csr_array, b)) for b in blocks], format="csr")

    return (
        bordered(plant.M, 0 * plant.B, 0 * on_position, 0),
        bordered(plant.D, 0 * plant.B, on_velocity, 0),
        bordered(plant.K, plant.B, on_position, 1),
    )


def root_radius(M: Any, D: Any, K: Any, *feedback: Array) -> float:
    """A radius beyond every root: |s|² ≤ d|s| + k, with d = ‖M⁻¹D‖ and k = ‖M⁻¹K‖ in the ∞-norm.

    `feedback` is B, the gain and C, if the loop is closed.
    """
    sums = [np.asarray(abs(X).sum(axis=1)).ravel() for X in (K, D)]
    if feedback:
        B, gain, C = feedback
        for total, part in zip(sums, np.hsplit(gain, 2), strict=True):
            total += np.abs(B) @ np.abs(part @ C).sum(axis=1)
    k, d = (_largest_of_inverse_times(M, total) for total in sums)
    return 1.1 * (d + np.sqrt(d**2 + 4 * k)) / 2 or 1.0


def _largest_of_inverse_times(M: Any, sums: Array) -> float:
    """An upper bound on the largest entry of |M⁻¹| sums."""
    if not sparse.issparse(M):
        return float((np.abs(np.linalg.inv(M)) @ sums).max())
    surplus = 2 * np.abs(M.diagonal()) - abs(M).sum(axis=1)
    if surplus.min() > 0:
        return float((sums / surplus).max())
    lu = splu(sparse.csc_array(M))
    transposed = LinearOperator(
        M.shape,
        matvec=lambda x: sums * lu.solve(np.ravel(x), "T"),
        rmatvec=lambda x: lu.solve(sums * np.ravel(x)),
    )
    # The estimate is rarely low by more than a factor of 3. One column keeps it deterministic.
    return 10 * float(onenormest(transposed, t=1))


def half_contour(radius: float, axis: Any = ()) -> Array:
    """Corners from the real axis along an arc, then down the imaginary axis through `axis` to 0."""
    arc = radius * np.exp(0.5j * np.pi * np.arange(8) / 8)
    heights = np.union1d(radius * np.array([0, *0.7 ** np.arange(9)]), axis)
    return np.concatenate([arc, 1j * heights[heights <= radius][::-1]])


def relative_to_a_stable_structure(
    plant: "SecondOrderPlant", K: Array
) -> tuple[Logarithm, Array] | None:
    """log(det P / det P₀) for a P₀ that differs in a few rows, and the corners that it needs.

    P₀ has symmetric positive definite coefficients, so it is stable and the quotient has the
    unstable roots of P. Its phase hardly winds, however many masses there are.
    """
    damping = plant.D.diagonal()
    rows = np.flatnonzero(damping <= 0)
    if len(rows) > min(MOST_REPAIRED_DAMPERS, plant.n - 1):
        return None
    repair = np.median(damping[damping > 0]) - damping[rows]
    D0 = plant.D + sparse.csr_array((repair, (rows, rows)), shape=plant.D.shape)
    if not (is_positive_definite(plant.M) and is_positive_definite(plant.K)):
        return None
    # If D₀ − 2σM is definite, every complex root of P₀ lies at least σ from the axis.
    guesses = (D0.diagonal() / plant.M.diagonal()).min() / 2 * np.array([0.9, 0.3, 0.03])
    decay = next((s for s in guesses if is_positive_definite(D0 - 2 * s * plant.M)), 0.0)
    reach = root_radius(plant.M, D0, plant.K)
    if reach > 8 * decay * 500:
        return None

    stable, picks = Pencil(plant.M, D0, plant.K), np.zeros((plant.n, len(rows)))
    picks[rows, np.arange(len(rows))] = 1
    sources = np.hstack([picks, plant.B]) if K.any() else picks
    on_position, on_velocity = np.hsplit(K, 2)

    def at(s: complex) -> complex:
        if sources.size == 0:
            return 0j
        X = stable.solver(s)(sources)
        loop = s * repair[:, None] * X[rows]
        if K.any():
            loop = np.vstack([loop, (on_position + s * on_velocity) @ (plant.C @ X)])
        sign, logarithm = np.linalg.slogdet(np.eye(len(loop)) - loop)
        return logarithm + 1j * np.angle(sign)

    # Each unstable root hides behind a root of P₀ at least σ away, so no piece may be much longer.
    return lambda points: np.array([at(s) for s in points]), np.arange(0, reach, 8 * decay)
