"""Find the panels, exercises, ledgers and studies of all chapters, so that no list needs keeping."""

import inspect
import pkgutil
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .exercise import Exercise
from .ledger import Ledger
from .study import Study

if TYPE_CHECKING:
    from .panel import Panel


def panels() -> dict[str, Callable[[], "Panel"]]:
    """Each function `…_panel` of each chapter's `panels` module, as "chapter.function"."""
    return {
        f"{chapter}.{name}": member
        for chapter, name, member in _members("panels")
        if inspect.isfunction(member) and name.endswith("_panel") and not name.startswith("_")
    }


def exercises() -> dict[str, Exercise]:
    return {
        f"{chapter}.{name}": member
        for chapter, name, member in _members("exercises")
        if isinstance(member, Exercise)
    }


def ledgers() -> dict[str, Ledger]:
    """Each paper's ledger, by the name of its file in data/published/."""
    return {m.paper: m for _, _, m in _members("claims") if isinstance(m, Ledger)}


def studies() -> dict[str, Study]:
    return {m.name: m for _, _, m in _members("trials") if isinstance(m, Study)}


def _members(module: str) -> Iterator[tuple[str, str, Any]]:
    for chapter in pkgutil.iter_modules([str(Path(__file__).parent)]):
        path = f"{__package__}.{chapter.name}.{module}"
        if chapter.ispkg and find_spec(path):
            for name, member in vars(import_module(path)).items():
                yield chapter.name, name, member
