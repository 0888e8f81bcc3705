"""NumPy's .npz. A sparse matrix M is stored as M.shape, M.rows, M.columns and M.values."""

import zipfile
import zlib
from io import BytesIO
from math import prod
from tokenize import TokenError
from typing import Any

import numpy as np
import scipy.sparse as sparse
from numpy.lib import format as npy

from ..errors import InputError
from .fields import LARGEST_FILE, Fields, sparse_to_fields

_DAMAGE = (zipfile.BadZipFile, zlib.error, ValueError, EOFError, OSError, RuntimeError, TokenError)


def read(content: bytes) -> Fields:
    fields: dict[str, Any] = {}
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy")]
            if sum(_declared_bytes(archive, name) for name in members) > LARGEST_FILE:
                raise InputError(
                    f"it unpacks to more than {LARGEST_FILE:,} bytes. Save only the plant."
                )
            for member in members:
                array = npy.read_array(archive.open(member), allow_pickle=False)
                value = array.item() if array.ndim == 0 else array
                name, _, part = member.removesuffix(".npy").partition(".")
                if part and isinstance(fields.setdefault(name, {}), dict):
                    fields[name][part] = value
                elif not part:
                    fields[name] = value
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"it is not a readable .npz file ({error}). Save it again with np.savez."
        ) from None
    return fields


def write(fields: Fields) -> bytes:
    arrays: dict[str, Any] = {}
    for name, value in fields.items():
        if sparse.issparse(value):
            arrays |= {
                f"{name}.{part}": entries for part, entries in sparse_to_fields(value).items()
            }
        else:
            arrays[name] = value
    buffer = BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def _declared_bytes(archive: zipfile.ZipFile, member: str) -> int:
    """What numpy would allocate for an array, from its header alone."""
    with archive.open(member) as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            f"{member.removesuffix('.npy')} holds Python objects, which sofkit never unpickles. Save "
            "plain arrays of numbers; for a sparse plant use sofkit.save."
        )
    return abs(prod(shape)) * max(dtype.itemsize, 8)
