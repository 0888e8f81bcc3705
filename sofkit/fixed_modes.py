"""Modes that no gain of a given structure can move: the proof behind "impossible"."""

from dataclasses import dataclass

import numpy as np

from .analysis import EPSILON, pole_margins, rounding_level
from .checks import Array
from .text import format_number


@dataclass(frozen=True)
class FixedMode:
    pole: complex
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"The mode at {format_number(self.pole)} is {self.cause}. {self.remedy}"


def fixed_modes(A: Array, B: Array, C: Array, mask: Array, poles: Array) -> list[FixedMode]:
    """Those of A's eigenvalues `poles` that stay, to working precision, under every gain."""
    noise = rounding_level(A)
    snapped = (complex(0 if abs(pole) <= noise else pole) for pole in poles)
    modes = (_diagnose(A, B, C, mask, pole) for pole in snapped)
    return [mode for mode in modes if mode is not None]


def unstable_fixed_mode(
    A: Array, B: Array, C: Array, mask: Array, discrete: bool, margin: float = 0.0
) -> FixedMode | None:
    """The worst fixed mode whose distance from the boundary is not more than `margin`."""
    poles = np.linalg.eigvals(A)
    margins = pole_margins(poles, discrete)
    limit = margin + rounding_level(A)
    for index in np.argsort(margins):
        if margins[index] <= limit and poles[index].imag >= 0:
            for mode in fixed_modes(A, B, C, mask, poles[[index]]):
                return mode
    return None


def _diagnose(A: Array, B: Array, C: Array, mask: Array, pole: complex) -> FixedMode | None:
    shifted = A - (pole if pole.imag else pole.real) * np.eye(len(A))
    size = np.abs(A) + abs(pole) * np.eye(len(A))
    if _loses_rank(np.hstack([shifted, B]), np.hstack([size, np.abs(B)])):
        return FixedMode(pole, "uncontrollable: no input reaches it", "Add an actuator that does.")
    if _loses_rank(np.vstack([shifted, C]), np.vstack([size, np.abs(C)])):
        return FixedMode(pole, "unobservable: no output sees it", "Add a sensor that does.")
    if mask.all():
        return None
    # Anderson and Clements (1981): the mode is fixed if the inputs split into a group that cannot
    # excite it and a rest that is wired only to outputs which learn nothing about it.
    patterns, group = np.unique(mask, axis=0, return_inverse=True)
    count = len(patterns)
    splits = range(2**count) if count <= 6 else [2**count - 1]
    for split in splits:
        chosen = np.array([split >> int(g) & 1 for g in group.ravel()], dtype=bool)
        chosen &= mask.any(axis=1)
        B_part, C_part = B[:, chosen], C[mask[~chosen].any(axis=0)]
        corner = np.zeros((len(C_part), B_part.shape[1]))
        pencil = np.block([[shifted, B_part], [C_part, corner]])
        sizes = np.block([[size, np.abs(B_part)], [np.abs(C_part), corner]])
        if _loses_rank(pencil, sizes, len(A)):
            return FixedMode(
                pole, "fixed by this gain structure", "Free more gains, or use more sensors."
            )
    return None


def _loses_rank(X: Array, size: Array, rank: int | None = None) -> bool:
    """Whether X has less than the given rank (default: full) however its units are chosen.

    `size` bounds the terms that were added to make each entry, and so their rounding errors.
    """
    rank = rank or min(X.shape)
    for scaling in (_scale_by_largest, _scale_by_logarithms):
        scale = scaling(size)
        values = np.linalg.svd(X * scale, compute_uv=False)
        if values[rank - 1] > 20 * len(X) * EPSILON * np.linalg.norm(size * scale):
            return False
    return True


def _scale_by_largest(size: Array) -> Array:
    scale = np.ones_like(size)
    for axis in (1, 0):
        largest = (size * scale).max(axis=axis, keepdims=True)
        scale = scale / np.where(largest > 0, largest, 1)
    return scale


def _scale_by_logarithms(size: Array) -> Array:
    """Row and column factors that bring the nonzero entries nearest to 1, whatever the units."""
    present = (size > 0).astype(float)
    logs = np.log(np.where(size > 0, size, 1))
    normal = np.block([[np.diag(present.sum(1)), present], [present.T, np.diag(present.sum(0))]])
    shifts = np.linalg.lstsq(normal, -np.concatenate([logs.sum(1), logs.sum(0)]))[0]
    return np.exp(np.clip(shifts[: len(size), None] + shifts[len(size) :], -300, 300))
