# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays from files of every kind, chosen as FILE:NAME."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.notes import note
from ..endpoints import recordings
from ..endpoints.sample_formats import FORMATS
from ..endpoints.sample_io import NO_SAMPLES
from . import array_files, text_tables
from .array_files import Stored, in_memory
from .information import MAX_SAMPLES

Array = NDArray[Any]

# An index, and I and Q of two polarizations.
_MOST_SIGNALS = 5
_MOST_COLUMNS = 100
_PARTS = [("in.?phase", "quadrature"), ("real", "imag(?:inary)?"), ("re", "im"), ("i", "q")]
_POLARIZATIONS = ("xy", "hv", "01", "12")
_POLAR = re.compile(r"\b(mag|abs|amp|phase|angle|arg)", re.I)


def _listed(names: list[str]) -> str:
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20) or "nothing"


def _stems(name: str, part: str) -> set[tuple[str, str]]:
    """What stands around each `part` in a name."""
    name = name.lower()
    return {(name[: match.start()], name[match.end() :]) for match in re.finditer(part, name)}


def _pairs(names: list[str]) -> list[tuple[str, str]]:
    """The names that differ only as I from Q, such as rx_i and rx_q or Re(y) and Im(y)."""
    found: dict[str, str] = {}
    for real, imaginary in _PARTS:
        partners = {stem: name for name in names for stem in _stems(name, imaginary)}
        for name in names:
            for stem in _stems(name, real) & partners.keys():
                found.setdefault(name, partners[stem])
    return [(name, found[name]) for name in names if name in found]


def _are_polarizations(first: str, second: str) -> bool:
    differences = [a + b for a, b in zip(first.lower(), second.lower(), strict=False) if a != b]
    return len(first) == len(second) and len(differences) == 1 and differences[0] in _POLARIZATIONS


def _upright(values: Array) -> Array:
    values = values.squeeze() if values.size != 1 else values.reshape(-1)
    is_in_rows = values.ndim == 2 and len(values) <= _MOST_SIGNALS < values.shape[1]
    return values.T if is_in_rows else values


def _check_size(path: Path, size: int) -> None:
    if size > 4 * MAX_SAMPLES:
        raise ValueError(f"{path} has {size} numbers, and the limit is {MAX_SAMPLES} samples")


class _Arrays:
    """Those of one file, by name."""

    def __init__(self, path: Path, arrays: dict[str, Stored]) -> None:
        self._path, self._arrays = path, arrays

    def _read(self, name: str) -> Array:
        _check_size(self._path, self._arrays[name].size)
        values = np.asarray(self._arrays[name].read())
        if values.dtype.kind not in "iufc":
            raise ValueError(f"{self._path}{f':{name}' * bool(name)} is no array of numbers")
        return _upright(values)

    def _refusal(self, names: list[str]) -> ValueError:
        if names == [""]:
            return ValueError(f"{self._path} holds one array, which has no name")
        return ValueError(
            f"{self._path} holds {_listed(names)}; name one as {self._path.name}:NAME, or the real "
            f"and imaginary parts as {self._path.name}:I,Q"
        )

    def _alike(self, names: list[str], arrays: list[Array]) -> list[Array]:
        if len({array.shape for array in arrays}) > 1:
            shapes = " and ".join(str(array.shape) for array in arrays)
            raise ValueError(f"{_listed(names)} in {self._path} differ in shape: {shapes}")
        return arrays

    def _combined(self, names: list[str], arrays: list[Array]) -> Array:
        """Real arrays are I and Q in turn, and complex ones are polarizations."""
        arrays = self._alike(names, arrays)
        if len(arrays) % 2 == 0 and not any(map(np.iscomplexobj, arrays)):
            arrays = [i + 1j * q for i, q in zip(arrays[::2], arrays[1::2], strict=True)]
        return arrays[0] if len(arrays) == 1 else np.stack(arrays, axis=1)

    def plain_choice(self, names: list[str]) -> Array | None:
        """The only signal among them, beside any scalars and text."""
        signals = names if len(names) == 1 else [n for n in names if self._arrays[n].size > 1]
        if len(signals) == 1:
            return self._read(signals[0])
        pairs = _pairs(signals)
        firsts = sorted(real for real, _ in pairs)
        if not (len(pairs) == 1 or (len(pairs) == 2 and _are_polarizations(*firsts))):
            return None
        chosen = [name for pair in sorted(pairs) for name in pair]
        others = [name for name in signals if name not in chosen]
        if any(np.iscomplexobj(other) or other.ndim > 1 for other in map(self._read, others)):
            return None
        if others:
            note(f"{self._path} is read as {_listed(chosen)}, without {_listed(others)}")
        return self._combined(chosen, list(map(self._read, chosen)))

    def _one(self, name: str) -> Array:
        """Or the plain choice among a struct's fields, or among such names as NAME_i and NAME_q."""
        names = list(self._arrays)
        for spelling in (name, re.sub(r"[/{(]", ".", name).strip(".").replace("}", "").strip(")")):
            if spelling in self._arrays:
                return self._read(spelling)
            if within := [n for n in names if re.match(rf"{re.escape(spelling)}[._ ]", n)]:
                if (values := self.plain_choice(within)) is not None:
                    return values
                raise self._refusal(within)
        raise self._refusal(names)

    def chosen(self, selection: str | None) -> Array:
        if selection is None:
            if (values := self.plain_choice(list(self._arrays))) is None:
                raise self._refusal(list(self._arrays))
            return values
        names = [selection] if selection in self._arrays else selection.split(",")
        return self._combined(names, [self._one(name.strip()) for name in names])


def _from_text(path: Path, selection: str | None) -> Array:
    table = text_tables.read_table(path)
    by_number = {str(number): in_memory(column) for number, column in table.columns.items()}
    headed = {
        table.headings[number - 1]: in_memory(column)
        for number, column in table.columns.items()
        if table.headings and table.headings[number - 1]
    }
    if selection is not None:
        return _Arrays(path, by_number | headed).chosen(selection)
    if headed and (values := _Arrays(path, headed).plain_choice(list(headed))) is not None:
        return values
    signals = [name for name, column in headed.items() if np.iscomplexobj(column.read())]
    has_several = len(signals) > 1 and not _are_polarizations(*signals[:2])
    if has_several or any(map(_POLAR.search, headed)) or _pairs(list(headed)):
        return _Arrays(path, headed).chosen(None)
    return _upright(np.column_stack(list(table.columns.values())))


def _from_recording(path: Path) -> Array:
    pieces, count = [NO_SAMPLES], 0
    for piece in recordings.read_recording(path):
        pieces.append(piece)
        if (count := count + len(piece)) > MAX_SAMPLES:
            raise ValueError(f"{path} is past the limit of {MAX_SAMPLES} samples")
    return np.concatenate(pieces)


def _file_and_selection(source: str) -> tuple[Path, str | None]:
    for end in [len(source), *(match.start() for match in re.finditer(":", source))]:
        if os.path.isfile(source[:end]):
            return Path(source[:end]), source[end + 1 :] or None
    raise ValueError(
        f"there is no file {source}; samples come from .npy, .npz or .mat files, from HDF5, from "
        "tables in text and from recordings"
    )


def load_samples(source: str | os.PathLike[str]) -> Array:
    """From FILE, or from FILE:NAME if it holds several arrays, fields or columns.

    FILE:I,Q makes complex samples of two real ones, and so do names such as I and Q by themselves.
    Other real numbers stay real. A few long rows become columns.
    """
    path, selection = _file_and_selection(os.fspath(source))
    suffix = path.suffix.lower().removeprefix(".")
    if not path.stat().st_size:
        raise ValueError(f"{path} is empty")
    if suffix in array_files.SUFFIXES:
        with array_files.arrays_in(path) as arrays:
            if selection and selection[0].isdigit() and list(arrays) == [""]:
                columns = np.atleast_2d(_Arrays(path, arrays).chosen(None).T)[:_MOST_COLUMNS]
                arrays = {str(i): in_memory(column) for i, column in enumerate(columns, 1)}
            return _Arrays(path, arrays).chosen(selection)
    if suffix not in FORMATS and not suffix.startswith("sigmf") and text_tables.is_text(path):
        return _from_text(path, selection)
    if not recordings.is_recording(path):
        raise ValueError(
            f"{path} is no table in text, and no .npy, .npz, .mat or .h5 file or recording such "
            "as .cf32"
        )
    return _Arrays(path, {"": in_memory(_from_recording(path))}).chosen(selection)
