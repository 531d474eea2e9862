# SPDX-License-Identifier: GPL-3.0-or-later
"""Which reliable scheme to use at an SNR."""

from __future__ import annotations

import math

from ._native import checked_snr_db
from .catalog import RELIABLE_SCHEMES, scheme
from .design import Scheme

# The reliable schemes share their codes, so they all fail at the same noise on the integer grid. A
# tenth of the frames fail at 0.344; this is 0.18 dB less.
_TOLERATED_NOISE = 0.33


def working_snr_db(reliable: Scheme) -> float:
    """An SNR from which a reliable scheme with its default codes loses under 1 frame in 1000."""
    points = reliable.constellation
    noise = _TOLERATED_NOISE
    if not points.wraps:
        noise *= 1 + 0.6 / int(points.box.min())  # points on the edge have fewer neighbours
    return 10 * math.log10(2 * points.energy / points.dimension / noise - 1)


def fastest_reliable_scheme(snr_db: float) -> Scheme:
    """Of the named reliable schemes that work at this SNR, the one with the highest rate."""
    checked_snr_db(snr_db)
    schemes = sorted(map(scheme, RELIABLE_SCHEMES), key=working_snr_db)
    working = [candidate for candidate in schemes if working_snr_db(candidate) <= snr_db]
    if not working:
        raise ValueError(
            f"no reliable scheme works at {snr_db:g} dB; the most robust, {schemes[0].name}, "
            f"needs {working_snr_db(schemes[0]):.1f} dB"
        )
    return max(working, key=lambda candidate: candidate.rate)
