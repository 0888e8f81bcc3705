"""A plant as named fields, which is all that the three file formats know about it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import scipy.sparse as sparse

from .. import checks
from ..errors import InputError
from ..jump.plant import JumpPlant
from ..plant import Plant, as_plant
from ..second_order.plant import SecondOrderPlant

FORMAT, VERSION = "sofkit-plant", 1
LARGEST_FILE = 512 * 2**20
LARGEST_SPARSE_ORDER = 20_000_000
KINDS: dict[str, Any] = {"plant": Plant, "second_order": SecondOrderPlant, "jump": JumpPlant}
REQUIRED = {
    "plant": ["A", "B", "C"],
    "second_order": ["M", "D", "K", "B", "C"],
    "jump": ["A", "B", "C", "transition"],
}
ALIASES = {
    "transition": "Pi",
    "state_names": "StateName",
    "input_names": "InputName",
    "output_names": "OutputName",
}

Fields = Mapping[str, Any]


def to_fields(plant: Any) -> dict[str, Any]:
    plant = plant if isinstance(plant, SecondOrderPlant | JumpPlant) else as_plant(plant)
    kind = next(kind for kind, cls in KINDS.items() if isinstance(plant, cls))
    own = {field.name: getattr(plant, field.name) for field in fields(plant)}
    return {"format": FORMAT, "version": VERSION, "kind": kind, **own}


def from_fields(content: Fields) -> Any:
    content = _the_plant_in(content)
    if str(_get(content, "format")) == FORMAT and _get(content, "version") is not None:
        version = checks.number("version", _get(content, "version"))
        if version > VERSION:
            raise InputError(
                f"its format version is {version:g}, and ours is {VERSION}. Upgrade sofkit."
            )
    kind = _kind(content)
    missing = [name for name in REQUIRED[kind] if _get(content, name) is None]
    if missing:
        found = ", ".join(list(content)[:12]) or "nothing"
        raise InputError(
            f"{', '.join(missing)} not found; it holds {found}. "
            f"A plant needs {', '.join(REQUIRED[kind])}."
        )
    values = {name: _matrix(name, _get(content, name)) for name in REQUIRED[kind]}
    for name in (field.name for field in fields(KINDS[kind]) if field.name.endswith("_names")):
        labels = _get(content, name)
        labels = labels.ravel().tolist() if isinstance(labels, np.ndarray) else labels
        values[name] = None if isinstance(labels, list) and not any(labels) else labels
    dt = _sampling_period(content)
    if kind == "second_order" and dt:
        raise InputError(
            "it has a sampling period, but a second-order plant is continuous. Remove dt."
        )
    if kind == "jump" and not dt and any(_get(content, name) is not None for name in ("dt", "Ts")):
        raise InputError(
            "its sampling period is 0, but a jump plant is discrete. Sample its modes first."
        )
    plant = KINDS[kind](**values, **({"dt": dt} if kind == "plant" else {}))
    if kind != "second_order":
        _refuse_what_would_be_dropped(content, plant.n)
    return plant


def sparse_to_fields(X: Any) -> dict[str, Any]:
    entries = X.tocoo()
    return {
        "shape": np.array(X.shape),
        "rows": entries.row,
        "columns": entries.col,
        "values": entries.data,
    }


def _get(content: Fields, name: str) -> Any:
    """The field of exactly this name, or else of this name or its alias in any case."""
    if name in content:
        return content[name]
    spellings = {name.lower(), ALIASES.get(name, name).lower()}
    keys = [key for key in content if key.strip().lower() in spellings]
    return content[keys[0]] if keys else None


def _the_plant_in(content: Fields, depth: int = 3) -> Fields:
    def holds_one(part: Fields) -> bool:
        return _get(part, "B") is not None and any(_get(part, name) is not None for name in "AM")

    if holds_one(content) or depth == 0:
        return content
    inner = {
        key: _the_plant_in(part, depth - 1)
        for key, part in content.items()
        if isinstance(part, Mapping)
    }
    inner = {key: part for key, part in inner.items() if holds_one(part)}
    if len(inner) > 1:
        raise InputError(
            f"it holds several plants: {', '.join(inner)}. Save the one that you want alone."
        )
    # A sampling period may stand beside the struct.
    outer = {name: _get(content, name) for name in ("dt", "Ts") if _get(content, name) is not None}
    return {**outer, **next(iter(inner.values()))} if inner else content


def _kind(content: Fields) -> str:
    if str(_get(content, "format")) == FORMAT and _get(content, "kind") is not None:
        return checks.choice("kind", _get(content, "kind"), KINDS)
    # In a MATLAB workspace, a scalar pi is the number.
    chain = _get(content, "transition")
    if isinstance(chain, str | list) or np.prod(np.shape(chain)) > 1:
        return "jump"
    return (
        "second_order" if _get(content, "A") is None and _get(content, "M") is not None else "plant"
    )


def _matrix(name: str, value: Any) -> Any:
    if isinstance(value, list) and any(isinstance(part, Mapping) for part in value):
        return [_matrix(name, part) for part in value]
    if isinstance(value, Mapping):
        try:
            shape, rows, columns = (
                checks.real_array(name, value[key]) for key in ("shape", "rows", "columns")
            )
            if any(np.any(part % 1) for part in (shape, rows, columns)):
                raise ValueError("indices must be whole numbers")
            entries = (
                checks.real_array(name, value["values"]),
                (rows.astype(int), columns.astype(int)),
            )
            value = sparse.coo_array(entries, shape=tuple(shape.astype(int)))
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{name} is no sparse matrix with shape, rows, columns and values: {error}"
            ) from None
    if sparse.issparse(value) and max(value.shape) > LARGEST_SPARSE_ORDER:
        raise InputError(
            f"{name} has more than {LARGEST_SPARSE_ORDER:,} rows or columns, which is the limit."
        )
    return value


def _sampling_period(content: Fields) -> float:
    periods = set()
    for name in ("dt", "Ts"):
        if (value := _get(content, name)) is not None:
            unstated = np.size(value) == 1 and np.asarray(value).dtype == bool and bool(value)
            period = checks.number(name, value)
            # MATLAB writes −1 for a discrete plant whose period is not stated.
            periods.add(-1.0 if unstated else period)
    if len(periods) > 1:
        raise InputError(f"dt and Ts disagree: {sorted(periods)}. Keep one of them.")
    period = periods.pop() if periods else 0.0
    return True if period == -1 else period


def _refuse_what_would_be_dropped(content: Fields, n: int) -> None:
    def array(name: str) -> Any:
        value = _get(content, name)
        return np.zeros(0) if value is None else checks.real_array(name, _matrix(name, value))

    if array("D").any():
        raise InputError(
            "D is a nonzero feedthrough, which sofkit does not cover. Remove D and design K0; "
            "then K = K0 @ inv(I + D @ K0) gives your plant the same poles."
        )
    if (E := np.atleast_2d(array("E"))).shape[-2:] == (n, n) and np.any(np.eye(n) != E):
        raise InputError(
            "E makes this a descriptor system. Save E\\A and E\\B as A and B, without E."
        )
    for name in ("InputDelay", "OutputDelay", "InternalDelay"):
        if array(name).any():
            raise InputError(
                f"{name} is not zero, and sofkit has no delays. Approximate it with states."
            )
