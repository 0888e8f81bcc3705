"""Inequalities (10) and (14) exactly as the paper states them, for one mode and numbers."""

from collections.abc import Mapping

import numpy as np

from ...checks import Array

Unknowns = Mapping[str, Array]


def random_unknowns(n: int, m: int, p: int, seed: int) -> dict[str, Array]:
    """Arbitrary values of everything in (14). `mean` stands for P̂."""
    rng = np.random.default_rng(seed)
    shapes = {"A": (n, n), "B": (n, m), "C": (p, n), "K": (m, p), "M": (m, n)}
    shapes |= {"H1": (n, n), "H2": (m, n), "G1": (n, n), "G2": (m, n)}
    values = {name: rng.normal(size=shape) for name, shape in shapes.items()}
    for name, size in (("P1", n), ("mean", n + m), ("Q4", m)):
        root = rng.normal(size=(size, size))
        values[name] = root @ root.T
    return values


def inequality_10(v: Unknowns, alpha: float) -> Array:
    n, m = v["B"].shape
    KC, first, second = v["K"] @ v["C"], np.eye(n, n + m), np.eye(m, n + m, n)
    A = np.block([[v["A"], v["B"]], [KC, -np.eye(m)]])
    Q = alpha * np.vstack([-KC.T @ v["Q4"], v["Q4"]]) @ second
    H = np.vstack([v["H1"], v["H2"]]) @ first
    G = np.vstack([v["G1"], v["G2"]]) @ first + second.T @ v["Q4"] @ second
    top, side = (H + Q) @ A, G @ A - H.T
    return np.block(
        [[top + top.T - first.T @ v["P1"] @ first, side.T], [side, v["mean"] - G - G.T]]
    )


def inequality_14(v: Unknowns, alpha: float) -> Array:
    """Ω₄₂ and Ω₄₃ are garbled in the text we worked from, and restored here from (10)."""
    A, B, M, Q4, H1, H2, G1, G2 = (
        v[name] for name in ("A", "B", "M", "Q4", "H1", "H2", "G1", "G2")
    )
    n, LC = len(A), Q4 @ v["K"] @ v["C"]
    mean1, mean2, mean4 = v["mean"][:n, :n], v["mean"][n:, :n], v["mean"][n:, n:]
    linearised = 2 * alpha * (M.T @ Q4 @ M - LC.T @ M - M.T @ LC)
    lower = [
        [H1 @ A + A.T @ H1.T - v["P1"] + linearised],
        [H2 @ A + B.T @ H1.T + 2 * alpha * LC, H2 @ B + B.T @ H2.T - 2 * alpha * Q4],
        [G1 @ A - H1.T, G1 @ B - H2.T, mean1 - G1 - G1.T],
        [G2 @ A + LC, G2 @ B - Q4, mean2 - G2, mean4 - 2 * Q4],
    ]
    return np.block(
        [[lower[i][j] if j <= i else lower[j][i].T for j in range(4)] for i in range(4)]
    )
