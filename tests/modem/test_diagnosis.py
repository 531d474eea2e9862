# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver says of a failure is true, and its advice works."""

import re
from pathlib import Path

import numpy as np
import pytest
import random_faults
from amplifier import rapp
from faults import LEVEL, air, clipped, db, sent, turn
from modem_helpers import Reception, noise
from scipy import signal
from scipy.io import wavfile
from transfers import DATA, command, file_to_send  # noqa: F401

from gnuradio import voronoi
from gnuradio.voronoi.channels import Multipath


def hiss(x, snr_db):
    return x + noise(len(x), 2 / db(snr_db) ** 2, 2)


def late(x, samples, size):
    return x + size * np.roll(x, samples)


def station(x):
    band = signal.lfilter(signal.firwin(129, 0.15), 1, noise(len(x), 1, 5))
    return x + turn(band / band.std() * db(-6), 0.12 * np.arange(len(x)))


def bursts(x):
    """A third of the time, at the signal's power in its band."""
    return x + noise(len(x), 2, 6) * (np.arange(len(x)) % 20_000 > 13_333)


def buzz(x):
    """At 4800 samples a second."""
    return x + db(-10) * np.sqrt(80) * (np.arange(len(x)) % 80 == 0)


def room(x):
    tail = signal.oaconvolve(x, noise(3000, 1, 7) * np.exp(-np.arange(3000) / 400))[: len(x)]
    return x + db(5) * tail / tail.std()


def faded(x):
    return x * (1 + turn(0.8, np.arange(len(x)) / 22_000))


def walking(x, radians):
    return x * np.exp(1j * np.cumsum(np.random.default_rng(1).normal(0, radians, len(x))))


def narrowed(x, width=0.8):
    return signal.sosfilt(signal.ellip(8, 0.2, 60, width / 2, output="sos"), x)


def dropped(x):
    """40% into each of the two frames."""
    starts = 1500 + ((len(x) - 3000) * np.array([0.2, 0.7])).astype(int)
    return np.delete(x, starts[:, None] + np.arange(777))


BOTH = "direct", "multipath"
# The state, the profiles, the fault, and the range of the first number in the message.
FAULTS = [
    ("low SNR", BOTH, lambda x: hiss(x, 10), (9, 11)),
    ("low SNR", BOTH, lambda x: hiss(x, 10) + 2, (9, 11)),
    ("compression", BOTH, lambda x: hiss(rapp(x, 0), 40), (10, 25)),
    ("clipping", BOTH, lambda x: clipped(hiss(x, 40), 1.1), (8, 14)),
    ("phase noise", BOTH, lambda x: hiss(walking(x, 0.02), 40), (5, 40)),
    ("fading", ["direct"], lambda x: hiss(faded(x), 27), (12, 20)),
    ("fading", ["multipath"], lambda x: hiss(faded(x), 19), (12, 20)),
    ("echoes", ["direct"], lambda x: hiss(late(x, 60, 0.2), 35), (28, 31)),
    ("echoes", ["hf"], lambda x: hiss(late(x, 48, 1), 35), (9.5, 11)),
    ("echoes", ["fm"], lambda x: hiss(room(x), 35), (10, 300)),
    ("interferer", BOTH, lambda x: hiss(station(x), 35), (4, 9)),
    ("interferer", BOTH, lambda x: hiss(bursts(x), 35), (28, 50)),
    ("hum", ["ssb"], lambda x: hiss(buzz(x), 35), (60, 60)),
    ("filter", ["direct", "ssb"], lambda x: hiss(narrowed(x), 35), (10, 22)),
    ("interrupted", ["direct"], lambda x: hiss(dropped(x), 35), (33, 47)),
    ("interrupted", BOTH, lambda x: hiss(x, 35)[: len(x) // 4], (42, 52)),
    ("I/Q fault", ["direct"], lambda x: x.real * (1 + 1j), None),
]


@pytest.mark.parametrize(
    ("state", "name", "spoil", "size"),
    [(state, name, spoil, size) for state, names, spoil, size in FAULTS for name in names],
)
def test_a_fault_is_named_with_its_size(state, name, spoil, size):
    path = voronoi.profile(name).at(None)
    status = Reception(LEVEL * spoil(random_faults.frames(path, 27)), profile=path).status
    text = status.main_failure
    assert (status.main_cause, text.split(":")[0]) == (state, state), text
    assert not size or size[0] <= float(re.search(r"-?\d+\.?\d*", text)[0]) <= size[1], text


def test_a_fault_that_leaves_no_trace_is_unknown():
    x = air(sent("ladder-8.23")[1], 35)
    # Only symbols between two pilots are turned, so their power stays as it was.
    place = (np.arange(len(x)) - 3000 - 2 * (24 + 480)) % 256
    x[(place > 60) & (place < 190) & (np.arange(len(x)) // 10_000 == 3)] *= np.exp(0.3j)
    status = Reception(LEVEL * x).status
    assert (status.frames_failed, status.main_cause) == (1, "unknown")


def crosses(spoil, sending, listening="", size=30_000):
    """Whether a file arrives. `spoil` takes samples of unit power, or audio at 48 kHz."""
    Path("sent").write_bytes(DATA[:size])
    if re.search("audio|hf", sending):
        assert command(f"send sent --to x.wav {sending}") == 0
        rate, audio = wavfile.read("x.wav")
        assert audio.ndim == 1
        wavfile.write("x.wav", rate, (spoil(audio / 4)).astype("<i2"))
        source = "x.wav"
    else:
        assert command(f"send sent --to x.cf32 {sending}") == 0
        x = np.fromfile("x.cf32", np.complex64)
        (LEVEL * spoil(x / x[x != 0].std())).astype(np.complex64).tofile("x.cf32")
        source = "x.cf32"
    for old in Path().glob("got*"):
        old.unlink()
    return command(f"receive --from {source} --out got {listening}") == 0


def moving(x):
    return hiss(Multipath("eva", doppler_hz=600, sample_rate=2.5e6).apply(x, 100, 1), 35)


WIDE = "--rate 2.5M --snr 20"
MULTIPATH = f"{WIDE} --profile multipath"
NEW_PROFILE = "both ends (--profile[^;(]+)"


# What is sent, the fault, the advice as a pattern, and the flags if the advice has no value.
@pytest.mark.parametrize(
    ("sending", "spoil", "advice", "flags"),
    [
        (WIDE, lambda x: hiss(x, 12), r"send with (--snr \d+)", None),
        (f"{MULTIPATH} --snr 28", lambda x: hiss(x, 12), r"send with (--snr \d+)", None),
        (WIDE, lambda x: hiss(faded(x), 21), "a lower --snr", "--snr 6"),
        (WIDE, lambda x: hiss(walking(x, 0.018), 35), "with (--pilot-period 8)", None),
        (WIDE, lambda x: hiss(late(x, 30, 0.3), 35), NEW_PROFILE, None),
        (MULTIPATH, lambda x: hiss(late(x, 75, 0.9), 35), NEW_PROFILE, None),
        ("--snr 20", lambda x: hiss(late(x, 28, 0.15), 35), "such as (--profile multipath)", None),
        (MULTIPATH, moving, NEW_PROFILE, None),
        (MULTIPATH, lambda x: hiss(walking(x, 0.03), 35), "with (--pilot-period 8)", None),
        (WIDE, lambda x: hiss(narrowed(x), 35), "smaller --bandwidth", "--bandwidth 900k"),
        ("--snr 15 --profile hf", lambda y: late(y, 480, 1), NEW_PROFILE, None),
    ],
)
def test_following_the_advice_delivers_the_file(sending, spoil, advice, flags, capsys):
    size = 5000 if "hf" in sending else 30_000
    assert not crosses(spoil, sending, re.sub(r"--snr \d+", "", sending), size)
    errors = capsys.readouterr().err
    found = re.search(advice, errors)
    assert found, errors
    again = f"{sending} {flags or found[1]}"
    assert crosses(spoil, again, re.sub(r"--(snr|pilot-period) \d+", "", again), size), again


def test_a_listener_who_missed_the_start_is_served_by_a_repeat(capsys):
    def late_start(x):
        return hiss(x, 30)[400_000:]

    assert not crosses(late_start, MULTIPATH, "--rate 2.5M", 100_000)
    assert (
        "were not found; listen from the start, or send with --repeat 2" in capsys.readouterr().err
    )
    assert crosses(late_start, f"{MULTIPATH} --repeat 2", "--rate 2.5M", 100_000)


def test_a_wav_file_of_i_and_q_arrives_with_the_format_that_is_advised(capsys):
    assert command("send sent --to x.wav --format wav --profile ssb --snr 30") == 0
    if command("receive --from x.wav --out got --profile ssb") != 0:
        assert "give a WAV file of I and Q --format wav" in capsys.readouterr().err
    assert command("receive --from x.wav --out again --profile ssb --format wav") == 0


@pytest.mark.parametrize("name", ["direct", "multipath"])
def test_any_damage_gives_a_cause_and_no_wrong_byte(name):
    random, path, pieces = np.random.default_rng(0), voronoi.profile(name).at(None), []
    x = random_faults.frames(path, 16)
    for _ in range(10):
        y = hiss(x, random.uniform(0, 50))
        for _ in range(4):
            start = random.integers(len(x))
            part = slice(start, start + random.integers(len(x)) // 10 ** random.integers(5) + 1)
            y[part] *= random.choice([0, 1e-9, 0.5, -1, 1j, 3, 1e6, np.nan])
        pieces.append(y)
    whole = [bytes(data) for _, data in Reception(x, profile=path).pdus]
    received = Reception(np.concatenate(pieces), profile=path)
    assert all(bytes(data) in whole for _, data in received.pdus)
    assert received.status.frames_failed > 3
    assert not re.search(r"\b(nan|inf)\b", received.status.overall_failure + received.status.text)
