# SPDX-License-Identifier: GPL-3.0-or-later
"""How loud the audio is, and what to do about it."""

import math

import numpy as np

from .audio import Sound, finite

_WINDOW_SECONDS = 0.5
# A converter's rail may lie under full scale, so clipping is told by samples that pile up there.
_AT_RAIL = 0.995
_MOST_CLIPPED = 0.003
# Under these peaks, a cheap card's own noise begins to count, and then there is nothing else.
_QUIET_DB, _SILENT_DB = -40, -80
_BAR_STEPS, _BAR_STEP_DB = 10, 5

_ADVICE = {
    "silent": "the audio is silent; check the cable, the input device and the radio's squelch",
    "too quiet": "the audio is too quiet; turn up the radio's volume or the input's gain",
    "too loud": "the audio is clipped; turn down the radio's volume or the input's gain",
}


def _verdict(peak_db: float, is_clipped: bool) -> str:
    if peak_db < _QUIET_DB:
        return "silent" if peak_db < _SILENT_DB else "too quiet"
    return "too loud" if is_clipped else "good"


class LevelMeter:
    """Levels are peaks, in dB of full scale."""

    def __init__(self, rate: float) -> None:
        self._window = math.ceil(_WINDOW_SECONDS * rate)
        self._held: Sound = np.empty(0, np.float32)
        self._latest: tuple[float, bool] | None = None
        self._highest_db = -math.inf
        self._windows = self._clipped_windows = 0

    def add(self, sound: Sound) -> None:
        held = np.concatenate([self._held, sound])
        whole = len(held) - len(held) % self._window
        self._held = held[whole:]
        for window in held[:whole].reshape(-1, self._window):
            self._measure(finite(window))

    def _measure(self, window: Sound) -> None:
        top, bottom = float(window.max()), float(window.min())
        peak = (top - bottom) / 2
        near = (1 - _AT_RAIL) * peak
        at_rail = np.mean((window >= top - near) | (window <= bottom + near))
        # A steady tone also dwells at its peaks, but much more just under them.
        under = np.mean((window >= top - 9 * near) | (window <= bottom + 9 * near)) - at_rail
        is_clipped = bool(at_rail > max(_MOST_CLIPPED, under) and peak > 0.01)
        self._latest = 20 * math.log10(max(peak, 1e-9)), is_clipped
        self._highest_db = max(self._highest_db, self._latest[0])
        self._windows += self._latest[0] > self._highest_db - 6
        self._clipped_windows += is_clipped

    def reading(self) -> str:
        """Of the latest half second, with a bar."""
        if self._latest is None:
            return ""
        peak_db = max(self._latest[0], -99)
        steps = min(max(_BAR_STEPS + round(peak_db / _BAR_STEP_DB), 0), _BAR_STEPS)
        return f"|{'#' * steps:{_BAR_STEPS}}| {round(peak_db):3} dBFS {_verdict(*self._latest)}"

    def advice(self) -> str:
        """For all that it has heard. It is empty if the level was good."""
        if self._latest is None:
            return ""
        verdict = _verdict(self._highest_db, 4 * self._clipped_windows > self._windows)
        return _ADVICE.get(verdict, "")
