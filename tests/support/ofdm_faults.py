# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM's frames and their paths."""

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
