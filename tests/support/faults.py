# SPDX-License-Identifier: GPL-3.0-or-later
"""What radios do to a signal, in NumPy, sharing no code with the modem or its Radio channel.

The signal is "low-peak", and SNRs, times and frequencies count its own symbols.
"""

import functools

import numpy as np
from modem_helpers import LOW_PEAK_DB, low_peak, modulate, noise, random_bytes
from scipy import fft

from gnuradio import voronoi
from gnuradio.voronoi.modem.profiles import signal_of
from gnuradio.voronoi.schemes.advice import frame_sizes, rungs

LEVEL = 0.05


def db(value):
    return 10 ** (value / 20)


def advised_db(name):
    (rung,) = (rung for size in frame_sizes() for rung in rungs(size) if rung.name == name)
    return signal_of(voronoi.profile("low-peak")).rung_snr_db(rung, "power") + LOW_PEAK_DB


@functools.cache
def sent(name, sps=2, frames=3, shaping="power"):
    """Frames of one block: their bytes, and their samples at unit power between silences."""
    scheme = voronoi.scheme(name, shaping=shaping)
    data = random_bytes(frames * voronoi.modem_tx(scheme, frame_symbols=1).frame_bytes)
    samples = (
        modulate(data, scheme, backoff_db=20, frame_symbols=1, tail=2560, **low_peak(sps)) * 10
    )
    return data, np.pad(
        samples, (3000, fft.next_fast_len(len(samples) + 6000) - len(samples) - 3000)
    )


def delay(x, samples):
    return fft.ifft(fft.fft(x) * np.exp(-2j * np.pi * samples * fft.fftfreq(len(x))))


def turn(x, cycles):
    return x * np.exp(2j * np.pi * cycles)


def air(x, snr_db, offset=0.013, drift=0, sps=2, walk=1e-3):
    """A delay, a carrier, phase noise and noise. `offset` is in symbol rates."""
    t = np.arange(len(x)) / sps
    phase = np.cumsum(np.random.default_rng(1).normal(0, walk / np.sqrt(sps), len(x)))
    moved = turn(delay(x, 0.37), offset * t + drift * t * t / 2 + phase / (2 * np.pi))
    return moved + noise(len(x), sps / db(snr_db) ** 2, 2)


def image(x, level_db):
    return x + db(level_db) * np.exp(0.7j) * x.conj()


def tone(x, level_db, frequency=0.21):
    return x + turn(db(level_db), frequency / 2 * np.arange(len(x)))


def echo(x, level_db, symbols):
    return x + db(level_db) * np.exp(1j) * delay(x, 2 * symbols)


def clicks(x, level_db, symbols=8000, shape=(1,)):
    hits = np.zeros(len(x), complex)
    hits[7001 :: 2 * symbols] = db(level_db) * np.exp(2j)
    return x + np.convolve(hits, shape, "same")


def steps(x, size_db, symbols=9001):
    return x * db(size_db * (np.arange(len(x)) // (2 * symbols) % 2))


def clipped(x, limit):
    return x.real.clip(-limit, limit) + 1j * x.imag.clip(-limit, limit)
