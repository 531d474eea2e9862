# SPDX-License-Identifier: GPL-3.0-or-later
"""Parity-check matrices in MacKay's alist format."""

import json
import os
from dataclasses import dataclass

MAX_FILE_BYTES = 64 << 20
MAX_SIZE = 1 << 20


@dataclass(frozen=True)
class ParityChecks:
    length: int
    checks: list[list[int]]
    """For each check, its bits, counted from 0."""

    def to_alist(self) -> str:
        """Without padding, which is the form that gr-fec reads."""
        columns: list[list[int]] = [[] for _ in range(self.length)]
        for row, check in enumerate(self.checks):
            for bit in check:
                columns[bit].append(row)
        weights = [[len(entries) for entries in part] for part in (columns, self.checks)]
        lines = [[self.length, len(self.checks)], [max(part) for part in weights], *weights]
        lines += [[index + 1 for index in entries] for entries in columns + self.checks]
        return "".join(" ".join(map(str, line)) + "\n" for line in lines)


class _Numbers:
    """A file's numbers in order. Line breaks only serve the error messages."""

    def __init__(self, text: str, path: str) -> None:
        self._path = path
        self._line = 0
        self._words = (
            (number, word)
            for number, line in enumerate(text.splitlines(), 1)
            for word in line.partition("#")[0].split()
        )

    def fault(self, problem: str) -> ValueError:
        return ValueError(f"{self._path}, line {max(self._line, 1)}: {problem}")

    def _next(self) -> int | None:
        self._line, word = next(self._words, (self._line, None))
        if word is not None and not (word.isascii() and word.isdigit() and len(word) < 20):
            raise self.fault(f"{word[:20]!r} is not a whole number, as an alist file needs")
        return None if word is None else int(word)

    def take(self, what: str, most: int, *, least: int = 0, padded: bool = False) -> int:
        value = self._next()
        while padded and value == 0:
            value = self._next()
        if value is None:
            raise self.fault(f"the file ends before {what}")
        if not least <= value <= most:
            raise self.fault(f"{what} is {value}, but must be from {least} to {most}")
        return value

    def lists(self, weights: list[int], owner: str, most: int) -> list[list[int]]:
        result = []
        for index, weight in enumerate(weights, 1):
            what = f"an entry of {owner} {index}"
            entries = [self.take(what, most, least=1, padded=True) - 1 for _ in range(weight)]
            if len(set(entries)) < weight:
                raise self.fault(f"{owner} {index} has the same entry twice")
            result.append(entries)
        return result

    def finish(self) -> None:
        while (value := self._next()) is not None:
            if value != 0:
                raise self.fault("numbers follow the last row, so the weights must be wrong")


def _read_text(path: str) -> str:
    with open(path, "rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"{path}: an alist file may have {MAX_FILE_BYTES >> 20} MiB")
    # Old DOS editors end a file with Ctrl-Z.
    return data.decode(json.detect_encoding(data), errors="replace").rstrip("\x1a")


def read_alist(path: str | os.PathLike[str]) -> ParityChecks:
    """Read a file with columns first, zero-padded or not. Both of its halves must agree."""
    name = os.fspath(path)
    numbers = _Numbers(_read_text(name), name)
    length = numbers.take("the number of columns", MAX_SIZE, least=2)
    rows = numbers.take("the number of rows", MAX_SIZE, least=1)
    if rows > length:
        raise numbers.fault(
            f"there are more rows ({rows}) than columns ({length}); is the matrix transposed?"
        )
    column_limit = numbers.take("the largest column weight", rows)
    row_limit = numbers.take("the largest row weight", length)
    column_weights = [numbers.take("a column weight", column_limit) for _ in range(length)]
    row_weights = [numbers.take("a row weight", row_limit) for _ in range(rows)]
    if sum(column_weights) != sum(row_weights):
        raise numbers.fault(
            f"column weights sum to {sum(column_weights)} but row weights to {sum(row_weights)}"
        )
    columns = numbers.lists(column_weights, "column", rows)
    checks = numbers.lists(row_weights, "row", length)
    numbers.finish()
    for row, check in enumerate(checks):
        for bit in check:
            if row not in columns[bit]:
                raise ValueError(
                    f"{name}: row {row + 1} lists column {bit + 1}, which does not list that row"
                )
    return ParityChecks(length, checks)
