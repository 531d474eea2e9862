# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements that the tests share with tools/measure."""

import contextlib
from pathlib import Path

import flow
import numpy as np
from modem_helpers import modulate, noise, random_bytes, run
from ofdm_faults import RATE
from scipy import optimize, signal

from gnuradio import blocks, channels, gr, voronoi
from gnuradio.voronoi.channels import PROFILES, Awgn
from gnuradio.voronoi.cli.main import main


def ideal_losses(name, snr_db, frames):
    """Frames lost with perfect synchronization and a known noise level."""
    scheme = voronoi.scheme(name)
    link = Awgn().block(snr_db, seed=1), voronoi.receiver(scheme, snr_db)
    return flow.count_errors(scheme, frames, *link).counts().frame_errors


def frames_received(source):
    modem = voronoi.modem_rx()
    run(source, modem)
    return modem.status().frames_received


def signal_of(name, frames):
    """One block to a frame."""
    data = random_bytes(frames * voronoi.modem_tx(name, frame_symbols=1).frame_bytes)
    return modulate(data, name, frame_symbols=1)


def echo_cost_db(needed_db, echo):
    """What the direct path's SNR must rise by, for an echo of whole symbols."""

    def after_db(snr_db):
        power = np.abs(1 + echo * np.exp(2j * np.pi * np.arange(256) / 256)) ** 2
        return 10 * np.log10(1 / np.mean(1 / (1 + power * 10 ** (snr_db / 10))) - 1)

    return (
        optimize.brentq(lambda db: after_db(db) - needed_db, needed_db - 3, needed_db + 3)
        - needed_db
    )


def file_efficiency(size, seed, folder, profile=("direct", "1M"), channel=lambda x: x):
    """Bit/s/Hz at 25 dB in the band, with every sample counted. 0 if the file does not arrive."""
    sent, air, got = (str(Path(folder, name)) for name in ("sent", "air.cf32", f"got{seed}"))
    Path(sent).write_bytes(random_bytes(size, seed))
    profile = ["--profile", profile[0], "--bandwidth", profile[1]]
    assert main(["send", sent, "--to", air, "--snr=25", *profile]) == 0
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


def through_gnu_radios_eva(x, doppler_hz, seed):
    eva, sink = PROFILES["eva"], blocks.vector_sink_c()
    delays, powers = 8 + np.array(eva.delays_s) * RATE, 10 ** (np.array(eva.powers_db) / 10)
    gains = np.sqrt(powers / powers.sum())
    model = channels.selective_fading_model(
        8, doppler_hz / RATE, False, 0, seed, delays.tolist(), gains.tolist(), 24
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(x), model, sink)
    graph.run()
    y = np.array(sink.data(), np.complex64)
    return y * (x.std() / y.std())
