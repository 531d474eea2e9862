# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's link, wired by hand around GNU Radio's own encoders and decoders."""

import re

import numpy as np
import pytest
from flow import random_bytes, run, sink, source, through
from hand_wired import multilevel_link, stock_decoder, stock_encoder

from gnuradio import blocks, fec, gr, voronoi
from gnuradio.voronoi.schemes.codes import stock_ldpc_decoder

ALISTS = gr.prefix() + "/share/gnuradio/fec/ldpc/"
SCHEME = voronoi.scheme("e8-24-hybrid", frame="short")
HAS_SIGMA = "sigma" in fec.ldpc_decoder.make.__doc__

both_languages = pytest.mark.parametrize(
    "parts", [voronoi, voronoi.reference], ids=["C++", "Python"]
)


def carried(data, scheme=SCHEME, repeats=False, **changes):
    graph, end = gr.top_block(), sink(np.uint8)
    splitter, merger = multilevel_link(graph, scheme, **changes)
    graph.connect(blocks.vector_source_b(data.tolist(), repeats), splitter)
    graph.connect(merger, end)
    run(graph)
    return np.array(end.data(), np.uint8)


@both_languages
@pytest.mark.parametrize("size", [1, SCHEME.payload_bytes - 3, 2 * SCHEME.payload_bytes + 77])
def test_a_stream_keeps_its_length_through_the_stock_dvb_encoder(parts, size, capfd):
    encoders = {name: voronoi.dvbs2_encoder("2/3", "short") for name in ("encoder", "reencoder")}
    for encoder in encoders.values():
        encoder.set_relative_rate(1.0)  # as Companion makes it, which misplaces tags
    data = random_bytes(size)
    assert np.array_equal(carried(data, parts=parts, **encoders), data)
    assert capfd.readouterr() == ("", "")


def other_code(rate):
    return voronoi.scheme("e8-24-hybrid", frame="short", code_rates=rate)


@both_languages
@pytest.mark.parametrize(
    ("place", "make", "complaint"),
    [
        ("encoder", lambda: None, "an encoder of rate 2/3 between .* mapper, but there is none"),
        ("encoder", lambda: voronoi.dvbs2_encoder("3/5"), "rate 2/3 .* an encoder of rate 3/5"),
        ("encoder", lambda: stock_encoder(other_code("8/9")), "rate 2/3 .* an encoder of rate 8/9"),
        ("decoder", lambda: stock_decoder(other_code("1/3")), "rate 2/3 .* a decoder of rate 1/3"),
        ("reencoder", lambda: None, "a decoder and then an encoder, both of rate 2/3,"),
    ],
)
def test_a_code_of_the_wrong_rate_ends_an_endless_flowgraph(parts, place, make, complaint, capfd):
    assert len(carried(random_bytes(999), repeats=True, parts=parts, **{place: make()})) == 0
    assert re.search(f"error: level 0 needs .*{complaint}", capfd.readouterr().out)


def test_one_level_with_no_code_gives_no_believable_result(capfd):
    scheme = voronoi.scheme("qam-64-gray")
    kinds = voronoi.level_splitter, voronoi.mapper, voronoi.demapper, voronoi.level_merger
    assert len(through(random_bytes(99_999), *(kind(scheme) for kind in kinds))) == 0
    assert "level 0 needs an encoder of rate 8/9" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("ports", "complaint"),
    [
        ((0, 1), "level 1 needs no code"),
        ((1, 0), "whose code has the rate 2/3, is wired to level 1"),
    ],
)
def test_a_code_on_the_uncoded_level_and_crossed_levels_are_named(ports, complaint, capfd):
    graph, splitter, mapper = gr.top_block(), voronoi.level_splitter(SCHEME), voronoi.mapper(SCHEME)
    graph.connect(blocks.null_source(1), splitter)
    for level, port in enumerate(ports):
        graph.connect((splitter, level), stock_encoder(SCHEME), (mapper, port))
    graph.connect(mapper, blocks.null_sink(8))
    run(graph)
    assert complaint in capfd.readouterr().out


class own_encoder(gr.basic_block):
    """As users write one: it states no rate."""

    def __init__(self, code):
        super().__init__("own_encoder", [np.uint8], [np.uint8])
        self.code = code
        self.set_output_multiple(code.length)

    def forecast(self, room, inputs):
        return [self.code.information_bits]

    def general_work(self, inputs, outputs):
        outputs[0][: self.code.length] = self.code.encode(inputs[0][: self.code.information_bits])
        self.consume_each(self.code.information_bits)
        return self.code.length


def test_other_encoders_of_the_right_rate_pass():
    data = random_bytes(9999)
    extended = fec.extended_encoder(SCHEME.encoder(), None, "11")
    for encoder in (own_encoder(SCHEME.codes[0]), extended):
        assert np.array_equal(carried(data, encoder=encoder), data)


def stock_ber(alist, name, snr_db, decoder=None, parts=voronoi, frames=4, **llr_options):
    code = voronoi.gr_fec_ldpc_code(ALISTS + alist)
    scheme = voronoi.scheme(name, codes=[code])
    data = random_bytes(frames * scheme.payload_bytes)
    got = through(
        data,
        voronoi.level_splitter(scheme),
        fec.encoder(fec.ldpc_encoder_make(ALISTS + alist), 1, 1),
        voronoi.interleaver(code.length),
        voronoi.mapper(scheme),
        voronoi.awgn_channel(snr_db, seed=0),
        parts.llr(scheme, 0, snr_db, **llr_options),
        voronoi.deinterleaver(code.length),
        fec.decoder(decoder or stock_ldpc_decoder(ALISTS + alist), 4, 1),
        voronoi.level_merger(scheme),
    )
    return np.unpackbits(got ^ data).mean()


@pytest.mark.parametrize("alist", ["n_0100_k_0042_gap_02.alist", "n_0300_k_0152_gap_03.alist"])
@pytest.mark.parametrize(
    ("name", "snr_db", "parts"),
    [
        ("qam-4096-gray", 34, voronoi),
        ("qam-4096-gray", 34, voronoi.reference),
        ("qam-256-gray", 23, voronoi),
        ("e8-48-gray", 36, voronoi),
    ],
)
def test_the_stock_ldpc_decoder_takes_the_default_llrs(alist, name, snr_db, parts):
    assert stock_ber(alist, name, snr_db, parts=parts) < 1e-3


@pytest.mark.skipif(not HAS_SIGMA, reason="this GNU Radio has the newer LDPC decoder")
def test_it_needs_the_limit_and_the_scale_that_fits_its_sigma():
    alist = "n_0300_k_0152_gap_03.alist"
    assert stock_ber(alist, "qam-4096-gray", 34, limit=None) > 0.1

    def ber(sigma, scale):
        decoder = fec.ldpc_decoder.make(ALISTS + alist, sigma, 50)
        return stock_ber(alist, "qam-256-gray", 16.5, decoder, scale=scale)

    assert ber(0.5, 0.5) == ber(1, 2) == ber(0.5**0.5, 1) < ber(0.5, 1) / 2


@both_languages
def test_the_limit_and_the_scale_of_the_llrs(parts):
    samples = voronoi.channels.Awgn().apply(SCHEME.encode(b"x"), 22, 0)
    true = SCHEME.llr(samples, 22).ravel()
    assert abs(true).max() > 12
    for options, expected in [
        ({}, true.clip(-12, 12)),
        ({"limit": None}, true),
        ({"limit": 5, "scale": 0.5}, true.clip(-5, 5) / 2),
    ]:
        llrs = through(samples, parts.llr(SCHEME, 0, 22, **options), dtype=np.float32)
        np.testing.assert_allclose(llrs, expected, atol=0.02)
    for options in ({"limit": 0}, {"scale": 0}, {"scale": np.nan}):
        with pytest.raises(ValueError, match=next(iter(options))):
            parts.llr(SCHEME, **options)


@both_languages
@pytest.mark.parametrize("kind", ["llr", "multistage_decoder"])
def test_too_few_samples_for_a_frame_are_logged(parts, kind, capfd):
    block, graph = getattr(parts, kind)(SCHEME), gr.top_block()
    graph.connect(source(SCHEME.encode(b"x")[:-1]), block)
    for port in range(block.output_signature().min_streams()):
        graph.connect((block, port), blocks.null_sink(4 if kind == "llr" else 1))
    run(graph)
    assert (
        "8099 samples and made no frame. This scheme's frames have 8100" in capfd.readouterr().out
    )


@pytest.mark.parametrize("frames", [1, 30])
def test_a_receiver_that_gets_no_good_frame_says_so_once(frames, capfd):
    scheme = voronoi.scheme("ladder-5.39-2048")
    samples = scheme.encode(random_bytes(frames * scheme.payload_bytes), scramble=False)
    through(samples, receiver := voronoi.receiver(scheme))
    assert capfd.readouterr().out.count("no frame has passed its CRC") == 1
    assert receiver.status_text().startswith(f"frames: 0 good, {frames} bad, SNR ")
    through(samples, voronoi.receiver(scheme, scramble=False))
    assert capfd.readouterr().out == ""
