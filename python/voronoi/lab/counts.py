# SPDX-License-Identifier: GPL-3.0-or-later
"""Error counts, and the points of a sweep."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import zip_longest
from typing import Any, TextIO

from .intervals import binomial_interval, burst_interval
from .snr import ebn0_db, net_rate, shannon_snr_db

KEPT_FAILURES = 10


@dataclass(frozen=True)
class Counts:
    """Sums over consecutive frames, of a size that does not depend on their number."""

    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0  # frames that are tagged good and have a wrong byte
    level_errors: tuple[int, ...] = ()
    squared_errors: int = 0  # of each frame's bit errors
    worst_errors: int = 0
    iterations: int = 0
    failed_frames: tuple[int, ...] = ()  # the numbers of the first few
    seconds: float = 0.0

    def __add__(self, later: Counts) -> Counts:
        levels = zip_longest(self.level_errors, later.level_errors, fillvalue=0)
        return Counts(
            self.frames + later.frames,
            self.frame_errors + later.frame_errors,
            self.undetected_errors + later.undetected_errors,
            tuple(map(sum, levels)),
            self.squared_errors + later.squared_errors,
            max(self.worst_errors, later.worst_errors),
            self.iterations + later.iterations,
            (self.failed_frames + later.failed_frames)[:KEPT_FAILURES],
            self.seconds + later.seconds,
        )


@dataclass(frozen=True, kw_only=True)
class Point(Counts):
    """What one link did at one SNR. Intervals are at 95%."""

    scheme: str
    options: dict[str, Any]
    mode: str
    estimate_noise: bool
    rate: float
    level_bits: tuple[int, ...]  # payload bits in one frame
    snr_db: float
    seed: int
    channel: str = "awgn"

    @classmethod
    def of(cls, link: dict[str, Any], snr_db: float, seed: int, counts: Counts) -> Point:
        keys = ("scheme", "options", "mode", "estimate_noise", "channel")
        settings = {key: link[key] for key in keys}
        return cls(
            **{field.name: getattr(counts, field.name) for field in fields(Counts)},
            **settings,
            rate=link["rate"],
            level_bits=tuple(link["level_bits"]),
            snr_db=snr_db,
            seed=seed,
        )

    @property
    def bits(self) -> int:
        return self.frames * sum(self.level_bits)

    @property
    def bit_errors(self) -> int:
        return sum(self.level_errors)

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def ber_interval(self) -> tuple[float, float]:
        spread = self.squared_errors, self.worst_errors
        return burst_interval(self.bit_errors, *spread, self.frames, sum(self.level_bits))

    @property
    def fer_interval(self) -> tuple[float, float]:
        return binomial_interval(self.frame_errors, self.frames)

    @property
    def level_ber(self) -> list[float | None]:
        """None for a level without payload."""
        pairs = zip(self.level_errors, self.level_bits, strict=True)
        return [errors / (bits * self.frames) if bits else None for errors, bits in pairs]

    @property
    def mean_iterations(self) -> float:
        return self.iterations / self.frames

    @property
    def ebn0_db(self) -> float:
        return ebn0_db(self.snr_db, self.rate)

    @property
    def net_rate(self) -> float:
        """The rate after an ideal outer code for these errors."""
        return net_rate(self.rate, self.ber, self.fer)

    @property
    def gap_db(self) -> float:
        """From its channel's Shannon limit for the net rate."""
        return self.snr_db - shannon_snr_db(self.net_rate, self.channel)

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _EXPORTED}


_EXPORTED = (
    *("scheme", "snr_db", "bits", "bit_errors", "ber", "ber_interval"),
    *("frames", "frame_errors", "fer", "fer_interval", "undetected_errors"),
    *("level_ber", "mean_iterations", "failed_frames", "seconds"),
    *("rate", "gap_db", "mode", "estimate_noise", "seed", "options"),
    *("channel", "ebn0_db", "net_rate"),
)


def write_csv(points: Iterable[Point], stream: TextIO) -> None:
    """One row a point. An interval takes two columns; other lists are joined by spaces."""
    rows = [_flat(point.as_dict()) for point in points]
    writer = csv.DictWriter(stream, list(rows[0]) if rows else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def _flat(values: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in values.items():
        if name.endswith("_interval"):
            row[name.replace("interval", "low")], row[name.replace("interval", "high")] = value
        elif isinstance(value, dict):
            row[name] = " ".join(f"{key}={entry}" for key, entry in value.items())
        elif isinstance(value, list | tuple):
            row[name] = " ".join("nan" if entry is None else str(entry) for entry in value)
        elif isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
            row[name] = "'" + value  # or a spreadsheet would run it
        else:
            row[name] = value
    return row
