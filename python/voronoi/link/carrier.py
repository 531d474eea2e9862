# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether somebody is sending, by how far the level lies above the noise."""

import math
from collections.abc import Callable

import numpy as np

from ..endpoints.sample_io import Samples

_BUSY_DB = 3.0
# Enough for noise to stay well under that.
_WINDOW_SYMBOLS, _LEAST_WINDOW_SECONDS = 128, 0.005
_SETTLING_SECONDS = 0.3
# The noise's level is followed at these speeds, in dB a second. It falls slowly, since a radio's
# AGC and an open squelch make it drop around a signal.
_RISE, _FALL = 3.0, 1.0
_SILENCE = 1e-10
# No burst lasts this long, so what does is the new noise.
_LONGEST_SECONDS = 25.0


class CarrierSense:
    """It reports after each window of samples, and ignores those while `is_sending` says so."""

    def __init__(
        self,
        symbol_rate: float,
        sps: float,
        report: Callable[[bool], None],
        is_sending: Callable[[], bool] = lambda: False,
    ) -> None:
        self._report, self._is_sending = report, is_sending
        self._window = math.ceil(sps * max(_WINDOW_SYMBOLS, _LEAST_WINDOW_SECONDS * symbol_rate))
        self._step = self._window / sps / symbol_rate
        self._held: Samples = np.empty(0, np.complex64)
        self._first_levels: list[float] = []
        self._noise_db = math.nan
        self._busy_seconds = 0.0

    def write(self, samples: Samples) -> bool:
        held = np.concatenate([self._held, samples])
        whole = len(held) - len(held) % self._window
        self._held = held[whole:]
        if whole and not self._is_sending():
            # The variance leaves out the receiver's DC. A few hundred samples are enough.
            windows = held[:whole].reshape(-1, self._window)[:, :: max(self._window // 512, 1)]
            with np.errstate(all="ignore"):
                powers = np.nan_to_num(windows.var(axis=1))
            for power in powers.tolist():
                is_busy = self._note(10 * math.log10(power + _SILENCE))
            self._report(is_busy)
        return True

    def _note(self, level_db: float) -> bool:
        if math.isnan(self._noise_db):
            self._first_levels.append(level_db)
            if len(self._first_levels) * self._step >= _SETTLING_SECONDS:
                self._noise_db = float(
                    np.median(self._first_levels[len(self._first_levels) // 2 :])
                )
            return True
        excess_db = level_db - self._noise_db
        self._busy_seconds = self._busy_seconds + self._step if excess_db > _BUSY_DB else 0
        if self._busy_seconds > _LONGEST_SECONDS:
            self._noise_db = level_db
        elif not self._busy_seconds:
            self._noise_db += min(max(excess_db, -_FALL * self._step), _RISE * self._step)
        return self._busy_seconds > 0
