# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's profile in Companion."""

import pytest
from canvas import Canvas

from gnuradio import voronoi
from gnuradio.voronoi.modem.profiles import NAMES

FIELDS = {"bandwidth", "delay_s", "doppler_hz"}
BLOCKS = {"voronoi_modem_tx": {"scheme": "'ladder-3.08'"}, "voronoi_modem_rx": {}}


@pytest.mark.parametrize("key", [*BLOCKS, "voronoi_link_controller", "variable_voronoi_scheme"])
def test_the_menu_has_the_profiles(key):
    menu = Canvas().add(key, "modem").params["profile"]
    assert list(menu.options) == ["any"] * key.endswith("rx") + [*NAMES, "own"]
    menu.set_value("None")  # as in a file that 0.3.0 saved
    assert menu.get_value() == ("any" if key.endswith("rx") else "direct")


@pytest.mark.parametrize("key", BLOCKS)
def test_only_the_fields_that_apply_show_and_count(key):
    canvas = Canvas()
    block = canvas.add(key, "modem", bandwidth="-1", **BLOCKS[key])
    for choice in "low-peak", "direct":
        assert not canvas.errors(canvas.set("modem", profile=choice))
        make = block.templates.render("make").split("\nif ")[0]  # without the status label
        assert eval(make, {"voronoi": voronoi}).profile == voronoi.profile(choice)
    for choice, shown in ("direct", set()), ("hf", {"bandwidth"}), ("own", FIELDS):
        canvas.set("modem", profile=choice)
        assert {name for name in FIELDS if block.params[name].hide != "all"} == shown
    assert "bandwidth is not None" in canvas.errors(canvas.set("modem", bandwidth="None"))
    assert "bandwidth_suits" in canvas.errors(
        canvas.set("modem", profile="multipath", bandwidth="9")
    )
    assert not canvas.errors(canvas.set("modem", profile="direct", sps="1.25"))
    assert "sps" in canvas.errors(canvas.set("modem", sps="1.2"))


@pytest.mark.parametrize("choice", ["low-peak", "direct", "multipath", "hf", "own"])
def test_the_back_off_is_the_profiles_own_and_the_radio_channel_offers_it(choice):
    canvas = Canvas()
    block = canvas.add("voronoi_modem_tx", "modem", scheme="'fading-3.37'", profile=choice)
    assert not canvas.errors(canvas.set("modem", bandwidth="24e3" if choice == "hf" else "1e6"))
    made = eval(block.templates.render("make"), {"voronoi": voronoi})
    assert made.backoff_db() == (12 if choice in ("low-peak", "direct") else 10)
    offered = canvas.add("voronoi_radio_channel", "air").params["backoff_db"].options
    assert ("OFDM" in offered[f"{made.backoff_db():g}"]) == (choice not in ("low-peak", "direct"))
    canvas.set("modem", backoff_db="7")
    assert eval(block.templates.render("make"), {"voronoi": voronoi}).backoff_db() == 7
