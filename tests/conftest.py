from pathlib import Path

import pytest
from hypothesis import settings

from gnuradio import voronoi

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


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
    folder = Path(voronoi._native.__file__).parents[3] / "soapy"
    if not any(folder.glob("*loopback*")):
        pytest.skip("the SoapySDR loopback driver was not built")
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(folder))
