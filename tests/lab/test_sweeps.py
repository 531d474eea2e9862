# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from lab_helpers import counts, custom

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.lab import batch, pools
from gnuradio.voronoi.lab.counts import Counts
from gnuradio.voronoi.lab.simulated_links import SimulatedLink


def test_counts_do_not_depend_on_the_workers():
    def measure(**keywords):
        limits = {"frame_errors": 100, "frames": 900}
        return counts(lab.sweep("e8-24-gray-uncoded", "20,24,30", **limits, **keywords))

    alone = measure(workers=1)
    assert alone == measure(workers=2) == measure(workers=7) != measure(seed=1)
    assert alone[0].frames < alone[1].frames < alone[2].frames == 900
    assert alone[1].frame_errors >= 100


def test_a_packed_link_counts_the_same_unless_the_worker_differs():
    named = SimulatedLink(
        voronoi.scheme("e8-24-hybrid", frame="short", code_rates=[Fraction(1, 2)])
    )
    mine = SimulatedLink(custom("qam-16-hybrid"), channel=voronoi.channels.Rayleigh())
    job, version = batch.Job(snr_db=16, seed=3, first=1, end=3), voronoi.__version__
    for link in (named, mine):
        assert pools.count_packed(version, link.packed(), job) == batch.count_errors(link, job)
    with pytest.raises(ValueError, match=r"this machine 0\.0"):
        pools.count_packed("0.0", mine.packed(), job)
    mine.description["fingerprint"] = "of another release"
    with pytest.raises(ValueError, match="builds another qam-16-hybrid"):
        pools.count_packed(version, mine.packed(), job)


def test_a_point_stops_on_time():
    (point,) = lab.sweep("qam-16-gray-uncoded", 40, seconds=0.2)
    assert point.seconds >= 0.2
    assert point.frames > 0 == point.bit_errors


def test_replayed_frames_add_up_to_the_sweep():
    # Its levels end inside bytes, and its check takes bits from the last one.
    codes = [voronoi.frozen(), voronoi.bch_code(1031, 1)]
    labels = voronoi.labeling(voronoi.constellation("qam-64"), "sp")
    scheme = voronoi.Scheme(labels, codes, check=True)
    (point,) = lab.sweep(scheme, 14, frames=3, seed=5)
    frames = [lab.replay(scheme, 14, number, seed=5) for number in range(3)]
    wrong = np.array([np.unpackbits(frame.sent ^ frame.received) for frame in frames])
    by_level = np.split(wrong, [0, scheme.information_bits(1)], axis=1)
    assert point.level_errors == tuple(level.sum() for level in by_level)
    assert point.level_ber == [None, by_level[1].mean(), by_level[2].mean()]
    assert (point.bits, point.worst_errors) == (wrong.size, wrong.sum(axis=1).max())
    assert point.squared_errors == (wrong.sum(axis=1) ** 2).sum()
    assert [frame.tagged_good for frame in frames] == [False] * 3


def test_the_listed_failures_are_the_frames_that_fail():
    (point,) = lab.sweep("qam-16-gray-uncoded", 20.2, frames=1000)
    last = point.failed_frames[-1]
    assert last > 126  # past the first batch
    for number in range(last - 3, last + 1):
        frame = lab.replay("qam-16-gray-uncoded", 20.2, number)
        assert any(frame.sent != frame.received) == (number in point.failed_frames)
    assert np.mean(abs(frame.samples) ** 2) == pytest.approx(1.01, abs=0.06)


def test_a_custom_scheme_reports_its_iterations():
    failing, working = lab.sweep(custom(iterations=9), [15.5, 30], frames=4)
    assert failing.mean_iterations == 9 > working.mean_iterations
    assert failing.level_ber[0] > 0.01
    assert working.bit_errors == 0


def test_a_wrong_frame_tagged_good_counts_as_undetected(monkeypatch):
    name = "qam-64-reliable"
    (honest,) = lab.sweep(name, 10, frames=1)
    assert (honest.frame_errors, honest.undetected_errors) == (1, 0)
    real = batch._run

    def spoil_one_byte(*arguments):
        outcome = real(*arguments)
        outcome.received[1, 7] ^= 1
        return outcome

    monkeypatch.setattr(batch, "_run", spoil_one_byte)
    (point,) = lab.sweep(name, 30, frames=3)
    assert (point.frame_errors, point.undetected_errors, point.failed_frames) == (1, 1, (1,))


def test_a_floor_above_the_target_is_reported():
    scheme = voronoi.scheme("qam-64-hybrid", frame="short")
    on_floor = lab.threshold(scheme, ber=2e-5, precision_db=0.2)
    on_waterfall = lab.threshold(scheme, ber=5e-3, precision_db=0.1)
    assert on_floor.limited_by_floor
    assert not on_waterfall.limited_by_floor
    assert on_floor.snr_db > on_waterfall.snr_db + 0.7


def test_errors_spread_by_a_failed_decoder_are_no_floor(monkeypatch):
    def one_coded_error_spoils_each_frame(link, job, _):
        frames = job.end - job.first
        coded, uncoded = (1, 5000) if job.snr_db < 17 else (0, 100)
        errors = coded + uncoded
        return Counts(
            frames, frames, 0, (frames * coded, frames * uncoded), frames * errors**2, errors
        )

    monkeypatch.setattr(pools, "count_errors", one_coded_error_spoils_each_frame)
    found = lab.threshold("qam-64-hybrid", workers=1)
    assert 16.98 < found.snr_db < 17
    assert not found.limited_by_floor


def test_csv_keeps_names_as_text_and_numbers_as_numbers():
    (point,) = lab.sweep(custom("=1+1,x"), -2, frames=1)
    stream = io.StringIO()
    lab.write_csv([point], stream)
    (row,) = csv.DictReader(io.StringIO(stream.getvalue()))
    assert (row["scheme"], row["snr_db"]) == ("'=1+1,x", "-2.0")
    assert (float(row["ber_low"]), float(row["ber_high"])) == point.ber_interval


@pytest.mark.parametrize(
    "keywords",
    [
        {"frames": 0},
        {"frames": 1.5},
        {"frame_errors": -1},
        {"seconds": float("nan")},
        {"seed": -1},
        {"workers": 0},
        {"workers": 10**6},
        {"mode": "fast"},
    ],
)
def test_bad_settings_are_named(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        lab.sweep("qam-16-gray-uncoded", 10, **keywords)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_does_not_grow_with_the_frames():
    script = """
from gnuradio import voronoi
from gnuradio.voronoi import lab
def measure(fraction, point):
    resident = int(open("/proc/self/statm").read().split()[1])
    print(resident, len(open("/proc/self/maps").readlines()))
scheme = voronoi.scheme("qam-16-hybrid", frame="short")
lab.sweep(scheme, 40, frames=256 * 16, workers=1, progress=measure)
"""
    output = subprocess.check_output([sys.executable, "-c", script])
    after_each_batch = np.array(output.split(), int).reshape(-1, 2)
    pages, mappings = after_each_batch[-4:].min(axis=0) - after_each_batch[5:9].min(axis=0)
    assert pages < 2000  # while 140 MB of samples went by
    assert mappings < 20
