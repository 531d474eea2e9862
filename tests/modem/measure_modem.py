# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's figures in the docs. Run it with the names of the tables that you want."""

import argparse
import tempfile
import time
from pathlib import Path

import flow
import numpy as np
import wire_format
from modem_helpers import Reception, modulate, noise, random_bytes, run

from gnuradio import blocks, digital, voronoi
from gnuradio.filter import firdes
from gnuradio.voronoi.advice import frame_sizes, modem_snr_db
from gnuradio.voronoi.channels import Awgn, Radio

SCHEMES = {"trellis-7-reliable": 16.4, "trellis-9-reliable": 22.4, "trellis-12-reliable": 31.4}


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
    return modulate(random_bytes(frames * voronoi.scheme(name).payload_bytes), name)


def threshold(loses_too_many, below_db):
    low, high = below_db, below_db + 1.6
    for _ in range(6):
        middle = (low + high) / 2
        low, high = (middle, high) if loses_too_many(middle) else (low, middle)
    return (low + high) / 2


def measure_loss(name, frames=60):
    signal, allowed = signal_of(name, frames), frames // 10

    def modem_threshold(radio):
        def fails(snr_db):
            source = blocks.vector_source_c(radio.apply(signal, snr_db, seed=0))
            return frames - frames_received(source) > allowed

        return threshold(fails, SCHEMES[name])

    ideal = threshold(lambda snr_db: ideal_losses(name, snr_db, frames) > allowed, SCHEMES[name])
    print(
        f"{name}: 10% of frames are lost at {ideal:.2f} dB on the ideal link, "
        f"{modem_threshold(Radio()):.2f} dB on the modem, "
        f"{modem_threshold(Radio(echo_db=-15)):.2f} dB with an echo"
    )


def measure_ladder(samples=10_000_000):
    """Each rung at exactly the SNR from which it is advised."""
    for size in frame_sizes():
        for snr_db in (3, 8, 16, 25, 34):
            scheme = voronoi.fastest_reliable_scheme(snr_db, modem=True, frame_samples=size)
            snr_db, frames = modem_snr_db(scheme.needed_snr_db), min(samples // size, 1000)
            data = random_bytes(frames * scheme.payload_bytes)
            signal = modulate(data, scheme)
            got = Reception(Radio().apply(signal, snr_db, seed=3))
            sent = Reception(signal).status.frames_received
            print(
                f"{scheme.name} at {snr_db:.2f} dB: {got.status.frames_received} of {sent} frames"
            )


def measure_speed(name, frames=100, passes=5):
    samples = Radio().apply(signal_of(name, frames), SCHEMES[name] + 1.5, seed=0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "signal.cf32"
        samples.tofile(path)
        source = blocks.file_source(8, str(path), True)
        modem = voronoi.modem_rx(schemes=name)
        wall, cpu = time.perf_counter(), time.process_time()
        run(source, blocks.head(8, passes * len(samples)), modem)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    megasymbols = passes * len(samples) / 2e6
    print(
        f"{name}: {megasymbols / wall:.1f} Msymbol/s, {megasymbols / cpu:.1f} a CPU second, "
        f"{modem.status().frames_received} of {passes * frames} frames"
    )


def measure_stock(count=200_000, frame=32_400):
    """What GNU Radio's timing loop makes of a noiseless Gaussian signal, late and 50 ppm off."""
    symbols = noise(count, 1)
    spectrum = np.fft.fft(wire_format.shape(symbols, 2))
    spectrum *= np.exp(-2j * np.pi * 0.6 * np.fft.fftfreq(len(spectrum)))
    samples = np.fft.ifft(np.insert(spectrum, count, np.zeros(count // 10_000))).astype("c8")
    taps = firdes.root_raised_cosine(128, 256, 1, 0.25, 48 * 128)
    for detector in ("TED_GARDNER", "TED_SIGNAL_TIMES_SLOPE_ML"):
        for bandwidth in (1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2):
            loop = digital.symbol_sync_cc(
                getattr(digital, detector), 2, bandwidth, 1, 1, 0.01, 1,
                digital.constellation_qpsk().base(), digital.IR_PFB_MF, 128, taps,
            )  # fmt: skip
            output = flow.through(samples, loop, dtype=np.complex64)
            first, last = (
                _best_snr_db(part, symbols) for part in (output[500:frame], output[-frame:])
            )
            print(f"{detector} at {bandwidth}: first frame {first:.1f} dB, later {last:.1f} dB")


def _best_snr_db(received, sent):
    """With the best alignment and gain, as if those were free."""
    match = np.fft.ifft(np.fft.fft(sent) * np.fft.fft(received, len(sent)).conj())
    aligned = np.roll(sent, -np.argmax(np.abs(match)))[: len(received)]
    gain = np.vdot(aligned, received) / np.vdot(aligned, aligned)
    return -10 * np.log10(np.mean(np.abs(received / gain - aligned) ** 2))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=["loss", "speed", "stock", "ladder"])
    for table in parser.parse_args().tables:
        if table in ("stock", "ladder"):
            measure_stock() if table == "stock" else measure_ladder()
            continue
        for scheme_name in SCHEMES:
            (measure_loss if table == "loss" else measure_speed)(scheme_name)
