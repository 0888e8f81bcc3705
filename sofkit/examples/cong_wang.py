"""Plants of the model-reduction chapter, after Cong and Wang."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sparse

from .. import checks
from ..files import load
from ..resources import DATA
from ..second_order.plant import SecondOrderPlant


def five_masses() -> SecondOrderPlant:
    """Example 5.1: five coordinates, one input, three outputs and one unstable pair."""
    return load(DATA / "plants" / "cong_wang_1.json")


def six_masses_substitute() -> SecondOrderPlant:
    """A substitute for Example 5.2, whose damping matrix is lost: five rows of D are invented."""
    return load(DATA / "plants" / "cong_wang_2_substitute.json")


def spring_mass_chain(
    masses: int = 100, *, measured: Sequence[int] = (0, 1, 2)
) -> SecondOrderPlant:
    """Example 5.3: a sparse chain whose first mass has negative damping and takes the input.

    Parameters
    ----------
    masses : int
        Length of the chain. Its first spring is tied to a wall, and its far end is free.
    measured : list of int
        The masses whose positions are the outputs, counted from 0.
    """
    n = checks.integer("masses", masses, least=3)
    indices = checks.indices("measured", measured, n)
    damping, stiffness, C = np.full(n, 0.01), np.full(n, 2.0), np.zeros((len(indices), n))
    damping[0], stiffness[-1], C[np.arange(len(indices)), indices] = -0.25, 1, 1
    return SecondOrderPlant(
        0.1 * sparse.eye_array(n),
        sparse.diags_array(damping),
        sparse.diags_array([-np.ones(n - 1), stiffness, -np.ones(n - 1)], offsets=[-1, 0, 1]),
        np.eye(n, 1),
        C,
        input_names=["force"],
        output_names=[f"mass {i + 1}" for i in indices],
    )
