# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver logs about an input that is not aligned or scaled, and about noise.

Run as a program with a seed and a count, it tries that many merely noisy frames.
"""

import cmath
import re
import sys

import numpy as np
import pytest
from flow import random_bytes, through

from gnuradio import blocks, channels, voronoi

SHORT = {"frame": "short"}
SCHEMES = {
    "leech-72-hybrid": SHORT,
    "e8-24-gray": SHORT,
    "e8-24-gray-uncoded": {},
    "qam-16-gray": SHORT,
    "qam-64-hybrid": SHORT,
    "qam-1024-hybrid": SHORT,
    "trellis-7-hybrid": SHORT,
    "bw16-92-gray": SHORT,
    "ladder-5.39-2048": {},
    **{rung.name: {} for rung in voronoi.schemes.advice.rungs(512)[::5]},
    **{rung.name: {} for rung in voronoi.schemes.advice.rungs(2048, fading=True)[::6]},
}


def warnings_of(capfd, name, *channel, frames=3, threads=1):
    scheme = voronoi.scheme(name, **SCHEMES.get(name, {}))
    ends = voronoi.transmitter(scheme), voronoi.receiver(scheme, threads=threads)
    through(random_bytes(frames * scheme.payload_bytes), ends[0], *channel, ends[1])
    return re.findall(r"warning: the input (.*)", "".join(capfd.readouterr()))


def stock_channel(snr_db, gain=1):
    return channels.channel_model(abs(gain) * 10 ** (-snr_db / 20), 0, 1, [gain], 1)


@pytest.mark.parametrize(
    ("name", "snr_db"),
    [
        ("leech-72-hybrid", 19),
        ("qam-64-hybrid", 21),
        ("e8-24-gray", 200),
        ("ladder-5.39-2048", 21),
        ("fading-3.37", 25),
    ],
)
def test_behind_a_channel_model_it_names_the_cure_once(capfd, name, snr_db):
    (warning,) = warnings_of(capfd, name, stock_channel(snr_db), threads=2)
    assert "put a Delay of 3 before" in warning
    assert not warnings_of(capfd, name, stock_channel(snr_db), blocks.delay(8, 3))


@pytest.mark.parametrize("name", ["leech-72-hybrid", "qam-1024-hybrid", "ladder-5.39-2048"])
@pytest.mark.parametrize("gain", [0.01, 0.8, 2, 3, 1 + 0.9j, cmath.exp(-0.3j)])
def test_it_measures_a_wrong_gain(capfd, name, gain):
    (warning,) = warnings_of(capfd, name, stock_channel(40, gain), frames=2)
    gain_db, degrees = map(float, re.search(r"(\S+) dB and a phase of (\S+)", warning).groups())
    assert gain_db == pytest.approx(20 * np.log10(abs(gain)), abs=0.4)
    assert degrees == pytest.approx(np.angle(gain, deg=True), abs=5)


@pytest.mark.parametrize(
    ("name", "snr_db", "delay", "words"),
    [
        ("qam-64-hybrid", 22, 1, "1 sample late"),
        ("leech-72-hybrid", 20, 101, "does not start with a frame"),
        ("e8-24-gray-uncoded", 30, 1, "does not start with a frame"),
        ("trellis-7-hybrid", 40, 100, "does not start with a frame"),
    ],
)
def test_it_tells_of_a_delay(capfd, name, snr_db, delay, words):
    channel = blocks.delay(8, delay), voronoi.awgn_channel(snr_db, 1)
    (warning,) = warnings_of(capfd, name, *channel)
    assert words in warning


def receive_noisy_frames(seed, count):
    """From hopeless to clean, with data that is not random too, and noise that comes in bursts."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        name = random.choice(list(SCHEMES))
        scheme = voronoi.scheme(name, **SCHEMES[name])
        period = random.choice([1, 2, 16, *[scheme.payload_bytes] * 3])
        pattern = random.integers(0, random.choice([1, 256, 256, 256]), period, dtype=np.uint8)
        data = np.resize(pattern, scheme.payload_bytes)
        sent = through(data, voronoi.transmitter(scheme), dtype=np.complex64)
        snr_db = 10 * np.log10(2**scheme.rate - 1) + random.choice([-25, -6, 8]) * random.random()
        level = np.full(len(sent), 10 ** (-snr_db / 20))
        if random.random() < 0.25:
            level /= 30
            level[: int(len(level) * 10 ** random.uniform(-2.5, 0))] = random.uniform(0.3, 3)
            level = random.permutation(level) if random.random() < 0.5 else level
        noise = level * (random.normal(size=(len(sent), 2)) @ [1, 1j]) / np.sqrt(2)
        through((sent + noise).astype(np.complex64), voronoi.receiver(scheme))


def test_noise_alone_gets_no_warning(capfd):
    receive_noisy_frames(seed=1, count=40)
    assert "the input" not in "".join(capfd.readouterr())


def test_a_grid_that_only_just_shows_gets_no_warning(capfd):
    scheme = voronoi.scheme("leech-72-hybrid", frame="short", iterations=1)
    sent = through(random_bytes(scheme.payload_bytes), voronoi.transmitter(scheme), dtype="F")
    for seed, snr_db in enumerate(np.linspace(14, 17, 60)):
        through(sent, voronoi.awgn_channel(snr_db, seed), voronoi.receiver(scheme))
    assert "the input" not in "".join(capfd.readouterr())


def test_clicks_on_data_that_repeats_get_no_warning(capfd):
    scheme = voronoi.scheme("ladder-4.56-512")
    data = np.resize(np.uint8([254, 125]), scheme.payload_bytes)
    sent = through(data, voronoi.transmitter(scheme), dtype="F")
    for level in np.linspace(1, 4, 30):
        clicked = sent.copy()
        clicked[::9] += level * np.exp(1j * np.arange(len(sent[::9])) ** 2)
        through(clicked, voronoi.receiver(scheme))
    assert "the input" not in "".join(capfd.readouterr())


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
def test_an_input_that_is_no_signal_does_no_harm(capfd, value):
    scheme = voronoi.scheme("ladder-5.39-2048")
    samples = np.full(scheme.frame_samples, value, np.complex64)
    assert len(through(samples, voronoi.receiver(scheme))) == scheme.payload_bytes
    assert "the input" not in "".join(capfd.readouterr())


if __name__ == "__main__":
    receive_noisy_frames(*map(int, sys.argv[1:]))
