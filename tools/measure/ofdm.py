# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/modem.md for OFDM."""

import tempfile
from functools import partial

import numpy as np
from amplifier import rapp
from figures import file_efficiency, spectrum_shares, through_gnu_radios_eva
from modem_helpers import modulate, random_bytes
from ofdm_faults import PATH, RATE

from gnuradio.voronoi.channels import Multipath


def measure_ofdm():
    def ours(*settings):
        return lambda x, seed: Multipath(*settings).apply(x, 100, seed)

    cases = [
        ("EVA", "1.25M", ours("eva", RATE, 70), 10),
        ("ETU", "6.25M", ours("etu", 12.5e6), 10),
        ("GNU Radio's EVA", "1.25M", partial(through_gnu_radios_eva, doppler_hz=70), 1),
    ]
    for name, bandwidth, channel, runs in cases:
        with tempfile.TemporaryDirectory() as folder:
            path = "multipath", bandwidth
            bits = [
                file_efficiency(3_000_000, seed, folder, path, 10, partial(channel, seed=seed))
                for seed in range(100, 100 + runs)
            ]
        print(name, "bit/s/Hz", np.round(bits, 3))
    for snr_db in 5, 25:
        scheme = PATH.fastest_scheme(snr_db)
        x = 10 * modulate(random_bytes(300_000), scheme, sps=4, backoff_db=20, tail=0, profile=PATH)
        peak_db = 10 * np.log10(np.quantile(np.abs(x) ** 2, 0.9999))
        print(scheme.name, f"peaks {peak_db:.1f} dB", spectrum_shares(x), end=" ")
        print([(db, spectrum_shares(rapp(x, db))[1].round(1)) for db in (10, 8, 7)])
