"""Pole placement by matching the characteristic polynomial at a few points.

The gain is the row space of W = [W₁ W₂], with K = −W₁⁻¹W₂, so an infinite gain is an ordinary
point that the iterates can cross. With Z(s) = [I; G(s)], det(W Z(s)) / det W₁ is the ratio of the
closed-loop to the open-loop polynomial. Repeated poles need no special care.
"""

import numpy as np
from numpy.linalg import det, norm

from ...checks import Array
from ...plant import Plant
from .trust_region import Path


class Equations:
    """n real equations Re(T d) = 0 in the determinants dⱼ = det(W Zⱼ); the last Z is [I; 0]."""

    def __init__(self, plant: Plant, targets: Array, mask: Array) -> None:
        n, m = plant.n, plant.m
        nodes = _nodes(targets, plant.poles())
        pencils = nodes[:, None, None] * np.eye(n) - plant.A
        G = plant.C @ np.linalg.solve(pencils, np.broadcast_to(plant.B, (len(nodes), n, m)))
        # Scaled so that G is about 1, a gain of about 1 is a fair start whatever the units.
        sizes = np.abs(G).mean(axis=0)
        per_input = _positive(sizes.max(axis=0))
        per_output = _positive((sizes / per_input).max(axis=1))
        self.units = 1 / np.outer(per_input, per_output)
        top = np.broadcast_to(np.eye(m), (len(nodes), m, m))
        Z, triangles = np.linalg.qr(np.concatenate([top, G * self.units.T], axis=1))
        self.Z = np.concatenate([Z, np.eye(m + plant.p, m)[None]])

        signs, logarithms = np.linalg.slogdet(pencils)
        ratios = signs * np.exp(logarithms - np.log(nodes[:, None] - targets).sum(axis=1))
        T = np.hstack([np.diag(det(triangles) * ratios), -np.ones((len(nodes), 1))])
        self.T = _whitened(np.vstack([T, -1j * T]), self.Z, n)

        # Inputs with the same pattern of free gains form one block of W.
        self.mask = mask
        self.blocks = (mask[:, None] == mask).all(axis=2)
        self.support = np.hstack([self.blocks, mask])

    def solve(self, K: Array, limit: int = 50) -> Path:
        """Damped Gauss–Newton steps on W, from the gain K."""
        W = self._orthonormal(self._rows(K))
        residual, damping, J = self._residual(W), 0.1, None
        spaces, errors = [W], [float(norm(residual))]
        while errors[-1] > 1e-14 and len(errors) <= limit:
            if len(errors) > 8 and errors[-1] > 0.9 * errors[-9]:
                break
            J = self._tangent_jacobian(W) if J is None else J
            normal = J @ J.T + (damping * errors[-1] ** 2 + 1e-15) * np.eye(len(J))
            trial = self._orthonormal(W - (np.linalg.solve(normal, residual) @ J).reshape(W.shape))
            trial_residual = self._residual(trial)
            if norm(trial_residual) < errors[-1]:
                W, residual, damping, J = trial, trial_residual, damping / 3, None
            elif errors[-1] < 1e-11:
                break
            else:
                damping *= 8
            spaces.append(W)
            errors.append(float(norm(residual)))
        stack, m = np.array(spaces), len(W)
        gains = -np.linalg.solve(stack[:, :, :m], stack[:, :, m:]) * self.units
        return Path(list(np.where(self.mask, gains, 0)), errors)

    def shrink(self, K: Array, limit: int = 40) -> list[Array]:
        """Ever smaller solutions from the solution K: slide along the set, then return to it."""
        solutions, stride = [K], 0.5
        downhill = self._newton(K)[1]
        for _ in range(limit):
            if stride * norm(downhill) ** 2 < 2e-4 * norm(K) ** 2:
                break
            trial = K + stride * downhill
            reach = stride * norm(downhill)
            for _ in range(7):
                correction, next_downhill = self._newton(trial)
                trial = trial + correction
                if norm(correction) > reach or norm(correction) < 1e-8 * norm(trial):
                    break
                reach = norm(correction)
            if norm(correction) < 1e-8 * norm(trial) and norm(trial) < norm(K):
                K, downhill, stride = trial, next_downhill, min(1.0, 1.6 * stride)
                solutions.append(K)
            else:
                stride /= 3
        return solutions

    def _newton(self, K: Array) -> tuple[Array, Array]:
        """The shortest step onto the solution set, and the part of −K that lies along it."""
        W = self._rows(K)
        J = (-self._jacobian(W)[:, :, len(W) :] / self.units)[:, self.mask]
        sides = np.column_stack([-self._residual(W), J @ K[self.mask]])
        steps = np.zeros((2, *K.shape))
        steps[:, self.mask] = np.linalg.lstsq(J, sides, rcond=1e-13)[0].T
        return steps[0], steps[1] - K

    def _rows(self, K: Array) -> Array:
        return np.hstack([np.eye(len(K)), -K / self.units])

    def _orthonormal(self, W: Array) -> Array:
        return np.linalg.solve(np.linalg.cholesky(W @ W.T * self.blocks), W)

    def _residual(self, W: Array) -> Array:
        return (self.T @ det(W @ self.Z)).real

    def _jacobian(self, W: Array) -> Array:
        """∂det(WZ)/∂W = det(WZ) (Z (WZ)⁻¹)ᵀ, for each equation."""
        products = W @ self.Z
        slopes = det(products)[:, None, None] * (self.Z @ np.linalg.inv(products))
        return np.tensordot(self.T, slopes, axes=1).real.transpose(0, 2, 1)

    def _tangent_jacobian(self, W: Array) -> Array:
        """Without the directions that break the mask, or that only mix the rows of a block."""
        J = self._jacobian(W) * self.support
        return (J - (J @ W.T * self.blocks) @ W).reshape(len(J), -1)


def _nodes(targets: Array, open_loop: Array) -> Array:
    """Points on a half circle around the targets that keep clear of the open-loop poles."""
    centre, count = targets.real.mean(), (len(targets) + 1) // 2
    radius = 1.3 * max(np.abs(targets - centre).max(), np.abs(targets).max() / 2)
    radius = radius or max(np.abs(open_loop).max(), 1.0)
    circles = radius * np.outer(
        [1, 1.07, 1.15], np.exp(1j * np.pi * (np.arange(count) + 0.5) / count)
    )
    clearance = np.abs(centre + circles[:, :, None] - open_loop).min(axis=(1, 2))
    return centre + circles[0 if clearance[0] > 1e-2 * radius else clearance.argmax()]


def _whitened(T: Array, Z: Array, n: int) -> Array:
    """Recombine the equations so that they are orthonormal as functions of the row space."""
    Zt = Z.transpose(0, 2, 1)[:, None]
    gram = (T @ det(Zt @ Z.conj()) @ T.conj().T + T @ det(Zt @ Z) @ T.T).real / 2
    values, vectors = np.linalg.eigh(gram)
    floor = max(1e-14 * values[-1], 1e-28)
    return (vectors[:, -n:] / np.sqrt(np.maximum(values[-n:], floor))).T @ T


def _positive(sizes: Array) -> Array:
    return np.where(sizes > 1e-14 * sizes.max(), sizes, sizes.max() or 1.0)
