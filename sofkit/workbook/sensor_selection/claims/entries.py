"""The ledger itself, and the entry that most tables repeat."""

from collections.abc import Callable
from typing import Any

from ....methods.adp import AdpDesign
from ...ledger import Ledger
from ..designs import gain

ledger = Ledger("demir-ozbay")
published = ledger.published


def add_design(
    key: str,
    what: str,
    design: Callable[[], AdpDesign],
    K: Any,
    rho: float | None,
    tolerance: float = 1e-4,
) -> None:
    """A printed gain and its spectral radius, which has the gain's number of decimals or four."""
    source = what.split(",")[0]
    ledger.add(
        f"{key}/K", "reproduced", f"{what}: K", source, K, lambda: gain(design()),
        tolerance=tolerance,
    )  # fmt: skip
    if rho is not None:
        ledger.add(
            f"{key}/rho", "reproduced", f"{what}: ρ", source, rho, lambda: 1 - design().margin,
            tolerance=6e-4 if source == "Table 1" else 1e-4,
        )  # fmt: skip
