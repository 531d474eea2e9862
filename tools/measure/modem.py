# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's figures in the docs. Give it the names of the tables that you want."""

import argparse
import itertools

import flow
import numpy as np
import random_faults
import wire_format
from amplifier import Amplified
from diagnosis import measure_diagnosis
from direct import measure_direct
from faults import advised_db
from figures import echo_cost_db, ideal_losses
from files import measure_files
from finding import measure_finding
from modem_helpers import low_peak, noise
from neighbours import beside_a_neighbour
from ofdm import measure_ofdm
from packets import measure_packets
from threshold_search import threshold
from voice import measure_voice, measure_weak

from gnuradio import digital, voronoi
from gnuradio.filter import firdes
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.lab import on_air
from gnuradio.voronoi.schemes.advice import frame_sizes, rungs, working_snr_db

SCHEMES = {"trellis-7-reliable": 16.4, "trellis-9-reliable": 22.4, "trellis-12-reliable": 31.4}

FAULTS = {
    "transmitter's image": {"tx_image_db": -20},
    "receiver's image": {"rx_image_db": -20},
    "leak": {"leak_db": -10},
    "tone": {"tone_db": -10},
    "clicks": {"click_db": 15},
    "offset": {"carrier_offset": -0.5, "sps": 2.4},
    "drift": {"carrier_drift": 150 / 24e3**2},
    "steps": {"agc_step_db": 3},
    "late echo": {"echo_db": -6, "echo_symbols": 6},
    "early echo": {"echo_db": -6, "echo_symbols": -6},
    "together": {
        "tx_image_db": -28,
        "rx_image_db": -25,
        "leak_db": -20,
        "tone_db": -20,
        "click_db": 12,
        "carrier_offset": -0.2,
        "carrier_drift": 1e-7,
        "agc_step_db": 1.5,
        "agc_symbols": 60_000,
        "echo_db": -12,
        "echo_symbols": -3.3,
    },
}

# A setting, its steps, other settings, and the dB that the fault must cost.
LIMITS = [
    ("tx_image_db", [-20, -17, -14, -11, -8], {}, 0),
    ("rx_image_db", [-20, -17, -14, -11, -8], {}, 0),
    ("leak_db", [-10, -7, -4, -1, 2], {}, 0),
    ("tone_db", [-10, -7, -4, -1, 2], {}, 0),
    ("click_symbols", [8000, 4000, 2000, 1000, 500, 250], {"click_db": 15}, 0),
    ("click_db", [15, 20, 25, 30], {"adc_gain_db": -20, "bits": 16, "dc": 0.002}, 0),
    ("carrier_offset", [0.5, 0.55, 0.6, 0.65, 0.7, 0.8], {"sps": 4}, 0),
    ("carrier_drift", [n * 150 / 24e3**2 for n in (1, 2, 3, 4, 5)], {"sps": 4}, 0),
    ("agc_step_db", [3, 4.5, 6, 9, 12], {}, 0),
    ("agc_symbols", [20_000, 10_000, 5000, 2500, 1250], {"agc_step_db": 3}, 0),
    ("echo_symbols", [6, 7, 8, 9, 10, 11], {"echo_db": -6}, 1.3),
    ("echo_symbols", [-6, -7, -8, -9, -10, -11], {"echo_db": -6}, 1.3),
    ("echo_db", [-6, -5, -4, -3, -2], {"echo_symbols": 2}, 4),
    ("clock_ppm", [100, 200, 300, 400, 500], {}, 0),
    ("phase_walk", [0.001, 0.002, 0.004, 0.008, 0.016], {}, 0),
]


def cross(scheme, radio, *args, **settings):
    """With "low-peak", whose own symbols the radio's settings and the SNR count."""
    return on_air.cross(scheme, radio, *args, **settings, **low_peak(radio.sps))


def modem_threshold(scheme, radio, below_db, frames=10, **search):
    """Where a tenth of a stream's frames are lost."""

    def fails(snr_db):
        return cross(scheme, radio, snr_db, frames, seed=1).lost > frames // 10

    return threshold(fails, below_db, **search)


def measure_loss(frames=20):
    for name, below_db in SCHEMES.items():
        # A frame has four blocks.
        ideal = threshold(
            lambda db, name=name: ideal_losses(name, db, 4 * frames) > frames // 10, below_db
        )
        modem = modem_threshold(name, Radio(), below_db, frames)
        print(f"{name}: {ideal:.2f} dB on the ideal link, {modem:.2f} dB on the modem")


def measure_hardware():
    schemes = [voronoi.scheme(name) for name in ("ladder-1.20", "ladder-4.36", "ladder-8.23")]

    def thresholds(settings):
        radio = Radio(**settings)
        return np.array(
            [
                modem_threshold(s, radio, s.needed_snr_db - 0.8, span_db=3.2, steps=7)
                for s in schemes
            ]
        )

    print(*schemes)
    clean = thresholds({})
    for name, settings in FAULTS.items():
        print(f"{name}: costs", *(f"{db:.2f}" for db in thresholds(settings) - clean), flush=True)
    print(
        "an ideal linear equalizer:",
        *(f"{echo_cost_db(s.needed_snr_db, 0.5):.2f}" for s in schemes),
    )


def measure_limits(frames=10):
    """The last step of each fault at which no frame is lost, 1 dB above the advised SNR."""
    for name in ("ladder-4.36", "ladder-8.23"):
        (rung,) = (rung for rung in rungs() if rung.name == name)
        for field, steps, others, more_db in LIMITS:

            def holds(value, field=field, others=others, more_db=more_db, rung=rung):
                # So much drift soon turns back, and no frame survives the turn.
                count = 2 if field == "carrier_drift" else frames
                snr_db = advised_db(rung.name) + 1 + more_db
                return not cross(
                    rung.name, Radio(**others, **{field: value}), snr_db, count, 2
                ).lost

            held = list(itertools.takewhile(holds, steps))
            last = held[-1] if held else None
            print(name, field, others, last, "or beyond" * (len(held) == len(steps)), flush=True)


def measure_amplifier(blocks_sent=12):
    """The saturation power over the noise at the best back-off, where 10 of 12 blocks decode."""
    for bits in (10, 8, 6):
        schemes = [voronoi.scheme(f"qam-{1 << bits}-reliable")]
        schemes += [
            voronoi.scheme(f"trellis-{bits}-reliable", shaping=s) for s in ("power", "peak")
        ]
        for scheme in schemes:
            link = Amplified(scheme, blocks_sent)
            below_db = working_snr_db(scheme) - 0.5

            def on_modem(backoff_db, snr_db, scheme=scheme):
                radio = Radio(sps=4, saturation_db=backoff_db)
                return cross(scheme, radio, snr_db, blocks_sent, 1, frame_symbols=1).lost

            for receiver, losses in ("plain", link.losses), ("modem", on_modem):
                needs = {}
                for backoff_db in np.arange(bits - 7, bits + 3):

                    def fails(db, backoff_db=backoff_db, losses=losses):
                        return losses(backoff_db, db) > blocks_sent // 6

                    # Past this span a back-off is far from the best one.
                    if not fails(below_db + 6.4):
                        needs[backoff_db] = backoff_db + threshold(fails, below_db, 6.4, 7)
                    if len(needs) > 1 and needs.get(backoff_db, 0) > min(needs.values()):
                        break
                best = min(needs, key=needs.get)
                print(
                    f"{scheme.name}, {scheme.shaping}, {receiver} receiver: {needs[best]:.2f} dB "
                    f"at a back-off of {best:g} dB, leaking {link.leakage_db(best):.1f} dB; "
                    f"{link.leakage_db(8):.1f} dB at 8",
                    flush=True,
                )


def measure_ladder(samples=4_000_000):
    """Rungs at exactly the SNR from which they are advised, one block to a frame if short."""
    for size in frame_sizes():
        short = {"frame_symbols": 1} if size < 32000 else {}
        frames, lost = min(samples // size, 500) // (1 if short else 4), []
        for rung in rungs(size)[2:-2:4]:
            lost.append(cross(rung.name, Radio(), advised_db(rung.name), frames, 3, **short).lost)
        print(
            f"{size} samples: {sum(lost)} of {frames * len(lost)} lost, at most {max(lost)} of "
            f"{frames}",
            flush=True,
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


def measure_neighbours(seeds=range(1000, 1200)):
    plain = filtered = only_filtered = 0
    for seed in seeds:
        ours, theirs = (set(heard.numbers) for heard in beside_a_neighbour(seed))
        plain, filtered = plain + len(ours), filtered + len(theirs)
        only_filtered += len(theirs - ours)
    print(f"of {3 * len(seeds)} frames, {plain} arrive; {filtered} behind the filter, ", end="")
    print(f"and {only_filtered} only there")


TABLES = {
    "neighbours": measure_neighbours,
    "diagnosis": measure_diagnosis,
    "diagnosis-tuning": lambda: measure_diagnosis(random_faults.FAULTS),
    "direct": measure_direct,
    "finding": measure_finding,
    "ofdm": measure_ofdm,
    "files": measure_files,
    "loss": measure_loss,
    "hardware": measure_hardware,
    "limits": measure_limits,
    "amplifier": measure_amplifier,
    "ladder": measure_ladder,
    "packets": measure_packets,
    "stock": measure_stock,
    "voice": measure_voice,
    "weak": measure_weak,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    for table in parser.parse_args().tables:
        TABLES[table]()
