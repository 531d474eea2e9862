# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheme, the shaping and the frames that suit a file."""

import math
from collections.abc import Callable

from ..modem.blocks import SchemeLike, backoff_db_for
from ..modem.profiles import Profile, default_scheme, signal_of
from ..schemes.catalog import as_scheme, with_shaping
from ..schemes.design import Scheme
from .chunks import OVERHEAD_WITH_PARITY
from .planning import Spans, plan_file, spans_for

# A frame is lost as a whole, so a file goes in long ones only if it fills this many.
_LEAST_LONG_FRAMES = 16
_LEAST_LONG_FRAMES_WITH_PARITY = 100


def suits_spans(scheme: Scheme, profile: Profile) -> bool:
    return signal_of(profile).traits.uses_fading_rungs and scheme.name.startswith("fading-")


def choose_scheme(
    length: int,
    profile: Profile,
    given: SchemeLike | None,
    snr_db: float | None,
    redundancy: float | None,
    longest_seconds: float,
    shaping: str,
) -> tuple[Scheme, Spans | None]:
    if snr_db is not None and signal_of(profile).traits.uses_fading_rungs:
        name, spans = plan_file(length, profile, snr_db, redundancy, longest_seconds)
        return as_scheme(name), spans
    if snr_db is not None:
        return profile.fastest_scheme(snr_db, shaping), None
    scheme = as_scheme(default_scheme(profile) if given is None else given)
    # A file under one block is shorter alone, where it may go on a rung with shorter blocks.
    if suits_spans(scheme, profile) and not redundancy and length > scheme.payload_bytes:
        return scheme, spans_for(length, profile, scheme, longest_seconds)
    return scheme, None


def frame_size(
    length: int, profile: Profile, redundancy: float, bytes_in: Callable[[int], int]
) -> tuple[int, int]:
    """The symbols and the bytes of frames that stand alone."""
    traits = signal_of(profile).traits
    least = _LEAST_LONG_FRAMES_WITH_PARITY if redundancy else _LEAST_LONG_FRAMES
    step, most = traits.short_frame_symbols, traits.long_frame_symbols
    chosen = step, bytes_in(step)
    for symbols in *range(2 * step, most, step), most:
        size = bytes_in(symbols)
        if math.ceil(length / max(size - OVERHEAD_WITH_PARITY, 1)) < least:
            break
        chosen = symbols, size
    return chosen


def _is_rung(scheme: Scheme) -> bool:
    return scheme.name.startswith(("ladder-", "fading-"))


def shape(
    scheme: Scheme, shaping: str | None, default: str, profile: Profile
) -> tuple[Scheme, float]:
    """With its back-off. All rungs share one, so that a slower rung is never quieter."""
    was_peak = "peak" in (scheme.shaping, scheme.options.get("shaping"))
    goal = shaping or ("peak" if was_peak else default)
    shaped = with_shaping(scheme, goal)
    if shaping not in (None, shaped.shaping) and not _is_rung(scheme):
        raise ValueError(f"peak shaping is for trellis schemes and rungs, not for {scheme.name}")
    return shaped, backoff_db_for(goal if _is_rung(scheme) else shaped.shaping, profile)
