# SPDX-License-Identifier: GPL-3.0-or-later
"""Files to chunks and back, with no modem between."""

import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from modem_helpers import random_bytes

from gnuradio.voronoi.transfer.assembler import Assembler, IncompleteTransfer
from gnuradio.voronoi.transfer.chunks import Manifest, NotAChunk, pack_chunk, unpack_chunk
from gnuradio.voronoi.transfer.files import describe_file, read_chunks


def chunks_of(folder, data):
    path = folder / "sent"
    path.write_bytes(data)
    return list(read_chunks(path, describe_file(path, 10)))


def assemble(path, chunks):
    assembler = Assembler(path)
    for chunk in chunks:
        assembler.add(chunk)
    assembler.finish()


@given(st.binary(max_size=45), st.randoms())
def test_chunks_come_in_any_order_and_any_number_of_times(tmp_path_factory, data, random):
    folder = tmp_path_factory.mktemp("chunks")
    chunks = [*chunks_of(folder, data) * 2, bytes(63), b"someone else's packet"]
    random.shuffle(chunks)
    assemble(folder / "out", chunks)
    assert (folder / "out").read_bytes() == data
    assert sorted(path.name for path in folder.iterdir()) == ["out", "sent"]


def test_missing_frames_are_named_and_nothing_is_overwritten(tmp_path):
    data = random_bytes(75)
    chunks, others = chunks_of(tmp_path, data), chunks_of(tmp_path, bytes(75))
    for name in ("out", "out.partial"):
        (tmp_path / name).write_bytes(b"older")
    damaged = chunks[3][:50] + b"??" + chunks[3][52:]
    with pytest.raises(IncompleteTransfer) as failure:
        assemble(tmp_path / "out", [chunks[1], chunks[2], damaged, others[4], chunks[5], chunks[6]])
    for part in ("4 of 8 frames are missing: 0, 3-4, 7", "bit errors"):
        assert part in str(failure.value)
    kept = bytes(10) + data[10:30] + bytes(20) + data[50:70] + bytes(5)
    assert (tmp_path / "out.partial1").read_bytes() == kept
    assert (tmp_path / "out").read_bytes() == (tmp_path / "out.partial").read_bytes() == b"older"


def test_the_first_whole_file_is_delivered_and_a_scrap_of_another_can_be_resumed(tmp_path):
    data, other = random_bytes(75), random_bytes(300, 1)
    chunks, others = chunks_of(tmp_path, data), chunks_of(tmp_path, other)
    assemble(tmp_path / "out", [*others[:12], *chunks[:4], *others[12:20], *chunks[4:]])
    assert (tmp_path / "out").read_bytes() == data
    assemble(tmp_path / "out", others[20:])
    assert (tmp_path / "out").read_bytes() == other
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "sent"]


def test_of_very_many_scraps_only_the_largest_are_kept(tmp_path):
    scraps = [chunks_of(tmp_path, random_bytes(30, seed))[0] for seed in range(1, 41)]
    chunks = chunks_of(tmp_path, data := random_bytes(75))
    assemble(tmp_path / "out", [*chunks[:2], *scraps, *chunks[2:]])
    assert (tmp_path / "out").read_bytes() == data
    assert len(list(tmp_path.glob("*.log"))) == 15


def test_a_wrong_hash_is_caught(tmp_path):
    with pytest.raises(IncompleteTransfer, match="SHA-256 is wrong"):
        assemble(tmp_path / "out", [pack_chunk(Manifest(3, bytes(32), 10), 0, b"abc")])
    assert not (tmp_path / "out").exists()


def test_a_file_that_changes_under_the_sender_is_reported(tmp_path):
    path = tmp_path / "sent"
    path.write_bytes(b"before")
    manifest = describe_file(path, 100)
    path.write_bytes(b"after")
    with pytest.raises(OSError, match="changed"):
        list(read_chunks(path, manifest))


@given(
    st.sampled_from([0, 1, 3]), st.integers(0, 2**64 - 1) | st.integers(0, 99), st.integers(0, 12)
)
def test_a_chunk_with_a_good_crc_still_stays_inside_its_file(version, length, index):
    body = b"VRNF%c" % version + length.to_bytes(8, "big") + bytes(35) + bytes([index]) + bytes(10)
    chunk = body + zlib.crc32(body).to_bytes(4, "big")
    if version == 1 and length <= 2**36 and 10 * index < max(length, 1):
        assert len(unpack_chunk(chunk)[2]) == min(10, length - 10 * index)
    else:
        with pytest.raises(NotAChunk):
            unpack_chunk(chunk)
