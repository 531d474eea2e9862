# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter's amplifier, on the waveform between the samples too."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.limits import check_range
from .awgn import Awgn
from .channel import Channel, Observed, Samples, as_samples

# The modem's pulse.
_ROLLOFF = 0.25
_OVERSAMPLING = 4


def _root_raised_cosine(count: int) -> NDArray[np.float32]:
    """At the frequencies of the waveform's FFT."""
    frequency = np.abs(np.fft.fftfreq(_OVERSAMPLING * count, 1 / _OVERSAMPLING)).astype(np.float32)
    edge = np.clip((frequency - (1 - _ROLLOFF) / 2) / _ROLLOFF, 0, 1)
    return np.asarray(np.cos(np.pi / 2 * edge), np.float32)


def waveform_of(sent: Samples) -> Samples:
    """After the modem's pulse, as if the samples repeated for ever."""
    from scipy import fft  # slow to import; it keeps single precision

    spectrum = np.tile(fft.fft(sent), _OVERSAMPLING) * _root_raised_cosine(len(sent))
    return np.asarray(_OVERSAMPLING * fft.ifft(spectrum))


@dataclass(frozen=True)
class Amplifier(Channel):
    """Rapp's amplifier, saturating `backoff_db` above the mean power, between the modem's filters.

    The SNR is that of the signal before it is compressed, so the SNR plus the back-off is the
    saturation power over the noise. The receiver is told the gain, and the total of noise and
    distortion.
    """

    backoff_db: float = 8
    smoothness: float = 2

    def __post_init__(self) -> None:
        check_range("backoff_db", self.backoff_db, -20, 100)
        check_range("smoothness", self.smoothness, 0.5, 100)

    def _amplified(self, sent: Samples) -> Samples:
        from scipy import fft

        waveform, pulse = waveform_of(sent), _root_raised_cosine(len(sent))
        drive = np.maximum(np.abs(waveform) ** 2 * 10 ** (-self.backoff_db / 10), 1e-30)
        waveform *= np.exp(-np.logaddexp(0, self.smoothness * np.log(drive)) / 2 / self.smoothness)
        folded = (fft.fft(waveform) * pulse).reshape(_OVERSAMPLING, -1).mean(axis=0)
        return np.asarray(fft.ifft(folded), np.complex64)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        sent = as_samples(samples)
        if not sent.any():
            return Awgn().observe(sent, snr_db, seed)
        amplified = self._amplified(sent)
        gain = float(np.mean((amplified * sent.conj()).real) / np.mean(np.abs(sent) ** 2))
        total = float(np.mean(np.abs(amplified - gain * sent) ** 2)) + 10 ** (-snr_db / 10)
        return Awgn().apply(amplified, snr_db, seed) / gain, 10 * math.log10(gain**2 / total)
