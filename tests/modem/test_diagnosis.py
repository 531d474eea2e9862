# SPDX-License-Identifier: GPL-3.0-or-later
"""Causes against messages."""

import re

import numpy as np
import pytest
import random_faults
from amplifier import rapp
from faults import LEVEL, air, clicks, clipped, db, delay, echo, sent, tone, turn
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


def blanked(x, count):
    return x * (np.arange(len(x)) % 66_000 // count != 30_000 // count)


def packets(x, level_db, start):
    """FSK of 24,000 samples in each frame."""
    other = random_faults.modulated(len(x), 0.024, np.random.default_rng(0))
    return x + db(level_db) * other * ((np.arange(len(x)) - start) % 66_000 < 24_000)


def late_q(x, samples):
    return x.real + 1j * delay(x.imag, samples).real


def second(x, level_db):
    return x + db(level_db) * turn(np.roll(x, 20_001), 0.003 * np.arange(len(x)))


# The state, what spoils the signal, and the range of the first number in the message. An SNR
# there is that in the band, which is 1 dB under a symbol's.
CAUSES = [
    ("low SNR", lambda x: air(x, 24), (22.5, 23.3)),
    ("low SNR", lambda x: air(x, 10), (8.5, 9.3)),
    ("low SNR", lambda x: air(x, 1), (-1, 0.5)),
    ("low SNR", lambda x: tone(air(echo(x, -15, 3), 20), -15), (18, 19.3)),
    ("compression", lambda x: air(rapp(x, 3), 40), (14, 21)),
    ("compression", lambda x: air(rapp(x, 3.5), 28), (18, 24)),
    ("compression", lambda x: air(clipped(x, 1.1), 40), (14, 24)),
    ("clipping", lambda x: clipped(air(x, 40), 1.2), (6, 11)),
    ("phase noise", lambda x: air(x, 35, walk=0.012), (3, 9)),
    ("phase noise", lambda x: air(x, 40, walk=0.04), (10, 40)),
    ("phase noise", lambda x: air(x, 40, walk=0.1), (20, 110)),
    ("fading", lambda x: air(faded(x, 0.8), 30), (10, 20)),
    ("fading", lambda x: air(faded(x, 0.5, 1500), 40), (3.5, 10)),
    ("echoes", lambda x: air(echo(x, -2, 3), 28), (3, 9)),
    ("echoes", lambda x: air(echo(x, -15, 23.4), 35), (12, 22)),
    ("interferer", lambda x: station(air(x, 35), -15), (13, 18)),
    ("interferer", lambda x: station(air(x, 35), -20, 0.4), (18, 23)),
    ("interferer", lambda x: bursts(air(x, 35), -3), (12, 21)),
    ("interferer", lambda x: clicks(air(x, 35), 10, 1001, np.hanning(9)), None),
    ("notch at DC", lambda x: notched(air(x, 35), 0.01), (0.5, 2)),
    ("notch at DC", lambda x: notched(air(x, 35), 0.003), (0.1, 0.6)),
    ("interrupted", lambda x: dropped(air(x, 35), 1), (35, 50)),
    ("interrupted", lambda x: dropped(air(x, 28), 777), (35, 50)),
    ("interrupted", lambda x: blanked(air(x, 30), 2000), (35, 50)),
    ("interrupted", lambda x: air(blanked(x, 2000), 30), (35, 50)),
    ("interferer", lambda x: packets(air(x, 30), 6, 20_000), (0.5, 3.5)),
    ("interferer", lambda x: packets(air(x, 30), -12, 44_000), (15, 18)),
    ("clock error", lambda x: signal.resample(air(x, 30), round(len(x) * 1.0008)), (720, 880)),
    ("clock error", lambda x: signal.resample(air(x, 30), round(len(x) * 0.9988)), (1050, 1350)),
    ("I/Q fault", lambda x: late_q(air(x, 35), 0.5), (10, 18)),
    ("I/Q fault", lambda x: air(x, 35).real * (1 + 1j), None),
    ("second transmitter", lambda x: air(second(x, -15), 35), (13.5, 16.5)),
]


@pytest.mark.parametrize(("state", "spoil", "size"), CAUSES, ids=[row[0] for row in CAUSES])
def test_the_cause_is_named_with_its_size_and_cure(state, spoil, size):
    status = Reception(LEVEL * spoil(sent(NAME)[1])).status
    assert status.frames_failed >= 2
    assert (status.main_cause, status.main_failure.split(":")[0]) == (state, state), (
        status.main_failure
    )
    assert re.search(r"; .*(lower|use|turn|remove)", status.main_failure)
    if size:
        assert size[0] <= float(re.search(r"-?\d+\.?\d*", status.main_failure)[0]) <= size[1], (
            status.main_failure
        )


def test_random_draws_of_every_cause_are_mostly_right_and_seldom_wrong():
    """tools/measure has the whole table."""
    said = [(c, random_faults.verdict(c, seed)) for c in random_faults.CAUSES for seed in range(4)]
    assert sum(cause == name for cause, name in said) >= 0.85 * len(said)
    assert sum(name not in (cause, "unknown") for cause, name in said) <= 0.05 * len(said)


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
