# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's profile in Companion."""

import pytest
from canvas import Canvas

from gnuradio import voronoi
from gnuradio.voronoi.modem.profiles import NAMES

FIELDS = {"bandwidth", "delay_s", "doppler_hz"}
BLOCKS = {"voronoi_modem_tx": {"scheme": "'ladder-3.08'"}, "voronoi_modem_rx": {}}


@pytest.mark.parametrize("key", [*BLOCKS, "voronoi_link_controller"])
def test_the_menu_has_the_profiles(key):
    assert list(Canvas().add(key, "modem").params["profile"].options) == ["None", *NAMES, "own"]


@pytest.mark.parametrize("key", BLOCKS)
def test_only_the_fields_that_apply_show_and_count(key):
    canvas = Canvas()
    block = canvas.add(key, "modem", bandwidth="-1", **BLOCKS[key])
    for choice, expected in ("None", None), ("direct", voronoi.profile("direct")):
        assert not canvas.errors(canvas.set("modem", profile=choice))
        assert eval(block.templates.render("make"), {"voronoi": voronoi}).profile == expected
    for choice, shown in ("direct", set()), ("hf", {"bandwidth"}), ("own", FIELDS):
        canvas.set("modem", profile=choice)
        assert {name for name in FIELDS if block.params[name].hide != "all"} == shown
    assert "bandwidth is not None" in canvas.errors(canvas.set("modem", bandwidth="None"))
    assert not canvas.errors(canvas.set("modem", profile="direct", sps="1.25"))
    assert "sps" in canvas.errors(canvas.set("modem", sps="1.2"))
