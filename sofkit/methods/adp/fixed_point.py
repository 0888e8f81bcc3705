"""Three ways to the fixed point S = T(S) of the projected Bellman recursion."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.linalg import norm

from ...analysis import matrix_power, riccati, symmetric
from ...checks import Array
from .stein import Stein

Outcome = Literal["converged", "diverged", "limit"]
Run = tuple[Array, Outcome, list[float]]


@dataclass(frozen=True)
class Bellman:
    A: Array
    B: Array
    C: Array
    Q: Array
    R: Array

    @cached_property
    def C_dagger(self) -> Array:
        # The pseudoinverse lets dead and dependent sensors pass.
        return np.linalg.pinv(self.C, rcond=1e-12)

    @cached_property
    def runaway(self) -> float:
        """The size of S that counts as divergence."""
        return 1e14 * float(max(norm(self.Q), norm(self.R) / (norm(self.B) ** 2 or np.inf)))

    def gain(self, S: Array) -> Array:
        """The best state feedback (21) for the cost-to-go S, projected onto the outputs."""
        BS = self.B.T @ S
        return -np.linalg.solve(self.R + BS @ self.B, BS @ self.A @ self.C_dagger)

    def backup(self, S: Array, K: Array) -> Array:
        """Equation (20): the cost of one step under u = Ky, plus the cost-to-go after it."""
        KC = K @ self.C
        closed = self.A + self.B @ KC
        return symmetric(self.Q + KC.T @ self.R @ KC + closed.T @ S @ closed)

    def mismatch(self, S: Array, K: Array) -> tuple[Array, Array]:
        """R̄ = R + BᵀSB, and G = R̄KC + BᵀSA, which is zero if the projection loses nothing."""
        R_bar = self.R + self.B.T @ S @ self.B
        return R_bar, R_bar @ K @ self.C + self.B.T @ S @ self.A


def sweep(problem: Bellman, limit: int) -> Run:
    """The paper's Method 1: repeat S ← T(S) from S = Q."""
    S = problem.Q
    history: list[float] = []
    for _ in range(limit):
        previous, S = S, problem.backup(S, problem.gain(S))
        size = norm(S)
        if size > problem.runaway:
            return S, "diverged", history
        history.append(float(norm(S - previous) / (size or 1)))
        if history[-1] < 1e-10:
            return S, "converged", history
    return S, "limit", history


def riccati_passes(problem: Bellman, limit: int) -> Run:
    """The paper's Method 0: a full Riccati solve per pass, with the mismatch added to Q."""
    S = weight = problem.Q
    history: list[float] = []
    K = np.zeros((len(problem.R), len(problem.C)))
    for _ in range(limit):
        try:
            S = riccati(problem.A, problem.B, weight, problem.R, discrete=True)
        except np.linalg.LinAlgError:
            return S, "diverged", history
        if norm(S) > problem.runaway:
            return S, "diverged", history
        previous, K = K, problem.gain(S)
        R_bar, G = problem.mismatch(S, K)
        weight = problem.Q + G.T @ np.linalg.solve(R_bar, G)
        history.append(float(norm(K - previous)))
        if history[-1] < 1e-9 * max(1.0, float(norm(K))):
            return S, "converged", history
    return S, "limit", history


def continuation(problem: Bellman, limit: int) -> Run:
    """Implicit Euler steps of length δ on dS/dt = T(S) − S; each is worth about δ sweeps.

    Short steps follow the sweep, so no stabilising start is needed. Long ones are Newton steps.
    """
    S, delta, history = problem.Q, 1.0, []
    K = problem.gain(S)
    for _ in range(limit):
        closed = problem.A + problem.B @ K @ problem.C
        poles, vectors = np.linalg.eig(closed)
        radius = np.abs(poles).max()
        if radius > 1:
            # A longer implicit step would turn the growth of an unstable mode into decay.
            delta = min(delta, 0.5 / (radius**2 - 1))
        try:
            step = _implicit_step(
                problem, S, K, closed, Stein(closed, poles, vectors, 1 + 1 / delta)
            )
            next_K = problem.gain(S + step)
            accepted = np.linalg.eigvalsh(S + step)[0] >= -1e-9 * norm(S)
            accepted = accepted and (delta <= 1 or norm(next_K - K) <= norm(K) / 2)
        except np.linalg.LinAlgError:
            accepted = False
        if not accepted and delta > 1:
            history.append(np.nan)
            delta /= 4
            continue
        if not accepted:
            # A plain sweep is always safe, and as long as any step that is left to try.
            step, delta = problem.backup(S, K) - S, 1.0
        # Clipping keeps small negative eigenvalues from piling up until every step is rejected.
        S = matrix_power(S + step, 1)
        K = problem.gain(S)
        if norm(S) > problem.runaway:
            return S, "diverged", history
        history.append(float(norm(step) / (norm(S) or 1)))
        if delta * (1 - radius) > 1 and history[-1] < 1e-9:
            return S, "converged", history
        delta = min(3 * delta, 1e15)
    return S, "limit", history


def _implicit_step(problem: Bellman, S: Array, K: Array, closed: Array, stein: Stein) -> Array:
    """Solve (1 + 1/δ)Δ − AclᵀΔAcl − CᵀΔKᵀG − GᵀΔK C = T(S) − S, where ΔK is linear in Δ.

    With the few entries of ΔK as unknowns, each costs one Stein equation with the same matrix. All
    of that is done in the solver's basis, and only Δ is transformed back.
    """
    V, inverse = stein.basis, stein.inverse
    R_bar, G = problem.mismatch(S, K)
    units = np.einsum("ia,jb->ijab", G @ V, problem.C @ V).reshape(-1, *S.shape)
    residual = V.T @ (problem.backup(S, K) - S) @ V
    solutions = stein.solve(np.concatenate([residual[None], units + units.transpose(0, 2, 1)]))
    left, right = (
        -np.linalg.solve(R_bar, problem.B.T) @ inverse.T,
        inverse @ (closed @ problem.C_dagger),
    )
    changes = (left @ solutions @ right).real.reshape(len(solutions), -1)
    change_in_K = np.linalg.solve(np.eye(K.size) - changes[1:].T, changes[0])
    step = solutions[0] + np.tensordot(change_in_K, solutions[1:], axes=1)
    return symmetric((inverse.T @ step @ inverse).real)
