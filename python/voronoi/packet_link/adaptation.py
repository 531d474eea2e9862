# SPDX-License-Identifier: GPL-3.0-or-later
"""From what each end hears to the rung that the other sends."""

import bisect
import math

from .._native import Rung, reported_snr_margin_db
from ..modem.profiles import Profile, signal_of

# Each report moves the estimate by this share. A short frame's SNR is good to 0.2 dB.
_SMOOTHING = 0.3
# A fall of more than this is no chance, and counts at once.
_SUDDEN_DB = 1.0

# Losses show what the SNR does not, such as clicks or fading. The margin grows with each
# one and shrinks with each delivery, so that it settles where a few frames in 100 are lost.
_LOSS_STEP_DB = 0.5
_RECOVERY = 0.98
_MOST_MARGIN_DB = 30.0


class SnrMeter:
    def __init__(self) -> None:
        self.snr_db = math.nan

    def note(self, snr_db: float) -> None:
        if math.isfinite(snr_db):
            is_smooth = self.snr_db - _SUDDEN_DB < snr_db
            self.snr_db += _SMOOTHING * (snr_db - self.snr_db)
            self.snr_db = self.snr_db if is_smooth else snr_db


class RungChooser:
    def __init__(self, shaping: str = "power", profile: Profile | None = None) -> None:
        signal = signal_of(profile)
        ladder = signal.rungs()
        needs = [signal.rung_snr_db(rung, shaping == "peak") for rung in ladder]
        # Of the rungs that need only what the header does, the fastest serves.
        lowest = bisect.bisect(needs, needs[0]) - 1
        self.ladder = ladder[lowest:]
        # The modem's allowance varies, so a faster rung can need less than the one below it.
        self._needs = [min(needs[index:]) for index in range(lowest, len(needs))]
        self._extra_db = 0.0

    def rung_for(self, snr_db: float) -> Rung:
        """The most robust one if the SNR is NaN."""
        usable_db = (
            -math.inf if math.isnan(snr_db) else snr_db - reported_snr_margin_db - self._extra_db
        )
        return self.ladder[max(bisect.bisect(self._needs, usable_db) - 1, 0)]

    def note(self, delivered: int, lost: int) -> None:
        self._extra_db = min(
            self._extra_db * _RECOVERY**delivered + _LOSS_STEP_DB * min(lost, 4), _MOST_MARGIN_DB
        )

    def forget(self) -> None:
        self._extra_db = 0
