# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi threshold: the SNR at a target error rate."""

from __future__ import annotations

import argparse

from .. import lab
from ..lab.search import DEFAULT_PRECISION_DB
from . import lab_options
from .lab_display import print_json, print_table, show_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    lab_options.add_schemes(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--ber", type=float, help=f"the target bit error rate (default {lab.PAPER_BER})")
    add("--fer", type=float, help="a target frame error rate instead")
    parser.add_argument(
        "--precision",
        type=float,
        default=DEFAULT_PRECISION_DB,
        metavar="DB",
        help="the interval's reach to each side (default %(default)s)",
    )
    parser.add_argument(
        "--frames",
        type=lab_options.count,
        metavar="N",
        help="the most at one SNR; past that the interval widens instead",
    )
    lab_options.add_simulation(parser)
    lab_options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    schemes = lab_options.schemes_of(args)
    with show_progress(args.quiet, args.output) as progress:
        found = lab.thresholds(
            schemes,
            ber=args.ber,
            fer=args.fer,
            precision_db=args.precision,
            frames=args.frames,
            progress=progress,
            **lab_options.simulation_of(args),
        )
    if args.json:
        print_json([result.as_dict() for result in found])
        return 0
    target = f"{found[0].metric.upper()} {found[0].target:.3g}"
    headings = ["scheme", "rate", f"dB at {target}", "95% interval", "to Shannon", "frames"]
    print_table(headings, map(_row, found))
    print("The gap to Shannon counts the rate that an ideal outer code needs for those errors.")
    if found[0].shannon_db != lab.shannon_snr_db(found[0].net_rate):
        print("It is to this channel's own capacity, for a receiver that knows the gains.")
    for result in found:
        if result.snr_db is None:
            tried = f"{result.points[0].snr_db:g} to {result.points[-1].snr_db:g} dB"
            print(f"{result.scheme}: no crossing of {target} was established from {tried}.")
        elif result.interval_db is None:
            print(f"{result.scheme}: an interval for this target needs more --frames.")
        elif result.limited_by_floor:
            print(
                f"{result.scheme}: past the waterfall, the floor of the uncoded levels lies above "
                f"{target}. This SNR is where the floor sinks to it."
            )
    return 0


def _row(result: lab.Threshold) -> list[str]:
    figures = ["-"] * 3
    if result.snr_db is not None:
        interval = "{:g} to {:g}".format(*result.interval_db) if result.interval_db else "-"
        figures = [f"{result.snr_db:.3f}", interval, f"{result.gap_db:.2f}"]
    frames = sum(point.frames for point in result.points)
    return [result.scheme, f"{result.rate:.3f}", *figures, str(frames)]
