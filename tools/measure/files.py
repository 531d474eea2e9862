# SPDX-License-Identifier: GPL-3.0-or-later
"""How often a file arrives through fading, with the true mean SNR for `send` and no other flag."""

import contextlib
import itertools
import tempfile
from pathlib import Path

import numpy as np
from modem_helpers import noise, random_bytes
from rayleigh import faded

from gnuradio import voronoi
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.transfer import receive_file, send_file

SPS = 1.6
CHANNELS = ("epa", 5), ("eva", 70), ("etu", 70)
LARGE_FILES = [
    ("multipath", 1.25e6, 25, 3_000_000, [("eva", 70), ("epa", 5)]),
    ("multipath", 20e6, 25, 3_000_000, [("eva", 30), ("etu", 70)]),
    ("hf", 2400, 23.9, 150_000, [("hf-poor", 1), ("hf-good", 0.1)]),
]


def arrivals(name, bandwidth, snr_db, size, channels, seeds):
    """The bit/s/Hz, and for each channel on how many seeds the file arrived."""
    path, rate = voronoi.profile(name, bandwidth), SPS * bandwidth
    with tempfile.TemporaryDirectory() as folder:
        sent, got, air = (Path(folder, name) for name in ("sent", "got", "air.cf32"))
        sent.write_bytes(random_bytes(size))
        send_file(sent, Endpoint(str(air), rate), snr_db=snr_db, profile=path)
        samples = np.fromfile(air, np.complex64)
        power = SPS * np.mean(abs(samples[samples != 0]) ** 2) * 10 ** (-snr_db / 10)

        def arrives(channel, seed):
            heard = faded(np.pad(samples, 5000), *channel, rate, np.random.default_rng(seed))
            (heard + noise(len(heard), power, seed)).tofile(air)
            for old in Path(folder).glob("got*"):
                old.unlink()
            with contextlib.suppress(OSError):
                receive_file(Endpoint(str(air), rate), got, profile=path)
            return got.exists() and got.read_bytes() == sent.read_bytes()

        counts = [sum(arrives(channel, seed) for seed in seeds) for channel in channels]
    return round(8 * size * SPS / len(samples), 2), counts


def measure_files():
    for bandwidth, size in itertools.product([25e3, 200e3, 1.25e6], [1000, 50_000, 1_000_000]):
        result = arrivals("multipath", bandwidth, 20, size, CHANNELS, range(1000, 1020))
        print(bandwidth, size, *result, "of 20", flush=True)
    for case in LARGE_FILES:
        print(*case, *arrivals(*case, range(1000, 1010)), "of 10", flush=True)
