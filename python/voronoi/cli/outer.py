# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi outer: a scheme inside the outer code."""

import argparse
import functools

from ..lab.outer import OuterRun, through_outer_code
from ..schemes.catalog import as_scheme
from . import lab_options
from .lab_display import error_rate, print_json, print_table, show_fraction


def add_arguments(parser: argparse.ArgumentParser) -> None:
    lab_options.add_snr(parser)
    lab_options.add_schemes(parser)
    parser.add_argument(
        "--bits",
        type=lab_options.count,
        default=10**9,
        metavar="N",
        help="at each SNR, rounded up to whole blocks (default 1e9)",
    )
    lab_options.add_seed(parser)
    lab_options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    snrs, schemes = lab_options.snrs_of(args), list(map(as_scheme, lab_options.schemes_of(args)))
    runs = []
    for scheme, snr_db in ((scheme, snr_db) for scheme in schemes for snr_db in snrs):
        with show_fraction() as show:
            progress = functools.partial(show, text=f"{scheme.name} at {snr_db:g} dB")
            runs.append(
                through_outer_code(scheme, snr_db, args.bits, seed=args.seed, progress=progress)
            )
    if args.json:
        derived = ("gap_db", "inner_ber", "failure_interval")
        print_json([vars(run) | {key: getattr(run, key) for key in derived} for run in runs])
    else:
        rows = [_cells(run) for run in runs]
        print_table(list(rows[0]), [list(row.values()) for row in rows])
    return 0


def _cells(run: OuterRun) -> dict[str, str]:
    return {
        "scheme": run.scheme,
        "SNR dB": f"{run.snr_db:g}",
        "net rate": f"{run.rate:.3f}",
        "to Shannon": "-" if run.bit_errors else f"{run.gap_db:.2f}",
        "inner BER": error_rate(run.inner_ber),
        "bits": f"{run.bits:.4g}",
        "errors": str(run.bit_errors),
        "blocks failed": f"{run.failed_blocks}/{run.blocks}",
        "below (95%)": f"{run.failure_interval[1]:.1e}",
    }
