# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi plot: waterfalls, rate curves, the ladder and constellations."""

from __future__ import annotations

import argparse
from pathlib import Path

from .. import lab
from ..catalog import as_scheme
from ..lab import plots
from . import lab_options, rates


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")

    def add_kind(name: str, purpose: str, has_ebn0: bool = True) -> argparse.ArgumentParser:
        kind = kinds.add_parser(name, help=purpose, description=purpose)
        kind.add_argument(
            "-o", "--output", type=Path, required=True, metavar="FILE", help=".png, .svg or .pdf"
        )
        if has_ebn0:
            kind.add_argument("--ebn0", action="store_true", help="against Eb/N0 instead of SNR")
        return kind

    for metric, quantity in (("ber", "bit"), ("fer", "frame")):
        kind = add_kind(metric, f"{quantity} error rates from results files")
        kind.add_argument(
            "files", nargs="+", type=Path, metavar="RESULTS", help="from ber -o or threshold -o"
        )
        kind.add_argument("--no-shannon", action="store_true", help="leave out the Shannon limit")
    rates.add_estimation(add_kind("rates", "mutual information, multilevel and BICM rates"))
    rates.add_estimation(add_kind("levels", "the rate of each level of one scheme", False))
    kind = add_kind("ladder", "the rate that the ladder delivers at each SNR")
    kind.add_argument("--gaps", action="store_true", help="draw its distance from Shannon instead")
    kind.add_argument("--fading", action="store_true", help="the fading rungs, in Rayleigh fading")
    kind = add_kind("constellation", "points with their labels, on two coordinates", False)
    lab_options.add_schemes(kind, 1)
    kind.add_argument(
        "--coordinates",
        type=lab_options.whole_numbers,
        default=[0, 1],
        metavar="I,J",
        help="counted from 0 (default 0,1)",
    )


def run(args: argparse.Namespace) -> int:
    plots.check_destination(args.output)
    if args.kind == "constellation":
        (scheme,) = lab_options.schemes_of(args, allow_constellations=True)
        figure = lab.plot_constellation(as_scheme(scheme).labeling, coordinates=args.coordinates)
    elif args.kind == "ladder":
        figure = lab.plot_ladder(gaps=args.gaps, ebn0=args.ebn0, fading=args.fading)
    elif args.kind == "rates":
        figure = lab.plot_rates(rates.estimate(args), ebn0=args.ebn0)
    elif args.kind == "levels":
        if len(args.schemes) > 1:
            raise ValueError("level rates are drawn for one scheme at a time")
        figure = lab.plot_level_rates(rates.estimate(args))
    else:
        points = [point for path in args.files for point in lab.load(path)]
        figure = lab.plot_errors(
            points, metric=args.kind, shannon=not args.no_shannon, ebn0=args.ebn0
        )
    plots.save(figure, args.output)
    return 0
