# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi schemes"""

from __future__ import annotations

import argparse
from typing import Any

from .. import catalog
from ..advice import fastest_reliable_scheme, working_snr_db
from ..catalog import KINDS, scheme_names
from ..design import Scheme
from ..lab import parse_snrs, shannon_snr_db
from .lab_display import print_json, print_table
from .lab_options import decimal_comma_reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--snr", metavar="DB", help="name the fastest reliable scheme that works at this SNR"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def _describe(scheme: Scheme) -> dict[str, Any]:
    return {
        "scheme": scheme.name,
        "rate": scheme.rate,
        "codes": [code.name for code in scheme.codes],
        "payload_bytes": scheme.payload_bytes,
        "frame_samples": scheme.frame_samples,
        "shannon_db": shannon_snr_db(scheme.rate),
        "working_snr_db": working_snr_db(scheme) if scheme.has_check else None,
    }


def _recommend(snr: str, as_json: bool) -> None:
    snrs = parse_snrs(snr)
    if len(snrs) > 1:
        reading = decimal_comma_reading(snr)
        raise ValueError(f"give one SNR, not {len(snrs)}{': ' * bool(reading)}{reading}")
    best = fastest_reliable_scheme(snrs[0])
    if as_json:
        print_json(_describe(best))
    else:
        print(f"{best.name}: {best.rate:.2f} bits a sample, from {working_snr_db(best):.1f} dB")


def run(args: argparse.Namespace) -> int:
    if args.snr is not None:
        _recommend(args.snr, args.json)
        return 0
    rows = [_describe(catalog.scheme(name)) for name in scheme_names()]
    if args.json:
        print_json(rows)
        return 0
    print_table(
        ["scheme", "bits/sample", "Shannon dB", "works from dB", "bytes/frame", "codes by level"],
        (
            [
                row["scheme"],
                f"{row['rate']:.2f}",
                f"{row['shannon_db']:.1f}",
                f"{row['working_snr_db']:.1f}" if row["working_snr_db"] else "",
                str(row["payload_bytes"]),
                ", ".join(row["codes"]).replace("DVB-S2 ", "").replace(" normal", ""),
            ]
            for row in rows
        ),
    )
    print(
        f"\nOther constellations run too, as CONSTELLATION-{'|'.join(KINDS)}: bw16-76-hybrid,"
        "\nd4-17-sp, qam-512-gray. Only reliable schemes deliver without errors."
    )
    return 0
