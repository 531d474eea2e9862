# SPDX-License-Identifier: GPL-3.0-or-later
import io
import re

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_eb_n0_is_the_axis_or_stands_along_the_top():
    points = lab.sweep("qam-16-gray-uncoded", [10, 14, 40], frames=5)
    for ebn0, shift_db in ((False, 0), (True, 10 * np.log10(4))):
        axes = lab.plot_errors(points, ebn0=ebn0).axes[0]
        assert axes.lines[0].get_xdata() == pytest.approx(np.array([10, 14]) - shift_db)
        assert axes.lines[-1].get_xdata()[0] == pytest.approx(10 * np.log10(15) - shift_db)
        (top,) = axes.child_axes
        axes.figure.savefig(io.BytesIO())
        snr, eb_n0 = (top, axes) if ebn0 else (axes, top)
        assert (snr.get_xlabel(), eb_n0.get_xlabel()) == ("SNR (dB)", "Eb/N0 (dB)")
        assert snr.get_xlim()[0] - eb_n0.get_xlim()[0] == pytest.approx(10 * np.log10(4))


def test_rates_against_eb_n0_begin_at_the_ultimate_limit():
    axes = lab.plot_rates(lab.rates("qam-4-gray", [-25, 0], samples=1), ebn0=True).axes[0]
    assert axes.lines[0].get_xdata() == pytest.approx([-1.59, 0], abs=0.01)
    assert lab.plot_ladder(ebn0=True).axes[0].get_xlabel() == "Eb/N0 (dB)"


def test_every_marker_is_in_the_legend():
    points = [
        point
        for channel in ("awgn", "rayleigh")
        for point in lab.sweep("qam-4-gray-uncoded", [3, 20], frames=5, channel=channel)
    ]
    axes = lab.plot_errors(points).axes[0]
    entries = axes.get_legend_handles_labels()[0]

    def looks(lines):
        return {(line.get_marker(), line.get_fillstyle()) for line in lines}

    assert ("v", "none") in looks(axes.lines) <= looks(entries)
    assert legend_of(axes)[:2] == [
        "qam-4-gray-uncoded",
        "qam-4-gray-uncoded, rayleigh:block samples=1",
    ]
    axes = lab.plot_constellation(voronoi.scheme("qam-16-gray").labeling).axes[0]
    assert legend_of(axes) == ["00…", "01…", "10…", "11…"]


def test_a_gap_to_shannon_pays_for_the_outer_code():
    found = lab.threshold("trellis-12-hybrid", precision_db=0.05)
    assert found.snr_db - lab.shannon_snr_db(found.rate) == pytest.approx(0.39, abs=0.05)
    assert found.gap_db == pytest.approx(1.01, abs=0.05)
    flawed, flawless = lab.sweep("qam-16-gray-uncoded", [12, 40], frames=5)
    assert flawed.net_rate < 3.4 and flawless.net_rate == 4


def test_a_plot_for_a_paper(tmp_path):
    results, picture = tmp_path / "run.jsonl", tmp_path / "run.pdf"
    points = lab.sweep("qam-16-gray-uncoded", [10, 14], frames=5, path=results)
    command = ["plot", "ber", str(results), "-o", str(picture), "--width", "--label", "$M = 16$"]
    assert main(command) == 0
    assert re.search(rb"/MediaBox \[ 0 0 252 ", picture.read_bytes())
    figure, own = lab.plot_errors(points, labels=["_mine"]), io.BytesIO()
    figure.savefig(own, format="pdf")
    for pdf in (picture.read_bytes(), own.getvalue()):
        assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    assert legend_of(figure.axes[0])[0] == " _mine"
    for target in (True, False):
        lines = lab.plot_errors(points, target=target).axes[0].lines
        assert any(list(line.get_ydata()) == 2 * [lab.PAPER_BER] for line in lines) == target
    with pytest.raises(ValueError, match="each of these 1: qam-16-gray-uncoded"):
        lab.plot_errors(points, labels=["a", "b"])


def test_exit_curves_have_the_areas_that_theory_gives(tmp_path):
    """The demapper's begins at the BICM rate and has about the mutual information under it."""
    scheme = voronoi.scheme("e8-24-gray", frame="short")
    shut, wide, code = lab.exit_curves(scheme, [17, 18], samples=8000)
    (rates,) = lab.rates(scheme, 18, samples=4096)
    assert wide.extrinsic[0] == pytest.approx(rates.bicm_rate / 6, abs=0.02)
    area = np.mean(np.convolve(wide.extrinsic, [0.5, 0.5], "valid"))
    assert area == pytest.approx(rates.mutual_information / 6, abs=0.02)
    assert code.extrinsic[0] == pytest.approx(0, abs=0.01) and code.extrinsic[-1] > 0.99
    for demapper, is_open in ((shut, False), (wide, True)):
        offered = np.interp(code.extrinsic, demapper.prior, demapper.extrinsic)
        assert (offered > code.prior)[np.less(code.extrinsic, 0.9)].all() == is_open

    axes = lab.plot_exit([code, shut, wide, code]).axes[0]
    assert legend_of(axes) == ["e8-24-gray at 17 dB", "e8-24-gray at 18 dB", "DVB-S2 8/9 short"]
    assert list(axes.lines[2].get_ydata()) == code.prior
    picture = str(tmp_path / "exit.svg")
    assert main(["plot", "exit", "qam-16", "--snr", "9", "--samples", "1", "-o", picture]) == 0
    with pytest.raises(ValueError, match="for the kind 'gray'"):
        lab.exit_curves("e8-24-hybrid", 18)
