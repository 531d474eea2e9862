# SPDX-License-Identifier: GPL-3.0-or-later
"""Causes against messages."""

import numpy as np
import pytest
from amplifier import rapp
from faults import LEVEL, air, clipped, db, echo, sent, turn
from modem_helpers import Reception, noise
from scipy import signal
from transfers import command, file_to_send, sent_samples  # noqa: F401

NAME = "ladder-8.23"  # it needs 25.7 dB


def notched(x, width):
    """A DC blocker of one pole, `width` symbol rates wide."""
    return signal.lfilter([1, -1], [1, np.pi * width / 2 - 1], x)


def faded(x, depth, symbols=11_000):
    return x * (1 + depth * np.exp(1j * np.pi * np.arange(len(x)) / symbols))


def station(x, level_db, width=0.1):
    """Noise in a band of its own."""
    band = signal.lfilter(signal.firwin(129, width / 2), 1, noise(len(x), 1, 5))
    return x + turn(band / band.std() * db(level_db), 0.12 * np.arange(len(x)))


def bursts(x, level_db):
    return x + noise(len(x), db(level_db) ** 2, 6) * (np.arange(len(x)) % 21_000 > 19_000)


def dropped(x, count):
    return np.delete(x, np.arange(30_000, len(x) - count, 66_000)[:, None] + np.arange(count))


CAUSES = [
    ("low SNR", lambda x: air(x, 24)),
    ("compression", lambda x: air(rapp(x, 3), 40)),
    ("clipping", lambda x: clipped(air(x, 40), 1.2)),
    ("phase noise", lambda x: air(x, 40, walk=0.04)),
    ("fading", lambda x: air(faded(x, 0.8), 30)),
    ("echoes", lambda x: air(echo(x, -15, 23.4), 35)),
    ("interferer", lambda x: station(air(x, 35), -15)),
    ("interferer", lambda x: bursts(air(x, 35), -3)),
    ("filter", lambda x: notched(air(x, 35), 0.01)),
    ("interrupted", lambda x: dropped(air(x, 35), 1)),
    ("I/Q fault", lambda x: air(x, 35).real * (1 + 1j)),
]


@pytest.mark.parametrize(("state", "spoil"), CAUSES, ids=[row[0] for row in CAUSES])
def test_the_cause_is_named(state, spoil):
    assert Reception(LEVEL * spoil(sent(NAME)[1])).status.main_cause == state


@pytest.mark.parametrize("cutoff", [0.64, 0.7, 0.8])
def test_noise_behind_a_channel_filter_is_still_noise(cutoff):
    y = signal.lfilter(signal.firwin(201, cutoff, fs=2), 1, air(sent(NAME)[1], 20, offset=0))
    assert Reception(LEVEL * y).status.main_cause == "low SNR"


def test_a_fault_that_leaves_no_trace_is_unknown():
    x = air(sent(NAME)[1], 35)
    # Only symbols between two pilots are turned, so their power stays as it was.
    place = (np.arange(len(x)) - 3000 - 2 * (24 + 480)) % 256
    x[(place > 60) & (place < 190) & (np.arange(len(x)) // 10_000 == 3)] *= np.exp(0.3j)
    status = Reception(LEVEL * x).status
    assert (status.frames_failed, status.main_cause) == (1, "unknown")


def test_receive_names_the_main_cause_and_not_the_last(capsys):
    x = sent_samples(f"--scheme {NAME} --repeat 2")
    air(x * 4, 40, walk=0.04)[: -len(x) // 12].astype("c8").tofile("x.cf32")
    assert command("receive --from x.cf32 --out got") == 1
    errors = capsys.readouterr().err
    assert "phase noise" in errors and "SNR" not in errors


def test_the_cure_for_phase_noise_works():
    x = sent_samples("--scheme ladder-6.10 --pilot-period 8")
    air(x * 4, 35, walk=0.025).astype("c8").tofile("dense.cf32")
    air(sent_samples("--scheme ladder-6.10") * 4, 35, walk=0.025).astype("c8").tofile("sparse.cf32")
    assert command("receive --from sparse.cf32 --out got") == 1
    assert command("receive --from dense.cf32 --out got") == 0


@pytest.mark.parametrize("seed", range(4))
def test_any_damage_gives_a_cause_and_no_wrong_byte(seed):
    random, pieces = np.random.default_rng(seed), []
    name = ["ladder-4.36", "ladder-1.20", "ladder-5.19-512", "ladder-5.39-2048"][seed]
    data, x = sent(name, frames=1)
    for _ in range(25):
        y = air(x, random.uniform(0, 50))
        for _ in range(3):
            start = random.integers(3000, len(x) - 7000)
            part = slice(start, start + random.integers(len(x)) // 10 ** random.integers(5) + 1)
            y[part] *= random.choice([0, 1e-9, 0.5, -1, 1j, 3, 1e6, np.nan])
        pieces.append(y)
    received = Reception(np.concatenate(pieces))
    assert received.data == data * received.status.frames_received
    assert received.status.frames_failed > 3 and "nan" not in received.status.main_failure
