# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi goodput: what the modem delivers at each SNR."""

from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path
from statistics import fmean

from ..channels import Radio, as_channel
from ..lab import plots
from ..lab.air import AIRS
from ..lab.goodput import Goodput, goodput, plot_airs, plot_goodput
from ..lab.intervals import binomial_interval
from ..modem import profiles
from . import lab_options
from .lab_display import print_json, print_table, show_steps
from .transfer_options import frequency, profile_of

_SNRS = "5:33:1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    lab_options.add_snr(parser, default=_SNRS)
    add(
        "--air",
        nargs="+",
        choices=AIRS,
        help="usual channels, each with the profile and bandwidth that suit it",
    )
    add("--profile", metavar="NAME", help=f"{', '.join(profiles.NAMES)}, or {profiles.OWN_EXAMPLE}")
    add("--bandwidth", type=frequency, metavar="HZ", help="that the signal fills")
    add(
        "--channel",
        metavar="radio:NAME=VALUE,...",
        help="the radio channel's settings, such as radio:multipath=epa,sample_rate=2e6",
    )
    add(
        "--frames",
        type=lab_options.count,
        default=20,
        metavar="N",
        help="at each SNR (default %(default)s)",
    )
    add("--plot", type=Path, metavar="FILE", help="draw it too: .png, .svg or .pdf")
    lab_options.add_seed(parser)
    lab_options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.air and (args.profile or args.bandwidth or args.channel):
        raise ValueError("--air chooses the profile, the bandwidth and the channel by itself")
    args.snr = args.snr or [_SNRS]
    snrs = lab_options.snrs_of(args)
    if args.plot:
        plots.check_destination(args.plot)
    if args.air:
        _run_airs(args, snrs)
        return 0
    points = _measure(args, snrs, _radio_of(args.channel), profile_of(args))
    if args.json:
        print_json([_as_dict(point) for point in points])
    else:
        _print(points)
    if args.plot:
        plots.save(plot_goodput(points), args.plot)
    return 0


def _run_airs(args: argparse.Namespace, snrs: list[float]) -> None:
    measured = {}
    for name in dict.fromkeys(args.air):
        measured[name] = _measure(args, snrs, AIRS[name].radio, AIRS[name].profile)
        if not args.json:
            print(AIRS[name].title)
            _print(measured[name])
    if args.json:
        print_json([{"air": name} | _as_dict(one) for name in measured for one in measured[name]])
    if args.plot:
        plots.save(plot_airs([(AIRS[name], measured[name]) for name in measured]), args.plot)


def _radio_of(text: str | None) -> Radio:
    radio = as_channel(text or "radio")
    if not isinstance(radio, Radio):
        raise ValueError("the modem needs the radio channel, as in --channel radio:echo_db=-15")
    return radio


def _measure(
    args: argparse.Namespace, snrs: list[float], radio: Radio, profile: profiles.Profile
) -> list[Goodput]:
    runs = goodput(snrs, frames=args.frames, radio=radio, seed=args.seed, profile=profile)
    return list(show_steps(runs, len(snrs)))


def _print(points: list[Goodput]) -> None:
    print_table(["dB", "scheme", "frames lost", "bit/s/Hz", "dB to Shannon"], map(_row, points))
    print(_summary(points))


def _as_dict(point: Goodput) -> dict[str, object]:
    return dataclasses.asdict(point) | {"gap_db": point.gap_db if point.bits else None}


def _row(point: Goodput) -> list[str]:
    lost = f"{point.lost} of {point.frames}"
    gap = f"{point.gap_db:.2f}" if point.bits else "-"
    return [f"{point.snr_db:g}", point.scheme, lost, f"{point.bits:.3f}", gap]


def _gaps(points: list[Goodput]) -> str:
    gaps = [point.gap_db for point in points if point.bits]
    if not gaps:
        return "Nothing arrived."
    text = f"{fmean(gaps):.2f} dB from Shannon on average, and {max(gaps):.2f} dB at worst."
    if empty := len(points) - len(gaps):
        text += f" That leaves out {empty} of {len(points)} SNRs, at which nothing arrived."
    return text


def _summary(points: list[Goodput]) -> str:
    lost, frames = sum(point.lost for point in points), sum(point.frames for point in points)
    return (
        f"{_gaps(points)}\n"
        f"{lost} of {frames} frames were lost: "
        f"under {binomial_interval(lost, frames)[1]:.2%}, with 95% confidence."
    )
