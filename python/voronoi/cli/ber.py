# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi ber: error rates over schemes and SNRs."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np

from .. import lab
from ..lab.sweeps import DEFAULT_FRAME_ERRORS, DEFAULT_FRAMES
from ..schemes.catalog import AnyScheme
from . import lab_options
from .lab_display import error_rate, print_json, print_table, show_progress
from .lab_options import count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    lab_options.add_snr(parser)
    lab_options.add_schemes(parser)
    add = parser.add_argument_group(
        "limits of each point",
        f"The first one reached stops it. With none: {DEFAULT_FRAME_ERRORS} frame errors or "
        f"{DEFAULT_FRAMES} frames.",
    ).add_argument
    add("--frames", type=count, metavar="N")
    add("--frame-errors", type=count, metavar="N")
    add("--seconds", type=float, metavar="S")
    lab_options.add_simulation(parser)
    formats = parser.add_mutually_exclusive_group()
    lab_options.add_json(formats)
    formats.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    add = parser.add_argument_group("one frame again").add_argument
    add("--replay", type=count, metavar="FRAME", help="a number from failed_frames in --json")
    add(
        "--save",
        type=Path,
        metavar="FILE.npz",
        help="write its bytes and noisy samples, which decode with scramble=False",
    )


def run(args: argparse.Namespace) -> int:
    snrs = lab_options.snrs_of(args)
    schemes = lab_options.schemes_of(args)
    if args.replay is not None:
        return _replay(args, schemes, snrs)
    if args.save is not None:
        raise ValueError("--save goes with --replay; a sweep's results go to --output")
    with show_progress(args.quiet, args.output) as progress:
        points = lab.sweep(
            schemes,
            snrs,
            frames=args.frames,
            frame_errors=args.frame_errors,
            seconds=args.seconds,
            progress=progress,
            **lab_options.simulation_of(args),
        )
    if args.json:
        print_json([point.as_dict() for point in points])
    elif args.csv:
        lab.write_csv(points, sys.stdout)
    else:
        _print_points(points, {scheme.name for scheme in schemes if scheme.has_check})
    return 0


def _print_points(points: list[lab.Point], checked: set[str]) -> None:
    def cells(point: lab.Point) -> dict[str, str]:
        undetected = str(point.undetected_errors) if point.scheme in checked else "-"
        return {
            "scheme": point.scheme,
            "SNR dB": f"{point.snr_db:g}",
            "BER": error_rate(point.ber),
            "95% interval": " ".join(map(error_rate, point.ber_interval)),
            "frames": str(point.frames),
            "failed": str(point.frame_errors),
            **({"undetected": undetected} if checked else {}),
            "iter.": f"{point.mean_iterations:.1f}",
            "BER by level": " ".join(map(error_rate, point.level_ber)),
        }

    rows = [cells(point) for point in points]
    print_table(list(rows[0]), [list(row.values()) for row in rows])


def _replay(args: argparse.Namespace, schemes: list[AnyScheme], snrs: list[float]) -> int:
    if len(schemes) * len(snrs) != 1 or args.csv:
        raise ValueError("--replay takes one scheme and one SNR, and prints text or --json")
    settings = {"mode": args.mode, "estimate_noise": args.estimate_noise, "seed": args.seed}
    frame = lab.replay(
        schemes[0], snrs[0], args.replay, channel=lab_options.channel_of(args), **settings
    )
    if args.save is not None:
        with args.save.open("xb") as stream:
            np.savez(
                stream, version=1, sent=frame.sent, samples=frame.samples, received=frame.received
            )
    report = {
        "scheme": schemes[0].name,
        "snr_db": snrs[0],
        "frame": args.replay,
        "bit_errors": sum(frame.level_errors),
        "level_errors": list(frame.level_errors),
        "iterations": frame.iterations,
        "tagged_good": frame.tagged_good,
    }
    if args.json:
        print_json([report])
    else:
        shown = {key.replace("_", " "): value for key, value in report.items() if value is not None}
        print_table(list(shown), [[str(value) for value in shown.values()]])
    return 0
