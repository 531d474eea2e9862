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
from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main

RELEASE = Path(__file__).parent / "0.1.0"
DATA = bytes(range(256))


@pytest.mark.parametrize("part", ["python", "schemes", "flags", "companion"])
def test_all_that_was_released_is_still_offered(part):
    released = json.loads((RELEASE / "surface.json").read_text())[part]
    offered = set(surface.describe(Path(__file__).parents[2] / "grc")[part])
    # An argument may become optional.
    offered |= {entry.replace("=)", ")") for entry in offered}
    assert len(released) > 100
    assert sorted(set(released) - offered) == []


def unpacked(name):
    return lzma.decompress((RELEASE / f"{name}.cs16.xz").read_bytes())


def test_a_recorded_file_arrives(tmp_path):
    (tmp_path / "x.cs16").write_bytes(unpacked("file"))
    assert main(["receive", "--from", f"{tmp_path}/x.cs16", "--out", f"{tmp_path}/got"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA


def test_recorded_frames_of_changed_schemes_decode():
    samples = np.frombuffer(unpacked("frames"), "<i2").astype(np.float32).view(np.complex64)
    schemes = [voronoi.scheme(name, **options) for name, options in surface.RECORDED]
    assert through(samples, voronoi.modem_rx(schemes=schemes[1:])).tobytes() == DATA * len(schemes)
    assert through(samples, voronoi.modem_rx()).tobytes() == DATA


def totals(points):
    return [(p.scheme, p.snr_db, p.frames, p.frame_errors, p.bit_errors) for p in points]


def test_stored_results_open_whole_and_a_sweep_carries_on_from_them(tmp_path):
    path = shutil.copy(RELEASE / "results.jsonl", tmp_path)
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
