# SPDX-License-Identifier: GPL-3.0-or-later
"""Following the tutorial's first part gives the paper's link, for each scheme that fits it."""

import re

import pytest
from canvas import ROOT, Canvas, platform
from flow import run
from pages import TUTORIAL, fill_in, table

from gnuradio import voronoi

FITTING = [
    name for name in voronoi.schemes.catalog.PAPER_SCHEMES if re.search("hybrid|e8-48-sp", name)
]
RECEIVING_HALF = "Voronoi LLR", "FEC Decoder", "FEC Encoder, a second", "Voronoi Demapper"


class Tutorial(Canvas):
    def __init__(self):
        super().__init__()
        self.placed = {"Options": self.graph.options_block}
        for label, fields in table(TUTORIAL, "block"):
            fill_in(self, self.block(label), fields)
        self.wire("from")

    def block(self, label):
        if label not in self.placed:
            keys = {block.label: key for key, block in platform().blocks.items()}
            self.placed[label] = self.add(keys[label.split(",")[0]], f"b{len(self.placed)}")
        return self.placed[label]

    def port(self, text, side):
        label, *name = text.rstrip("`").split(" `")
        ports = getattr(self.block(label), side)
        return next(port for port in ports if name in ([], [port.name]))

    def wire(self, heading):
        for source, sinks in table(TUTORIAL, heading):
            for sink in sinks.split(", and "):
                self.graph.connect(self.port(source, "sources"), self.port(sink, "sinks"))

    def use_multistage_decoder(self):
        for label in RECEIVING_HALF:
            self.graph.remove_element(self.placed.pop(label))
        self.wire("instead from")

    def counted(self, folder):
        run(graph := self.top_block(folder))
        return getattr(graph, self.block("Bit Error Counter").name)


def test_it_gives_the_error_rates_of_the_page(tmp_path):
    canvas = Tutorial()
    voronoi_ber, qam_ber = map(
        float, re.findall(r"BER (?:near|rises to about) ([\de-]+)", TUTORIAL)
    )
    assert canvas.counted(tmp_path).ber() == pytest.approx(voronoi_ber, rel=0.3)
    canvas.set("scheme", choice="qam-64-hybrid")
    assert (by_hand := canvas.counted(tmp_path).ber()) == pytest.approx(qam_ber, rel=0.3)
    canvas.use_multistage_decoder()
    assert 0 < canvas.counted(tmp_path).ber() < by_hand


def test_the_schemes_that_fit_are_all_that_have_two_levels():
    papers = voronoi.schemes.catalog.PAPER_SCHEMES
    assert [name for name in papers if len(voronoi.scheme(name).active_levels) == 2] == FITTING
    assert (len(papers), len(FITTING)) == (26, 15)


def test_each_runs_with_only_the_menu_changed(tmp_path):
    canvas = Tutorial()
    for name in FITTING:
        shown = canvas.set("scheme", choice=name).params["choice"].options[name]
        canvas.set("snr_db", value=str(float(shown.split()[-2]) + 0.4))
        counter = canvas.counted(tmp_path)
        assert counter.counts().frames == 10 and counter.ber() < 1.81e-3, name


@pytest.mark.parametrize("language", ["cpp", "python"])
@pytest.mark.parametrize("is_multistage", [False, True])
def test_it_carries_a_file_byte_for_byte(language, is_multistage, tmp_path):
    canvas, sent, got = Tutorial(), ROOT / "LICENSE", tmp_path / "got"
    if is_multistage:
        canvas.use_multistage_decoder()
    for label in ("Random Uniform Source", "Head", "Bit Error Counter"):
        canvas.graph.remove_element(canvas.placed.pop(label))
    for block in canvas.placed.values():
        if "language" in block.params:
            canvas.set(block.name, language=language)
    canvas.set("snr_db", value="24")
    source = canvas.add("blocks_file_source", "sent", file=str(sent), type="byte", repeat="False")
    sink = canvas.add("blocks_file_sink", "got", file=str(got), type="byte")
    canvas.graph.connect(source.sources[0], canvas.port("Voronoi Level Splitter", "sinks"))
    canvas.graph.connect(canvas.port("Voronoi Level Merger", "sources"), sink.sinks[0])
    run(canvas.top_block(tmp_path))
    assert got.read_bytes() == sent.read_bytes()
