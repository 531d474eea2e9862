# SPDX-License-Identifier: GPL-3.0-or-later
"""The tutorial and the reference pages do what they say."""

import inspect
import re
import shlex
import sys

import pytest
from canvas import ROOT, Canvas, output_of, platform, printed_ber

from gnuradio import voronoi

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()
SCHEMES = (ROOT / "docs/schemes.md").read_text()
CHANNELS = (ROOT / "docs/channels.md").read_text()


def fenced(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    assert found
    return "".join(found)


def table(page, heading):
    rows = re.search(rf"^\| {heading} \|.*\n\|[-|]+\n((?:\|.*\n)+)", page, re.MULTILINE)[1]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows.splitlines()]


@pytest.mark.parametrize("page", ["tutorial", "blocks", "schemes", "contributing"])
def test_the_code_runs(page):
    output_of(sys.executable, "-c", fenced((ROOT / f"docs/{page}.md").read_text(), "python"))


def test_the_page_on_channels_runs_and_has_every_profile_and_setting():
    exec(fenced(CHANNELS, "python"), {})
    assert [row[0].strip("`") for row in table(CHANNELS, "profile")] == [*voronoi.channels.PROFILES]
    listed = re.findall(r"\w+", " ".join(row[0] for row in table(CHANNELS, "setting")))
    assert set(listed) == set(inspect.signature(voronoi.channels.Multipath).parameters)


def test_the_commands_run():
    """The launcher has tests of its own, and Companion's window is left closed."""
    commands = [shlex.split(line) for line in fenced(TUTORIAL, "sh").splitlines()]
    assert commands[0] == ["./gr-voronoi", "companion"]
    for launcher, python, *arguments in commands[1:]:
        assert (launcher, python) == ("./gr-voronoi", "python")
        assert printed_ber(*arguments) < 2e-3


def test_following_the_tutorial_gives_its_error_rates(tmp_path):
    canvas = Canvas()
    keys = {block.label: key for key, block in platform().blocks.items()}
    placed = {}
    for number, (label, fields) in enumerate(table(TUTORIAL, "block")):
        is_there = label == "Options"
        block = canvas.graph.options_block if is_there else canvas.add(keys[label], f"b{number}")
        for name, text in re.findall(r"(?:^|, )([^`]+) `([^`]+)`", fields):
            (field,) = (p for p in block.params.values() if p.name == name and p.hide != "all")
            choices = {shown.split(":")[0]: value for value, shown in field.options.items()}
            field.set_value(choices[text] if choices else text)
            canvas.graph.rewrite()
        placed[label] = block

    source, head, *link, counter = list(placed.values())[3:-1]
    row = [source, head, *link]
    inputs = [block.sinks[0] for block in row[1:]] + [counter.sinks[1], counter.sinks[0]]
    for block, port in zip([*row, head], inputs, strict=True):
        canvas.graph.connect(block.sources[0], port)

    assert printed_ber(canvas.generate(tmp_path)) == pytest.approx(5e-4, rel=0.3)
    canvas.set("scheme", choice="qam-64-hybrid")
    assert printed_ber(canvas.generate(tmp_path)) == pytest.approx(2e-2, rel=0.3)


def test_the_named_examples_exist():
    for name, _ in table(TUTORIAL, "file in `examples/`"):
        assert (ROOT / "examples" / name.strip("`")).is_file()


def test_every_keyword_of_a_scheme_is_listed():
    listed = re.findall(r"\w+", " ".join(row[0] for row in table(SCHEMES, "keyword")))
    assert {"name", *listed} == set(inspect.signature(voronoi.scheme).parameters)


def test_every_keyword_of_the_radio_channel_is_listed_and_in_companion():
    listed = re.findall(r"\w+", " ".join(row[0] for row in table(CHANNELS, "keyword")))
    assert set(listed) == set(inspect.signature(voronoi.channels.Radio).parameters)
    block = Canvas().add("voronoi_radio_channel", "radio")
    assert set(listed) - set(block.params) == {"gain_db"}
