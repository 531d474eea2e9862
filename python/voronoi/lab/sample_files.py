# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays from NumPy's and MATLAB's files."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .information import MAX_SAMPLES

Read = TypeVar("Read")


def _chosen(path: Path, names: list[str], name: str | None) -> str:
    if name is None and len(names) == 1:
        return names[0]
    if name is None or name not in names:
        listed = ", ".join(names[:20]) or "nothing"
        raise ValueError(f"{path} holds {listed}; name one as {path.name}:NAME")
    return name


def _checked_size(path: Path, shape: tuple[int, ...]) -> None:
    if math.prod(shape) > 2 * MAX_SAMPLES:
        raise ValueError(f"{path} has the shape {shape}, and the limit is {MAX_SAMPLES} samples")


def _reading(path: Path, read: Callable[[], Read]) -> Read:
    try:
        return read()
    except NotImplementedError:
        raise ValueError(f"{path} is in MATLAB's version 7.3; save it with -v7") from None
    except Exception as error:  # damaged files raise a dozen kinds
        raise ValueError(
            f"{path} is no {path.suffix} file of numbers, or is damaged: {error}"
        ) from None


def _from_matlab(path: Path, name: str | None) -> Any:
    from scipy import io  # slow to import

    shapes = {entry[0]: entry[1] for entry in _reading(path, lambda: io.whosmat(str(path)))}
    key = _chosen(path, list(shapes), name)
    _checked_size(path, shapes[key])
    return _reading(path, lambda: io.loadmat(str(path), variable_names=[key])[key])


def _from_numpy(path: Path, name: str | None) -> Any:
    loaded = _reading(path, lambda: np.load(path, mmap_mode="r", allow_pickle=False))
    if isinstance(loaded, np.ndarray):
        if name is not None:
            raise ValueError(f"{path} holds one array, which has no name")
        return loaded
    with loaded:
        key = _chosen(path, list(loaded), name)
        return _reading(path, lambda: loaded[key])


def load_samples(source: str | os.PathLike[str]) -> NDArray[Any]:
    """From FILE.npy, or from FILE.mat or FILE.npz with ":NAME" if it holds several arrays.

    One or two rows become columns.
    """
    match = re.fullmatch(r"(.*\.(npy|npz|mat))(?::(.+))?", os.fspath(source), re.I | re.S)
    if not match:
        raise ValueError(f"samples come from .npy, .npz or .mat files, not from {source}")
    path = Path(match[1])
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    values = np.asarray(
        (_from_matlab if match[2].lower() == "mat" else _from_numpy)(path, match[3])
    )
    _checked_size(path, values.shape)
    if values.dtype.kind not in "iufc":
        raise ValueError(f"{source} is no array of numbers")
    if values.ndim == 2 and len(values) <= 2 < values.shape[1]:
        values = values.T
    return values[:, 0] if values.ndim == 2 and values.shape[1] == 1 else values
