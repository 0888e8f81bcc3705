"""MATLAB's .mat up to version 7. A jump plant's matrices are cell arrays, or n×n×modes arrays."""

import struct
import warnings
import zlib
from io import BytesIO
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sparse
from scipy.io.matlab import MatlabObject, MatlabOpaque

from .. import checks
from ..errors import InputError
from .fields import LARGEST_FILE, Fields

EXPORT = (
    "[A, B, C, D] = ssdata(sys); Ts = sys.Ts; save('plant.mat', 'A', 'B', 'C', 'D', 'Ts', '-v7')"
)
_COMPRESSED = 15


def read(content: bytes) -> Fields:
    if content.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        raise InputError(
            f"it is in the v7.3 format, or Octave's text format. Export it with: {EXPORT}"
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _require_modest_when_unpacked(content)
            variables = scipy.io.loadmat(BytesIO(content))
    except InputError:
        raise
    except Exception as error:  # scipy raises many kinds of error for a damaged file.
        raise InputError(
            f"it is not a readable MATLAB file ({error}). Export it with: {EXPORT}"
        ) from None
    variables = {name: value for name, value in variables.items() if not name.startswith("__")}
    fields = {name: _plain(value) for name, value in variables.items()}
    has_object = any(isinstance(value, MatlabOpaque | MatlabObject) for value in variables.values())
    if has_object and "b" not in map(str.lower, fields):
        raise InputError(
            f"it holds a MATLAB object, such as ss, which only MATLAB can decode. Run: {EXPORT}"
        )
    return fields


def write(fields: Fields) -> bytes:
    variables = {}
    for name, value in fields.items():
        if name == "dt":
            name, value = "Ts", -1.0 if value is True else value
        elif isinstance(value, tuple) or getattr(value, "ndim", 0) == 3:
            cells = np.empty(len(value), dtype=object)
            for index, cell in enumerate(value):
                cells[index] = cell
            value = cells
        variables[name] = sparse.csc_matrix(value) if sparse.issparse(value) else value
    buffer = BytesIO()
    scipy.io.savemat(buffer, variables)
    return buffer.getvalue()


def _plain(value: Any) -> Any:
    """Structs as dictionaries, cells and pages as lists, and character arrays as text."""
    if not isinstance(value, np.ndarray):
        return value
    if isinstance(value, MatlabOpaque | MatlabObject):
        return None
    if value.dtype.names:
        structs = [
            {name: _plain(entry[name]) for name in value.dtype.names} for entry in value.flat
        ]
        return (
            structs[0]
            if len(structs) == 1
            else {f"({i})": part for i, part in enumerate(structs, 1)}
        )
    if value.dtype == object:
        return [_plain(cell) for cell in value.flat]
    if value.dtype.kind == "U":
        return "".join(value.flat) if value.size <= 1 else [line.rstrip() for line in value.flat]
    return list(np.moveaxis(value, -1, 0)) if value.ndim == 3 else value


def _require_modest_when_unpacked(content: bytes) -> None:
    order, position, total = "<" if content[126:128] == b"IM" else ">", 128, 0
    while content[126:128] in (b"IM", b"MI") and position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        pending, position = content[position + 8 : position + 8 + size], position + 8 + size
        unpacker = zlib.decompressobj()
        while kind == _COMPRESSED and pending and not unpacker.eof:
            total += len(unpacker.decompress(pending, 2**24))
            pending = unpacker.unconsumed_tail
            if total > LARGEST_FILE:
                raise InputError(
                    f"it unpacks to more than {LARGEST_FILE:,} bytes. Save only the plant."
                )
    try:
        headers = scipy.io.whosmat(BytesIO(content))
    except TypeError:  # scipy cannot list a file that holds an object.
        return
    for name, shape, kind_name in headers:
        if kind_name not in ("sparse", "logical"):
            checks.require_modest_size(name, shape)
