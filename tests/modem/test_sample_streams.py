# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem at any sample rate, with I and Q swapped, and behind filters."""

import flow
import numpy as np
import pytest
from flow import wait_until
from hypothesis import given
from hypothesis import strategies as st
from modem_helpers import (
    QUICK,
    Inlet,
    Reception,
    byte_source,
    modulate,
    noise,
    pdu,
    random_bytes,
    run,
    with_noise,
)
from scipy.signal import resample

import pmt
from gnuradio import blocks, filter, gr, voronoi

DATA = random_bytes(3961)


def snr_of(samples, sps):
    received = Reception(samples, sps=sps)
    assert received.status.frames_failed == 0
    return np.mean([report["snr_db"] for report in received.reports if report["locked"]])


@pytest.mark.parametrize("sps", [2.048, 2.4, 3.125, 7.7, 31.25])
@pytest.mark.parametrize("snr_db", [17, 32])
def test_the_same_signal_and_noise_at_another_rate_lose_under_a_twentieth_of_a_decibel(sps, snr_db):
    """The noise is added first, and an FFT resamples both exactly."""
    sent = modulate(random_bytes(2 * voronoi.modem_tx(QUICK).frame_bytes), tail=0)
    samples = np.pad(sent, (1000, -(len(sent) + 1000) % 2000))
    samples = with_noise(samples, snr_db)
    other = resample(samples, round(len(samples) * sps / 2))
    assert snr_of(other, sps) > snr_of(samples, 2) - 0.05


@given(st.floats(2, 32), st.booleans())
def test_any_rate_crosses_at_the_filters_full_quality(sps, swapped):
    samples = modulate(DATA[:99], "qam-64-gray-uncoded", sps=sps)
    received = Reception(1j * samples.conj() if swapped else samples, sps=sps)
    assert (received.data, received.status.iq_swapped) == (DATA[:99], swapped)
    assert received.status.snr_db > 38


def test_a_fractional_transmitter_sends_the_resampled_signal():
    whole = modulate(DATA, sps=12, tail=0)
    np.testing.assert_allclose(modulate(DATA, sps=2.4, tail=0), whole[::5], atol=1e-3)


def test_swapped_frames_may_follow_straight_ones():
    samples = with_noise(modulate(DATA), 12)
    samples = samples * np.exp(0.05j * np.pi * np.arange(len(samples)))
    received = Reception(np.concatenate([samples, samples.conj(), samples]))
    assert received.data == DATA * 3
    assert [report["iq_swapped"] for report in received.reports] == [False, True, False]
    offsets = [report["frequency_offset"] for report in received.reports]
    assert offsets == pytest.approx([0.05] * 3, abs=1e-4)


def test_the_shift_chooses_between_two_stations():
    turn = np.exp(2j * np.pi * 1.5 / 8 * np.arange(len(modulate(DATA, sps=8))))
    both = modulate(DATA, sps=8) * turn + modulate(DATA[::-1], sps=8) / turn
    both += noise(len(both), 1e-3)
    assert Reception(both, sps=8, shift=1.5).data == DATA
    assert Reception(both, sps=8, shift=-1.5).data == DATA[::-1]


def test_a_station_at_the_opposite_shift_is_not_taken_for_swapped_samples():
    samples = with_noise(modulate(DATA, sps=8), 25, 8)
    received = Reception(
        samples * np.exp(-2j * np.pi * 1.5 / 8 * np.arange(len(samples))), sps=8, shift=1.5
    )
    assert (received.data, received.status.state) == (b"", "no signal")


def long_filter():
    return [filter.fft_filter_ccf(1, filter.firdes.low_pass(1, 1, 0.4, 0.003))], 2


def resampler():
    return [filter.rational_resampler_ccc(12, 5)], 4.8


@pytest.mark.parametrize("stages", [long_filter, resampler])
@pytest.mark.parametrize("frames", [0.3, 1])
def test_the_end_of_a_stream_survives(stages, frames):
    sender, sink = voronoi.modem_tx(QUICK), blocks.vector_sink_b()
    data = random_bytes(int(frames * sender.frame_bytes))
    between, sps = stages()
    run(byte_source(data), sender, *between, voronoi.modem_rx(sps), sink)
    assert bytes(sink.data()) == data


@pytest.mark.parametrize("stages", [long_filter, resampler])
def test_each_pdu_survives_with_nothing_behind_it_and_lies_in_one_burst(stages):
    inlet, sender, sink = Inlet(), voronoi.modem_tx(QUICK), blocks.vector_sink_b()
    between, sps = stages()
    flowgraph, tap = gr.top_block(), blocks.vector_sink_c()
    flowgraph.msg_connect(inlet, "out", sender, "pdus")
    flowgraph.connect(sender, *between, voronoi.modem_rx(sps), sink)
    flowgraph.connect(sender, tap)
    flowgraph.start()
    try:
        for count in (1, 2):
            inlet.send(pdu([count]))
            wait_until(lambda count=count: len(sink.data()) == count)
        first, second, *_ = tap.tags()
        assert second.offset == pmt.to_long(first.value) == 2 * 1195 + 4096
    finally:
        flowgraph.stop()
        flowgraph.wait()


def test_a_stream_that_ends_long_after_its_last_frame_still_gets_its_tail():
    sender, sink = voronoi.modem_tx(QUICK), blocks.vector_sink_c()
    # After one frame it waits for a second input, which ends late and with no item.
    late = blocks.stream_mux(1, [sender.frame_bytes, 1])
    flowgraph = gr.top_block()
    nothing = blocks.keep_one_in_n(1, 10**9)
    flowgraph.connect(byte_source(bytes(sender.frame_bytes)), late, sender, sink)
    flowgraph.connect(blocks.null_source(1), blocks.head(1, 3 * 10**8), nothing, (late, 1))
    flow.run(flowgraph)
    assert len(sink.data()) == sender.frame_samples + 4096
    assert sum(pmt.to_long(tag.value) for tag in sink.tags()) == len(sink.data())
