# SPDX-License-Identifier: GPL-3.0-or-later
"""The README does what it says, and every page's links lead somewhere."""

import re
import shlex
import shutil
import sys

import pytest
from canvas import ROOT, output_of
from test_manual import fenced, table

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import COMMANDS, main

README = (ROOT / "README.md").read_text()


def test_the_code_runs():
    output_of(sys.executable, "-c", fenced(README, "python"))


def test_the_commands_run(tmp_path, monkeypatch):
    """All but the one that runs this test. The launcher has tests of its own."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "README.md", tmp_path)
    for line in fenced(README, "sh").splitlines():
        launcher, *arguments = shlex.split(line, comments=True)
        assert launcher == "./gr-voronoi"
        assert arguments == ["test"] or main(arguments) == 0
    assert (tmp_path / "copy.md").read_text() == README


def test_the_decibels_are_those_of_the_results_page():
    *others, ladder = (" ".join(row) for row in table(README, "link"))
    figures = re.findall(r"\d\d\.\d\d", " ".join(others))
    results = (ROOT / "docs/results.md").read_text()
    assert len(figures) == 8 and all(f"| {figure} |" in results for figure in figures)
    needs = [voronoi.scheme(f"ladder-{rate}").needed_snr_db for rate in (5.37, 10.81)]
    assert list(map(float, re.findall(r"(\S+) dB", ladder))) == needs


def test_the_goodput_is_that_of_the_modems_page():
    figures = r"(\d\.\d\d) dB (?:of|from) Shannon's limit on average[^.]*?(\d\.\d\d) dB at worst"
    assert (
        re.findall(figures, README)
        == re.findall(figures, (ROOT / "docs/modem.md").read_text())
        != []
    )


def test_every_command_is_listed():
    rows = table((ROOT / "docs/command-line.md").read_text(), "command")
    assert set(re.findall(r"\w+", " ".join(row[0] for row in rows))) == set(COMMANDS)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
        assert (page.parent / target).exists(), target
