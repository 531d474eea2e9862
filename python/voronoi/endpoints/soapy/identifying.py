# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio that also sends its station's callsign."""

import math

import numpy as np

from ..callsign import DUE_SECONDS, Callsign
from ..clock import Clock
from ..sample_io import POLL_SECONDS, Samples
from .settings import SoapySettings
from .streams import RadioWriter

# The carrier's outline is kept at this rate. Its soft edges keep clicks out of the next channel.
_OUTLINE_RATE = 2000
_EDGE = np.hanning(12)
_LONGEST_BURST_SECONDS = DUE_SECONDS + 60
_MEASURED_SAMPLES = 1 << 16


class IdentifyingWriter(RadioWriter):
    """It keys a carrier at the centre, with the signal's mean power.

    A full-duplex link's burst never ends, so there the callsign takes the place of some samples.
    """

    callsign: Callsign

    def __init__(self, text: str, settings: SoapySettings, timeout: float, clock: Clock) -> None:
        super().__init__(settings, timeout, clock)
        self.callsign = Callsign(text, clock)
        self._outline = np.convolve(self.callsign.keyed(_OUTLINE_RATE), _EDGE / _EDGE.sum())
        self._energy, self._measured = 0.0, 0
        self._unnamed = 0  # samples of this burst since the callsign
        self._keyed = 0  # samples of a callsign that is under way

    def write(self, samples: Samples) -> bool:
        if self._unnamed > _LONGEST_BURST_SECONDS * self.rate:
            return self._write_callsign(len(samples))
        if is_taken := super().write(samples):
            self._unnamed += len(samples)
            self.callsign.is_owed = self.callsign.is_owed or bool(samples.any())
            if self._measured < _MEASURED_SAMPLES:
                self._energy += float(np.vdot(samples, samples).real)
                self._measured += np.count_nonzero(samples)
        return is_taken

    def end_burst(self) -> bool:
        if self._is_in_burst and self._burst_end is None and self.callsign.is_due():
            return self.sign_off()
        self._unnamed = 0
        return super().end_burst()

    def sign_off(self) -> bool:
        if self._burst_end is None and self.callsign.is_owed:
            self._write_callsign(math.ceil(POLL_SECONDS / 5 * self.rate))
            return False
        return self.end_burst() and not self.callsign.is_owed

    def close(self, flush: bool = True) -> None:
        is_named = False
        try:
            while flush and self.callsign.is_owed:
                self.sign_off()
            is_named = flush
        finally:
            super().close(is_named)

    def _write_callsign(self, count: int) -> bool:
        places = np.arange(self._keyed, self._keyed + count) * (_OUTLINE_RATE / self.rate)
        outline = np.interp(places, np.arange(len(self._outline)), self._outline)
        level = math.sqrt(self._energy / max(self._measured, 1))
        if is_taken := super().write((level * outline).astype(np.complex64)):
            self._keyed += count
            if self._keyed * _OUTLINE_RATE >= len(self._outline) * self.rate:
                self._keyed = self._unnamed = 0
                self.callsign.note_sent()
        return is_taken
