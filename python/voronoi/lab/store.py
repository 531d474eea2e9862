# SPDX-License-Identifier: GPL-3.0-or-later
"""The results file: JSON lines, only ever appended to. See docs/sweep-format.md."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import os
import stat
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from .._native import version as product_version
from ..common.file_lock import try_lock
from .counts import Counts, Point

FORMAT = "gr-voronoi-sweep"
VERSION = 2
# Their receivers are within 0.02 dB of this one, so a sweep may add to their files.
_ALIKE_PRODUCTS = ("gr-voronoi 0.1.0", "gr-voronoi 0.2.0")
_MAX_LINE = 1 << 20
_DAMAGE = (ValueError, LookupError, TypeError, RecursionError)

PathLike = str | os.PathLike[str]
Key = tuple[int, float]  # a link's place in the header, and an SNR

_LINK_TYPES = {
    "scheme": str,
    "options": dict,
    "mode": str,
    "estimate_noise": bool,
    "channel": str,
    "rate": float,
    "level_bits": list,
}


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value < 2**127


def _is_link(link: Any) -> bool:
    return (
        isinstance(link, dict)
        and all(isinstance(link.get(key), kind) for key, kind in _LINK_TYPES.items())
        and 0 < link["rate"] < 100
        and all(map(_is_count, link["level_bits"]))
        and sum(link["level_bits"]) > 0
    )


def _read_header(stream: BinaryIO, path: Path) -> dict[str, Any]:
    line = stream.readline(_MAX_LINE)
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise ValueError(f"{path} is not a results file of gr-voronoi, and is left as it is")
    if header.get("version") not in (1, VERSION):
        raise ValueError(
            f"{path} has format version {header.get('version')!r}, and this gr-voronoi reads "
            f"versions 1 and {VERSION}"
        )
    links = header.get("links")
    if header["version"] == 1 and isinstance(links, list):
        # It knew only the Gaussian channel.
        links[:] = [
            link | {"channel": "awgn"} if isinstance(link, dict) else link for link in links
        ]
    is_whole = line.endswith(b"\n") and _is_count(header.get("seed"))
    if not (is_whole and isinstance(links, list) and all(map(_is_link, links))):
        raise ValueError(f"line 1 of {path} is damaged")
    return header


def _parse(line: bytes, links: list[dict[str, Any]]) -> tuple[Key, int, Counts]:
    record = json.loads(line)
    link, first = record["link"], record["first_frame"]
    values = {field.name: record[field.name] for field in dataclasses.fields(Counts)}
    seconds = float(values.pop("seconds"))
    lists: dict[str, Any] = {
        name: tuple(values.pop(name)) for name in ("level_errors", "failed_frames")
    }
    if not all(map(_is_count, (link, first, *values.values(), *sum(lists.values(), ())))):
        raise ValueError
    counts = Counts(**values, **lists, seconds=seconds)
    pairs = zip(counts.level_errors, links[link]["level_bits"], strict=True)
    if any(errors > bits * counts.frames for errors, bits in pairs):
        raise ValueError
    if counts.frames < max(counts.frame_errors, 1) or not abs(record["snr_db"]) < 1000:
        raise ValueError
    return (link, float(record["snr_db"])), first, counts


def _read_batches(
    stream: BinaryIO, path: Path, links: list[dict[str, Any]]
) -> Iterator[tuple[Key, Counts, int]]:
    """Each batch with its offset. Leaves the stream before a last line that was cut short."""
    frames: dict[Key, int] = defaultdict(int)
    offset, number = stream.tell(), 2
    while (line := stream.readline(_MAX_LINE)).endswith(b"\n") or len(line) == _MAX_LINE:
        if line.isspace():  # as editors leave at the end
            offset, number = offset + len(line), number + 1
            continue
        try:
            key, first, counts = _parse(line, links)
        except _DAMAGE:
            raise ValueError(
                f"line {number} of {path} is damaged; delete it and the lines after it to carry on"
            ) from None
        if first != frames[key]:
            raise ValueError(f"line {number} of {path} repeats or skips frames")
        frames[key] += counts.frames
        yield key, counts, offset
        offset, number = offset + len(line), number + 1
    stream.seek(offset)


def load(path: PathLike) -> list[Point]:
    """The points of a results file, even one that a sweep is still writing."""
    totals: dict[Key, Counts] = defaultdict(Counts)
    with open(path, "rb") as stream:
        header = _read_header(stream, Path(path))
        for key, counts, _ in _read_batches(stream, Path(path), header["links"]):
            totals[key] += counts
        # An editor may have dropped only the last newline. A line cut anywhere else cannot parse.
        with contextlib.suppress(*_DAMAGE):
            key, first, counts = _parse(stream.readline(_MAX_LINE), header["links"])
            if first == totals.get(key, Counts()).frames:
                totals[key] += counts
    return [
        Point.of(header["links"][link], snr_db, header["seed"], totals[link, snr_db])
        for link, snr_db in sorted(totals)
    ]


def _difference(stored: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    for key in ("seed",) if stored.get("product") in _ALIKE_PRODUCTS else ("product", "seed"):
        if stored.get(key) != wanted[key]:
            return f"its {key} is {stored.get(key)}, not {wanted[key]}"
    for link in wanted["links"]:
        if link in stored["links"]:
            continue
        namesakes = [other for other in stored["links"] if other["scheme"] == link["scheme"]]
        if not namesakes:
            return f"it does not have {link['scheme']}"
        for key, value in link.items():
            if (had := namesakes[0].get(key)) != value:
                return f"its {link['scheme']} has {key} {had}, not {value}"
    return None


class Store:
    """A results file, locked for one sweep. It hands back earlier batches in their order."""

    def __init__(self, path: PathLike, seed: int, links: list[dict[str, Any]]) -> None:
        self._path = Path(path)
        self._offsets: dict[Key, array[int]] = defaultdict(lambda: array("q"))
        flags = os.O_RDWR | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0)
        self._file = os.open(path, flags, 0o666)
        self._opened = contextlib.ExitStack()
        self._opened.callback(os.close, self._file)
        header = {"format": FORMAT, "version": VERSION, "product": f"gr-voronoi {product_version}"}
        try:
            self._lock()
            # With a descriptor of its own, whose place no write moves.
            self._reader = self._opened.enter_context(self._path.open("rb"))
            self._links = self._begin({**header, "seed": seed, "links": links})
        except BaseException:
            self._opened.close()
            raise

    def _lock(self) -> None:
        if not stat.S_ISREG(os.fstat(self._file).st_mode):
            raise ValueError(f"results go to an ordinary file, and {self._path} is not one")
        if not try_lock(self._file):
            raise OSError(f"another sweep is writing {self._path}")

    def _begin(self, wanted: dict[str, Any]) -> list[dict[str, Any]]:
        first_line = _line(wanted)
        if first_line[:-1].startswith(os.read(self._file, len(first_line))):
            os.ftruncate(self._file, 0)  # new, or cut short within this very header
            self._write(first_line)
        header = _read_header(self._reader, self._path)
        if difference := _difference(header, wanted):
            raise ValueError(
                f"{self._path} holds another sweep and is left as it is: {difference}. "
                "Choose another file."
            )
        links: list[dict[str, Any]] = header["links"]
        for key, _, offset in _read_batches(self._reader, self._path, links):
            self._offsets[key].append(offset)
        for offsets in self._offsets.values():
            offsets.reverse()
        os.ftruncate(self._file, self._reader.tell())
        return links

    def next_stored(self, link: dict[str, Any], snr_db: float) -> Counts | None:
        offsets = self._offsets.get((self._links.index(link), snr_db))
        if not offsets:
            return None
        self._reader.seek(offsets.pop())
        return _parse(self._reader.readline(), self._links)[2]

    def append(self, link: dict[str, Any], snr_db: float, first: int, counts: Counts) -> None:
        place = {"link": self._links.index(link), "snr_db": snr_db, "first_frame": first}
        self._write(_line(place | dataclasses.asdict(counts)))

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[os.write(self._file, data) :]
        except OSError as error:
            raise OSError(
                f"cannot write {self._path}: {error.strerror}. "
                "What it holds is safe, and the same sweep carries on from there."
            ) from error

    def close(self) -> None:
        with self._opened:
            os.fsync(self._file)
