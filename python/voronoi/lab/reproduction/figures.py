# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of a reproduction."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...schemes.design import constellation, labeling
from .. import plots
from ..counts import Point
from ..paper import EXAMPLE_GENERATOR, THRESHOLDS_DB
from ..plots import Axes, Figure
from ..search import PAPER_BER
from ..snr import capacity, shannon_snr_db
from .measurements import UNCODED_8D, UNCODED_16D, Results

_PANEL = (5.4, 4.4)

# By the first word of a scheme's name: its name in a legend, its colour and its marker.
_FAMILIES = {
    "qam": ("QAM", "C3", "s"),
    "tdhq": ("QAM", "C3", "s"),
    "e8": ("E8", "C1", "D"),
    "bw16": ("BW16", "C4", "P"),
    "leech": ("Leech", "C2", "^"),
    "pas": ("PAS", "C5", "X"),
    "trellis": ("trellis", "C0", "o"),
}


def _plot_curves(curves: Iterable[list[Point]], axes: Axes, target: bool = False) -> None:
    # Every curve is in paper mode, which the page says once.
    points = [
        dataclasses.replace(p, mode="best") for curve in curves for p in curve if p.bit_errors
    ]
    plots.plot_errors(points, shannon=False, target=target, axes=axes)


def _uncoded_8d(results: Results) -> Figure:
    for names, axes in zip(UNCODED_8D, plots.panels(2, 2, _PANEL), strict=True):
        _plot_curves((results.uncoded[name] for name in names), axes)
        axes.set(title=f"{results.uncoded[names[0]][0].rate:g} bits a symbol", ylim=(1e-6, 0.5))
    return axes.figure


def _coded_panel(results: Results, rate: float, axes: Axes) -> None:
    names = [name for name in results.waterfalls if _rate(results, name) == rate]
    _plot_curves((results.waterfalls[name] for name in names), axes, target=True)
    for index, name in enumerate(names):
        if name in THRESHOLDS_DB:
            axes.plot(THRESHOLDS_DB[name], PAPER_BER, f"C{index}*", ms=10, mec="k", mew=0.6)
    axes.plot([], [], "w*", ms=10, mec="k", label="the paper's thresholds")
    axes.set(title=f"{rate:g} bits a symbol", ylim=(1e-5, 20))
    axes.legend(fontsize="x-small", ncol=3, loc="upper center")


def _rate(results: Results, name: str) -> float:
    """To the tenth below, which puts the schemes of one panel together."""
    return int(10 * results.thresholds[name, "paper"].rate + 0.1) / 10


def _coded_8d_and_24d(results: Results) -> Figure:
    rates = sorted({_rate(results, name) for name in results.waterfalls if "leech" in name})
    for rate, axes in zip(rates, plots.panels(2, 2, _PANEL), strict=True):
        _coded_panel(results, rate, axes)
    return axes.figure


def _sixteen_dimensions(results: Results) -> Figure:
    uncoded, coded = plots.panels(1, 2, _PANEL)
    _plot_curves((results.uncoded[name] for name in UNCODED_16D), uncoded)
    uncoded.set(title="9.5 and 11.5 bits a symbol", ylim=(1e-6, 0.5))
    uncoded.legend(fontsize="x-small", loc="lower left")
    _coded_panel(results, _rate(results, "bw16-92-hybrid"), coded)
    return coded.figure


def _level_rates(results: Results) -> Figure:
    for curve, axes in zip(results.level_rates.values(), plots.panels(1, 2, _PANEL), strict=True):
        plots.plot_level_rates(curve, axes=axes)
    return axes.figure


def _labelings(_: Results) -> Figure:
    points = constellation(EXAMPLE_GENERATOR)
    for kind, axes in zip(("gray", "sp", "hybrid"), plots.panels(1, 3, (3.8, 4.3)), strict=True):
        plots.plot_constellation(labeling(points, kind), axes=axes)
        axes.set(title=f"{kind} labels")
    return axes.figure


def _rate_against_snr(results: Results) -> Figure:
    series: dict[tuple[tuple[str, str, str], str], list[tuple[float, float]]] = defaultdict(list)
    for (name, mode), found in results.thresholds.items():
        family, _, kind = name.split("-")
        is_shown = kind == "hybrid" or (kind == "gray" and _FAMILIES[family][0] == "QAM")
        if mode == "best" and is_shown and found.snr_db is not None:
            series[_FAMILIES[family], kind].append((found.snr_db, found.net_rate))
    for name, climb in results.climbs.items():
        series[_FAMILIES[name.split("-")[0]], "reliable"].append((climb[-1].snr_db, climb[-1].rate))
    series[_FAMILIES["pas"], "reliable"] = [
        (match.point.snr_db, match.pas.rate) for match in results.rival if not match.is_short
    ]

    stairs, teeth, whole, close = plots.panels(2, 2, (5.6, 4.8))
    plots.plot_ladder(axes=stairs)
    plots.plot_ladder(gaps=True, axes=teeth)
    snrs = np.linspace(0, 38, 77)
    whole.plot(snrs, [capacity(snr) for snr in snrs], "k", label="Shannon limit")
    close.axvline(0, color="black")
    for ((family, colour, marker), kind), pairs in series.items():
        snr, rate = np.array(sorted(pairs)).T
        is_reliable = kind == "reliable"
        style = {"color": colour, "marker": marker, "fillstyle": "full" if is_reliable else "none"}
        if kind == "gray":
            style |= {"color": "grey"}
        label = family if family == "PAS" else f"{family} {kind}"
        whole.plot(snr, rate, linestyle="", markersize=5, label=label, **style)
        gaps = snr - [shannon_snr_db(value) for value in rate]
        close.plot(gaps, rate, linestyle="-" if is_reliable else ":", linewidth=1, **style)
    plots.finish(whole, "bits a symbol", loc="upper left")
    whole.set(
        title="Filled: under 1 frame in 1000 lost.\nHollow: with an ideal outer code", xlim=(0, 38)
    )
    whole.title.set_fontsize("medium")
    close.set(xlabel="SNR above the Shannon limit (dB)", ylim=whole.get_ylim())
    close.set_title("The same points and markers, by their gap", fontsize="medium")
    close.grid(alpha=0.3)
    return whole.figure


FIGURES = {
    "rate-against-snr": _rate_against_snr,
    "coded-8d-24d": _coded_8d_and_24d,
    "uncoded-8d": _uncoded_8d,
    "16d": _sixteen_dimensions,
    "level-rates": _level_rates,
    "labelings": _labelings,
}


def draw_all(results: Results, folder: Path) -> None:
    for name, draw in FIGURES.items():
        plots.save(draw(results), folder / f"{name}.png", dpi=90)
