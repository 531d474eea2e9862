# SPDX-License-Identifier: GPL-3.0-or-later
import errno
import json
import os
import signal

import pytest
from flow import wait_until
from lab_helpers import counts, custom, lines_in, start

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.lab import pools
from gnuradio.voronoi.lab.store import Store

NAME, SNRS, FRAMES = "qam-16-gray-uncoded", "10:19", 1000


def sweep(path=None, scheme=NAME, snrs=SNRS, frames=FRAMES, **keywords):
    return counts(lab.sweep(scheme, snrs, frames=frames, path=path, **keywords))


@pytest.fixture(scope="module")
def undisturbed():
    return sweep()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.jsonl"


def start_sweep(path, **keywords):
    return start("ber", NAME, "--snr", SNRS, "--frames", FRAMES, "-o", path, **keywords)


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_sweep_carries_on(path, undisturbed, how, status):
    # A shell's background job would inherit an ignored SIGINT.
    process = start_sweep(path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: lines_in(path) > 3)
    process.send_signal(how)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == status
    assert "Traceback" not in errors
    kept = path.read_bytes()
    assert sum(point.frames for point in lab.load(path)) < 10 * FRAMES
    assert sweep(path) == undisturbed == counts(lab.load(path))
    assert path.read_bytes().startswith(kept[: kept.rindex(b"\n")])


def test_a_full_disk_loses_nothing(path, undisturbed, monkeypatch):
    write = os.write

    def write_to_a_small_disk(file, data):
        if (room := 2000 - path.stat().st_size) == 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(file, data[:room])

    with monkeypatch.context() as patch:
        patch.setattr(os, "write", write_to_a_small_disk)
        with pytest.raises(OSError, match=r"cannot write .*results\.jsonl.* carries on"):
            sweep(path)
    assert path.stat().st_size == 2000
    assert sweep(path) == undisturbed == counts(lab.load(path))


def test_a_file_cut_at_any_byte_carries_on(path):
    whole = sweep(path, snrs=12, frames=130)
    data = path.read_bytes()
    header = data.index(b"\n")
    for size in (0, 9, header, header + 1, header + 40, len(data) - 1):
        path.write_bytes(data[:size])
        assert sweep(path, snrs=12, frames=130) == whole == counts(lab.load(path))


def test_a_sweep_can_grow_from_within_a_batch(path, undisturbed):
    sweep(path, snrs=12, frames=50)
    assert sweep(path, snrs="12,13") == undisturbed[2:4]


def test_a_finished_search_is_read_back_without_running(path, monkeypatch):
    first = lab.threshold(NAME, precision_db=0.1, path=path)
    monkeypatch.setattr(pools, "count_errors", None)
    assert lab.threshold(NAME, precision_db=0.1, path=path) == first


def test_a_stopped_search_ends_as_an_undisturbed_one(path):
    whole = lab.threshold(NAME, precision_db=0.1, path=path)
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[: len(lines) * 2 // 3]))
    resumed = lab.threshold(NAME, precision_db=0.1, path=path, workers=1)
    assert (resumed.snr_db, counts(resumed.points)) == (whole.snr_db, counts(whole.points))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "seed is 0, not 1"),
        ({"mode": "paper"}, "mode best, not paper"),
        ({"estimate_noise": True}, "estimate_noise"),
        ({"scheme": "qam-64-gray-uncoded"}, "does not have qam-64"),
        ({"scheme": voronoi.scheme(NAME, ball_default=9)}, "options"),
    ],
)
def test_other_parameters_are_refused(path, change, cause):
    sweep(path, snrs=12, frames=1)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        sweep(path, **change)
    assert path.read_bytes() == before


def test_custom_schemes_of_one_name_are_told_apart(path):
    assert sweep(path, custom(), 20, 1) == sweep(path, custom(), 20, 1)
    with pytest.raises(ValueError, match="fingerprint"):
        sweep(path, custom(iterations=3), 20, 1)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "my notes", "not a results file"),
        (lambda text: "[" * 100_000 + "\n", "not a results file"),
        (lambda text: text.replace('"version":2', '"version":3'), "version 3"),
        (lambda text: text.replace("gr-voronoi 0", "gr-voronoi 99"), "product"),
        (lambda text: text.replace('"rate"', '"speed"'), "line 1 .* damaged"),
        (lambda text: text.replace('"frames":1,', '"frames":"1",'), "line 2 .* damaged"),
        (lambda text: text.replace('"link":0', '"link":-1'), "line 2 .* damaged"),
        (lambda text: text + text.splitlines(keepends=True)[1], "line 3 .* repeats"),
    ],
)
def test_foreign_and_damaged_files_are_left_alone(path, spoil, cause):
    sweep(path, snrs=12, frames=1)
    path.write_text(spoilt := spoil(path.read_text()))
    with pytest.raises(ValueError, match=cause):
        sweep(path)
    assert path.read_text() == spoilt


def test_two_sweeps_cannot_share_a_file(path):
    def second_sweep(*_):
        sweep(path)

    with pytest.raises(OSError, match="another sweep is writing"):
        sweep(path, progress=second_sweep)


def test_version_1_stays_readable(path):
    link = {"scheme": "s", "options": {}, "mode": "best", "estimate_noise": False, "rate": 4.0}
    header = {"format": "gr-voronoi-sweep", "version": 1, "product": "gr-voronoi 0.1.0", "seed": 3}
    header["links"] = [link | {"level_bits": [100, 300], "fingerprint": "0"}]
    batch = {"link": 0, "snr_db": 9.5, "frames": 2, "frame_errors": 1, "undetected_errors": 0}
    batch |= {"level_errors": [6, 2], "squared_errors": 64, "worst_errors": 8, "iterations": 10}
    batches = [batch | {"first_frame": n, "failed_frames": [n], "seconds": 0.5} for n in (0, 2)]
    path.write_text("".join(json.dumps(line) + "\n" for line in (header, *batches)))
    (point,) = lab.load(path)
    assert (point.ber, point.fer, point.mean_iterations) == (0.01, 0.5, 5)
    assert (point.failed_frames, point.level_ber[0], point.seed) == ((0, 2), 0.03, 3)


@pytest.mark.parametrize("blank", [b"\n\n", b"\r\n\r\n", b"\n \n\n", b"\n ", b""])
def test_a_blank_last_line_or_no_last_newline_does_no_harm(path, blank):
    first = sweep(path, snrs="10")
    path.write_bytes(path.read_bytes()[:-1] + blank)
    assert counts(lab.load(path)) == first
    assert sweep(path, snrs="10,11") == sweep(snrs="10,11") == counts(lab.load(path))


def test_a_sweep_without_iterative_demapping_opens_but_is_not_carried_on(tmp_path):
    path = tmp_path / "old.jsonl"
    (point,) = lab.sweep("qam-16-gray", 20, frames=1, path=path)
    old = path.read_text().replace('"demaps_again":true,', "")
    path.write_text(old)
    assert lab.load(path) == [point]
    with pytest.raises(ValueError, match="qam-16-gray has demaps_again None, not True"):
        lab.sweep("qam-16-gray", 20, frames=2, path=path)
    assert path.read_text() == old


def test_stored_batches_are_read_whole_between_new_ones(tmp_path):
    """A write must not move the place from which the reader fills its buffer."""
    path = tmp_path / "run.jsonl"
    sweep(path, snrs="10:30:0.2", frames=1, workers=1)
    header, *batches = map(json.loads, path.read_text().splitlines())
    (link,) = header["links"]
    store = Store(path, 0, [link])
    for batch in batches:
        stored = store.next_stored(link, batch["snr_db"])
        assert list(stored.level_errors) == batch["level_errors"]
        store.append(link, batch["snr_db"], 1, stored)
    store.close()
    assert [point.frames for point in lab.load(path)] == [2] * len(batches)
