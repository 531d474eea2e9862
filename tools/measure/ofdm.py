# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/modem.md for OFDM."""

import tempfile
from functools import partial

import numpy as np
from amplifier import rapp
from figures import file_efficiency, spectrum_shares, through_gnu_radios_eva
from modem_helpers import modulate, random_bytes
from ofdm_faults import PATH


def measure_ofdm():
    with tempfile.TemporaryDirectory() as folder:
        stock_eva = partial(through_gnu_radios_eva, doppler_hz=70, seed=100)
        bits = file_efficiency(3_000_000, 100, folder, ("multipath", "1.25M"), stock_eva)
    print(f"through GNU Radio's EVA: {bits:.3f} bit/s/Hz")
    for snr_db in 5, 25:
        scheme = PATH.fastest_scheme(snr_db)
        x = 10 * modulate(random_bytes(300_000), scheme, sps=4, backoff_db=20, tail=0, profile=PATH)
        peak_db = 10 * np.log10(np.quantile(np.abs(x) ** 2, 0.9999))
        print(scheme.name, f"peaks {peak_db:.1f} dB", spectrum_shares(x), end=" ")
        print([(db, spectrum_shares(rapp(x, db))[1].round(1)) for db in (10, 8, 7)])
