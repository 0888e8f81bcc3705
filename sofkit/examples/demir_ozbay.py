"""Plants of the sensor-selection chapter, sampled as in Demir and Özbay (2020)."""

from dataclasses import replace

import numpy as np
import scipy.linalg

from .. import checks
from ..files import load
from ..plant import Plant
from ..resources import DATA


def garcia() -> Plant:
    """The unstable discrete plant of Garcia, Pradin and Zeng (2001), with four states."""
    return load(DATA / "plants" / "garcia.json")


def bara() -> Plant:
    """The unstable discrete plant of Bara and Boutayeb (2005), with five states."""
    return load(DATA / "plants" / "bara.json")


def f16(*, rudder_failed: bool = False) -> Plant:
    """The lateral motion of an F-16, sampled every 0.01 s. Outputs are in degrees.

    Parameters
    ----------
    rudder_failed : bool
        Replace the rudder's actuator by 1/(s − 0.001), a slowly drifting integrator.
    """
    plant = load(DATA / "plants" / "f16.json")
    if rudder_failed:
        A, B = plant.A.copy(), plant.B.copy()
        A[5, 5], B[5, 1] = 0.001, 1
        plant = replace(plant, A=A, B=B)
    return plant.sample(0.01)


def beam(
    *, modes: int = 12, sites: int = 20, damping: float = 0.005, unstable_mode: int | None = None
) -> Plant:
    """A simply supported beam of unit length, stiffness and density, sampled every 0.001 s.

    Four actuators sit at 0.2, 0.4, 0.6 and 0.8. The defaults give the paper's gains.

    Parameters
    ----------
    modes : int
        Number of bending modes. Mode i has i half-waves and the frequency (iπ)².
    sites : int
        Number of candidate sensors, evenly spaced from one end to the other.
    damping : float
        Damping ratio of every mode.
    unstable_mode : int, optional
        The mode, by its number of half-waves, whose damping is negative.
    """
    waves = np.arange(1, checks.integer("modes", modes) + 1)
    positions = np.linspace(0, 1, checks.integer("sites", sites, least=2))
    actuators = np.array([0.2, 0.4, 0.6, 0.8])
    ratios = np.full(modes, checks.number("damping", damping))
    if unstable_mode is not None:
        ratios[checks.integer("unstable_mode", unstable_mode, most=modes) - 1] *= -1
    omegas = (waves * np.pi) ** 2

    def shapes(places: checks.Array) -> checks.Array:
        sines = np.sin(np.pi * np.outer(waves, places))
        # A node must be an exact zero, or rounding would pass for a weak actuator or sensor.
        return np.sqrt(2) * np.where(np.abs(sines) < 1e-12, 0, sines)

    blocks = ([[0, w], [-w, -2 * zeta * w]] for w, zeta in zip(omegas, ratios, strict=True))
    B, C = np.zeros((2 * modes, len(actuators))), np.zeros((sites, 2 * modes))
    B[1::2] = shapes(actuators) / omegas[:, None]
    C[:, 1::2] = shapes(positions).T * omegas
    return Plant(
        scipy.linalg.block_diag(*blocks),
        B,
        C,
        input_names=[f"force at {place:g}" for place in actuators],
        output_names=[f"site {k + 1}" for k in range(sites)],
    ).sample(0.001)


def slime_mould_ring(*, cells: int = 17, production: float = 0.6, coupling: float = 0.95) -> Plant:
    """A ring of slime-mould cells that signal with cAMP, sampled every 0.01 s.

    Each cell has two states, its density and its cAMP, and a candidate sensor of its density. The
    two inputs add cAMP to the first and the last cell.

    Parameters
    ----------
    cells : int
        Number of cells.
    production : float
        Rate at which the middle cell makes cAMP. The others have 0.3.
    coupling : float
        Factor on the last cell's influence on the first. At 1 the total density is conserved.
    """
    cells = checks.integer("cells", cells, least=3)
    spacing, mobility, diffusion, decay = 1e-4, 1e-7, 3e-8, 1.5
    chemotaxis, mean_density = 4e-4, 1.6e-3
    transport = np.array([[mobility, -chemotaxis * mean_density], [0, diffusion]]) / spacing**2
    neighbours = np.roll(np.eye(cells), 1, axis=1) + np.roll(np.eye(cells), -1, axis=1)
    neighbours[0, -1] = checks.number("coupling", coupling)
    rates = np.full(cells, 0.3)
    rates[cells // 2] = checks.number("production", production)
    A = np.kron(neighbours - 2 * np.eye(cells), transport)
    A[1::2, 0::2] += np.diag(rates)
    A[1::2, 1::2] -= decay * np.eye(cells)
    states = np.eye(2 * cells)
    return Plant(
        A,
        states[:, [1, -1]],
        states[0::2],
        input_names=["cAMP into cell 1", f"cAMP into cell {cells}"],
        output_names=[f"cell {k + 1}" for k in range(cells)],
    ).sample(0.01)
