# SPDX-License-Identifier: GPL-3.0-or-later
"""The tutorial and the reference pages do what they say."""

import inspect
import re
import shlex
import sys

import pytest
from canvas import ROOT, Canvas, output_of, printed_ber
from pages import TUTORIAL, fenced, table

from gnuradio import voronoi

SCHEMES = (ROOT / "docs/schemes.md").read_text()
CHANNELS = (ROOT / "docs/channels.md").read_text()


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
