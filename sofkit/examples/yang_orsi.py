"""Plants of the pole-placement chapter, as given by Röbenack and Gerbet (ICSTCC 2021)."""

from .. import checks
from ..files import load
from ..plant import Plant
from ..resources import DATA


def lee_wang_koh() -> Plant:
    """Five integrators in a chain, with three inputs and two outputs: Table III no. 9."""
    return load(DATA / "plants" / "lee_wang_koh.json")


def guney_atasoy(number: int = 1) -> Plant:
    """A plant with three states, two inputs and two outputs; a substitute, not the paper's.

    Parameters
    ----------
    number : {1, 2}
        Which example of Guney and Atasoy (2011).
    """
    return load(DATA / "plants" / f"guney_atasoy_{checks.integer('number', number, most=2)}.json")
