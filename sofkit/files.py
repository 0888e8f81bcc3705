"""Plants in files."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from .checks import InputError
from .jump.plant import JumpPlant
from .plant import Plant
from .second_order.plant import SecondOrderPlant


def load(path: str | PathLike[str]) -> Any:
    """Read a plant from a JSON file.

    Parameters
    ----------
    path : str or path
        A file with the keys A, B, C and, optionally, dt and the signal names.
    """
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    if content.get("kind") == "second_order":
        return SecondOrderPlant(*(content[name] for name in "MDKBC"))
    if content.get("kind") == "jump":
        return JumpPlant(*(content[name] for name in ("A", "B", "C", "transition")))
    missing = [name for name in "ABC" if name not in content]
    if missing:
        raise InputError(f"path {path} has no {', '.join(missing)}. A plant needs A, B and C.")
    keys = ("A", "B", "C", "dt", "state_names", "input_names", "output_names")
    return Plant(**{key: content[key] for key in keys if key in content})
