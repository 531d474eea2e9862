# SPDX-License-Identifier: GPL-3.0-or-later
"""The releases' modules still import, with what they held. Each line of modules.txt is one."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from gnuradio.voronoi import packet_link
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.soapy import device, drivers
from gnuradio.voronoi.lab.simulated_links import SimulatedLink
from gnuradio.voronoi.transfer import Report

HERE = Path(__file__).parent

# Inner parts that were in no manual and no `__all__`, and whose work is now done another way.
GONE = {
    "0.1.0": {
        "bench.meter": "Case.target",
        "chains": "MAX_PLANES Matrix built_in",
        "cli.transfer_options": "frame_progress",
        "lab.links": "Link.is_named rebuild",
        "lab.worker": "count_named order",
        "modem.recordings": "RAW_SUFFIXES SIGMF_ARCHIVE SIGMF_SUFFIXES",
        "modem.scheme_ids": "SchemeFinder",
        "modem.zeromq": "pull_samples",
    },
    "0.2.0": {
        "lab.sample_files": "Read",
        "modem.raw_samples": "FormatCheck.guess FormatCheck.has_evidence",
        "modem.sample_formats": "EVIDENCE_BYTES guess_format is_silence",
        "modem.sigmf_files": "write_metadata",
        "modem.wav": "MAGIC_BYTES WavHeader read_header",
    },
}


def exists(module, name):
    try:
        value = importlib.import_module(f"gnuradio.{module}")
        for part in name.split("."):
            value = getattr(value, "__dataclass_fields__", {}).get(part) or getattr(value, part)
    except (ModuleNotFoundError, AttributeError):
        return False
    return True


@pytest.mark.parametrize("release", GONE)
def test_each_module_has_its_public_names(release):
    lines = [line.split() for line in (HERE / release / "modules.txt").read_text().splitlines()]
    missing = {
        module.removeprefix("voronoi."): " ".join(lost)
        for module, *names in lines
        if (lost := [name for name in names or ["__name__"] if not exists(module, name)])
    }
    assert len(lines) > 60 and missing == GONE[release]


def test_old_modules_are_attributes_of_a_freshly_imported_package():
    program = """
from gnuradio import voronoi
assert voronoi.link.transmitter is voronoi.transmitter
assert voronoi.iplink.station.LinkStatus is voronoi.packet_link.LinkStatus
import gnuradio.voronoi.modem.radio
assert gnuradio.voronoi.modem.radio.PREFIX == "soapy:"
from gnuradio.voronoi.modem.transfer import *
assert send_file is voronoi.transfer.send_file
from gnuradio.voronoi import lab
assert lab.links.Link and not hasattr(voronoi.modem, "nothing")
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_patch_through_an_old_module_reaches_the_new_one(monkeypatch):
    before = device.SoapyDevice
    with mock.patch("gnuradio.voronoi.modem.radio.Radio", "patched"):
        assert device.SoapyDevice == "patched"
    assert device.SoapyDevice is before
    monkeypatch.setattr("gnuradio.voronoi.modem.radio.driver_package", "patched")
    assert drivers.driver_package == "patched"


def test_importing_an_old_module_leaves_the_new_package_alone():
    importlib.import_module("gnuradio.voronoi.iplink.frames")
    assert packet_link.frames.__name__ == "gnuradio.voronoi.packet_link.frames"


def test_a_release_s_pickle_opens():
    stored = (HERE / "0.2.0/objects.pickle").read_bytes()
    assert b"voronoi.recipes" in stored
    objects = pickle.loads(stored)
    for scheme, samples in zip(objects["schemes"], objects["samples"], strict=True):
        data = (bytes(range(256)) * 200)[: scheme.payload_bytes]
        assert scheme.encode(data)[:16].tolist() == pytest.approx(samples)
    link, *others = objects["others"]
    assert (type(link), link.scheme.name, link.mode) == (SimulatedLink, "e8-24-hybrid", "paper")
    assert others == [
        Endpoint("x.cs8", 2e6),
        Report(1, 2, 3.0, "locked"),
        packet_link.LinkStatus(True, "ladder-3.08", *range(8)),
    ]
