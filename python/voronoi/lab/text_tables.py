# SPDX-License-Identifier: GPL-3.0-or-later
"""Columns of numbers in text, as NumPy, MATLAB, instruments and spreadsheets write them."""

from __future__ import annotations

import codecs
import csv
import itertools
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

MAX_TEXT_BYTES = 1 << 30

# A comma comes after those beside which it can be a decimal mark.
_DELIMITERS = ";\t|, "
_SAMPLE_LINES = 500
_COMMENTS = "#", "%", "//", "```"
_SPELLING = str.maketrans("\N{MINUS SIGN}\N{EN DASH},", "--.", "'\N{ZERO WIDTH NO-BREAK SPACE}")
_IMAGINARY = re.compile(r"\s*([-+]?)\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\*?[ij](?=\)?$)", re.I)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WHOLE = re.compile(r"[-+]?\d+")

Row = tuple[int, list[str]]  # with its line's number


@dataclass(frozen=True)
class Table:
    columns: dict[int, NDArray[Any]]  # by their number from 1; those of text are left out
    headings: list[str]  # empty if it has none


def _encoding(start: bytes) -> str:
    return "utf-16" if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"


def is_text(path: Path) -> bool:
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        return True
    with path.open("rb") as file:
        start = file.read(4096)
    text = start.decode(_encoding(start), errors="replace")
    return bool(re.search(r"\d\s", text)) and not re.search(r"[\0-\x08\x0e-\x19]", text)


def _number(cell: str) -> complex | None:
    try:
        return float(cell)
    except ValueError:
        text = _IMAGINARY.sub(r"\1\2j", cell.translate(_SPELLING)).replace("+-", "-")
    try:
        # A spreadsheet's (1) is negative, and j alone is a heading.
        return complex(text) if re.search(r"[\d.]j", text) else float(text)
    except ValueError:
        return None


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if delimiter == " ":
            cells = line.replace('"', "").split()
        elif '"' in line:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(delimiter)
        cells = [cell.strip(" \t\r\n\x1a\N{NO-BREAK SPACE}") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(_COMMENTS) and not cells[0].startswith(("#N", "#DIV", "#VAL"))


def _shape(cells: list[str]) -> tuple[bool, ...]:
    return tuple(_number(cell) is not None for cell in cells)


def _layout(lines: Sequence[str]) -> tuple[str, tuple[bool, ...]]:
    """The delimiter, and which cells of most lines are numbers."""
    found = []
    for delimiter in _DELIMITERS:
        shapes = Counter(
            _shape(cells) for _, cells in _rows(lines, delimiter) if not _is_comment(cells)
        )
        shape = max(shapes, key=lambda shape: shapes[shape] * any(shape), default=())
        found.append((delimiter, shape))
    # "1,5" is two numbers rather than one.
    return max(found, key=lambda pair: (sum(pair[1]) / max(len(pair[1]), 1), len(pair[1]) > 1))


def _headings(above: list[Row], delimiter: str, width: int) -> list[str]:
    """The nearest line with a name of its own for each column, which a line of units has not."""
    for _, cells in reversed(above):
        names = [cells[0].lstrip("#%/ "), *cells[1:]]
        if len(names) != width or (delimiter == " " and not names[0]):
            names = re.split(r"[\s,;]+", " ".join(names).strip())
        if len(names) == len(set(names)) == width and not any(_shape(names)):
            return names
    return []


def _first_row(rows: list[Row], shape: tuple[bool, ...]) -> int:
    """Of the data. One with a bad cell counts, so that it is refused and not passed over."""

    def is_numbering(cells: list[str]) -> bool:
        """pandas numbers the columns that have no names."""
        names = cells[not cells[0] :]
        return names == list(map(str, range(len(names))))

    def is_nearly_data(cells: list[str]) -> bool:
        has_number = any(a and b for a, b in zip(shape, _shape(cells), strict=False))
        return has_number and not (_is_comment(cells) or is_numbering(cells))

    first = next(i for i, (_, r) in enumerate(rows) if _shape(r) == shape and not _is_comment(r))
    while first and rows[first - 1][0] + 1 == rows[first][0] and is_nearly_data(rows[first - 1][1]):
        first -= 1
    has_fractions = any("." in cell for _, cells in rows[first + 1 : first + 2] for cell in cells)
    return first + (has_fractions and is_numbering(rows[first][1]))


def _refuse_thousands(path: Path, rows: list[Row], columns: list[int]) -> None:
    cells = [(line, row[i]) for line, row in rows for i in columns if i < len(row)]
    others = [(line, cell) for line, cell in cells if not _WHOLE.fullmatch(cell)]
    if 0 < len(others) < len(cells) and all(_THOUSANDS.fullmatch(cell) for _, cell in others):
        raise ValueError(
            f"{path}, line {others[0][0]}: {others[0][1]} may have a decimal mark or a thousands "
            "separator; save the numbers without such separators, or all with decimals"
        )


def _read(path: Path, file: TextIO) -> Table:
    lines = list(itertools.islice(file, _SAMPLE_LINES))
    delimiter, shape = _layout(lines) if lines else ("", ())
    if not any(shape):
        raise ValueError(f"{path} has no columns of numbers" if lines else f"{path} is empty")
    rows = _rows(itertools.chain(lines, file), delimiter)
    sample = list(itertools.islice(rows, _SAMPLE_LINES))
    first = _first_row(sample, shape)
    numeric = [i for i, is_number in enumerate(shape) if is_number]
    _refuse_thousands(path, sample[first:], numeric)
    parts = array("d")
    for line, cells in itertools.chain(sample[first:], rows):
        if _is_comment(cells):
            continue
        if len(cells) > len(shape) and any(_shape(cells[len(shape) :])):
            raise ValueError(f"{path}, line {line}: it has {len(cells)} columns, not {len(shape)}")
        for i in numeric:
            cell = cells[i] if i < len(cells) else ""
            if (value := _number(cell)) is None:
                raise ValueError(
                    f"{path}, line {line}: column {i + 1} must be a number, not {cell[:40]!r}"
                )
            parts.extend((value.real, value.imag))
    values = np.frombuffer(parts, complex).reshape(-1, len(numeric)).T
    columns = {i + 1: v if v.imag.any() else v.real for i, v in zip(numeric, values, strict=True)}
    return Table(columns, _headings(sample[:first], delimiter, len(shape)))


def read_table(path: Path) -> Table:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise ValueError(f"{path} is past the limit of {MAX_TEXT_BYTES >> 30} GiB for text")
    with path.open("rb") as start:
        encoding = _encoding(start.read(2))
    try:
        with path.open(encoding=encoding, errors="replace") as file:
            return _read(path, file)
    except csv.Error as error:
        raise ValueError(f"{path} is no table of numbers: {error}") from None
