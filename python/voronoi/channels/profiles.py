# SPDX-License-Identifier: GPL-3.0-or-later
"""The standard multipath channels."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PathProfile:
    """Paths that fade, and how fast they do unless told otherwise."""

    delays_s: tuple[float, ...]
    powers_db: tuple[float, ...]
    doppler_hz: float = 0
    spectrum: str = "jakes"


def _cellular(delays_ns: tuple[int, ...], powers_db: tuple[float, ...]) -> PathProfile:
    return PathProfile(tuple(delay / 1e9 for delay in delays_ns), powers_db)


def _ionospheric(delay_ms: float, spread_hz: float) -> PathProfile:
    return PathProfile((0, delay_ms / 1e3), (0, 0), spread_hz, "gaussian")


PROFILES = {
    "flat": PathProfile((0,), (0,)),
    "epa": _cellular((0, 30, 70, 90, 110, 190, 410), (0, -1, -2, -3, -8, -17.2, -20.8)),
    "eva": _cellular(
        (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
        (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
    ),
    "etu": _cellular(
        (0, 50, 120, 200, 230, 500, 1600, 2300, 5000), (-1, -1, -1, 0, 0, 0, -3, -5, -7)
    ),
    "hf-good": _ionospheric(0.5, 0.1),
    "hf-moderate": _ionospheric(1, 0.5),
    "hf-poor": _ionospheric(2, 1),
}
