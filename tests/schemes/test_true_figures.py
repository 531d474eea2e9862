# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoders, estimates and counters say nothing that they do not know."""

import math

import numpy as np
import pytest
from flow import random_bits, random_bytes, run, sink, source, through, wait_until

import pmt
from gnuradio import blocks, fec, gr, voronoi

ALIST = gr.prefix() + "/share/gnuradio/fec/ldpc/n_0300_k_0152_gap_03.alist"
CODES = {
    "quasi-cyclic": lambda: voronoi.dvbs2_code("1/2", "short", 20),
    "exact": lambda: voronoi.dvbs2_code("1/2", "short", 20, "float"),
    "sparse": lambda: voronoi.alist_code(ALIST),
    "gr-fec": lambda: voronoi.gr_fec_ldpc_code(ALIST),
    "BCH": lambda: voronoi.bch_code(1000, 4),
}


@pytest.mark.parametrize("make", [*CODES.values(), voronoi.uncoded], ids=[*CODES, "uncoded"])
@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_undecided_bits_never_converge(make, schedule, on_each_instruction_set):
    code = make()
    llrs = np.zeros((4, code.length), np.float32)
    llrs[1] = np.nan
    llrs[2, : code.information_bits // 4] = -9
    llrs[3] = np.random.default_rng(0).normal(0, 0.01, code.length) * (code.length > 1)
    for converged in on_each_instruction_set(lambda: code.decode(llrs, schedule)[3]):
        assert not converged.any()


@pytest.mark.parametrize("make", CODES.values(), ids=CODES)
def test_a_few_undecided_bits_are_filled_in(make):
    code = make()
    bits = random_bits((2, code.information_bits))
    bits[0] = 0
    llrs = 10.0 * code.encode(bits) - 5
    llrs[:, 3:43:5] = 0
    found, _, _, converged = code.decode(llrs)
    assert converged.all() and np.array_equal(found, bits)


def snr_tags(scheme, snr_db, decoder=voronoi.multistage_decoder):
    graph, ends = gr.top_block(), [sink(np.uint8) for _ in scheme.active_levels]
    block = decoder(scheme)
    channel = voronoi.awgn_channel(snr_db, seed=1)
    graph.connect(
        source(random_bytes(2 * scheme.payload_bytes)), voronoi.transmitter(scheme), channel, block
    )
    for port, end in enumerate(ends):
        graph.connect((block, port), end)
    run(graph)
    return np.array([pmt.to_double(t.value) for t in ends[0].tags() if str(t.key) == "snr_db"])


@pytest.mark.parametrize(
    ("name", "options", "least_db"),
    [
        ("trellis-12-reliable", {"iterations": 5}, 33),
        ("qam-16-gray", {"iterations": 5}, 10),
        ("e8-32-hybrid", {"planes": (1, 2), "code_rates": [0]}, 20),
        ("leech-72-gray-uncoded", {}, 20),
    ],
)
def test_the_snr_tag_is_right_or_nan_or_its_stated_limit(name, options, least_db):
    scheme = voronoi.scheme(name, **options)
    for true_db in (-20, 0, 5, 10, 15, 20, 28, 33, 60, 90, 130, 200):
        said = snr_tags(scheme, true_db)
        assert len(said) == 2 and not np.any(np.abs(said - min(true_db, 100)) > 0.8)
        assert true_db < least_db or not np.isnan(said).any()
    assert np.isnan(snr_tags(scheme, -5, voronoi.reference.multistage_decoder)).all()


def noise_of(*channels):
    return through(np.zeros(100_000, np.complex64), *channels, dtype=np.complex64)


def test_channels_with_no_seed_are_independent_and_a_seed_keeps_its_noise():
    twice = noise_of(voronoi.awgn_channel(0), voronoi.awgn_channel(0))
    assert np.mean(np.abs(twice) ** 2) == pytest.approx(2, rel=0.03)
    first = noise_of(voronoi.awgn_channel(0, seed=0))[:2]
    np.testing.assert_allclose(first, [0.178017 - 0.420278j, 0.513542 - 0.885707j], atol=1e-5)


def test_a_counter_that_has_compared_nothing_has_no_error_rate():
    counter, graph = voronoi.error_counter(10), gr.top_block()
    graph.connect(source(random_bytes(50)), counter)
    graph.connect(source(random_bytes(0)), (counter, 1))
    run(graph)
    assert math.isnan(counter.ber())


@pytest.mark.parametrize(("scale", "works"), [(4 * 10**-0.15, True), (None, True), (1, False)])
def test_a_scale_gives_the_ber_curve_generator_its_decibels(scale, works):
    """Es/N0 is -1.5 dB, which is half a decibel above the code's threshold."""
    code = voronoi.dvbs2_code("1/2")
    decoders = [[voronoi.dvbs2_decoder("1/2", scale=scale)]]
    curve = fec.bercurve_generator([[code.encoder()]], decoders, [-1.5], threading=None, seed=1)
    graph, counter = gr.top_block(), voronoi.error_counter(4050)
    graph.connect((curve, 1), counter)
    graph.connect((curve, 0), (counter, 1))
    graph.start()
    wait_until(lambda: counter.counts().frames >= 5)
    graph.stop()
    graph.wait()
    assert counter.ber() == 0 if works else counter.ber() > 0.01


@pytest.mark.parametrize("scale", [0, -1, math.nan, math.inf])
def test_an_impossible_scale_is_refused(scale):
    with pytest.raises(ValueError, match="positive"):
        voronoi.dvbs2_decoder("1/2", scale=scale)


@pytest.mark.parametrize(("rate", "frame"), [("9/10", "normal"), ("1/4", "short")])
def test_the_stock_packet_decoders_work_as_the_manual_says(rate, frame):
    code = voronoi.dvbs2_code(rate, frame)
    bits = random_bits(code.information_bits)
    llrs = 8 * code.encode(bits).astype(np.float32) - 4
    cutter = blocks.stream_to_tagged_stream(4, 1, code.length, "packet_len")
    tagged = fec.tagged_decoder(code.decoder(), 4, 1, "packet_len", 8100)
    for block in (cutter, tagged):
        block.set_min_output_buffer(2 * code.length)
    assert np.array_equal(through(llrs, cutter, tagged), bits)

    graph, store = gr.top_block(), blocks.message_debug()
    decoder = fec.async_decoder(code.decoder(), False, False, 8100)
    graph.msg_connect(decoder, "out", store, "store")
    graph.start()
    decoder.to_basic_block()._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), pmt.to_pmt(llrs)))
    wait_until(store.num_messages)
    graph.stop()
    graph.wait()
    assert np.array_equal(pmt.to_python(pmt.cdr(store.get_message(0))), bits)
