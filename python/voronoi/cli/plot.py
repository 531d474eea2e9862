# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi plot: waterfalls, rate curves, EXIT charts, the ladder and constellations."""

from __future__ import annotations

import argparse
import contextlib
from pathlib import Path

from .. import lab
from ..lab import plots
from ..schemes.catalog import as_scheme
from . import lab_options, rates
from .lab_display import show_steps

_TEXTS = ("title", "xlabel", "ylabel")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")

    def add_kind(name: str, purpose: str, has_ebn0: bool = True) -> argparse.ArgumentParser:
        kind = kinds.add_parser(name, help=purpose, description=purpose)
        kind.add_argument(
            "-o", "--output", type=Path, required=True, metavar="FILE", help=".png, .svg or .pdf"
        )
        if has_ebn0:
            kind.add_argument("--ebn0", action="store_true", help="against Eb/N0 instead of SNR")
        add = kind.add_argument_group("for a paper").add_argument
        add(
            "--width",
            type=float,
            nargs="?",
            const=plots.COLUMN_INCHES,
            metavar="INCHES",
            help="with text of 8 points (alone: a column's %(const)s)",
        )
        if name in ("ber", "fer", "rates", "exit"):
            add("--label", action="append", metavar="TEXT", help="for each curve; $...$ is TeX")
        for part in _TEXTS:
            add(f"--{part}", metavar="TEXT")
        return kind

    for metric, quantity in (("ber", "bit"), ("fer", "frame")):
        kind = add_kind(metric, f"{quantity} error rates from results files")
        kind.add_argument(
            "files", nargs="+", type=Path, metavar="RESULTS", help="from ber -o or threshold -o"
        )
        kind.add_argument("--no-shannon", action="store_true", help="leave out the Shannon limit")
        kind.add_argument("--no-target", action="store_true", help="leave out the BER of 1.81e-3")
    rates.add_estimation(add_kind("rates", "mutual information, multilevel and BICM rates"))
    rates.add_estimation(add_kind("levels", "the rate of each level of one scheme", False))
    rates.add_estimation(
        add_kind("exit", "EXIT curves of Gray schemes' demappers and codes", False)
    )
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


def _draw(args: argparse.Namespace) -> plots.Figure:
    if args.kind == "constellation":
        (scheme,) = lab_options.schemes_of(args, allow_constellations=True)
        return lab.plot_constellation(as_scheme(scheme).labeling, coordinates=args.coordinates)
    if args.kind == "ladder":
        return lab.plot_ladder(gaps=args.gaps, ebn0=args.ebn0, fading=args.fading)
    if args.kind == "rates":
        return lab.plot_rates(rates.estimate(args), ebn0=args.ebn0, labels=args.label)
    if args.kind == "levels":
        if len(args.schemes) > 1:
            raise ValueError("level rates are drawn for one scheme at a time")
        return lab.plot_level_rates(rates.estimate(args))
    if args.kind == "exit":
        snrs, effort = lab_options.snrs_of(args), {"samples": args.samples, "seed": args.seed}
        schemes = show_steps(
            lab_options.schemes_of(args, allow_constellations=True), len(args.schemes)
        )
        curves = [curve for own in schemes for curve in lab.exit_curves(own, snrs, **effort)]
        return lab.plot_exit(curves, labels=args.label)
    return lab.plot_errors(
        [point for path in args.files for point in lab.load(path)],
        metric=args.kind,
        shannon=not args.no_shannon,
        ebn0=args.ebn0,
        target=not args.no_target,
        labels=args.label,
    )


def run(args: argparse.Namespace) -> int:
    plots.check_destination(args.output)
    with contextlib.nullcontext() if args.width is None else plots.paper_style(args.width):
        figure = _draw(args)
        figure.axes[0].set(**{key: text for key in _TEXTS if (text := vars(args)[key]) is not None})
        plots.save(figure, args.output, dpi=120 if args.width is None else 300)
    return 0
