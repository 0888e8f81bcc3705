"""Every number that Demir and Özbay's paper publishes."""

from . import aircraft, beam_and_ring, small_plants
from .entries import ledger

__all__ = ["ledger"]

for _examples in (small_plants, aircraft, beam_and_ring):
    _examples.add_claims()
