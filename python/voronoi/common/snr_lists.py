# SPDX-License-Identifier: GPL-3.0-or-later
"""SNRs as people type them."""

import math
import re
from collections.abc import Iterable

from .._native import checked_snr_db

MAX_POINTS = 1000
DECIMALS = 6

Snrs = str | float | Iterable[float]

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:db)?")


def canonical(snr_db: float) -> float:
    """Rounded, so that 17.3 is one point however it was reached."""
    return round(checked_snr_db(float(snr_db)), DECIMALS) + 0.0


def parse_snrs(snrs: Snrs) -> list[float]:
    """Distinct SNRs in dB, from numbers or from text such as "17:18:0.1", "17,17.5" or "-2dB".

    A range includes its end, and its step is 1 dB unless given.
    """
    values: list[float] = []
    if isinstance(snrs, str):
        text = snrs.lower().replace("\N{MINUS SIGN}", "-")
        text = re.sub(r" ?: ?", ":", " ".join(text.split())).replace(" db", "db")
        parts: Iterable[list[float]] = map(_expand, text.replace(",", " ").split())
    else:
        parts = ([value] for value in (snrs if isinstance(snrs, Iterable) else [snrs]))
    for part in parts:
        values += part
        if len(values) > MAX_POINTS:
            raise ValueError(f"a sweep takes at most {MAX_POINTS} SNRs")
    if not values:
        raise ValueError("the list of SNRs is empty; write 17, 17,17.5 or 17:18:0.1")
    return list(dict.fromkeys(map(canonical, values)))


def _expand(text: str) -> list[float]:
    matches = [_NUMBER.fullmatch(field) for field in text.split(":")]
    numbers = [float(match[1]) for match in matches if match]
    if len(numbers) != len(matches) or len(numbers) > 3:
        raise ValueError(f"{text[:40]!r} is not an SNR in dB or a range START:STOP:STEP")
    if len(numbers) == 1:
        return numbers
    start, stop, step = canonical(numbers[0]), canonical(numbers[1]), [*numbers, 1.0][2]
    if stop < start:
        raise ValueError(f"the range {text} is reversed; write START:STOP:STEP with START first")
    if not 10**-DECIMALS <= step < math.inf:
        raise ValueError(f"the step of {text} must be at least {10**-DECIMALS:g} dB")
    if step > stop - start > 0 and len(numbers) == 3 and step > start > 0:
        raise ValueError(f"the step of {text} passes its end; the order is START:STOP:STEP")
    count = math.floor((stop - start) / step + 1e-6) + 1
    if count > MAX_POINTS:
        raise ValueError(f"the range {text} has {count} SNRs; a sweep takes at most {MAX_POINTS}")
    return [start + index * step for index in range(count)]
