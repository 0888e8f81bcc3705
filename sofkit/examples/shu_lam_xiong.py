"""Plants of the Markov-jump chapter, after Shu, Lam and Xiong (2010)."""

from .. import checks
from ..files import load
from ..jump.plant import JumpPlant
from ..plant import Plant
from ..resources import DATA


def two_modes(number: int = 1) -> JumpPlant:
    """A jump plant with two modes, three states and one output.

    Parameters
    ----------
    number : {1, 2}
        The paper's Example 1, with two inputs, or Example 2, with one.
    """
    return load(DATA / "plants" / f"shu_lam_xiong_{checks.integer('number', number, most=2)}.json")


def lee_lee_kwon(beta: float = 2.9) -> Plant:
    """Example 3, equation (17): an ordinary discrete plant from Lee, Lee and Kwon (2006).

    Parameters
    ----------
    beta : float
        The first entry of A. The larger it is, the more unstable the plant.
    """
    A = [[checks.number("beta", beta), 0.3, 2], [1, 0, 1], [0.3, 0.6, -0.6]]
    return Plant(A, [[1, 0], [0, 1], [1, 0]], [[1, 1, 0]], dt=1)
