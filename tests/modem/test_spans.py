# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that are interleaved over a span of frames."""

import functools
import re

import numpy as np
import pytest
from modem_helpers import Reception, modulate, noise, random_bytes, with_noise
from rayleigh import faded

from gnuradio import voronoi

PATH = voronoi.profile("multipath")
RUNG = "fading-2.03-8192"  # needs 6 dB in Gaussian noise
FRAMES = 8
DATA = random_bytes(16_000)


def spread(data, **settings):
    settings = {"profile": PATH, "frame_symbols": 8192, "tail": 0} | settings
    return modulate(data, RUNG, spread=True, **settings)


@functools.cache
def frames():
    return spread(DATA).reshape(FRAMES, -1)


def heard(*pieces, snr_db=10, **settings):
    samples = np.pad(np.concatenate([*map(np.ravel, pieces)]), 2000)
    return Reception(with_noise(samples, snr_db), profile=PATH, **settings)


@pytest.mark.parametrize("lost", [[], [0], [3], [7], [0, 7], [4, 5]])
def test_any_frames_may_be_lost_while_the_rest_carry_the_rate(lost):
    result = heard(frames() * np.isin(range(FRAMES), lost, invert=True)[:, None])
    assert result.data == DATA
    assert (result.status.frames_received, result.status.frames_held) == (FRAMES - len(lost), 0)
    assert result.status.snr_db == pytest.approx(10, abs=1)


def test_too_few_frames_give_nothing_and_count_as_failed():
    result = heard(frames()[:3])
    assert (result.data, result.status.frames_failed, result.status.frames_held) == (b"", 3, 0)
    assert [report["frames_held"] for report in result.reports if report["locked"]] == [1, 2, 3]
    assert result.status.text.startswith("interrupted: 62.5% of the frames")


def test_a_span_that_fades_tells_its_mean_snr_and_not_its_worst_frames():
    result = heard(frames() * np.array([1, 0.3] * (FRAMES // 2))[:, None], snr_db=7)
    mean_db = re.search(r"low SNR: the SNR is (\S+) dB on average", result.status.text)[1]
    assert float(mean_db) == pytest.approx(7, abs=1)


def test_a_span_that_broke_off_does_not_mix_with_the_next():
    other = random_bytes(len(DATA), seed=1)
    assert heard(frames()[:3], spread(other), frames()[:7], frames()).data == other + 2 * DATA


def test_a_span_without_its_last_frame_comes_out_before_what_follows_it():
    later = modulate(b"later", RUNG, profile=PATH)
    assert heard(frames()[:7], np.zeros(frames().size // 2), later).data == DATA + b"later"


def test_a_packet_between_two_frames_leaves_the_span_open():
    between = modulate(b"between", RUNG, profile=PATH, tail=0)
    assert heard(frames()[:4], between, frames()[4:]).data == b"between" + DATA


@pytest.mark.parametrize("seed", range(6))
def test_any_sizes_and_threads_give_the_stream_back(seed):
    random = np.random.default_rng(seed)
    data = random.bytes(random.integers(1, 30_000))
    sizes = {
        "frame_symbols": random.integers(700, 30_000),
        "frame_bytes": random.integers(1, 20_000) + 3000,
    }
    assert heard(spread(data, **sizes), threads=1 + seed % 3).data == data


def test_the_sizes_of_modem_tx_are_those_of_a_span():
    sender = voronoi.modem_tx(
        RUNG, profile=PATH, spread=True, frame_symbols=8192, frame_bytes=16_000
    )
    assert (sender.frame_bytes, sender.frame_samples) == (len(DATA), frames().size)
    longest = voronoi.modem_tx(RUNG, profile=PATH, spread=True)
    assert longest.frame_bytes * 8 / longest.scheme.rate == pytest.approx(2**22, rel=0.01)


def test_a_span_outlasts_a_fade_that_takes_a_lone_frame():
    alone = modulate(DATA, RUNG, profile=PATH, frame_symbols=8192, tail=0)
    for samples, arrives in (alone, False), (frames().ravel(), True):
        dip = np.where(abs(np.linspace(-1, 1, len(samples))) < 0.2, 0.3, 1)
        hiss = noise(len(samples), 2 * np.mean(abs(samples) ** 2) / 10)
        assert (Reception(samples * dip + hiss, profile=PATH).data == DATA) == arrives


@pytest.mark.parametrize("seed", range(3))
def test_fast_fading_in_a_narrow_band_feigns_no_clock_error(seed):
    path = voronoi.profile("multipath", 25e3)
    sent = np.pad(modulate(DATA, RUNG, profile=path, spread=True), 500)
    samples = faded(sent, "etu", 70, 50e3, np.random.default_rng(seed))
    result = Reception(with_noise(samples, 14), profile=path)
    assert result.data == DATA and abs(result.status.clock_offset_ppm) < 20
