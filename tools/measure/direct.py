# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/modem.md for the profile "direct"."""

import tempfile

import numpy as np
from amplifier import rapp
from figures import file_efficiency, spectrum_shares, unit_samples
from threshold_search import least_tenth

from gnuradio import voronoi
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.lab.on_air import cross


def _saturation_db(scheme, backoff_db):
    """Over the noise, for 10 of 12 blocks."""

    def fails(snr_db):
        radio = Radio(sps=4, saturation_db=backoff_db, backoff_db=15)
        return cross(scheme, radio, snr_db, 12, 1, "direct", frame_symbols=1).lost > 2

    return backoff_db + least_tenth(fails, 24.4, 5)


def measure_direct():
    with tempfile.TemporaryDirectory() as folder:
        print(
            "bit/s/Hz", [round(file_efficiency(3_000_000, seed, folder), 3) for seed in range(10)]
        )
    for shaping, backoff_db in ("power", 12), ("peak", 9):
        scheme = voronoi.scheme("ladder-7.95", shaping=shaping)
        samples = unit_samples(scheme, 1_000_000)
        peak_db = 10 * np.log10(np.quantile(np.abs(samples) ** 2, 0.9999))
        print(shaping, f"peaks {peak_db:.1f} dB", spectrum_shares(samples), end=" ")
        print([(db, spectrum_shares(rapp(samples, db))[1].round(1)) for db in (backoff_db, 8, 7)])
        print("saturation", [(db, _saturation_db(scheme, db)) for db in (5, 6, 7)])
    for sps in 2, 1.25:
        needs = list(voronoi.profile("direct").needed_snr_db().items())[2::2]
        lost = [cross(name, Radio(sps=sps), db, 8, 5, "direct").lost for name, db in needs]
        print(
            f"sps {sps}: {sum(lost)} of {8 * len(lost)} frames lost, from {needs[0]} to {needs[-1]}"
        )
