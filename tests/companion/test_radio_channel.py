# SPDX-License-Identifier: GPL-3.0-or-later
"""The Radio Channel's multipath in Companion."""

import itertools

import pytest
from canvas import Canvas

from gnuradio import voronoi
from gnuradio.voronoi.channels import PROFILES, Radio

KEY = "voronoi_radio_channel"
FADING = {"sample_rate", "doppler_hz", "spectrum", "k_db"}


def test_the_menu_has_the_profiles():
    options = Canvas().add(KEY, "radio").params["multipath"].options
    assert list(options) == list(map(repr, [None, *PROFILES, "paths", "taps"]))


@pytest.mark.parametrize(
    ("choice", "shown", "settings"),
    [
        (None, set(), {}),
        ("flat", FADING, {"multipath": "flat", "doppler_hz": 9}),
        ("eva", {*FADING, "delay_scale"}, {"multipath": "eva", "doppler_hz": 9}),
        (
            "paths",
            {*FADING, "delay_scale", "delays_s", "powers_db"},
            {"delays_s": (0, 1e-6), "powers_db": (0, -6), "doppler_hz": 9},
        ),
        (
            "taps",
            {"sample_rate", "delay_scale", "delays_s", "taps"},
            {"delays_s": (0, 1e-6), "taps": (1, 0.3j)},
        ),
    ],
)
def test_only_the_fields_that_show_count(choice, shown, settings):
    canvas = Canvas()
    block = canvas.add(KEY, "radio", multipath=repr(choice), sample_rate="2e6", doppler_hz="9")
    assert not canvas.errors(block)
    tab = {key for key, p in block.params.items() if p.category == "Multipath" and p.hide != "all"}
    assert tab == {"multipath", *shown}
    made = eval(block.templates.render("make"), {"voronoi": voronoi})
    assert made.radio == Radio(sample_rate=2e6, **settings)


def test_mistakes_show_in_the_editor():
    canvas = Canvas()
    block = canvas.add(KEY, "radio", multipath="'eva'")
    assert "sample_rate is not None" in canvas.errors(block)
    assert "doppler_hz" in canvas.errors(canvas.set("radio", sample_rate="100", doppler_hz="70"))


def test_the_multipath_follows_its_variables(tmp_path):
    canvas = Canvas()
    for name, value in (("doppler_hz", "5"), ("multipath", "'epa'")):
        canvas.add("variable", name, value=value)
    chain = [
        canvas.add("blocks_null_source", "zeros"),
        canvas.add(KEY, "air", multipath="multipath", sample_rate="2e6", doppler_hz="doppler_hz"),
        canvas.add("blocks_null_sink", "drain"),
    ]
    for first, second in itertools.pairwise(chain):
        canvas.graph.connect(first.sources[0], second.sinks[0])
    graph = canvas.top_block(tmp_path)
    graph.set_doppler_hz(70)
    graph.set_multipath("etu")
    assert graph.air.radio == Radio(multipath="etu", sample_rate=2e6, doppler_hz=70)
