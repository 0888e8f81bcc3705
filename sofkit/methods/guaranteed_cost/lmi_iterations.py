"""Algorithms C, D and the LMI-based A: an S-step for P = S⁻¹, then an F-step for the gain."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...analysis import largest_eigenvalue, lqr_gain, matrix_power, riccati, symmetric
from ...checks import Array
from .. import lmi
from .problem import Problem, Step, Steps, Stuck, distance


@dataclass(frozen=True)
class Tuning:
    """What the paper leaves open in the S-step: its objective, its slack β, and γ."""

    objective: str
    slack: float
    gamma: float | None


def algorithm_c(problem: Problem, tuning: Tuning) -> Steps:
    P = s_step(problem, problem.Q, tuning)
    yield Step(f_step(problem, problem.Q, P), P, 0.0)


def algorithm_d(problem: Problem, tuning: Tuning) -> Steps:
    F = np.zeros(problem.mask.shape)
    while True:
        Qj = problem.Q - problem.input_weight(F)
        # (36) is an LMI in S only for a semidefinite weight, so the S-step clips it.
        P = s_step(problem, matrix_power(Qj, 1), tuning)
        previous, F = F, f_step(problem, Qj, P)
        yield Step(F, P, distance(F, previous))


def lmi_algorithm_a(problem: Problem, tuning: Tuning) -> Steps:
    A, B, R = problem.plant.A, problem.plant.B, problem.R
    L = np.zeros_like(B.T)
    while True:
        P = s_step(problem, problem.Q + L.T @ R @ L, tuning)
        previous, (F, L) = L, problem.split(lqr_gain(A, B, P, R, discrete=False))
        yield Step(F, P, distance(L, previous))


def s_step(problem: Problem, weight: Array, tuning: Tuning) -> Array:
    """Solve (34) for the weight plus βQ, and return P = S⁻¹.

    The largest S is the inverse of the Riccati solution, so the tight objective needs no SDP, and
    that solution also tells whether any S satisfies γI ≤ S.
    """
    A, B, R = problem.plant.A, problem.plant.B, problem.R
    weight = weight + tuning.slack * problem.Q
    P = riccati(A, B, weight, R, discrete=False)
    least_bound = largest_eigenvalue(P)
    if tuning.gamma and tuning.gamma * least_bound > 1:
        raise Stuck(
            f"LMI (34) is infeasible: γ = {tuning.gamma:.3g} promises a cost of at most "
            f"{1 / tuning.gamma:.4g}, but this step needs {least_bound:.4g}. "
            "Lower gamma, the slack or the weights."
        )
    if tuning.objective == "tight" or least_bound <= 0:
        return P
    gamma = tuning.gamma or 0.1 / least_bound
    # In the unknown S/γ the solver sees numbers near 1 whatever the size of the cost.
    S = _run(
        _loose_program(len(A)),
        A=A,
        reach=symmetric(B @ np.linalg.solve(R, B.T)) / gamma,
        root=matrix_power(gamma * weight, 0.5),
    )
    return symmetric(np.linalg.inv(S)) / gamma


def f_step(problem: Problem, weight: Array, P: Array) -> Array:
    """The gain that violates (35) least: minimise t with GᵀG ≤ φ + tI, G = R^-½BᵀP + R^½FC."""
    plant, R = problem.plant, problem.R
    offset = matrix_power(R, -0.5) @ plant.B.T @ P
    phi = -symmetric(plant.A.T @ P + P @ plant.A - offset.T @ offset + weight)
    rows, columns = np.nonzero(problem.mask)
    effects = np.einsum("ik,kn->ink", matrix_power(R, 0.5)[:, rows], plant.C[columns])
    effects = effects.reshape(-1, len(rows))
    # The solver gets unit-sized data; the scales are undone below.
    scale = np.sqrt(np.abs(phi).max() + np.abs(offset).max() ** 2) or 1.0
    lengths = np.linalg.norm(effects, axis=0)
    live = lengths > 0
    F = np.zeros(problem.mask.shape)
    if live.any():
        free = _run(
            _gain_program(plant.n, plant.m, int(live.sum())),
            offset=offset / scale,
            phi=phi / scale**2,
            effects=effects[:, live] / lengths[live],
        )
        F[rows[live], columns[live]] = free * scale / lengths[live]
    return F


def _run(program: Any, **values: Array) -> Array:
    found = lmi.run(program, values)
    if found is None:
        raise Stuck("Clarabel could not solve an LMI. Rescale the plant or change the weights.")
    return found["unknown"]


@lru_cache(maxsize=16)
def _loose_program(n: int) -> Any:
    import cvxpy as cp

    A, reach, root = (cp.Parameter((n, n), name=name) for name in ("A", "reach", "root"))
    S = cp.Variable((n, n), symmetric=True, name="unknown")
    inequality = lmi.mirrored([[S @ A.T + A @ S - reach], [root @ S, -np.eye(n)]])
    return cp.Problem(cp.Minimize(cp.trace(S)), [inequality << 0, S >> np.eye(n)])


@lru_cache(maxsize=32)
def _gain_program(n: int, m: int, free: int) -> Any:
    import cvxpy as cp

    offset, phi = cp.Parameter((m, n), name="offset"), cp.Parameter((n, n), name="phi")
    effects = cp.Parameter((m * n, free), name="effects")
    gains, t = cp.Variable(free, name="unknown"), cp.Variable()
    G = offset + cp.reshape(effects @ gains, (m, n), order="C")
    inequality = lmi.mirrored([[-np.eye(m)], [G.T, -phi - t * np.eye(n)]])
    return cp.Problem(cp.Minimize(t), [inequality << 0])
