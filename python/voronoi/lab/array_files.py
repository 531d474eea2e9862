# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays in NumPy's, MATLAB's and HDF5's files, by name. A field's name is STRUCT.FIELD."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..common import optional
from . import matlab_sizes
from .information import MAX_SAMPLES

SUFFIXES = ("npy", "npz", "mat", "h5", "hdf5")

_MOST_ARRAYS = 10_000
_MOST_STRUCT_BYTES = 32 * MAX_SAMPLES  # it is read whole, to list its fields
_MOST_STRUCT_PARTS = 10 * _MOST_ARRAYS  # with the shape and the name of each array
_MOST_DEPTH = 16
_HDF5_MAGIC = b"\x89HDF"
_MATLAB_73 = b"MATLAB 7.3"
_NO_NUMBERS = ("char", "string", "object", "function", "opaque", "sparse")


@dataclass(frozen=True)
class Stored:
    """An array that is read only if it is wanted."""

    size: int  # 0 if it has no numbers
    read: Callable[[], Any]


Named = Iterator[tuple[str, Stored]]

_OTHER = Stored(0, lambda: np.array(""))


def in_memory(values: Any) -> Stored:
    values = np.asarray(values)
    return Stored(values.size, lambda: values) if values.dtype.kind in "iufc" else _OTHER


def _join(name: str, part: object) -> str:
    return f"{name}.{part}" if name else str(part)


def _numbered(name: str, items: Any) -> Iterable[tuple[str, Any]]:
    """As MATLAB counts the elements of a cell or of an array of structs."""
    flat = items.ravel(order="F")
    return ((name if flat.size == 1 else _join(name, i), item) for i, item in enumerate(flat, 1))


def _fields(name: str, values: Any) -> Named:
    values = np.asarray(values)
    if values.dtype.names:
        for field in values.dtype.names:
            yield from _fields(_join(name, field), values[field])
    elif values.dtype.kind == "O" and all(isinstance(item, np.ndarray) for item in values.flat):
        for own_name, item in _numbered(name, values):
            yield from _fields(own_name, item)
    else:
        yield name, in_memory(values)


def _in_numpy(path: Path, files: contextlib.ExitStack) -> Named:
    loaded = np.load(path, mmap_mode="r", allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        yield from _fields("", loaded)
        return
    npy: Any = np.lib.format
    for name in files.enter_context(loaded):
        with loaded.zip.open(f"{name}.npy") as member:
            version = min(npy.read_magic(member)[0], 2)
            shape, _, kind = getattr(npy, f"read_array_header_{version}_0")(member)
        if kind.names and not kind.hasobject:
            if math.prod(shape) * kind.itemsize > _MOST_STRUCT_BYTES:
                raise ValueError(f"{name} is past the limit of {_MOST_STRUCT_BYTES:,} bytes")
            yield from _fields(name, loaded[name])
        else:
            size = math.prod(shape) * (kind.kind in "iufc")
            yield name, Stored(size, partial(loaded.get, name))


def _in_matlab(path: Path) -> Named:
    from scipy import io  # slow to import

    def read(name: str) -> Any:
        return io.loadmat(str(path), variable_names=[name])[name]

    variables, parts, size = io.whosmat(str(path)), 0, 0
    are_containers = [kind in ("struct", "cell") for _, _, kind in variables]
    for more_parts, more_bytes in matlab_sizes.claims(path, are_containers):
        parts, size = parts + more_parts, size + more_bytes
        if parts > _MOST_STRUCT_PARTS or size > _MOST_STRUCT_BYTES:
            raise ValueError(
                f"its structs and cells are past the limit of {_MOST_ARRAYS} arrays, or of "
                f"{_MOST_STRUCT_BYTES:,} bytes"
            )
    for (name, shape, kind), is_container in zip(variables, are_containers, strict=True):
        if is_container:
            yield from _fields(name, read(name))
        else:
            stored = Stored(math.prod(shape), partial(read, name))
            yield name, _OTHER if kind in _NO_NUMBERS else stored


def _dataset(node: Any) -> Any:
    values = np.asarray(node[()])
    if values.dtype.names:
        values = values["real"] + 1j * values["imag"]
    return values.T if "MATLAB_class" in node.attrs else values


def _in_hdf5(h5py: Any, name: str, node: Any, depth: int = 0) -> Named:
    kind = np.asarray(node.attrs.get("MATLAB_class", b""), "S").item().decode()
    if depth > _MOST_DEPTH:
        raise ValueError("its groups are nested too deeply")
    if kind in _NO_NUMBERS or "MATLAB_empty" in node.attrs or "MATLAB_object_decode" in node.attrs:
        yield name, _OTHER
    elif isinstance(node, h5py.Group):
        for key in node:
            # MATLAB keeps the contents of cells in "#refs#". Other links may lead to other files.
            if not key.startswith("#") and isinstance(node.get(key, getlink=True), h5py.HardLink):
                yield from _in_hdf5(h5py, _join(name, key), node[key], depth + 1)
    elif h5py.check_ref_dtype(node.dtype):
        for own_name, reference in _numbered(name, node[()].T):
            yield from _in_hdf5(h5py, own_name, node.file[reference], depth + 1)
    elif node.dtype.names == ("real", "imag") or node.dtype.kind in "iufc":
        yield name, Stored(node.size or 0, partial(_dataset, node))
    else:
        yield from _fields(name, node[()]) if node.dtype.names else [(name, _OTHER)]


@contextlib.contextmanager
def _blame(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # damaged files raise a dozen kinds
        cure = "; save it again with -v7 or -v7.3" * (path.suffix.lower() == ".mat")
        raise ValueError(
            f"{path} is no {path.suffix} file of numbers, or is damaged: {error}{cure}"
        ) from None


@contextlib.contextmanager
def arrays_in(path: Path) -> Iterator[dict[str, Stored]]:
    """The one array of a .npy file has the empty name."""

    def read(stored: Stored) -> Any:
        with _blame(path):
            return stored.read()

    with path.open("rb") as file:
        start = file.read(len(_MATLAB_73))
    is_hdf5 = start.startswith((_HDF5_MAGIC, _MATLAB_73)) or path.suffix.lower().startswith(".h")
    h5py = optional.require("h5py", f"{path}, in HDF5 or MATLAB's -v7.3,") if is_hdf5 else None
    with contextlib.ExitStack() as files:
        with _blame(path):
            if h5py:
                found = _in_hdf5(h5py, "", files.enter_context(h5py.File(path, "r")))
            elif path.suffix.lower() == ".mat":
                found = _in_matlab(path)
            else:
                found = _in_numpy(path, files)
            listed = list(itertools.islice(found, _MOST_ARRAYS + 1))
        if len(listed) > _MOST_ARRAYS:
            raise ValueError(f"{path} holds more than the limit of {_MOST_ARRAYS} arrays")
        yield {name: Stored(stored.size, partial(read, stored)) for name, stored in listed}
