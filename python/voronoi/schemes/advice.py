# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ladders, and which of their rungs to use at an SNR."""

import functools
import math

from .._native import (
    ModemSignal,
    Profile,
    Rung,
    checked_snr_db,
    fading_rungs,
    ladder_rungs,
    rung_snr_db,
)
from .catalog import scheme
from .design import Scheme

# The schemes CONSTELLATION-reliable share their codes, so they all fail at the same noise on the
# integer grid. A tenth of the frames fail at 0.344; this is 0.2 dB less.
_TOLERATED_NOISE = 0.328


def frame_sizes() -> list[int]:
    """In samples, the longest first."""
    return list(dict.fromkeys(rung.frame_samples for rung in ladder_rungs()))


def rungs(frame_samples: int | None = None, fading: bool = False) -> list[Rung]:
    """What is known of each rung, slowest first, without building it. None is the longest frame."""
    sizes = frame_sizes()
    if frame_samples not in (None, *sizes):
        listed = ", ".join(map(str, sizes))
        raise ValueError(f"the ladder has frames of {listed} samples, not {frame_samples!r}")
    every = fading_rungs() if fading else ladder_rungs()
    return [rung for rung in every if rung.frame_samples == (frame_samples or sizes[0])]


def ladder(frame_samples: int | None = None, fading: bool = False) -> list[Scheme]:
    """The rungs, slowest first. Each has its `needed_snr_db`.

    `frame_samples` of 512, 2048 or 8192 gives the coarser ladders for packets. With `fading` they
    are the rungs "fading-RATE": their `needed_snr_db` is the mean on Rayleigh's channel, and their
    `gaussian_snr_db` the lower one that they need without fading.
    """
    return [scheme(rung.name) for rung in rungs(frame_samples, fading)]


def working_snr_db(reliable: Scheme) -> float:
    """From where a reliable scheme loses under 1 frame in 1000, or a short rung 1 in 100."""
    if reliable.needed_snr_db is not None:
        return reliable.needed_snr_db
    if reliable.name.startswith(("ladder-", "fading-")) or reliable.name.endswith("-fading"):
        raise ValueError(f"{reliable.name} has not been measured with these options")
    points = reliable.constellation
    noise = _TOLERATED_NOISE
    if not points.wraps:
        noise *= 1 + 0.6 / int(points.box.min())  # points on the edge have fewer neighbours
    return 10 * math.log10(2 * points.energy / points.dimension / noise - 1)


@functools.cache
def _default_signal() -> ModemSignal:
    return ModemSignal(Profile("direct"))


def needed_snr_db(rung: Rung, modem: bool = False, shaping: str = "power") -> float:
    """Without building the rung."""
    return (_default_signal().rung_snr_db if modem else rung_snr_db)(rung, shaping)


def fastest_reliable_scheme(
    snr_db: float,
    modem: bool = False,
    frame_samples: int | None = None,
    shaping: str = "power",
    fading: bool = False,
) -> Scheme:
    """The fastest rung that works at this SNR. With long frames no other reliable scheme beats it.

    With `modem` it is what the profile "direct" takes. `frame_samples` is as for ladder(), and
    `shaping` as for scheme(). With `fading` it is a fading rung, and `snr_db` is the mean on
    Rayleigh's channel.
    """
    needs = {r.name: needed_snr_db(r, modem, shaping) for r in rungs(frame_samples, fading)}
    return fastest_of(needs, snr_db, shaping, " on the modem" * modem)


def fastest_of(needs: dict[str, float], snr_db: float, shaping: str, where: str) -> Scheme:
    """`needs` has each scheme's SNR, the slowest first."""
    checked_snr_db(snr_db)
    working = [name for name, needed_db in needs.items() if needed_db <= snr_db]
    if not working:
        name, needed_db = next(iter(needs.items()))
        raise ValueError(
            f"no rung works at {snr_db:g} dB{where}; the most robust, "
            f"{name}, needs {needed_db:.1f} dB"
        )
    return scheme(working[-1], shaping=shaping)
