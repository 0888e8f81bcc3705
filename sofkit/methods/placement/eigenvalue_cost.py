"""Yang and Orsi's cost f(K) = ½‖λ(A + BKC) − λᴰ‖², equation (1), and its derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...checks import Array
from ...plant import Plant


def matching(poles: Array, targets: Array) -> Array:
    """The order of `poles` that brings them nearest to `targets` in the least-squares sense."""
    return linear_sum_assignment(np.abs(targets[:, None] - poles) ** 2)[1]


@dataclass(frozen=True)
class Point:
    """A gain with its closed loop's eigenvalues and eigenvectors, in the order of the targets."""

    K: Array
    poles: Array
    vectors: Array
    residual: Array
    error: float


class EigenvalueCost:
    """Derivatives are with respect to the free entries of K, in the order of K[mask]."""

    def __init__(self, plant: Plant, targets: Array, mask: Array) -> None:
        self.plant, self.targets, self.mask = plant, targets, mask
        rows, columns = np.nonzero(mask)
        self._B, self._C = plant.B[:, rows], plant.C[columns]

    def at(self, K: Array) -> Point:
        poles, vectors = np.linalg.eig(self.plant.A + self.plant.B @ K @ self.plant.C)
        order = matching(poles, self.targets)
        residual = poles[order] - self.targets
        return Point(K, poles[order], vectors[:, order], residual, float(np.linalg.norm(residual)))

    def jacobian(self, point: Point) -> Array:
        """Equations (4) and (9): ∂λᵢ/∂Kₖₗ = (X⁻¹B)ᵢₖ (CX)ₗᵢ."""
        U, V = self._factors(point)
        return U * V

    def gradient_and_hessian(self, point: Point) -> tuple[Array, Array]:
        """Equations (7) and (8), with the second derivatives (6)."""
        U, V = self._factors(point)
        J, r = U * V, point.residual.conj()
        gaps = point.poles[:, None] - point.poles
        np.fill_diagonal(gaps, 1)
        weights = r[:, None] / gaps
        np.fill_diagonal(weights, 0)
        # S[a, b] is the sum over i ≠ j of weights[i, j] U[i, a] V[j, a] U[j, b] V[i, b].
        left = (U[:, None] * V * weights[:, :, None]).reshape(-1, J.shape[1])
        S = (left.T @ (V[:, None] * U).reshape(left.shape)).real
        return (r @ J).real, (J.conj().T @ J).real + S + S.T

    def _factors(self, point: Point) -> tuple[Array, Array]:
        return np.linalg.solve(point.vectors, self._B), (self._C @ point.vectors).T
