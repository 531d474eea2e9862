# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that lies between two radios, for the modem's samples."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import checked_snr_db
from .channel import Channel, Samples, as_samples

# The length is a multiple of this, so that each 50 ppm of clock error is a whole number of samples.
_CLOCK_PERIOD = 20_000
_DELAYS = (10_000, 30_000)  # samples

_RANGES = {
    "sps": (2, 32),
    "backoff_db": (0, 100),
    "carrier_offset": (-1, 1),
    "clock_ppm": (-1000, 1000),
    "phase_walk": (0, 1),
    "echo_db": (-math.inf, 20),
    "echo_symbols": (-100, 100),
    "bits": (2, 24),
    "adc_gain_db": (-200, 200),
    "gain_db": (-200, 200),
}


@dataclass(frozen=True)
class Radio(Channel):
    """Converters, a delay, errors of clock and carrier, phase noise, an echo and a DC offset.

    The SNR is that of a symbol, for a `modem_tx` with this `sps` and `backoff_db`. Noise also comes
    before and after the signal, so the result is longer.
    """

    sps: float = 2
    backoff_db: float = 12
    carrier_offset: float = 0.02  # in symbol rates
    clock_ppm: float = 50  # positive if the receiver's clock is the faster
    phase_walk: float = 1e-3  # radians rms a symbol
    echo_db: float = -math.inf
    echo_symbols: float = 2.7  # how late it is
    dc: complex = 0.01 - 0.02j
    bits: int = 12  # of both converters
    adc_gain_db: float = 0  # before the receiver's converter
    gain_db: float = 0  # after it

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise ValueError(f"{name} must be from {low} to {high}, not {value}")

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        noise_db = self.backoff_db + checked_snr_db(snr_db)
        random = np.random.default_rng(seed)
        received = self._propagate(self._convert(as_samples(samples)), random)
        walk = self.phase_walk / math.sqrt(self.sps) / (2 * math.pi)
        steps = random.normal(self.carrier_offset / self.sps, walk, len(received))
        received *= _rotation(random.random() + np.cumsum(steps))
        noise = random.standard_normal(2 * len(received), np.float32).view(np.complex64)
        received += noise * _amplitude(-noise_db) * np.float32(math.sqrt(self.sps / 2))
        received = received * _amplitude(self.adc_gain_db) + np.complex64(self.dc)
        return self._convert(received) * _amplitude(self.gain_db)

    def _convert(self, samples: Samples) -> Samples:
        steps = np.float32(2 ** (self.bits - 1))
        parts = np.rint(samples.view(np.float32) * steps).clip(-steps, steps - 1)
        converted: Samples = (parts / steps).view(np.complex64)
        return converted

    def _propagate(self, samples: Samples, random: np.random.Generator) -> Samples:
        """The delay, the echo and the clock's error."""
        from scipy import fft  # slow to load, and most programs never need it

        length = _CLOCK_PERIOD * fft.next_fast_len(len(samples) // _CLOCK_PERIOD + 4)
        spectrum = fft.fft(samples, length)
        frequency = fft.fftfreq(length)
        spectrum *= _rotation(-frequency * random.uniform(*_DELAYS))
        if self.echo_db > -math.inf:
            echo = _rotation(random.random() - frequency * self.echo_symbols * self.sps)
            spectrum *= 1 + _amplitude(self.echo_db) * echo

        # The signal leaves the band's edge empty, so adding or removing bins resamples exactly.
        edge, extra = length // 2, round(self.clock_ppm * 1e-6 * length)
        parts = spectrum[: edge + min(extra, 0)], np.zeros(max(extra, 0), "c8"), spectrum[edge:]
        received: Samples = fft.ifft(np.concatenate(parts), overwrite_x=True)
        return received


def _amplitude(gain_db: float) -> np.float32:
    return np.float32(10 ** (gain_db / 20))


def _rotation(cycles: NDArray[np.float64]) -> Samples:
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    result = np.empty(len(angle), np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result
