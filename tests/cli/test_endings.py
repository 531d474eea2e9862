# SPDX-License-Identifier: GPL-3.0-or-later
"""SIGTERM and SIGHUP leave what Ctrl-C leaves."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from flow import random_bytes, wait_until

from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.cli.standard_streams import guarded

PROGRAM = [sys.executable, "-m", "gnuradio.voronoi"]
each_signal = pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])


@pytest.fixture(autouse=True)
def file_to_send(in_scratch_folder):
    random_bytes(100_000).tofile("sent")


@contextlib.contextmanager
def started(line, **options):
    with subprocess.Popen([*PROGRAM, *line.split()], **options) as child:
        try:
            yield child
        finally:
            child.kill()


def size_of(name):
    return Path(name).stat().st_size if Path(name).exists() else 0


@each_signal
def test_send_keeps_the_old_recording_and_leaves_no_draft(number):
    Path("x.cs8").write_bytes(b"old")
    with started("send sent --to x.cs8 --repeat 2000") as sender:
        wait_until(lambda: size_of("x.cs8.partial"))
        sender.send_signal(number)
        assert sender.wait(120) == 128 + number
    assert (sorted(os.listdir()), Path("x.cs8").read_bytes()) == (["sent", "x.cs8"], b"old")


def test_a_terminal_that_closes_under_the_progress_bar_leaves_no_draft():
    fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
    window, terminal = os.openpty()
    with started(
        "send sent --to x.cs8 --repeat 2000",
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(terminal, termios.TIOCSCTTY),
    ) as sender:
        wait_until(lambda: size_of("x.cs8.partial"))
        os.close(terminal)
        os.close(window)
        assert sender.wait(120) > 0
    assert os.listdir() == ["sent"]


@each_signal
def test_receive_says_what_arrived_and_another_run_finishes_it(number):
    assert main(["send", "sent", "--to", "x.cf32"]) == 0
    samples = Path("x.cf32").read_bytes()
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with started("receive --out got --timeout inf", **pipes) as receiver:
        receiver.stdin.write(samples[: len(samples) // 2])
        wait_until(lambda: size_of("got.partial"))
        receiver.send_signal(number)
        assert receiver.wait(120) == 1
        assert b"what arrived is in got.partial" in receiver.stderr.read()
    assert main(["receive", "--from", "x.cf32", "--out", "got"]) == 0
    assert sorted(os.listdir()) == ["got", "sent", "x.cf32"]


def test_a_sweep_says_where_its_results_are():
    line = "ber qam-16-gray-uncoded --snr 9 --frames 1000000000 --workers 1 -o run.jsonl"
    with started(line, stderr=subprocess.PIPE) as sweep:
        wait_until(lambda: size_of("run.jsonl") and lab.load("run.jsonl"))
        sweep.terminate()
        assert sweep.wait(120) == 143
        assert b"Results so far are in run.jsonl" in sweep.stderr.read()


@each_signal
def test_a_second_signal_does_not_cut_the_clean_up_short(number):
    steps = []

    def command():
        try:
            signal.raise_signal(number)
        finally:
            signal.raise_signal(number)
            steps.append("cleaned")

    before = signal.signal(number, signal.SIG_DFL)
    assert (guarded(command), steps) == (128 + number, ["cleaned"])
    assert signal.signal(number, before) == signal.SIG_DFL


def test_under_nohup_a_hang_up_is_still_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    status = guarded(lambda: signal.raise_signal(signal.SIGHUP) or 0)
    assert (status, signal.signal(signal.SIGHUP, before)) == (0, signal.SIG_IGN)
