# SPDX-License-Identifier: GPL-3.0-or-later
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD
from scipy import constants

EXAMPLE = Path(__file__).parents[2] / "examples/fibre/compare.py"
PYTHON = BUILD / "fibre/bin/python3"


@pytest.mark.skipif(not PYTHON.exists(), reason="./gr-voronoi test installs OptiCommPy")
def test_a_small_link_is_bounded_by_its_amplifiers_and_then_by_the_fibre(tmp_path):
    small = ["--frame", "short", "--channels", "1", "--step", "8", "--powers", "-12", "-2", "9"]
    command = [sys.executable, EXAMPLE, *small, "--python", PYTHON, "-o", tmp_path]
    subprocess.run(command, check=True, timeout=600)
    curves = json.loads((tmp_path / "fibre.json").read_text())["curves"]
    assert len(curves) == 5 and (tmp_path / "fibre.png").exists()

    noise = 2 * (10 ** ((16 + 5) / 10) - 1) * constants.h * 193.1e12 * 32e9
    for curve in curves.values():
        low, best, high = curve["points"]
        assert low["snr_db"] == pytest.approx(-12 - 10 * np.log10(noise / 1e-3), abs=0.15)
        assert best["lost"] == 0 and best["rate"] > curve["rate"] > high["rate"]
        assert (low["lost"], high["lost"]) == (low["frames"], high["frames"])


def test_without_opticommpy_it_says_what_to_do(tmp_path):
    command = [sys.executable, EXAMPLE, "--python", tmp_path / "none"]
    assert "setup fibre" in subprocess.run(command, capture_output=True, text=True).stderr
