# SPDX-License-Identifier: GPL-3.0-or-later
"""The README does what it says, and every page's links lead somewhere."""

import re
import shlex
import shutil

import pytest
import yaml
from canvas import ROOT
from pages import fenced, table

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import COMMANDS, main

README = (ROOT / "README.md").read_text()


def test_the_commands_run(tmp_path, monkeypatch):
    """But for this test itself. The launcher has tests of its own."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "README.md", tmp_path)
    for line in fenced(README, "sh").splitlines():
        launcher, *arguments = shlex.split(line, comments=True)
        assert launcher == "./gr-voronoi"
        assert arguments == ["test"] or main(arguments) == 0
    assert (tmp_path / "copy.md").read_text() == README


def test_the_pictured_example_exists():
    assert (ROOT / re.search(r"companion (\S+)`", README)[1]).is_file()


def test_the_module_index_and_the_citation_can_be_read():
    manifest = yaml.safe_load((ROOT / "MANIFEST.md").read_text().partition("\n---\n")[0])
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert {"brief", "tags", "author", "copyright_owner", "gr_supported_version"} <= set(manifest)
    assert manifest["title"] == citation["title"] and manifest["license"] == citation["license"]
    (paper,) = citation["references"]
    assert f"[{paper['title']}]({paper['url']})" in README


def test_the_decibels_are_those_of_the_results_page():
    *others, ladder = (" ".join(row) for row in table(README, "link"))
    figures = re.findall(r"\d\d\.\d\d", " ".join(others))
    results = (ROOT / "docs/results.md").read_text()
    assert len(figures) == 8 and all(f"| {figure} |" in results for figure in figures)
    needs = [voronoi.scheme(f"ladder-{rate}").needed_snr_db for rate in (5.37, 10.81)]
    assert list(map(float, re.findall(r"(\S+) dB", ladder))) == needs


def test_the_rates_are_those_of_their_pages():
    ours = [row[1] for row in table(README, "channel")]
    assert ours == [row[3] for row in table((ROOT / "docs/modem.md").read_text(), "channel")][:3]
    (voice,) = re.findall(r"carries (\S+) bits a second", README)
    assert f"| {voice} |" in (ROOT / "docs/voice-radio.md").read_text()


def test_every_command_is_listed():
    rows = table((ROOT / "docs/command-line.md").read_text(), "command")
    assert set(re.findall(r"\w+", " ".join(row[0] for row in rows))) == set(COMMANDS)


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], target


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in README for page in ROOT.glob("docs/*.md"))
