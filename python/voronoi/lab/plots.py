# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots. Each draws on the given Matplotlib axes, or on a new figure, and returns the figure."""

import functools
import itertools
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._native import Labeling
from ..common.replacement import replacing
from ..schemes.advice import frame_sizes, rungs
from .counts import Point
from .exit_chart import ExitCurve
from .geometry import label_vectors
from .information import Rates
from .search import PAPER_BER
from .snr import capacity, ebn0_db, shannon_snr_db
from .store import PathLike

FORMATS = ("png", "svg", "pdf")
COLUMN_INCHES = 3.5  # in IEEE's journals

# Matplotlib takes long to import, and has no types before 3.8.
Axes = Any
Figure = Any

MARKERS = "osD^vP*X<>"
_AXIS_NAMES = {False: "SNR (dB)", True: "Eb/N0 (dB)"}
_MOST_POINTS = 8192
_MOST_LABELED = 256
_LONGEST_LABEL = 100
_LEAST_INCHES_FOR_LEGEND = 4.5  # in a narrower figure it would hide the curves, and goes below


def paper_style(width: float = COLUMN_INCHES) -> AbstractContextManager[None]:
    """Plots that are made and saved within this have `width` in inches, and text of 8 points."""
    import matplotlib

    if not 2 <= width <= 20:
        raise ValueError(f"a plot's width is from 2 to 20 inches, not {width:g}")
    sizes = {"figure.figsize": (width, 0.9 * width), "font.size": 8, "lines.linewidth": 1}
    style: AbstractContextManager[None] = matplotlib.rc_context(
        sizes | {"legend.labelspacing": 0.35}
    )
    return style


@functools.cache
def _figure_class() -> Any:
    import matplotlib.figure

    class Sheet(matplotlib.figure.Figure):
        """Publishers refuse Type 3 fonts, which are Matplotlib's default."""

        def savefig(self, *args: Any, **keywords: Any) -> None:
            with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
                super().savefig(*args, **keywords)

    return Sheet


def panels(
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] | None = None,
    aspect: float | None = None,
) -> list[Axes]:
    """The axes of a new figure, which needs no display. `size` is each panel's, in inches."""
    sheet = _figure_class()(constrained_layout=True)
    width, height = size or sheet.get_size_inches()
    sheet.set_size_inches(width * columns, (aspect * width if aspect else height) * rows)
    return list(sheet.subplots(rows, columns, squeeze=False).flat)


def picture_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in FORMATS:
        raise ValueError(f"a plot's file name ends in .png, .svg or .pdf, and {path} does not")
    return suffix


def check_destination(path: Path) -> None:
    """So that a mistake is refused before the work that the plot shows."""
    picture_format(path)
    if not path.parent.is_dir():
        raise ValueError(f"there is no folder {path.parent}")


def save(figure: Figure, path: PathLike, dpi: float = 120) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, format=picture_format(path), dpi=dpi)


def finish(axes: Axes, quantity: str, ebn0: bool = False, **legend: Any) -> Figure:
    axes.set(xlabel=_AXIS_NAMES[ebn0], ylabel=quantity)
    axes.grid(alpha=0.3)
    if not legend and axes.figure.get_figwidth() < _LEAST_INCHES_FOR_LEGEND:
        legend = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "frameon": False}
        rows = len(axes.get_legend_handles_labels()[1])
        axes.figure.set_figheight(axes.figure.get_figheight() + 0.11 * (rows - 2))
    axes.legend(fontsize="small", **legend)
    return axes.figure


def _along(snr_db: ArrayLike, rate: ArrayLike, ebn0: bool) -> Any:
    """The places on the horizontal axis. A rate of 0 has no Eb/N0."""
    return (
        np.asarray(snr_db) - 10 * np.log10(np.where(np.greater(rate, 0), rate, np.nan))
        if ebn0
        else np.asarray(snr_db)
    )


def _plain(text: str) -> str:
    """Matplotlib would read $...$ as mathematics, and hide a label that starts with _."""
    if len(text) > _LONGEST_LABEL:  # as with a channel of many taps
        text = text[: _LONGEST_LABEL - 1] + "…"
    return text.replace("$", r"\$").replace("_", " ")


def _legend_names(names: Iterable[str], labels: Sequence[str] | None) -> list[str]:
    """The user's own labels may have $...$ for mathematics."""
    usual = [_plain(name) for name in names]
    if labels is None:
        return usual
    if isinstance(labels, str) or len(labels) != len(usual):
        raise ValueError(f"give a label for each of these {len(usual)}: {'; '.join(usual)}")
    return [" " * label.startswith("_") + label for label in labels]


def _curve_name(point: Point) -> str:
    details = [f"{key}={value}" for key, value in point.options.items()]
    details += ["paper mode"] * (point.mode == "paper") + ["noise estimated"] * point.estimate_noise
    details += [point.channel.removeprefix("custom:")] * (point.channel != "awgn")
    return ", ".join([point.scheme, *details])


def _curves(points: Iterable[Point]) -> dict[str, list[Point]]:
    groups: dict[str, list[Point]] = defaultdict(list)
    for point in points:
        groups[json.dumps([_curve_name(point), point.rate, point.seed])].append(point)
    uses = Counter(_curve_name(group[0]) for group in groups.values())
    curves = {}
    for group in groups.values():
        name = _curve_name(group[0])
        if uses[name] > 1:
            name += f", rate {group[0].rate:.4g}, seed {group[0].seed}"
        curves[name] = sorted(group, key=lambda point: point.snr_db)
    return curves


def _limit_name(channel: str) -> str:
    """Channels with the same capacity share their limits."""
    for plain, name in (("awgn", "Gaussian channel"), ("rayleigh", "Rayleigh fading")):
        if capacity(10, channel) == capacity(10, plain):
            return name
    return _plain(channel)


def _draw_limits(axes: Axes, points: Iterable[Point], ebn0: bool) -> None:
    limits: dict[str, dict[float, Point]] = defaultdict(dict)
    for point in points:
        limits[_limit_name(point.channel)][round(point.rate, 2)] = point
    place = {"transform": axes.get_xaxis_transform(), "rotation": 90, "va": "top"}
    for (name, by_rate), style in zip(limits.items(), itertools.cycle(("-", "--", ":", "-."))):
        for index, point in enumerate(by_rate.values()):
            limit = _along(shannon_snr_db(point.rate, point.channel), point.rate, ebn0)
            label = None if index else f"Shannon limit, {name}"
            axes.axvline(limit, color="black", linewidth=1, linestyle=style, label=label)
            axes.text(limit, 0.98, f"\n{point.rate:.2f} bits", fontsize="small", **place)


def plot_errors(
    points: Iterable[Point],
    *,
    metric: str = "ber",
    shannon: bool = True,
    ebn0: bool = False,
    target: bool = True,
    labels: Sequence[str] | None = None,
    axes: Axes = None,
) -> Figure:
    """Waterfalls of the "ber" or the "fer", with 95% intervals and each curve's Shannon limit.

    A point without errors is a hollow triangle at the rate that one error would have given. With
    `ebn0` the axis is Eb/N0. If all curves have one rate, the other axis is along the top.
    `target` draws the paper's BER as a line, and `labels` replace the names of the curves.
    """
    if metric not in ("ber", "fer"):
        raise ValueError(f"the metric is 'ber' or 'fer', not {metric!r}")
    curves = _curves(points)
    if not curves:
        raise ValueError("there are no points to plot")
    axes = axes or panels()[0]
    names = _legend_names(curves, labels)
    for name, curve, marker in zip(names, curves.values(), itertools.cycle(MARKERS)):
        seen = [point for point in curve if point.bit_errors]
        values = np.array([getattr(point, metric) for point in seen])
        ends = np.reshape([getattr(point, f"{metric}_interval") for point in seen], (-1, 2))
        snrs = _along([point.snr_db for point in seen], curve[0].rate, ebn0)
        (line,) = axes.semilogy(snrs, values, marker=marker, markersize=4, label=name)
        axes.vlines(snrs, np.maximum(ends[:, 0], values / 100), ends[:, 1], line.get_color(), lw=1)
        for point in curve:
            if not point.bit_errors:
                least = 1 / (point.bits if metric == "ber" else point.frames)
                place = _along(point.snr_db, point.rate, ebn0)
                axes.plot(place, least, "v", color=line.get_color(), fillstyle="none")
    shown = [point for curve in curves.values() for point in curve]
    if any(point.bit_errors for point in shown):
        axes.plot([], [], "|", color="grey", markersize=7, label="95% interval")
    if not all(point.bit_errors for point in shown):
        axes.plot(
            [], [], "v", color="grey", fillstyle="none", label="no errors: where one would be"
        )
    if target and metric == "ber":
        axes.axhline(PAPER_BER, color="grey", linewidth=0.8, linestyle="--", label="BER 1.81e-3")
    rates = sorted({round(point.rate, 2): point.rate for point in shown}.values())
    if shannon:
        _draw_limits(axes, [curve[0] for curve in curves.values()], ebn0)
    if len(rates) == 1:
        shift = ebn0_db(0, rates[0]) * (-1 if ebn0 else 1)
        other = axes.secondary_xaxis("top", functions=(lambda x: x + shift, lambda x: x - shift))
        other.set_xlabel(_AXIS_NAMES[not ebn0])
    return finish(axes, "bit error rate" if metric == "ber" else "frame error rate", ebn0)


def plot_rates(
    rates: Iterable[Rates],
    *,
    ebn0: bool = False,
    labels: Sequence[str] | None = None,
    axes: Axes = None,
) -> Figure:
    """Each scheme's mutual information, multilevel rate and BICM rate, under the capacity."""
    curves: dict[str, list[Rates]] = defaultdict(list)
    for entry in sorted(rates, key=lambda entry: entry.snr_db):
        curves[entry.scheme].append(entry)
    if not curves:
        raise ValueError("there are no rates to plot")
    axes = axes or panels()[0]
    snrs = sorted({entry.snr_db for curve in curves.values() for entry in curve})
    limits = [capacity(snr) for snr in snrs]
    axes.plot(_along(snrs, limits, ebn0), limits, color="black", label="Shannon limit")
    names = _legend_names(curves, labels)
    for index, (name, curve) in enumerate(zip(names, curves.values(), strict=True)):
        kinds = [("mutual_information", ".-", "mutual information"), ("bicm_rate", ".:", "BICM")]
        if len(curve[0].bit_rates) > 1:
            kinds.insert(1, ("multilevel_rate", ".--", "multilevel"))
        for key, style, kind in kinds:
            bits = [getattr(entry, key) for entry in curve]
            places = _along([entry.snr_db for entry in curve], bits, ebn0)
            axes.plot(places, bits, style, color=f"C{index}", label=f"{name}, {kind}")
    return finish(axes, "bits a symbol", ebn0)


def plot_level_rates(rates: Sequence[Rates], *, axes: Axes = None) -> Figure:
    """One scheme's I(bit; Y | earlier levels): a thin line for each bit, a thick one a level."""
    if len({entry.scheme for entry in rates}) != 1:
        raise ValueError("level rates are drawn for one scheme at a time")
    axes = axes or panels()[0]
    rates = sorted(rates, key=lambda entry: entry.snr_db)
    snrs, first = [entry.snr_db for entry in rates], 1
    for level, bits in enumerate(rates[0].bit_rates):
        last = first + len(bits) - 1
        name = f"level {level}: " + (f"bits {first} to {last}" if last > first else f"bit {first}")
        axes.plot(snrs, [entry.bit_rates[level] for entry in rates], f"C{level}", linewidth=0.4)
        axes.plot(snrs, [entry.level_rates[level] for entry in rates], f"C{level}.-", label=name)
        first = last + 1
    axes.plot([], [], "grey", linewidth=0.4, label="single bits")
    axes.set(ylim=(-0.03, 1.03), title=_plain(rates[0].scheme))
    return finish(axes, "rate of one bit, given the earlier levels")


def plot_exit(
    curves: Iterable[ExitCurve], *, labels: Sequence[str] | None = None, axes: Axes = None
) -> Figure:
    """An EXIT chart. A code that several schemes share is drawn once, with its axes swapped."""
    named = {
        curve.name + ("" if curve.snr_db is None else f" at {curve.snr_db:g} dB"): curve
        for curve in sorted(curves, key=lambda curve: curve.snr_db is None)
    }
    if not (demappers := [curve for curve in named.values() if curve.snr_db is not None]):
        raise ValueError("there is no demapper's curve to plot")
    axes, dashes = axes or panels()[0], itertools.cycle(("--", ":", "-."))
    names = _legend_names(named, labels)
    for name, curve, marker in zip(names, named.values(), itertools.cycle(MARKERS)):
        if curve.snr_db is None:
            axes.plot(curve.extrinsic, curve.prior, "k" + next(dashes), label=name)
        else:
            axes.plot(curve.prior, curve.extrinsic, marker=marker, markersize=3, label=name)
    values = [value for curve in demappers for value in curve.extrinsic]
    margin = max(0.3 * (1 - min(values)), 0.01)
    finish(axes, "information from the demapper", loc="lower right")
    limits = max(min(values) - margin, 0), min(max(values) + margin, 1)
    axes.set(xlabel="information from the decoder", xlim=(0, 1), ylim=limits)
    return axes.figure


def plot_ladder(
    *, gaps: bool = False, ebn0: bool = False, axes: Axes = None, fading: bool = False
) -> Figure:
    """The rate of the advised rung at each SNR, or with `gaps` its distance from Shannon.

    With `fading` those are the fading rungs, on Rayleigh's channel.
    """
    axes = axes or panels()[0]
    channel, least_db = ("rayleigh", -6) if fading else ("awgn", -1)
    snrs = np.linspace(least_db, 37, 77)
    limits = np.array([capacity(snr, channel) for snr in snrs])
    axes.plot(_along(snrs, limits, ebn0), limits * (not gaps), "k", lw=1, label="Shannon limit")
    for index, size in enumerate(frame_sizes()):
        steps = rungs(size, fading)
        ends = np.array([rung.snr_db for rung in steps] + [steps[-1].snr_db + 0.5])
        x, rates = ends.repeat(2)[1:-1], np.repeat([rung.rate for rung in steps], 2)
        y = x - [shannon_snr_db(rate, channel) for rate in rates] if gaps else rates
        label = f"{size} symbols, 1 frame in {1 / steps[0].loss:.0f} lost"
        style = {"linewidth": 0.6 if index else 1.3, "label": label, "zorder": 9 - index}
        axes.plot(_along(x, rates, ebn0), y, f"C{index}", **style)
    title = ("The advised rung's gap" if gaps else "The ladder") + " in Rayleigh fading" * fading
    axes.set(xlim=(-1, 27) if ebn0 else (least_db, 37), title=title)
    if gaps:
        axes.set(ylim=(-0.1, 6.4 if fading else 4.4))
    quantity = "SNR above the Shannon limit (dB)" if gaps else "bits a symbol"
    return finish(axes, quantity, ebn0, loc="upper right" if gaps else "upper left")


def plot_constellation(
    labels: Labeling, *, coordinates: Sequence[int] = (0, 1), axes: Axes = None
) -> Figure:
    """The points on two of their coordinates, with an area that shows how often each is sent.

    A point is coloured by its first two label bits and marked with its label, or in a projection
    with the label bits that those two coordinates decide.
    """
    points = labels.constellation
    pair = list(coordinates)
    if len(set(pair) & set(range(points.dimension))) != 2 or len(pair) != 2:
        raise ValueError(f"give two different coordinates from 0 to {points.dimension - 1}")
    u = label_vectors(points, 1 << 16)
    x, bits = points.encode(u, labels.planes)[:, pair], labels.demap(u)
    spots, first, spot_of, uses = np.unique(
        x.round(6), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    if len(spots) > _MOST_POINTS:
        spots, first, uses = (a[:: len(spots) // _MOST_POINTS + 1] for a in (spots, first, uses))
        decided = np.zeros(points.bits, bool)
    else:
        decided = (bits == bits[first][spot_of.ravel()]).all(axis=0)
    shown = bits[first][:, decided]

    axes = axes or panels(aspect=1)[0]
    side = np.ptp(spots, axis=0).max() + 1
    pitch = 72 * min(axes.figure.get_size_inches() * axes.get_position().size) / side
    classes = shown[:, :2] @ [2, 1][: shown[:, :2].shape[1]]
    areas = max(0.45 * pitch, 1.5) ** 2 * np.maximum(uses / uses.max(), 0.03)
    axes.scatter(*spots.T, areas, [f"C{int(group)}" for group in classes], linewidths=0)
    if len(spots) <= _MOST_LABELED and decided.any():
        size = min(9, 1.45 * pitch / max(shown.shape[1], 3))
        for (across, up), label in zip(spots, shown, strict=True):
            axes.text(across, up - 0.28, "".join(map(str, label)), size=size, ha="center", va="top")
    for group in np.unique(classes) if decided.any() else ():
        begins = f"{int(group):0{shown[:, :2].shape[1]}b}"
        axes.plot([], [], "o", color=f"C{int(group)}", label=begins + "…" * (shown.shape[1] > 2))
    if decided.any():
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "frameon": False}
        axes.legend(ncol=4, fontsize="small", columnspacing=0.8, handletextpad=0, **place)
    title = f"{points.name}, {labels.kind} labels"
    if not decided.all():
        title += f"\n{decided.sum()} of {points.bits} label bits follow from these two coordinates"
    axes.set(xlabel=f"x[{pair[0]}]", ylabel=f"x[{pair[1]}]", aspect="equal", title=_plain(title))
    axes.margins(0.8 / side)
    return axes.figure
