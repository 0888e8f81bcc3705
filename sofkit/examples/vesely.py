"""Plants of the guaranteed-cost chapter."""

import numpy as np

from ..files import load
from ..plant import Plant
from ..resources import DATA


def dc_motor() -> Plant:
    """Veselý's DC motor with an integrator on its speed, so that u = Ky is a PI controller.

    The paper's discrete examples use ``dc_motor().sample(0.1)``.
    """
    return load(DATA / "plants" / "dc_motor.json")


def quadruple_tank(*, minimum_phase: bool = True) -> Plant:
    """Johansson's four tanks with an integrator on each measured level; time is in minutes.

    This is a substitute for Veselý's second example, whose matrices are lost. The parameters are
    from K. H. Johansson, IEEE Transactions on Control Systems Technology 8(3), 2000.

    Parameters
    ----------
    minimum_phase : bool
        False sets the valves so that most of each pump's flow takes the way through an upper tank.
    """
    areas, volts_per_cm = np.array([28.0, 32, 28, 32]), 0.5
    if minimum_phase:
        seconds, (k1, k2), (v1, v2) = [62, 90, 23, 30], (3.33, 3.35), (0.7, 0.6)
    else:
        seconds, (k1, k2), (v1, v2) = [63, 91, 39, 56], (3.14, 3.29), (0.43, 0.34)
    drain = 60 / np.array(seconds)
    flows = np.array([[v1 * k1, 0], [0, v2 * k2], [0, (1 - v2) * k2], [(1 - v1) * k1, 0]])
    A, B, C = np.zeros((6, 6)), np.zeros((6, 2)), np.zeros((4, 6))
    A[:4, :4] = -np.diag(drain)
    A[[0, 1], [2, 3]] = drain[2:] * areas[2:] / areas[:2]
    A[[4, 5], [0, 1]] = C[[0, 1], [0, 1]] = volts_per_cm
    B[:4] = 60 * flows / areas[:, None]
    C[[2, 3], [4, 5]] = 1
    return Plant(
        A,
        B,
        C,
        state_names=["tank 1", "tank 2", "tank 3", "tank 4", "∫ level 1", "∫ level 2"],
        input_names=["pump 1", "pump 2"],
        output_names=["level 1", "level 2", "∫ level 1", "∫ level 2"],
    )
