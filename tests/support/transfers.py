# SPDX-License-Identifier: GPL-3.0-or-later
"""Running `gr-voronoi send` and `receive`."""

import contextlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from modem_helpers import random_bytes

from gnuradio.voronoi.cli.main import main

DATA = random_bytes(100_000)
PROGRAM = [sys.executable, "-m", "gnuradio.voronoi"]
TAIL_SAMPLES = 4096


@pytest.fixture(autouse=True)
def file_to_send(in_scratch_folder):
    Path("sent").write_bytes(DATA)


def command(line):
    return main(line.split())


@contextlib.contextmanager
def process(line, **streams):
    with subprocess.Popen([*PROGRAM, *line.split()], stderr=subprocess.PIPE, **streams) as child:
        try:
            yield child
        finally:
            child.kill()


def outcome(child):
    """The exit status and standard error. Standard input stays open."""
    child.wait(120)
    return child.returncode, child.stderr.read().decode()


def finished(line, **streams):
    with process(line, **streams) as child:
        return outcome(child)


def sent_samples(options=""):
    assert command(f"send sent --to sent.cf32 {options}") == 0
    return np.fromfile("sent.cf32", np.complex64)


def arrives(options):
    Path("got").unlink(missing_ok=True)
    return command(f"receive --out got --from {options}") == 0 and Path("got").read_bytes() == DATA


def without_late_silence():
    """Time stands still while the host is late: the silence that the driver sent then is cut."""
    transfers = np.fromfile("air.cs8", np.int8).reshape(-1, 1 << 18)
    is_signal = transfers.any(axis=1)
    np.concatenate([transfers[is_signal], 0 * transfers[:1]]).tofile("air.cs8")
    return not np.trim_zeros(is_signal).all()
