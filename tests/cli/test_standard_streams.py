# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands whose standard streams are closed, broken or full."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


def run(line, **streams):
    script = f'"$0" -m gnuradio.voronoi {line}'
    done = subprocess.run(
        ["sh", "-c", script, sys.executable], stderr=subprocess.PIPE, timeout=120, **streams
    )
    return done.returncode, done.stderr.decode()


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("info qam-4-gray >&-", 0, ""),
        ("send sent --to x.cf32 <&- >&- 2>&-", 0, ""),
        ("send sent --to - >&-", 1, "standard output is closed"),
        ("receive --out got <&-", 1, "standard input is closed"),
        ("send absent --to x.cf32 2>/dev/full", 1, ""),
        ("--help >/dev/full", 1, "No space left"),
        ("send sent --to x.cf32 >/dev/full", 1, "No space left"),
    ],
)
def test_one_line_at_most(line, status, cause, in_scratch_folder):
    if "/dev/full" in line and not os.path.exists("/dev/full"):
        pytest.skip("this system has no full device")
    Path("sent").write_bytes(b"data")
    found, errors = run(line)
    assert (found, len(errors.splitlines())) == (status, bool(cause))
    assert cause in errors


@pytest.mark.parametrize("line", ["--help", "info qam-4-gray --json"])
def test_a_reader_that_has_left_ends_it_quietly(line, in_scratch_folder):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        assert run(line, stdout=pipe) == (141, "")
