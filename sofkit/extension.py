"""Turn PI and fixed-order controllers into static gains."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg

from . import checks
from .plant import Plant, as_plant


def extend(plant: Any, *, integrate: bool | Sequence[int] = False, order: int = 0) -> Plant:
    """Add integrators or controller states, so that a dynamic controller is a static gain.

    The new outputs are [y; ∫y; z] and the new inputs [u; ż], where z is the controller's state
    (z(t+1) in discrete time). Without integrators a gain is thus [[Dc, Cc], [Bc, Ac]] for the
    controller ż = Ac z + Bc y, u = Cc z + Dc y. With integrators alone it is [Kp, Ki].

    Parameters
    ----------
    plant : Plant or control.StateSpace
        Continuous or discrete. A discrete integrator adds dt·y at each step.
    integrate : bool or list of int
        The outputs to integrate; True means all. More than there are inputs cannot be stabilised.
    order : int
        Number of controller states.

    Examples
    --------
    >>> extend(Plant([[0, 1], [0, 0]], [0, 1], [1, 0]), order=1)
    Plant(n=3, m=2, p=2, continuous)
    """
    plant, order = as_plant(plant), checks.integer("order", order, least=0)
    if isinstance(integrate, bool | np.bool_):
        integrate = range(plant.p if integrate else 0)
    outputs = checks.indices("integrate", integrate, plant.p)
    count, memory = len(outputs), np.eye(order)
    A = scipy.linalg.block_diag(plant.A, np.eye(count) * plant.discrete, 0 * memory)
    A[plant.n : plant.n + count, : plant.n] = plant.C[outputs] * (plant.dt or 1)
    taken = sum(name.startswith("to z") for name in plant.input_names)
    integrals, states = (
        [f"∫ {plant.output_names[i]}" for i in outputs],
        [f"z{taken + i}" for i in range(order)],
    )
    return Plant(
        A,
        scipy.linalg.block_diag(np.vstack([plant.B, np.zeros((count, plant.m))]), memory),
        scipy.linalg.block_diag(plant.C, np.eye(count), memory),
        plant.dt,
        state_names=[*plant.state_names, *integrals, *states],
        input_names=[*plant.input_names, *(f"to {name}" for name in states)],
        output_names=[*plant.output_names, *integrals, *states],
    )
