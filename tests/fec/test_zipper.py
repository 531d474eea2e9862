# SPDX-License-Identifier: GPL-3.0-or-later
"""The outer code, against its description in docs/frame-format.md."""

import hashlib
import itertools
import zlib

import numpy as np
import pytest
from flow import random_bytes, run, sink, source, split_mix, through
from hypothesis import given, settings
from hypothesis import strategies as st

import pmt
from gnuradio import gr, voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.schemes import zipper

COLUMNS, ROWS = 1216, 8192
DATA = random_bytes(zipper.DATA_BYTES)
BLOCK = zipper.encode(DATA)


def flipped(coded, ber, seed=0, part=slice(None)):
    rng, spoilt = np.random.default_rng(seed), coded.copy()
    bits = 8 * len(spoilt[part])
    places = rng.choice(bits, round(ber * bits), replace=False)
    np.bitwise_xor.at(spoilt[part], places // 8, (1 << places % 8).astype(np.uint8))
    return spoilt


def test_every_row_is_a_bch_word():
    noise = np.array(list(itertools.islice(split_mix(1), len(BLOCK) // 8)), "<u8")
    plain = BLOCK ^ noise.view(np.uint8)
    counted = DATA.tobytes() + len(DATA).to_bytes(4, "little") * 15
    assert plain.tobytes().startswith(counted + zlib.crc32(counted).to_bytes(4, "little"))

    bits = np.unpackbits(plain, bitorder="little")
    body, tail = bits[: COLUMNS * ROWS].reshape(COLUMNS, ROWS), bits[COLUMNS * ROWS :]
    powers = [1]
    while len(powers) < 4095:
        powers.append(powers[-1] << 1 ^ (powers[-1] >> 11) * 0x1053)
    for root in (1, 3, 5):
        values = np.zeros(ROWS + COLUMNS, np.uint16)
        for j, column in enumerate(body.astype(np.uint16)):
            values[:ROWS] ^= column * np.uint16(powers[root * (COLUMNS - 1 - j) % 4095])
            values[j + 1 :][:ROWS] ^= column * np.uint16(powers[root * (COLUMNS + j) % 4095])
        for j, column in enumerate(tail.reshape(36, COLUMNS).astype(np.uint16)):
            values[ROWS:] ^= column * np.uint16(powers[root * (35 - j) % 4095])
        assert not values.any()
    assert zipper.RATE > 0.96


def test_the_format_is_pinned():
    assert hashlib.sha256(zipper.encode(bytes(range(256)))).hexdigest()[:16] == "0ad73bf32626fb1a"


@pytest.mark.parametrize("ber", [0, 1.81e-3, 2e-3])
def test_random_errors_are_corrected_and_counted(ber):
    for seed in range(5):
        result = zipper.decode(flipped(BLOCK, ber, seed))
        assert np.array_equal(result.data, DATA) and result.block_good.all()
        assert result.corrected_bits[0] == pytest.approx(8 * len(BLOCK) * ber, abs=5)


@settings(max_examples=10)
@given(st.integers(0, zipper.BLOCK_BYTES - 43740))
def test_a_failed_ldpc_frame_anywhere_is_corrected(start):
    spoilt = flipped(flipped(BLOCK, 1.2e-3), 0.015, 1, slice(start, start + 43740))
    assert np.array_equal(zipper.decode(spoilt).data, DATA)


def test_a_solid_burst_is_corrected():
    spoilt = flipped(BLOCK, 1e-3)
    spoilt[500_000:501_000] ^= 255
    assert np.array_equal(zipper.decode(spoilt).data, DATA)


@pytest.mark.parametrize("ber", [2.6e-3, 0.05])
def test_a_failed_block_says_so_keeps_its_length_and_spares_the_next(ber):
    data = np.r_[DATA, DATA, DATA[:999]]
    coded = zipper.encode(data)
    for failing in (0, 2):
        part = slice(failing * len(BLOCK), (failing + 1) * len(BLOCK))
        result = zipper.decode(flipped(coded, ber, part=part))
        assert result.block_good.tolist() == [block != failing for block in range(3)]
        assert np.unpackbits(result.data ^ data).mean() < ber


def test_noise_is_no_block():
    result = zipper.decode(random_bytes(len(BLOCK)))
    assert not result.block_good.any() and len(result.data) == len(DATA)


@pytest.mark.parametrize("size", [0, 1, len(DATA), len(DATA) + 1])
def test_a_finite_stream_comes_out_whole_through_a_link(size):
    data, scheme = np.resize(DATA, size), voronoi.scheme("leech-144-hybrid")
    link = voronoi.transmitter(scheme), voronoi.awgn_channel(33.3, 0), voronoi.receiver(scheme)
    decoder = voronoi.zipper_decoder()
    assert np.array_equal(through(data, voronoi.zipper_encoder(), *link, decoder), data)
    counts = decoder.counts()
    assert (counts.blocks, counts.failed_blocks) == (-(-size // len(DATA)), 0)
    assert counts.corrected_bits >= 5000 * counts.blocks


def test_blocks_and_arrays_agree_and_tags_move_to_their_block():
    mark = gr.tag_utils.python_to_tag((len(DATA) + 5, pmt.intern("mine"), pmt.PMT_T, pmt.PMT_F))
    data, encoder = np.r_[DATA, DATA[:9]], voronoi.zipper_encoder()
    graph, coded, end = gr.top_block(), sink(np.uint8), sink(np.uint8)
    graph.connect(source(data, [mark]), encoder, voronoi.zipper_decoder(), end)
    graph.connect(encoder, coded)
    run(graph)
    assert np.array_equal(coded.data(), zipper.encode(data))
    tags = {(str(tag.key), tag.offset): pmt.to_python(tag.value) for tag in end.tags()}
    assert tags["block_good", 0] and tags["mine", len(DATA)] and len(tags) == 5


def test_a_stream_that_is_cut_short_is_reported(capfd):
    cut, decoder = np.r_[BLOCK, BLOCK[:70_000]], voronoi.zipper_decoder()
    assert np.array_equal(through(cut, decoder), DATA)
    assert decoder.counts().failed_blocks == 1
    assert "ended 70000 bytes into a block" in "".join(capfd.readouterr())
    with pytest.raises(ValueError, match="end 70000 into a block"):
        zipper.decode(cut)
    with pytest.raises(ValueError, match="one row"):
        zipper.encode(np.zeros((4, 2), np.uint8))


def test_the_papers_baseline_needs_it_and_has_no_error_with_it(capsys):
    good = lab.through_outer_code("qam-4096-gray", 34.9, 15_000_000)
    assert (good.bits, good.bit_errors, good.blocks) == (2 * 8 * len(DATA), 0, 2)
    assert 0 < good.inner_ber < 1.81e-3
    assert main(["outer", "leech-144-hybrid", "--snr", "32.9", "--bits", "1"]) == 0
    assert " 1/1 " in capsys.readouterr().out
