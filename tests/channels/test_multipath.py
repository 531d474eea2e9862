# SPDX-License-Identifier: GPL-3.0-or-later
"""Multipath on arrays and streams: the filter, changes while it runs, and mistakes."""

import numpy as np
import pytest
from flow import run, sink, source, through
from hypothesis import given, strategies

import pmt
from gnuradio import gr, voronoi
from gnuradio.voronoi.channels import Multipath, Radio

CLEAN = {"carrier_offset": 0, "clock_ppm": 0, "phase_walk": 0, "dc": 0, "bits": 24}
NOISE = np.random.default_rng(0).standard_normal(100_000, np.float32).view(np.complex64)
MOVING = Multipath("etu", 6.25e6, 900, k_db=-3)


def tone(cycles, count):
    return np.exp(2j * np.pi * cycles * np.arange(count)).astype(np.complex64)


def streamed(samples, block):
    return through(samples, block, dtype=np.complex64)


@pytest.mark.parametrize("cycles", [-0.45, 0, 0.13, 0.45])
@pytest.mark.parametrize(
    "channel",
    [
        MOVING,
        Multipath("eva", 1.25e6),
        Multipath("hf-poor", 1_000_100, 40),
        Multipath("flat", 1000, 50),
        Multipath(None, 1, 1e-3, delays_s=[16383.5, 0.5, 70, 47.2, 16384], powers_db=[0] * 5),
    ],
)
def test_a_tone_meets_the_true_response(channel, cycles):
    sent, places = tone(cycles, 50_000), np.arange(17_000, 49_900, 7)
    heard = (channel.apply(sent, 200, seed=4) / sent)[places]
    truth = channel.response(places, cycles * channel.sample_rate, seed=4)[:, 0]
    np.testing.assert_allclose(heard, truth, atol=2e-3)


@given(
    strategies.lists(strategies.complex_numbers(min_magnitude=0.1, max_magnitude=9), min_size=1),
    strategies.integers(1, 600),
)
def test_fixed_taps_are_a_convolution_of_unit_power(taps, count):
    expected = np.convolve(NOISE[:count], taps)[:count] / np.linalg.norm(taps)
    np.testing.assert_allclose(Multipath(taps=taps).apply(NOISE[:count], 200), expected, atol=1e-5)


def test_close_taps_keep_the_mean_power_too():
    channel = Multipath(None, 1e6, delays_s=[0, 0.3e-6], taps=[1, 1])
    response = channel.response([0], np.linspace(-5e5, 5e5, 1001), seed=0)
    assert np.mean(np.abs(response) ** 2) == pytest.approx(1, rel=1e-3)


def test_the_direct_path_alone_is_the_gaussian_channel():
    channel = Multipath("eva", 1e6, 70, k_db=np.inf)
    assert np.array_equal(channel.apply(NOISE, 9, 1), voronoi.channels.Awgn().apply(NOISE, 9, 1))


@pytest.mark.parametrize("channel", [MOVING, Multipath("hf-poor", 48_100, 0)])
@pytest.mark.parametrize(("most", "count"), [(1, 700), (37, 5000), (9999, 50_000), (99, 5)])
def test_the_output_does_not_depend_on_the_calls(channel, most, count):
    graph, end = gr.top_block(), sink(np.complex64)
    graph.connect(source(NOISE[:count]), channel.block(20, seed=2), end)
    graph.run(most)
    assert np.array_equal(end.data(), channel.apply(NOISE[:count], 20, seed=2))


def test_instruction_sets_agree_and_seeds_differ(on_each_instruction_set):
    plain, *others = on_each_instruction_set(lambda: MOVING.apply(NOISE[:3000], 200, seed=1))
    for other in others:
        np.testing.assert_allclose(other, plain, atol=1e-5)
    for seed in (2, None):
        assert np.abs(MOVING.apply(NOISE[:3000], 200, seed) - plain).mean() > 0.05
    assert len(MOVING.apply([], 10)) == len(MOVING.observe([], 10, 0, 5)[0]) == 0


def test_tags_keep_their_places():
    tags = [
        gr.python_to_tag((offset, pmt.intern("mark"), pmt.PMT_T, pmt.PMT_F)) for offset in (0, 999)
    ]
    graph, end = gr.top_block(), sink(np.complex64)
    graph.connect(source(NOISE[:1000], tags), MOVING.block(20), end)
    run(graph)
    assert [tag.offset for tag in end.tags()] == [0, 999]


def test_a_change_of_doppler_changes_only_the_speed():
    slow, ones = Multipath("flat", 1e5, 10), np.ones(5001, np.complex64)
    block, graph, start, end = slow.block(200, 3), gr.top_block(), source(ones), sink(np.complex64)
    graph.connect(start, block, end)
    for doppler_hz in (10, 0, 40):
        block.set(doppler_hz=doppler_hz)
        start.rewind()
        run(graph)
    speeds = np.repeat([1, 0, 4], len(ones))
    truth = slow.gains(np.cumsum([0, *speeds]), seed=3)[:, 0]
    np.testing.assert_allclose(end.data(), truth[:-1], atol=1e-3)
    assert block.response([0])[0] == pytest.approx(truth[-1], abs=1e-5)


def test_the_paths_can_change_and_a_bad_change_is_refused():
    block = Multipath("epa", 1e6).block(0, seed=3)
    block.set(profile="etu", delay_scale=2, k_db=0)
    block.set_snr_db(30)
    with pytest.raises(ValueError, match="doppler_hz"):
        block.set(doppler_hz=1e6)
    changed, frequencies = Multipath("etu", 1e6, k_db=0, delay_scale=2), [-2e5, 3e4]
    assert changed.paths.delays_s[-1] == 1e-5 and block.snr_db() == 30
    assert block.response(frequencies) == pytest.approx(
        changed.response(0, frequencies, 3)[0], 1e-5
    )
    assert np.array_equal(streamed(NOISE, block), changed.apply(NOISE, 30, seed=3))


def test_the_radio_has_the_same_channel():
    sent, settings = tone(0.1, 60_000) / 8, {"multipath": "eva", "sample_rate": 2e6}
    radio, places = Radio(**CLEAN, **settings, doppler_hz=200), np.arange(31_000, 60_000, 11)
    heard, without = radio.apply(sent, 200, 5), Radio(**CLEAN).apply(sent, 200, 5)
    truth = radio.air.response(places, 2e5, seed=5)[:, 0] * tone(-0.1, 24)[23]
    np.testing.assert_allclose(heard[places] / without[places], truth, atol=2e-3)

    block = voronoi.radio_channel(200, 5, **CLEAN)
    assert block.response([0, 1e5]).tolist() == [1, 1]
    block.set(**settings, doppler_hz=200)
    assert block.response(2e5) == pytest.approx(radio.air.response(0, 2e5, 5)[0], abs=1e-5)
    assert np.array_equal(streamed(sent, block), heard)
    block.set(multipath=None, doppler_hz=None)
    assert block.response([0, 1e5]).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"profile": None}, "needs a profile"),
        ({"profile": "ewa"}, "hf-poor.*not 'ewa'"),
        ({"sample_rate": None}, "give a sample_rate"),
        ({"sample_rate": np.nan}, "sample_rate must be"),
        ({"doppler_hz": 60_000}, "doppler_hz must be from 0 to 50000"),
        ({"doppler_hz": np.nan}, "doppler_hz must be"),
        ({"k_db": np.nan}, "k_db must be"),
        ({"delay_scale": 1e4}, "16384 samples"),
        ({"spectrum": "flat"}, "jakes or gaussian"),
        ({"carriers": 0}, "carriers must be"),
        ({"taps": [1]}, "only one of"),
        ({"profile": None, "taps": [1] * 257}, "at most 256 paths"),
        ({"profile": None, "taps": [1, np.nan]}, "finite numbers"),
        ({"profile": None, "taps": "12"}, "finite numbers"),
        ({"profile": None, "taps": [1], "doppler_hz": 5}, "do not fade"),
        ({"profile": None, "taps": [1, -1], "delay_scale": 0}, "cancel"),
        ({"profile": None, "delays_s": [0, 1e-6], "powers_db": [0]}, "have 2 and 1"),
        ({"profile": None, "delays_s": [-1e-6], "powers_db": [0]}, "delay must be from 0"),
        ({"profile": None, "delays_s": [0], "powers_db": [1j]}, "finite real numbers"),
    ],
)
def test_mistakes_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        Multipath(**{"profile": "eva", "sample_rate": 1e6} | settings)


@pytest.mark.parametrize("settings", [{"doppler_hz": 70}, {"k_db": 3}, {"delays_s": [0]}])
def test_a_radio_does_not_pass_over_settings_that_lack_their_paths(settings):
    with pytest.raises(ValueError, match="needs a profile"):
        Radio(sample_rate=1e6, **settings)
