# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks against the C++ ones, in flowgraphs."""

import functools
import gc

import numpy as np
import pytest
from flow import random_bytes, run, sink, source, through, through_ports
from small_links import noisy_symbols, snr_for, uncoded_scheme

import pmt
from gnuradio import gr, voronoi
from gnuradio.voronoi import reference

ALIST = gr.prefix() + "/share/gnuradio/fec/ldpc/n_0100_k_0042_gap_02.alist"

# Scheme, its options, and an SNR at which the decoder has work to do but succeeds.
LINKS = [
    ("leech-72-hybrid", {}, 18.2),
    ("d4-13-gray", {}, 22.0),
    ("qam-512-gray", {}, 28.0),
    ("tdhq-76-hybrid", {}, 28.5),
    ("e8-48-sp", {}, 35.5),
    ("qam-256-sp", {}, 25.0),
    ("trellis-8-reliable", {}, 22.0),
    ("e8-24-reliable", {}, 17.0),
    ("e8-32-hybrid", {"planes": (1, 2), "code_rates": ("1", "8/9")}, 30.0),
    ("d4-9-sp-uncoded", {}, 16.0),
]


@functools.cache
def small_link():
    code = voronoi.alist_code(ALIST)
    return voronoi.scheme("e8-32-hybrid", codes=[code])


def tag(offset, key):
    return gr.python_to_tag([offset, pmt.intern(key), pmt.from_long(offset), pmt.PMT_F])


def tags_of(end):
    return sorted((t.offset, str(t.key), pmt.to_python(t.value)) for t in end.tags())


def decoded(module, scheme, samples, snr_db, mode):
    graph = gr.top_block()
    decoder = module.multistage_decoder(scheme, snr_db, mode)
    ends = [sink(np.uint8) for _ in scheme.active_levels]
    graph.connect(source(samples), decoder)
    for port, end in enumerate(ends):
        graph.connect((decoder, port), end)
    run(graph)
    return [end.data() for end in ends], {key: value for _, key, value in tags_of(ends[0])}


@pytest.mark.parametrize(("name", "options", "snr_db"), LINKS, ids=[link[0] for link in LINKS])
def test_multistage_decoders_agree(name, options, snr_db):
    scheme = voronoi.scheme(name, frame="short", **options)
    sending = voronoi.transmitter(scheme), voronoi.awgn_channel(snr_db, seed=0)
    samples = through(random_bytes(scheme.payload_bytes), *sending, dtype=np.complex64)
    for mode, given in (("paper", snr_db), ("best", None)):
        bits, tags = decoded(reference, scheme, samples, given, mode)
        native_bits, native_tags = decoded(voronoi, scheme, samples, given, mode)
        assert [len(level) for level in bits] == [
            scheme.information_bits(level) for level in scheme.active_levels
        ]
        assert bits == native_bits
        assert tags["converged"] is native_tags["converged"] is True
        assert tags["iterations"] == pytest.approx(native_tags["iterations"], abs=1)
        assert tags["snr_db"] == pytest.approx(native_tags["snr_db"], abs=0.02)


@pytest.mark.parametrize(
    "case",
    [
        ("leech-72", "gray", None),
        ("e8-40", "hybrid", (1, 3)),
        ("d4-13", "sp", 1),
        ("odd", "hybrid", 1),
        ("tdhq-92", "hybrid", 1),
        ("trellis-7", "hybrid", 1),
    ],
    ids=lambda case: case[0],
)
def test_mapper_demapper_and_llr_agree_on_streams_that_end_within_a_frame(case):
    scheme = uncoded_scheme(*case)
    snr_db = snr_for(scheme, 0.15)
    levels, samples = noisy_symbols(scheme, scheme.frame_symbols + 50, snr_db)

    def both(name, inputs, dtypes, *parameters):
        blocks = (getattr(module, name)(scheme, *parameters) for module in (voronoi, reference))
        pairs = list(zip(*(through_ports(block, inputs, dtypes) for block in blocks), strict=True))
        assert all(len(native) >= scheme.frame_symbols for native, _ in pairs)
        return pairs

    np.testing.assert_allclose(*both("mapper", levels, [np.complex64])[0], atol=1e-6)
    # The C++ noise estimate leaves out up to 15 values of a frame.
    native, numpy = both("llr", [samples], [np.float32])[0]
    np.testing.assert_allclose(numpy.clip(-20, 20), native.clip(-20, 20), atol=0.2)
    for level in range(len(levels)):
        inputs = [samples, *levels[:level]]
        native, numpy = both("llr", inputs, [np.float32], level, snr_db)[0]
        np.testing.assert_allclose(numpy.clip(-20, 20), native.clip(-20, 20), atol=2e-3)
        if scheme.labeling.planes_below(level) is not None:
            for pair in both("demapper", inputs, [np.uint8] * len(levels[level:]), level):
                np.testing.assert_array_equal(*pair)


@pytest.mark.parametrize("sender", [voronoi, reference], ids=["C++", "Python"])
@pytest.mark.parametrize("frames", [0, 0.001, 1, 3.5])
def test_mixed_link_returns_the_data_and_its_tags(sender, frames):
    scheme = small_link()
    size = scheme.payload_bytes
    data = random_bytes(int(np.ceil(frames * size)))
    places = range(0, len(data), 701)
    sent = source(data, [tag(place, "mark") for place in places])
    splitter, merger = voronoi.level_splitter(scheme), voronoi.level_merger(scheme)
    mapper = sender.mapper(scheme)
    decoder = (reference if sender is voronoi else voronoi).multistage_decoder(scheme)
    end = sink(np.uint8)

    graph = gr.top_block()
    graph.connect(sent, splitter, voronoi.schemes.codes.encoder_block(scheme.codes[0]), mapper)
    graph.connect((splitter, 1), (mapper, 1))
    graph.connect(mapper, voronoi.awgn_channel(29, seed=0), decoder, merger, end)
    graph.connect((decoder, 1), (merger, 1))
    run(graph)

    assert end.data() == list(data)
    marks = [(at, value) for at, key, value in tags_of(end) if key == "mark"]
    assert marks == [(place // size * size, place) for place in places]


@pytest.mark.parametrize(
    ("name", "dtype"), [("demapper", np.uint8), ("llr", np.float32)], ids=["demapper", "llr"]
)
def test_tags_land_where_the_native_block_puts_them(name, dtype):
    scheme = uncoded_scheme("e8-24", "gray", None)
    _, samples = noisy_symbols(scheme, 3 * scheme.frame_symbols, 30)
    found = []
    for module in (voronoi, reference):
        graph, end = gr.top_block(), sink(dtype)
        marks = [tag(place, "mark") for place in (0, 1, 1023, 1024, 1500, len(samples) - 1)]
        graph.connect(source(samples, marks), getattr(module, name)(scheme), end)
        gc.collect()  # the graph alone refers to the block
        run(graph)
        found.append(tags_of(end))
    assert len(found[0]) == 6
    assert found[1] == found[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "case",
    [("e8-24", "gray", None), ("qam-512", "sp", 1), ("trellis-6", "hybrid", 1)],
    ids=lambda case: case[0],
)
@pytest.mark.parametrize("snr_db", [None, -50, 200])
def test_any_sample_gives_finite_llrs(case, snr_db):
    scheme = uncoded_scheme(*case)
    levels, samples = noisy_symbols(scheme, 40, 30)
    samples[:4] = [np.nan, np.inf, -3e38j, 1e9]
    for level in range(len(levels)):
        (llrs,) = reference.llr(scheme, level, snr_db).process(samples, *levels[:level])
        assert np.isfinite(llrs.astype(np.float32)).all()


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("demapper", (5,), "levels 0 to 1"),
        ("llr", (0, float("nan")), "SNR"),
        ("llr", (0, 20, "fast"), "mode"),
        ("multistage_decoder", (20, "best", 0), "threads"),
    ],
)
def test_bad_parameters_are_refused(name, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        getattr(reference, name)(small_link(), *parameters)
