# SPDX-License-Identifier: GPL-3.0-or-later
"""What each release wrote still opens. Each folder holds that release's own output."""

import hashlib
import lzma
import shutil
from pathlib import Path

import numpy as np
import pytest
from flow import through

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.link import frames
from gnuradio.voronoi.link.kiss import tnc
from gnuradio.voronoi.link.streams import IncomingStream
from gnuradio.voronoi.schemes import zipper
from gnuradio.voronoi.transfer.assembler import Assembler

FIRST, SECOND, THIRD = RELEASES = sorted(Path(__file__).parent.glob("0.[123].0"))
DATA = bytes(range(256))

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def unpacked(path):
    return lzma.decompress(path.read_bytes())


def samples_in(path, kind):
    return np.frombuffer(unpacked(path), kind).astype(np.float32).view(np.complex64)


@pytest.mark.parametrize("path", [FIRST / "file.cs16.xz", SECOND / "file.cs8.xz"], ids=["1", "2"])
def test_a_recorded_file_arrives(path, tmp_path):
    (tmp_path / path.stem).write_bytes(unpacked(path))
    assert main(["receive", "--from", str(tmp_path / path.stem), "--out", f"{tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA


@pytest.mark.parametrize(
    "words",
    [
        "unnamed.cs8.xz",
        "direct.cs8 --profile direct",
        "iq.wav --profile direct",
        "multipath.cs8 --profile multipath",
        "own.cs8 --profile delay=20us,doppler=10 --bandwidth 500k",
        "ssb.wav --profile ssb",
        "hf.wav --profile hf",
        "fm.wav --profile fm",
        "named.sigmf-meta",
    ],
)
def test_each_recorded_signal_arrives(words, tmp_path):
    name, *flags = words.split()
    assert main(["receive", "--from", str(THIRD / name), *flags, "--out", f"{tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA


def test_a_recorded_file_whose_last_chunk_has_version_3_arrives(tmp_path):
    source = str(THIRD / "version3.cs8.xz")
    assert main(["receive", "--from", source, "--profile=direct", f"--out={tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == 100 * DATA


def test_a_recorded_file_arrives_from_its_parity_alone(tmp_path):
    recording = unpacked(SECOND / "file.cs8.xz")
    (tmp_path / "x.cs8").write_bytes(recording[40_000:])
    assert main(["receive", "--from", f"{tmp_path}/x.cs8", "--out", f"{tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA


def test_recorded_packets_that_share_a_frame_decode():
    samples = samples_in(SECOND / "packets.cs8.xz", np.int8)
    assert through(samples, voronoi.modem_rx()).tobytes() == DATA


@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda release: release.name)
def test_a_partial_file_is_finished_by_one_more_chunk(release, tmp_path):
    """It lacks three of its seven chunks, and its log holds two of parity."""
    for name in ("got.partial", "got.partial.log"):
        shutil.copy(release / name, tmp_path)
    assembler = Assembler(tmp_path / "got")
    assembler.add((release / "last.chunk").read_bytes())
    assembler.finish("")
    assert [path.name for path in tmp_path.iterdir()] == ["got"]
    assert (tmp_path / "got").read_bytes() == 24 * DATA


def test_a_stored_zipper_block_is_corrected_and_written_alike():
    stored = np.fromfile(SECOND / "zipper.block", np.uint8)
    damaged = stored.copy()
    damaged[::1009] ^= 16
    assert zipper.decode(damaged).data.tobytes() == 4 * DATA
    assert np.array_equal(zipper.encode(4 * DATA), stored)


def test_a_stored_link_frame_gives_its_packets():
    frame = frames.unpack((SECOND / "link.frame").read_bytes())
    assert (frame.version, frame.number, frame.snr_db) == (1, 2, 20)
    assert IncomingStream().take(frame) == [DATA, b"second"]


def test_a_stored_half_duplex_frame_gives_its_turn_and_its_packets():
    frame = frames.unpack((THIRD / "turn.frame").read_bytes())
    assert frame.turn == (True, 1.5, 0.25, 0)
    assert IncomingStream().take(frame) == [DATA, b"second"]


def test_a_stored_kiss_frame_gives_its_packets():
    assert tnc.unpack((THIRD / "kiss.frame").read_bytes())[2] == [DATA, b"second"]


def code_digest(scheme):
    digest = hashlib.sha256()
    for code in scheme.codes:
        if not (code.is_frozen or code.is_uncoded):
            random = hashlib.shake_128(b"rung").digest(code.information_bits // 8 + 1)
            bits = np.unpackbits(np.frombuffer(random, np.uint8))[None, : code.information_bits]
            digest.update(code.encode(bits).tobytes())
    return digest.hexdigest()[:16]


def test_every_rung_of_both_ladders_keeps_its_name_and_its_codes():
    """A recording names only its rung, so it opens only while that has the same tables."""
    stored = [line.split() for line in (THIRD / "rungs.txt").read_text().splitlines()]
    assert len(stored) == 365
    for name, payload_bytes, digest in stored:
        scheme = voronoi.scheme(name)
        assert (scheme.payload_bytes, code_digest(scheme)) == (int(payload_bytes), digest), name


def test_bare_samples_decode_without_the_scrambler():
    with np.load(THIRD / "frame.npz") as frame:
        decoded = voronoi.scheme("ladder-3.19-512").decode(frame["samples"], 14, scramble=False)
        assert decoded.frame_good.all() and np.array_equal(decoded.data, frame["sent"])
        receiver = voronoi.receiver("ladder-3.19-512", scramble=False)
        assert np.array_equal(through(frame["samples"], receiver), frame["sent"])


def test_recorded_frames_of_changed_schemes_decode():
    samples = samples_in(FIRST / "frames.cs16.xz", "<i2")
    schemes = [
        voronoi.scheme("e8-24-gray-uncoded"),
        voronoi.scheme("trellis-6-hybrid", frame="short", states=64),
        voronoi.scheme("trellis-6-hybrid-uncoded", states=256),
        voronoi.scheme("leech-48-gray-uncoded", offset=[0.25] * 24),
    ]
    assert through(samples, voronoi.modem_rx(schemes=schemes[1:])).tobytes() == DATA * len(schemes)
    assert through(samples, voronoi.modem_rx()).tobytes() == DATA


def totals(points):
    return [(p.scheme, p.snr_db, p.frames, p.frame_errors, p.bit_errors) for p in points]


@each_release
def test_stored_results_open_whole_and_a_sweep_carries_on_from_them(release, tmp_path):
    path = shutil.copy(release / "results.jsonl", tmp_path)
    stored = totals(lab.load(path))
    assert stored == [
        ("e8-24-hybrid", 16.5, 8, 8, 22769),
        ("e8-24-hybrid", 17.5, 8, 8, 710),
        ("trellis-7-reliable", 16.5, 8, 0, 0),
        ("trellis-7-reliable", 17.5, 8, 0, 0),
    ]
    schemes = [
        voronoi.scheme(name, frame="short") for name in ("e8-24-hybrid", "trellis-7-reliable")
    ]
    assert totals(lab.sweep(schemes, [16.5, 17.5], frames=8, seed=5)) == stored
    lab.sweep(schemes, [16.5], frames=16, seed=5, path=path)
    assert [point.frames for point in lab.load(path)] == [16, 8, 16, 8]


def test_stored_results_in_fading_open_and_a_sweep_carries_on_from_them(tmp_path):
    path, rung = shutil.copy(THIRD / "rayleigh.jsonl", tmp_path), "fading-4.37-8192"
    assert totals(lab.load(path)) == [(rung, 15, 8, 8, 48620), (rung, 18, 8, 0, 0)]
    lab.sweep([rung], [18], channel="rayleigh", frames=16, seed=5, path=path)
    assert [point.frames for point in lab.load(path)] == [8, 16]
