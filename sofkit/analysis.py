"""Stability and quadratic cost of a closed loop, from its matrices alone."""

import warnings
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .checks import Array
from .text import format_number

EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Verdict:
    """The outcome of checking a gain on the full plant.

    `margin` is the distance to instability, positive when stable: minus the spectral abscissa in
    continuous time, 1 − ρ in discrete time. It is NaN where the check does not measure it.
    """

    passed: bool
    margin: float
    text: str


def pole_margins(poles: Array, discrete: bool) -> Array:
    """Distance of each pole from the stability boundary, positive on the stable side."""
    return 1 - np.abs(poles) if discrete else -np.real(poles)


def rounding_level(A: Array) -> float:
    """How far from the boundary rounding alone may put a pole of A that lies on it."""
    balanced = scipy.linalg.lapack.dgebal(A, scale=1, permute=0)[0]
    return 200 * EPSILON * float(np.abs(balanced).sum(axis=0).max())


def stability(A: Array, discrete: bool) -> Verdict:
    if not np.isfinite(A).all():
        return Verdict(False, -np.inf, "The closed loop overflows.")
    poles = np.linalg.eigvals(A)
    margins = pole_margins(poles, discrete)
    margin = float(margins.min())
    if margin > rounding_level(A):
        measure = "1 − ρ =" if discrete else "margin"
        return Verdict(True, margin, f"The closed loop is stable ({measure} {margin:.3g}).")
    worst = format_number(poles[margins.argmin()])
    if margin > 0:
        text = f"The closed loop may not be stable: beside its fastest pole, {worst} is lost in rounding."
        return Verdict(False, margin, text)
    return Verdict(False, margin, f"The closed loop is not stable: it has a pole at {worst}.")


def symmetric(X: Array) -> Array:
    return (X + X.T) / 2


def matrix_power(X: Array, exponent: float) -> Array:
    """Power of a symmetric matrix, with negative eigenvalues clipped to zero."""
    values, vectors = np.linalg.eigh(X)
    return (vectors * np.maximum(values, 0) ** exponent) @ vectors.T


def largest_eigenvalue(X: Array) -> float:
    return float(np.linalg.eigvalsh(X)[-1])


def lyapunov_change(A: Array, P: Array, discrete: bool) -> Array:
    """The matrix of dV/dt, or of V(t+1) − V(t), for V = xᵀPx."""
    return symmetric(A.T @ P @ A - P if discrete else A.T @ P + P @ A)


def cost_matrix(A: Array, W: Array, discrete: bool) -> Array:
    """Return P such that x₀ᵀPx₀ is the integral, or sum, of xᵀWx. A must be stable."""
    A, _, _, units, _ = scipy.linalg.lapack.dgebal(A, scale=1, permute=0)
    squares = np.outer(units, units)
    with warnings.catch_warnings():
        # Near the boundary scipy warns of conditioning; the cost there is simply huge.
        warnings.simplefilter("ignore", RuntimeWarning)
        if discrete:
            return symmetric(scipy.linalg.solve_discrete_lyapunov(A.T, W * squares)) / squares
        return symmetric(scipy.linalg.solve_continuous_lyapunov(A.T, -W * squares)) / squares


def riccati(A: Array, B: Array, Q: Array, R: Array, discrete: bool) -> Array:
    """Stabilising solution of the Riccati equation. Raises LinAlgError if there is none."""
    solve = scipy.linalg.solve_discrete_are if discrete else scipy.linalg.solve_continuous_are
    try:
        with np.errstate(all="ignore"):
            return solve(A, B, symmetric(Q), symmetric(R))
    except ValueError as error:
        raise np.linalg.LinAlgError(str(error)) from error


def lqr_gain(A: Array, B: Array, P: Array, R: Array, discrete: bool) -> Array:
    """The state feedback u = +Kx that goes with the Riccati solution P."""
    if discrete:
        return -np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
    return -np.linalg.solve(R, B.T @ P)


def recheck_bound(A: Array, W: Array, P: Array, discrete: bool, room: float = 1e-5) -> Array | None:
    """Return a matrix that bounds the cost of xᵀWx along the stable A, if P is one.

    A bound that is an equality in theory misses by rounding in practice. Such a P is lifted, by at
    most `room` times its size, so that the inequality holds for the very matrix returned.
    """
    # Powers of two give P a diagonal near 1 without rounding, so that units do not matter.
    diagonal = np.maximum(np.diag(P), 1e-24 * np.abs(P).max() or 1.0)
    units = 2 ** np.round(-np.log2(diagonal) / 2)
    squares = np.outer(units, units)
    A, W, P = A * units / units[:, None], W * squares, P * squares

    def excess(X: Array) -> float:
        return largest_eigenvalue(lyapunov_change(A, X, discrete) + W)

    size = np.linalg.norm(P, 2)
    noise = 10 * EPSILON * size * (1 + np.linalg.norm(A)) ** (2 if discrete else 1)
    shortfall = excess(P) + noise
    if shortfall <= 0:
        return P / squares
    lift = 2 * shortfall * cost_matrix(A, np.eye(len(A)), discrete)
    if np.linalg.norm(lift, 2) <= room * size and excess(P + lift) <= 0:
        return (P + lift) / squares
    return None
