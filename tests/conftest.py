# SPDX-License-Identifier: GPL-3.0-or-later
import os
import shutil
import sys
from pathlib import Path

import pytest
from checkouts import Checkout
from hypothesis import settings

from gnuradio import voronoi

BUILD = Path(voronoi._native.__file__).parents[3]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def scratch_settings(tmp_path_factory):
    """`link` must not make its key in the user's own folder."""
    os.environ["XDG_CONFIG_HOME"] = str(tmp_path_factory.mktemp("settings"))


@pytest.fixture
def on_each_instruction_set():
    """Calls a function once for each instruction set, and gives the results with "plain" first."""

    def call(function):
        results = []
        for name in reversed(voronoi.instruction_sets()):
            voronoi.use_instruction_set(name)
            assert voronoi.instruction_set() == name
            results.append(function())
        return results

    before = voronoi.instruction_set()
    yield call
    voronoi.use_instruction_set(before)


@pytest.fixture
def soapy_driver(monkeypatch):
    """Shows child processes the SoapySDR driver "voronoi_loopback" of the build tree."""
    folder = BUILD / "soapy"
    if not any(folder.glob("*loopback*")):
        pytest.skip("the SoapySDR loopback driver was not built")
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(folder))


@pytest.fixture
def real_drivers(monkeypatch, tmp_path):
    """Shows child processes Debian's HackRF and RTL-SDR drivers, and gives their air's file."""
    folders = list(BUILD.glob("unpacked/usr/lib/*/SoapySDR/modules*"))
    if not folders:
        pytest.skip("./gr-voronoi test unpacks Debian's SoapySDR drivers")
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(folders[0]))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(BUILD / "usb"), prepend=":")
    monkeypatch.setenv("STAND_IN_AIR", str(tmp_path / "air.cs8"))
    return tmp_path / "air.cs8"


@pytest.fixture
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.abspath, sys.path)))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def checkout(tmp_path):
    if not shutil.which("ninja"):
        pytest.skip("needs Ninja")
    return Checkout(tmp_path)
