# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings with headers or compression, and ZeroMQ, from independent writers."""

import bz2
import gzip
import itertools
import lzma
import os
import re
import struct
import threading
import zlib
from pathlib import Path

import numpy as np
import pytest
import soundfile
import zmq
import zstandard
from flow import run, wait_until
from hypothesis import given, settings
from hypothesis import strategies as st
from modem_helpers import noise, running
from transfers import arrives, command, file_to_send, sent_samples  # noqa: F401

import pmt
from gnuradio import blocks, gr
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.byte_streams import ByteOutput, ByteSource
from gnuradio.voronoi.endpoints.recordings import wav
from gnuradio.voronoi.endpoints.recordings.writing import RecordingWriter

SAMPLES = noise(50_000, 0.02)
PARTS = SAMPLES.view(np.float32)


def integers(bits, kind):
    return np.rint(PARTS.astype(float) * (2 ** (bits - 1) - 1)).astype(kind)


CS16 = integers(16, "<i2").tobytes()


def opened(name, **settings):
    """The samples, and the reader after it has given them."""
    reader = Endpoint(name, **settings).open_reader()
    try:
        return np.concatenate(list(reader.pieces())), reader
    finally:
        reader.close()


def assert_holds(name, bits=16, rate=None, count=None):
    samples, reader = opened(name)
    np.testing.assert_allclose(
        samples.view("f4"), PARTS[: count and 2 * count], atol=2.0 ** (2 - bits)
    )
    assert reader.rate == rate
    assert not reader.format_fault()


def chunk(name, body, size=None):
    return (
        name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def wav_of(*chunks, bits=16, width=2):
    description = struct.pack("<HHIIHH", 1, 2, 96_000, 192_000 * width, 2 * width, bits)
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", description) + b"".join(chunks))


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize(("kind", "bits"), [("PCM_U8", 8), ("PCM_24", 24), ("DOUBLE", 24)])
def test_wav_from_libsndfile(container, kind, bits):
    soundfile.write("x.wav", PARTS.reshape(-1, 2), 96_000, kind, format=container)
    with open("x.wav", "ab") as file:
        file.write(chunk(b"LIST", b"INFO" * 9))
    assert_holds("x.wav", bits - (bits == 8), 96_000)


def test_wav_whose_bits_do_not_fill_their_words():
    Path("x.wav").write_bytes(wav_of(chunk(b"data", CS16), bits=12))
    assert_holds("x.wav", rate=96_000)
    Path("x.wav").write_bytes(
        wav_of(chunk(b"data", integers(32, "<i4").tobytes()), bits=24, width=4)
    )
    assert_holds("x.wav", 24, 96_000)


@given(st.lists(st.integers(0, len(CS16) // 4), max_size=30), st.sampled_from(["", "wavl", "cat"]))
def test_wav_with_many_data_chunks(tmp_path_factory, cuts, way):
    edges = [0, *sorted(4 * cut for cut in cuts), None]
    data = [
        chunk(b"data", CS16[a:b]) + chunk(b"auxi", b"odd") for a, b in itertools.pairwise(edges)
    ]
    whole = {
        "": wav_of(*data),
        "wavl": wav_of(chunk(b"LIST", b"wavl" + b"".join(data))),
        "cat": b"".join(map(wav_of, data)),
    }
    path = tmp_path_factory.getbasetemp() / "chunks.wav"
    path.write_bytes(whole[way])
    assert_holds(str(path), rate=96_000)


@pytest.mark.parametrize("size", [0, 4000, 4001, 2**31 - 1, 2**32 - 1])
def test_samples_go_on_past_a_size_that_is_stale_or_saturated(size):
    Path("x.wav").write_bytes(wav_of(chunk(b"data", CS16, size)))
    assert_holds("x.wav", rate=96_000)


def test_wav_whose_size_has_wrapped_ends_at_its_last_sample():
    header = wav_of(chunk(b"data", b"", size=len(CS16)))
    stream = ByteSource("", iter([header, *[bytes(2**18)] * 2**14, CS16 + chunk(b"LIST", b"INFO")]))
    count, tail = 0, []
    for piece in wav.read(stream).data:
        count, tail = count + len(piece), [*tail[-1:], piece]
    assert count == 2**32 + len(CS16)
    assert b"".join(tail).endswith(CS16)


@pytest.mark.parametrize(("expected", "container"), [(len(SAMPLES), "WAV"), (2**30, "RF64")])
@pytest.mark.parametrize("kind", ["cs24", "cs32"])
def test_libsndfile_reads_our_wav_which_is_rf64_past_4_gib(expected, container, kind, monkeypatch):
    monkeypatch.setattr(ByteOutput, "room", lambda _: 2**40)
    writer = RecordingWriter(Path("x.wav"), 2e6, None, kind)
    writer.expect(expected)
    writer.write(np.append(SAMPLES, np.complex64(1 - 1j)))
    writer.close()
    assert soundfile.info("x.wav").format == container
    np.testing.assert_allclose(soundfile.read("x.wav")[0].ravel(), [*PARTS, 1, -1], atol=2**-22)


@pytest.mark.parametrize(
    ("container", "endian"), [("FLAC", "FILE"), ("AIFF", "FILE"), ("W64", "FILE"), ("WAV", "BIG")]
)
def test_i_and_q_in_other_audio_files_under_any_name(container, endian):
    soundfile.write("capture", PARTS.reshape(-1, 2), 96_000, "PCM_16", endian, container)
    assert_holds("capture", rate=96_000)


@pytest.mark.parametrize("suffix", ["flac", "ogg", "mp3", "aiff"])
def test_a_voice_radios_audio_arrives_in_each_usual_format(suffix):
    Path("sent").write_bytes(b"a few bytes")
    assert command("send sent --to x.wav --profile ssb --snr 8") == 0
    soundfile.write(f"x.{suffix}", *soundfile.read("x.wav"))
    assert command(f"receive --from x.{suffix} --profile ssb --out got") == 0
    assert Path("got").read_bytes() == b"a few bytes"


def test_other_audio_that_is_cut_short_or_damaged_or_piped():
    soundfile.write("x.flac", PARTS.reshape(-1, 2), 96_000)
    whole = Path("x.flac").read_bytes()
    Path("x.flac").write_bytes(whole[: len(whole) // 2])
    samples, reader = opened("x.flac")
    assert len(samples) > 20_000 and "cut short" in reader.losses()
    assert_holds("x.flac", rate=96_000, count=len(samples))
    Path("x.flac").write_bytes(whole[:20])
    with pytest.raises(ValueError, match=r"libsndfile cannot read x\.flac"):
        opened("x.flac")
    os.mkfifo("fifo")
    threading.Thread(target=Path("fifo").write_bytes, args=[whole[:999]], daemon=True).start()
    with pytest.raises(ValueError, match="only from a file"):
        opened("fifo")


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.intern("source")))


VECTORS = ["u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "c32", "c64"]
VALUES = [
    pmt.to_pmt({"a": (1, 2.5, 1j, None, True), "b": [2**40, "text"]}),
    pmt.from_uint64(7),
    *(getattr(pmt, f"make_{kind}vector")(3, 1) for kind in VECTORS),
]
TAGS = [tag(1000 * i, f"key{i}", value) for i, value in enumerate(VALUES)]


def record_with_headers(name, source, size, kind, is_complex, is_detached=False):
    graph, extra = gr.top_block(), pmt.to_pmt({"site": "roof"})
    sink = blocks.file_meta_sink(size, name, 2e6, 1, kind, is_complex, 7001, extra, is_detached)
    graph.connect(source, sink)
    run(graph)
    sink.close()


@pytest.mark.parametrize("is_detached", [False, True])
def test_file_meta_sink(is_detached):
    tags = [*TAGS, tag(0, "rx_rate", pmt.from_double(2.4e6))]
    source = blocks.vector_source_c(SAMPLES, tags=tags)
    record_with_headers("capture", source, 8, blocks.GR_FILE_FLOAT, True, is_detached)
    for name in ["capture", "capture.hdr"][: 1 + is_detached]:
        assert_holds(name, 24, 2.4e6)
    for length in (1, 2):
        source = blocks.vector_source_s(integers(16, "i2").tolist(), vlen=length)
        record_with_headers("x.dat", source, 2 * length, blocks.GR_FILE_SHORT, False, is_detached)
        assert_holds("x.dat", 16, 2e6)


def test_file_meta_sink_that_was_killed_or_had_real_samples():
    record_with_headers(
        "x.dat", blocks.vector_source_c(SAMPLES[:5000]), 8, blocks.GR_FILE_FLOAT, True
    )
    size = b"bytes\x0b" + (40_000).to_bytes(8, "big")
    data = Path("x.dat").read_bytes()
    assert size in data
    Path("x.dat").write_bytes(data.replace(size, size[:6] + bytes(8))[:-3])
    assert_holds("x.dat", 24, 2e6, count=4999)
    record_with_headers("x.dat", blocks.vector_source_f(PARTS), 4, blocks.GR_FILE_FLOAT, False)
    with pytest.raises(ValueError, match="real samples"):
        opened("x.dat")


def sdriq_of(bits):
    header = struct.pack("<IQQII", 250_000, 433_920_000, 1_700_000_000_000, bits, 0)
    data = integers(bits, "<i2" if bits == 16 else "<i4").tobytes()
    return header + struct.pack("<I", zlib.crc32(header)) + data


@pytest.mark.parametrize("bits", [16, 24])
def test_sdriq(bits, caplog):
    Path("x.sdriq").write_bytes(sdriq_of(bits))
    assert_holds("x.sdriq", bits, 250e3)
    Path("x.sdriq").write_bytes(b"\1" + sdriq_of(bits)[1:])
    samples, reader = opened("x.sdriq")
    assert (len(samples), reader.rate) == (len(SAMPLES) + 8 // (bits // 12), None)
    assert "header of x.sdriq is damaged" in caplog.text


def zstd(data):
    return zstandard.ZstdCompressor(write_checksum=True).compress(data)


PACKERS = {
    "gz": gzip.compress,
    "zst": zstd,
    "xz": lambda data: lzma.compress(data, preset=0),
    "bz2": lambda data: bz2.compress(data, 1),
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_compressed_files_are_known_by_their_contents(suffix):
    pack = PACKERS[suffix]
    skipped = b"\x50\x2a\x4d\x18\4\0\0\0size" * (suffix == "zst")
    Path(f"x_1Msps.cs16.{suffix}").write_bytes(skipped + pack(CS16[:1001]) + pack(CS16[1001:]))
    assert_holds(f"x_1Msps.cs16.{suffix}", rate=1e6)
    Path("capture").write_bytes(pack(wav_of(chunk(b"data", CS16))))
    assert_holds("capture", rate=96_000)


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_compressed_file_gives_what_lies_before_a_cut(suffix):
    packed = PACKERS[suffix](CS16)
    Path("x.cs16").write_bytes(packed[:-5000])
    samples, reader = opened("x.cs16")
    assert len(samples) > 20_000
    assert "cut short" in reader.losses()
    assert_holds("x.cs16", count=len(samples))
    Path("x.cs16").write_bytes(packed[:50_000] + bytes(99) + packed[50_099:])
    try:
        complaint = opened("x.cs16")[1].losses()
    except ValueError as error:
        complaint = str(error)
    assert re.match(r"x\.cs16 is compressed with \w+ and damaged", complaint)


@pytest.mark.parametrize("suffix", PACKERS)
def test_compressed_silence_comes_in_pieces_of_a_bounded_size(suffix):
    Path("x.cf32").write_bytes(PACKERS[suffix](bytes(1 << 20)) * 100)
    reader = Endpoint("x.cf32").open_reader()
    assert max(len(next(pieces)) for pieces in [reader.pieces()] * 5) <= 1 << 17
    reader.close()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstd])
def test_a_pipe_that_brings_small_pieces(pack):
    data = pack(wav_of(chunk(b"data", CS16[:4000]), chunk(b"data", CS16[4000:])))
    os.mkfifo("fifo")

    def write():
        with open("fifo", "wb", buffering=0) as pipe:
            for start in range(0, len(data), 37):
                pipe.write(data[start : start + 37])

    threading.Thread(target=write, daemon=True).start()
    assert_holds("fifo", rate=96_000)


def test_a_file_arrives_from_a_compressed_recording_that_lacks_its_end(capsys):
    Path("x.cf32.gz").write_bytes(gzip.compress(sent_samples().tobytes(), 0)[:-9])
    assert arrives("x.cf32.gz")
    assert "cut short" in capsys.readouterr().err


def test_empty_files_are_named(capsys):
    Path("header.wav").write_bytes(wav_of(chunk(b"data", b"")))
    Path("nothing.gz").write_bytes(gzip.compress(b""))
    untouched = ["x.cu8", "x.wav", "x.sdriq", "x.zst", "x.sigmf", "x.sigmf-meta"]
    for name in ("header.wav", "nothing.gz", *untouched):
        Path(name).touch()
        assert command(f"receive --from {name} --out got") != 0
        assert "empty" in capsys.readouterr().err, name


@pytest.mark.parametrize("name", ["new.cs16.gz", "new.sdriq", "old.flac"])
def test_what_can_only_be_read_is_not_written(name, capsys):
    Path("old.flac").write_bytes(b"old")
    assert command(f"send sent --to {name}") == 2
    assert "can only be read" in capsys.readouterr().err
    assert sorted(os.listdir()) == ["old.flac", "sent"]


@pytest.fixture(scope="module")
def small_recordings(tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "x.dat"
    source = blocks.vector_source_c(SAMPLES[:20], tags=[tag(9, "key", VALUES[0])])
    record_with_headers(str(path), source, 8, blocks.GR_FILE_FLOAT, True)
    chunks = wav_of(chunk(b"data", CS16[:40]), chunk(b"ds64", bytes(28)), chunk(b"data", CS16[:80]))
    return path, [path.read_bytes(), chunks, sdriq_of(24)[:200], gzip.compress(chunks, mtime=0)]


@settings(max_examples=300)
@given(
    st.integers(0, 3),
    st.dictionaries(st.integers(0, 500), st.integers(0, 255), max_size=3),
    st.integers(0, 700),
)
def test_damaged_headers_are_read_or_refused(small_recordings, which, edits, length):
    path, originals = small_recordings
    data = bytearray(originals[which])
    for place, value in edits.items():
        data[place % len(data)] = value
    path.write_bytes(data[:length])
    try:
        assert len(opened(str(path))[0]) <= 350
    except ValueError as error:
        assert str(path) in str(error)


@pytest.mark.parametrize(
    ("sink", "has_tags", "key"),
    [("push", True, ()), ("pub", False, ()), ("pub", True, (-1, "antenna1"))],
)
def test_stock_zeromq_sinks(sink, has_tags, key):
    make = getattr(pytest.importorskip("gnuradio.zeromq"), f"{sink}_sink")
    graph, ramp = gr.top_block(), np.arange(20_000, dtype=np.complex64)
    source = blocks.vector_source_c(ramp, True, tags=TAGS)
    graph.connect(source, blocks.throttle(8, 2e5), make(8, 1, "ipc://air", 100, has_tags, *key))
    reader = Endpoint("ipc://air").open_reader()
    pieces, got = reader.pieces(), []
    with running(graph):
        wait_until(lambda: got.extend(next(pieces)) or len(got) > 2 * len(ramp))
    reader.close()
    np.testing.assert_array_equal(got, (got[0].real + np.arange(len(got))) % len(ramp))


def test_another_kind_of_zeromq_socket_is_named():
    with zmq.Context() as context, context.socket(zmq.REP) as other:
        other.bind("ipc://air")
        reader = Endpoint("ipc://air").open_reader()
        pieces = reader.pieces()
        wait_until(lambda: next(pieces).size or reader.stall())
        assert "neither a ZeroMQ PUSH sink nor a PUB sink" in reader.stall()
        reader.close()
