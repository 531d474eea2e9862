# SPDX-License-Identifier: GPL-3.0-or-later
"""Columns of numbers in text. This finds where the table begins, and NumPy reads it."""

import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

MAX_TEXT_BYTES = 1 << 30

_SAMPLE_LINES = 500
_COMMENT = re.compile(r"\s*(#(?!N|DIV|VAL)|%|//|```)")  # but a spreadsheet's errors are cells
# Also numbers with thousands separators, whose column must be refused and not left out as text.
_DIGITS = r"\.?\d[\d.'\s]*(e[-+]?\d+)?"
_NUMERIC = re.compile(rf"\(?[-+]?({_DIGITS}(j|[-+]+{_DIGITS}j)?|nan|inf)\)?", re.I)
_IMAGINARY = re.compile(r" ?([-+]) ?(-?[\d.]+(?:e[-+]?\d+)?)[ij]\b", re.I)  # MATLAB's 1 + 2i
_SPELLING = str.maketrans("\N{MINUS SIGN}\N{NO-BREAK SPACE}", "- ", "\x1a")


@dataclass(frozen=True)
class Table:
    columns: dict[int, NDArray[Any]]  # by their number from 1; those of text are left out
    headings: list[str]  # empty if it has none


def _opened(path: Path) -> TextIO:
    with path.open("rb") as file:
        return path.open(encoding=json.detect_encoding(file.read(4)), errors="replace")


def is_text(path: Path) -> bool:
    with _opened(path) as file:
        start = file.read(4096)
    looks_so = re.search(r"\d\s", start) and not re.search(r"[\0-\x08\x0e-\x19]", start)
    return bool(looks_so) or path.suffix.lower() in (".csv", ".tsv", ".txt")


def _delimiter_of(row: str) -> str | None:
    """None stands for spaces. Beside any other delimiter a comma is a decimal mark."""
    has_spaces = re.search(r"\d,\d[-+\de]* +[-+]?\d+,\d", row, re.I)
    return next((mark for mark in ";\t|" + "," * (not has_spaces) if mark in row), None)


def _tidy(line: str, delimiter: str | None) -> str:
    """Spelt as NumPy wants it. A spreadsheet's (1) is negative."""
    line = re.sub(r'"([^"]*)"', lambda cell: cell[1].replace(",", "."), line.translate(_SPELLING))
    line = _IMAGINARY.sub(r"\1\2j", line if delimiter == "," else line.replace(",", "."))
    return re.sub(r"\(([\d.]+)\)", r"-\1", line).rstrip(f"{delimiter or ''} \n")


def _cells(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip() for cell in line.split(delimiter)]


def _shape(line: str, delimiter: str | None) -> tuple[bool, ...]:
    """Which of its cells are numbers."""
    return tuple(bool(_NUMERIC.fullmatch(cell)) for cell in _cells(line, delimiter))


def _headings(above: list[str], delimiter: str | None, width: int) -> list[str]:
    """The nearest line with a name of its own for each column, which a line of units has not."""
    for line in reversed(above):
        names = _cells(line.lstrip("#%/ "), delimiter)
        if len(names) != width:
            names = re.split(r"[\s,;]+", line.lstrip("#%/ "))
        if len(names) == len(set(names)) == width and not any(map(_NUMERIC.fullmatch, names)):
            return names
    return []


def _first_row(lines: list[str], delimiter: str | None, shape: tuple[bool, ...]) -> int:
    """Of the data. One with a bad cell counts, so that it is refused and not passed over."""
    shapes = [() if _COMMENT.match(line) else _shape(line, delimiter) for line in lines]
    first = shapes.index(shape)
    while first and any(a and b for a, b in zip(shape, shapes[first - 1], strict=False)):
        first -= 1
    names = _cells(lines[first].lstrip(delimiter), delimiter)  # pandas numbers unnamed columns
    is_numbering = names == list(map(str, range(len(names))))
    return first + (is_numbering and "." in "".join(lines[first + 1 : first + 2]))


def _refuse_thousands(cells: list[str]) -> None:
    others = [cell for cell in cells if "." in cell and _NUMERIC.fullmatch(cell)]
    has_whole = any(cell.lstrip("-+").isdigit() for cell in cells)
    if others and has_whole and all(re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", c) for c in others):
        raise ValueError(
            f"{others[0]} may have a decimal mark or a thousands separator; save the numbers "
            "without such separators, or all with decimals"
        )


def _read(file: TextIO) -> Table:
    start = list(itertools.islice(file, _SAMPLE_LINES))
    rows = [line for line in start if re.search(r"\d", line) and not _COMMENT.match(line)]
    delimiter = _delimiter_of(rows[len(rows) * 3 // 4] if rows else "")
    lines = [_tidy(line, delimiter) for line in start]
    shapes = Counter(_shape(_tidy(row, delimiter), delimiter) for row in rows)
    shape = max(filter(any, shapes), key=shapes.__getitem__, default=None)
    if shape is None:
        raise ValueError("it has no columns of numbers")
    number = first = _first_row(lines, delimiter, shape)
    _refuse_thousands([cell for line in lines[first:] for cell in _cells(line, delimiter)])

    def data() -> Iterator[str]:
        nonlocal number
        for line in itertools.chain(lines[first:], (_tidy(line, delimiter) for line in file)):
            number += 1
            if line and not _COMMENT.match(line):
                yield line

    kinds = [(str(i), complex if is_number else "U1") for i, is_number in enumerate(shape, 1)]
    try:
        values = np.loadtxt(data(), kinds, comments=None, delimiter=delimiter, ndmin=1)
    except ValueError as error:
        fault = re.sub(r" at row \d+|; use .*", "", str(error))
        raise ValueError(f"line {number} is unlike the others: {fault}") from None
    columns = {int(name): values[name] for name, kind in kinds if kind is complex}
    return Table(
        {i: column if column.imag.any() else column.real for i, column in columns.items()},
        _headings(lines[:first], delimiter, len(shape)),
    )


def read_table(path: Path) -> Table:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise ValueError(f"{path} is past the limit of {MAX_TEXT_BYTES >> 30} GiB for text")
    try:
        with _opened(path) as file:
            return _read(file)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
