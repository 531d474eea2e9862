# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/modem.md for the profile "direct"."""

import bisect
import contextlib
import tempfile
from pathlib import Path

import numpy as np
from amplifier import rapp
from modem_helpers import modulate, noise, random_bytes
from scipy import signal

from gnuradio import voronoi
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.lab.on_air import cross


def file_efficiency(
    size, seed, folder, profile=("direct", "1M"), redundancy=0, channel=lambda x: x
):
    """Bit/s/Hz at 25 dB in the band, with every sample counted. 0 if the file does not arrive."""
    sent, air, got = (str(Path(folder, name)) for name in ("sent", "air.cf32", f"got{seed}"))
    Path(sent).write_bytes(random_bytes(size, seed))
    profile = ["--profile", profile[0], "--bandwidth", profile[1]]
    assert (
        main(["send", sent, "--to", air, "--snr=25", f"--redundancy={redundancy}", *profile]) == 0
    )
    samples = np.fromfile(air, np.complex64)
    power, heard = 2 * np.mean(np.abs(samples) ** 2) * 10**-2.5, channel(samples)
    (heard + noise(len(heard), power, seed)).astype(np.complex64).tofile(air)
    main(["receive", "--from", air, "--out", got, *profile])
    with contextlib.suppress(FileNotFoundError):
        if Path(got).read_bytes() == Path(sent).read_bytes():
            return 8 * size / (len(samples) / 2)
    return 0


def unit_samples(scheme, size=100_000):
    return 10 * modulate(random_bytes(size), scheme, sps=4, backoff_db=20, tail=0, profile="direct")


def spectrum_shares(samples):
    """At 4 samples a hertz: the band's share of the power, and the worse next channel's in dB."""
    frequency, power = signal.welch(samples, 4, nperseg=8192, return_onesided=False, detrend=False)
    own, *beside = (power[np.abs(frequency - centre) <= 0.5].sum() for centre in (0, 1, -1))
    return own / power.sum(), 10 * np.log10(max(beside) / own)


def _saturation_db(scheme, backoff_db):
    """Over the noise, for 10 of 12 blocks."""

    def works(tenths):
        radio = Radio(sps=4, saturation_db=backoff_db, backoff_db=15)
        return cross(scheme, radio, tenths / 10, 12, 1, "direct", frame_symbols=1).lost <= 2

    return backoff_db + (245 + bisect.bisect_left(range(245, 276), True, key=works)) / 10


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
