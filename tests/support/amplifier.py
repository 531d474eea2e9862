# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme through a Rapp amplifier in NumPy, to a receiver that knows the gain and the noise."""

import flow
import numpy as np
from scipy import signal

from gnuradio import voronoi
from gnuradio.filter import firdes

SPS = 4
PULSE = np.array(firdes.root_raised_cosine(SPS, SPS, 1, 0.25, 32 * SPS + 1))


def rapp(samples, saturation_db):
    """p = 2, for samples of unit power."""
    return samples / (1 + (np.abs(samples) ** 2 / 10 ** (saturation_db / 10)) ** 2) ** 0.25


class Amplified:
    def __init__(self, scheme, blocks):
        self.scheme = scheme
        self.data = flow.random_bytes(blocks * scheme.payload_bytes, 1)
        self.symbols = flow.through(self.data, voronoi.transmitter(scheme), dtype=np.complex64)
        self.waveform = signal.upfirdn(PULSE, self.symbols, SPS)
        parts = np.random.default_rng(1).standard_normal(2 * len(self.symbols))
        self._noise, self._filtered = parts.view(complex) / np.sqrt(2), {}

    def losses(self, backoff_db, snr_db):
        """Blocks. The SNR is that of the signal before it is compressed."""
        if backoff_db not in self._filtered:
            matched = signal.upfirdn(PULSE / SPS, rapp(self.waveform, backoff_db), 1, SPS)
            self._filtered[backoff_db] = matched[32:][: len(self.symbols)]
        received = self._filtered[backoff_db] + self._noise * 10 ** (-snr_db / 20)
        received /= np.vdot(self.symbols, received) / np.vdot(self.symbols, self.symbols)
        total_db = -10 * np.log10(np.mean(np.abs(received - self.symbols) ** 2))
        got = flow.through(
            received.astype("c8"), voronoi.receiver(self.scheme, total_db, threads=2)
        )
        return int((got != self.data).reshape(-1, self.scheme.payload_bytes).any(axis=1).sum())

    def leakage_db(self, backoff_db):
        """Into the next channel, 1.25 symbol rates wide and away."""
        frequency, power = signal.welch(
            rapp(self.waveform, backoff_db), SPS, nperseg=1024, return_onesided=False
        )
        own, beside = (power[np.abs(frequency - centre) < 0.625].sum() for centre in (0, 1.25))
        return 10 * np.log10(beside / own)
