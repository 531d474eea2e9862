# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem shares FFTW's planner with GNU Radio, which keeps its wisdom in the user's home."""

import os
import subprocess
import sys


def test_a_receiver_leaves_the_wisdom_of_other_flowgraphs_as_it_was(tmp_path):
    def wisdom_after(program):
        homes = {name: str(tmp_path) for name in ("HOME", "XDG_CACHE_HOME")}
        command = [sys.executable, "-c", f"from gnuradio import fft, voronoi; {program}"]
        subprocess.run(command, env=os.environ | homes, check=True, timeout=100)
        (file,) = tmp_path.rglob("*fftw_wisdom")
        return set(file.read_text().splitlines())

    before = wisdom_after("fft.fft_vcc(96, True, [])")
    assert len(before) > 2
    receiver = "voronoi.modem_rx(profile='multipath', sample_rate=2e6)"
    assert before <= wisdom_after(f"{receiver}; fft.fft_vcc(16, True, [])")
