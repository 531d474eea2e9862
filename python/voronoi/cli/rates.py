# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi rates: information rates, and the code rates that they suggest."""

from __future__ import annotations

import argparse
import itertools

from .. import lab
from ..lab.information import DEFAULT_SAMPLES
from . import lab_options
from .lab_display import print_json, print_table, show_steps


def add_estimation(parser: argparse.ArgumentParser, needs_snr: bool = True) -> None:
    lab_options.add_snr(parser, required=needs_snr)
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
    return [
        lab.rates(scheme, snr_db, samples=args.samples, seed=args.seed)[0]
        for scheme, snr_db in show_steps(itertools.product(schemes, snrs), len(schemes) * len(snrs))
    ]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_estimation(parser, needs_snr=False)
    add = parser.add_argument_group(
        "measured samples, instead of --snr",
        "From .npy, .npz, .mat, .h5 or .csv files, or recordings such as .cf32. FILE:NAME chooses "
        "a variable, a field or a column, and FILE:I,Q the real and imaginary parts.",
    ).add_argument
    add("--sent", metavar="FILE", help="the samples of the scheme's encode(), or its bytes")
    add("--received", metavar="FILE", help="the same samples after the channel, at any gain")
    add("--snrs", metavar="FILE", help="each sample's SNR in dB; the gain must then be 1")
    lab_options.add_json(parser)


def _measure(args: argparse.Namespace) -> list[lab.Rates]:
    if args.snr or args.sent is None or args.received is None:
        raise ValueError("give either --snr, or both --sent and --received")
    snrs = None if args.snrs is None else lab.load_samples(args.snrs)
    try:
        return [
            lab.measured_rates(s, *lab.load_capture(s, args.sent, args.received), snrs)
            for s in lab_options.schemes_of(args, allow_constellations=True)
        ]
    except TypeError as error:
        raise ValueError(str(error)) from None


def run(args: argparse.Namespace) -> int:
    is_simulated = args.snr and (args.sent, args.received, args.snrs) == (None,) * 3
    found, frame = estimate(args) if is_simulated else _measure(args), args.frame or "normal"
    if args.json:
        print_json([entry.as_dict(frame) for entry in found])
        return 0
    headings = ["scheme", "SNR dB", "Shannon", "mutual information", "BICM (GMI)", "multilevel"]
    print_table([*headings, "level rates", "code rates"], [_row(entry, frame) for entry in found])
    if any(entry.is_lower_bound for entry in found):
        print(
            "For a trellis, a prior or measurements these are lower bounds: what a receiver gets."
        )
    return 0


def _row(entry: lab.Rates, frame: str) -> list[str]:
    sums = entry.mutual_information, entry.bicm_rate, entry.multilevel_rate
    return [
        entry.scheme,
        f"{round(entry.snr_db, 3):g}",
        f"{entry.capacity:.3f}",
        *map("{:.3f} +-{:.3f}".format, sums, entry.standard_errors),
        " ".join(f"{rate:.3f}" for rate in entry.level_rates),
        ",".join(entry.code_rates(frame)),
    ]
