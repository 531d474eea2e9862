# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi schemes"""

import argparse
from typing import Any

from .._native import Rung
from ..lab import shannon_snr_db
from ..lab.intervals import binomial_interval
from ..schemes import catalog
from ..schemes.advice import (
    fastest_reliable_scheme,
    frame_sizes,
    needed_snr_db,
    rungs,
    working_snr_db,
)
from ..schemes.catalog import KINDS, scheme_names
from ..schemes.design import Scheme
from .lab_display import print_json, print_table
from .parsing import allow_negative_values, one_snr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
    parser.add_argument("--snr", metavar="DB", help="name the fastest rung that works at this SNR")
    parser.add_argument("--modem", action="store_true", help="with --snr, allow for the modem")
    parser.add_argument(
        "--fading",
        action="store_true",
        help="the fading rungs; an SNR is the mean in Rayleigh fading",
    )
    sizes = frame_sizes()
    parser.add_argument(
        "--ladder",
        nargs="?",
        type=int,
        const=sizes[0],
        metavar="SAMPLES",
        help=f"list or choose from the rungs with frames this long: {', '.join(map(str, sizes))}",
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


def _recommend(args: argparse.Namespace) -> None:
    best = fastest_reliable_scheme(one_snr(args.snr), args.modem, args.ladder, fading=args.fading)
    needed_db = working_snr_db(best)
    (rung,) = (rung for rung in rungs(args.ladder, args.fading) if rung.name == best.name)
    modem_db = needed_snr_db(rung, modem=True)
    if args.json:
        fading = {"shannon_db": shannon_snr_db(best.rate, "rayleigh")} | _without_fading(rung)
        print_json(_describe(best) | {"modem_snr_db": modem_db} | (fading if args.fading else {}))
        return
    otherwise = f"{modem_db:.2f} dB on the modem"
    if args.fading and not args.modem:
        otherwise = f"{rung.gaussian_snr_db:.2f} dB without fading"
    print(f"{best.name}: {best.rate:.2f} bits a symbol, from {needed_db:.2f} dB, or {otherwise}")


def _without_fading(rung: Rung) -> dict[str, Any]:
    return {
        "gaussian_snr_db": rung.gaussian_snr_db,
        "gaussian_gap_db": rung.gaussian_snr_db - shannon_snr_db(rung.rate),
        "gaussian_frames": rung.gaussian_frames,
        "gaussian_frame_errors": rung.gaussian_frame_errors,
    }


def _list_rungs(frame_samples: int | None, fading: bool, as_json: bool) -> None:
    rows: list[dict[str, Any]] = [
        {
            "scheme": rung.name,
            "rate": rung.rate,
            "frame_samples": rung.frame_samples,
            "working_snr_db": rung.snr_db,
            "gap_db": rung.snr_db - shannon_snr_db(rung.rate, "rayleigh" if fading else "awgn"),
            "modem_snr_db": needed_snr_db(rung, modem=True),
            "measured_on": rung.measured_on,
            "frames": rung.frames,
            "frame_errors": rung.frame_errors,
            "fer_bound": binomial_interval(rung.frame_errors, rung.frames)[1],
        }
        | (_without_fading(rung) if fading else {})
        for rung in rungs(frame_samples, fading)
    ]
    if as_json:
        print_json(rows)
        return
    cells = {
        "rung": "{scheme}",
        "from dB": "{working_snr_db:.2f}",
        "gap": "{gap_db:.2f}",
        "modem dB": "{modem_snr_db:.2f}",
        "lost": "{frame_errors}/{frames}",
        "below (95%)": "{fer_bound:.1e}",
        "measured on": "{measured_on}",
    }
    if fading:
        cells = {name: cells[name] for name in ("rung", "from dB", "gap", "lost")} | {
            "without fading dB": "{gaussian_snr_db:.2f}",
            "its gap": "{gaussian_gap_db:.2f}",
            "lost there": "{gaussian_frame_errors}/{gaussian_frames}",
        }
    print_table(list(cells), ([cell.format(**row) for cell in cells.values()] for row in rows))


def run(args: argparse.Namespace) -> int:
    if args.snr is not None:
        _recommend(args)
        return 0
    if args.modem:
        raise ValueError("--modem goes with --snr")
    if args.ladder is not None or args.fading:
        _list_rungs(args.ladder, args.fading, args.json)
        return 0
    rows = [_describe(catalog.scheme(name)) for name in scheme_names()]
    if args.json:
        print_json(rows)
        return 0
    print_table(
        ["scheme", "bits/symbol", "Shannon dB", "works from dB", "bytes/frame", "codes by level"],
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
        "\nd4-17-sp, qam-512-gray. Only reliable and fading schemes deliver without errors."
        "\nThe best of those are the rungs of the ladders: see --snr, --ladder and --fading."
    )
    return 0
