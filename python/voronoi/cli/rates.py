# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi rates: information rates, and the code rates that they suggest."""

from __future__ import annotations

import argparse

from .. import lab
from ..lab.information import DEFAULT_SAMPLES
from . import lab_options
from .lab_display import print_json, print_table, show_steps


def add_estimation(parser: argparse.ArgumentParser) -> None:
    lab_options.add_snr(parser)
    lab_options.add_schemes(parser)
    parser.add_argument(
        "--samples",
        type=lab_options.count,
        default=DEFAULT_SAMPLES,
        metavar="N",
        help="complex samples at each SNR (default %(default)s)",
    )
    lab_options.add_seed(parser)


def estimate(args: argparse.Namespace) -> list[lab.Rates]:
    snrs = lab_options.snrs_of(args)
    schemes = lab_options.schemes_of(args, allow_constellations=True)
    lab_options.explain_commas(args)
    return [
        lab.rates(scheme, snr_db, samples=args.samples, seed=args.seed)[0]
        for scheme, snr_db in show_steps([(scheme, snr) for scheme in schemes for snr in snrs])
    ]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_estimation(parser)
    lab_options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    found, frame = estimate(args), args.frame or "normal"
    if args.json:
        print_json([entry.as_dict(frame) for entry in found])
        return 0
    headings = ["scheme", "SNR dB", "Shannon", "mutual information", "BICM", "multilevel"]
    print_table([*headings, "level rates", "code rates"], [_row(entry, frame) for entry in found])
    if any(entry.is_lower_bound for entry in found):
        print("A trellis's rates are lower bounds: what its receiver achieves.")
    return 0


def _row(entry: lab.Rates, frame: str) -> list[str]:
    sums = entry.mutual_information, entry.bicm_rate, entry.multilevel_rate
    return [
        entry.scheme,
        f"{entry.snr_db:g}",
        f"{entry.capacity:.3f}",
        *map("{:.3f} +-{:.3f}".format, sums, entry.standard_errors),
        " ".join(f"{rate:.3f}" for rate in entry.level_rates),
        ",".join(entry.code_rates(frame)),
    ]
