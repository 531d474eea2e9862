# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release offered still works, and what it wrote still opens."""

import json
import lzma
import shutil
from pathlib import Path

import numpy as np
import pytest
import surface
from flow import through

from gnuradio import voronoi
from gnuradio.voronoi import lab, zipper
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.packet_link import frames
from gnuradio.voronoi.packet_link.streams import IncomingStream
from gnuradio.voronoi.transfer.assembler import Assembler

FIRST, SECOND = RELEASES = [Path(__file__).parent / name for name in ("0.1.0", "0.2.0")]
DATA = bytes(range(256))

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


@each_release
@pytest.mark.parametrize("part", ["python", "schemes", "flags", "companion"])
def test_all_that_was_released_is_still_offered(release, part):
    released = json.loads((release / "surface.json").read_text())[part]
    offered = set(surface.describe(Path(__file__).parents[2] / "grc")[part])
    # An argument may become optional.
    offered |= {entry.replace("=)", ")") for entry in offered}
    assert len(released) > 100
    assert sorted(set(released) - offered) == []


def unpacked(path):
    return lzma.decompress(path.read_bytes())


def samples_in(path, kind):
    return np.frombuffer(unpacked(path), kind).astype(np.float32).view(np.complex64)


@pytest.mark.parametrize("path", [FIRST / "file.cs16.xz", SECOND / "file.cs8.xz"], ids=["1", "2"])
def test_a_recorded_file_arrives(path, tmp_path):
    (tmp_path / path.stem).write_bytes(unpacked(path))
    assert main(["receive", "--from", str(tmp_path / path.stem), "--out", f"{tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA


def test_a_recorded_file_arrives_from_its_parity_alone(tmp_path):
    recording = unpacked(SECOND / "file.cs8.xz")
    (tmp_path / "x.cs8").write_bytes(recording[40_000:])
    assert main(["receive", "--from", f"{tmp_path}/x.cs8", "--out", f"{tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA


def test_recorded_packets_that_share_a_frame_decode():
    samples = samples_in(SECOND / "packets.cs8.xz", np.int8)
    assert through(samples, voronoi.modem_rx()).tobytes() == DATA


def test_a_partial_file_is_finished_by_one_more_chunk(tmp_path):
    """It lacks three of its seven chunks, and its log holds two of parity."""
    for name in ("got.partial", "got.partial.log"):
        shutil.copy(SECOND / name, tmp_path)
    assembler = Assembler(tmp_path / "got")
    assembler.add((SECOND / "last.chunk").read_bytes())
    assembler.finish("")
    assert [path.name for path in tmp_path.iterdir()] == ["got"]
    assert (tmp_path / "got").read_bytes() == 24 * DATA


def test_a_stored_zipper_block_is_corrected_and_written_alike():
    stored = np.fromfile(SECOND / "zipper.block", np.uint8)
    damaged = stored.copy()
    damaged[::1009] ^= 16
    assert zipper.decode(damaged).data.tobytes() == 4 * DATA
    assert np.array_equal(zipper.encode(4 * DATA), stored)


def test_a_stored_link_frame_gives_its_packets_and_is_written_alike():
    stored = (SECOND / "link.frame").read_bytes()
    frame = frames.unpack(stored)
    assert (frame.snr_db, frame.pack()) == (20, stored)
    assert IncomingStream().take(frame) == [DATA, b"second"]


def test_recorded_frames_of_changed_schemes_decode():
    samples = samples_in(FIRST / "frames.cs16.xz", "<i2")
    schemes = [voronoi.scheme(name, **options) for name, options in surface.RECORDED]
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
