# SPDX-License-Identifier: GPL-3.0-or-later
import io

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi import lab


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
