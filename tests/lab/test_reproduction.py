# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole reproduction, with a model in place of the flowgraphs, which take minutes."""

import dataclasses
import re

import pytest

from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.lab import pools, reproduction
from gnuradio.voronoi.lab.counts import Counts
from gnuradio.voronoi.lab.simulated_links import payload_bits


def gap_db(link):
    return (2.03 if "gray" in link.scheme.name else 1.03) + 0.2 * (link.mode == "paper")


def modelled_errors(link, job, _):
    """The BER is 1.81e-3 at a known gap, falls tenfold in 0.1 dB, and is 0 from 0.2 dB past it."""
    past_db = job.snr_db - lab.shannon_snr_db(link.scheme.rate) - gap_db(link)
    ber = min(lab.PAPER_BER * 10 ** (-10 * past_db), 0.3) * (past_db < 0.2)
    levels = [round(ber * bits) for bits in payload_bits(link.scheme)]
    frames, errors = job.end - job.first, sum(levels)
    totals = tuple(frames * level for level in levels)
    return Counts(frames, frames * (errors > 0), 0, totals, frames * errors**2, errors)


def test_a_reproduction_reports_what_the_links_did(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pools, "count_errors", modelled_errors)
    effort = dataclasses.replace(reproduction.QUICK, rate_samples=1)
    monkeypatch.setattr(reproduction, "QUICK", effort)
    assert main(["reproduce", "--quick", "--workers", "1", "-o", str(tmp_path)]) == 0
    page = (tmp_path / "results.md").read_text()

    def row(*start):
        (rest,) = re.findall(rf"^\| {re.escape(' | '.join(start))} \| (.*) \|$", page, re.M)
        return [float(cell) for cell in rest.split(" | ")]

    limit = lab.shannon_snr_db(16 / 3)
    expected = [17.32, limit + 1.23, limit + 1.03, 1.03 + 0.31]  # 1.9% of 5.33 bits are 0.31 dB
    assert row("leech-72-hybrid", "5.33") == pytest.approx(expected, abs=0.01)
    assert row("bw16-92-hybrid", "tdhq-92-gray") == pytest.approx([1.84, 1.15, 1.15], abs=0.011)
    assert row("bw16-92-hybrid", "tdhq-92-hybrid") == pytest.approx([0.99, 0, 0], abs=0.01)
    assert "| leech-72-hybrid | -0.14 |" in page
    assert f"| leech-72-gray | {limit + 2.23:.2f} | {limit + 2.03:.2f} | 0.20 | qam-64-gray" in page
    assert row("e8-24-gray", "17.95")[::2] == [10**7, 174, 1]
    _, _, gap, frames, failed, *_ = row("trellis-9-reliable")
    assert (frames, failed) == (effort.headline_frames, 0)
    assert 1.23 <= gap <= 1.23 + effort.headline_step_db

    *_, its_gap, our_gap, lead = page.partition("| pas-7.23 |")[2].partition(" |\n")[0].split(" | ")
    assert float(its_gap) == pytest.approx(1.25, abs=0.03)
    assert float(lead) == pytest.approx(float(its_gap) - float(our_gap), abs=0.011)

    pictures = re.findall(r"\]\((figures/.*?)\)", page)
    assert sorted(tmp_path / name for name in pictures) == sorted(tmp_path.glob("figures/*"))
    assert len(pictures) == 6
    assert re.search(r"bw16-92-hybrid +tdhq-92-gray +1\.84", capsys.readouterr().out)
