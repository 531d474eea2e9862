# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of random size that break OFDM's frames, each under the name that should be given."""

import functools

import faults
import numpy as np
from modem_helpers import Reception, modulate, noise, random_bytes

from gnuradio import voronoi
from gnuradio.voronoi.channels import Multipath

PATH = voronoi.profile("multipath", 1.25e6)
RATE = 2.5e6
SCHEME, SNR_DB = "fading-5.51", 25


@functools.cache
def sent(name=SCHEME, frames=3):
    """Frames of one block: their bytes, and their samples at unit power between silences."""
    data = random_bytes(frames * voronoi.scheme(name).payload_bytes)
    samples = modulate(data, name, profile=PATH, backoff_db=20, frame_symbols=1) * 10
    return data, np.pad(samples, 3000)


def heard(x, snr_db=SNR_DB, seed=0):
    return Reception(
        faults.LEVEL * (x + noise(len(x), 2 / 10 ** (snr_db / 10), seed)), profile=PATH
    )


def through(x, seed, *profile, **settings):
    return Multipath(*profile, sample_rate=RATE, **settings).apply(x, 100, seed)


def _low_snr(x, random):
    return through(x, random.integers(1e9), "eva", doppler_hz=70), random.uniform(6, 16)


def _echoes(x, random):
    late = random.uniform(15e-6, 50e-6)
    taps = [1, faults.db(random.uniform(-6, 0)) * np.exp(2j * np.pi * random.random())]
    return through(x, 0, taps=taps, delays_s=[0, late]), 35


def _fading(x, random):
    return through(x, random.integers(1e9), "eva", doppler_hz=random.uniform(700, 2000)), 35


def _interferer(x, random):
    period = random.integers(8000, 30_000)
    is_on = np.arange(len(x)) % period < period * random.uniform(0.3, 0.5)
    burst = noise(len(x), 10 ** random.uniform(-0.5, 1), random.integers(1e9))
    return x + is_on * burst, SNR_DB


def _compression(x, random):
    return x / (1 + (abs(x) / faults.db(random.uniform(-3, 1))) ** 4) ** 0.25, 35


def _interrupted(x, random):
    starts = (len(x) * (np.arange(3) + random.uniform(0.3, 0.6, 3)) / 3).astype(int)
    return np.delete(x, np.add.outer(starts, np.arange(random.integers(100, 3000)))), SNR_DB


CAUSES = {
    "low SNR": _low_snr,
    "echoes": _echoes,
    "fading": _fading,
    "interferer": _interferer,
    "clipping": lambda x, _: (x, 35),
    "compression": _compression,
    "interrupted": _interrupted,
}


def verdict(cause, seed):
    """The main cause that the receiver names, or "none" if no frame failed."""
    random = np.random.default_rng([seed, list(CAUSES).index(cause)])
    x, snr_db = CAUSES[cause](sent()[1], random)
    x = faults.air(x, snr_db, random.uniform(-0.05, 0.05), walk=0)
    if cause == "clipping":
        x = faults.clipped(x, random.uniform(0.6, 1.2))
    status = Reception(faults.LEVEL * x, profile=PATH).status
    return status.main_cause or ("none" if status.frames_received else status.state)
