"""Two designs for the reduced model (4.3), whose whole state [y; ẏ] is measured."""

from typing import Any

import numpy as np

from ...analysis import lqr_gain, riccati
from ...checks import Array
from ...second_order.plant import SecondOrderPlant
from .. import lmi


def riccati_gain(model: SecondOrderPlant, Q: Array, R: Array) -> Array:
    """The ordinary LQR. It stabilises the reduced model, and promises nothing for the full one."""
    plant = model.first_order()
    P = riccati(plant.A, plant.B, Q, R, discrete=False)
    return lqr_gain(plant.A, plant.B, P, R, discrete=False)


def least_squares_fit(model: SecondOrderPlant, Q: Array, structured: bool) -> tuple[Array, float]:
    """The paper's (4.4), which need not have an exact solution: its gain for R₃ = I, and residual.

    Q's diagonal blocks are the paper's R₂ and R₁. `structured` makes P₁ and P₂ block diagonal in
    the singular vectors of B, as the paper asks.
    """
    import cvxpy as cp

    M, D, K, B, p = model.M, model.D, model.K, model.B, model.p
    R2, R1 = Q[:p, :p], Q[p:, p:]
    V, rank = np.linalg.svd(B)[0], np.linalg.matrix_rank(B)

    def semidefinite() -> Any:
        parts = [part for part in (np.hsplit(V, [rank]) if structured else [V]) if part.size]
        return sum(U @ cp.Variable((U.shape[1],) * 2, PSD=True) @ U.T for U in parts)

    P1, P2 = semidefinite(), semidefinite()
    # The paper's Xᵢ B R₃⁻¹ Bᵀ is any matrix with its rows in the range of B.
    X1, X2, X3 = (cp.Variable((p, rank)) @ V[:, :rank].T for _ in range(3))
    first = K.T @ P2 @ D + D.T @ P2 @ K + D.T @ (X1 - R2) @ D
    cross = K.T @ (P1 + P2) @ M + D.T @ (X2 - R2) @ M
    last = D.T @ P1 @ M + M.T @ P1 @ D + M.T @ (X3 - R1 - R2) @ M
    problem = cp.Problem(cp.Minimize(cp.norm(lmi.mirrored([[first], [cross.T, last]]), "fro")))
    if not lmi.solve(problem):
        raise np.linalg.LinAlgError("Clarabel could not fit equation (4.4).")
    return -B.T @ np.hstack([P2.value @ D, (P1.value + P2.value) @ M]), float(problem.value)
