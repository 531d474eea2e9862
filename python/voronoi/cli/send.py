# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the modem, to a recording, a ZeroMQ address or a radio."""

import argparse
from pathlib import Path

from ..advice import fastest_reliable_scheme
from ..modem.blocks import DEFAULT_BACKOFF_DB, SchemeLike
from ..modem.transfer import send_file
from .lab_options import one_snr
from .transfer_options import (
    ADDRESSES,
    DEFAULT_SCHEME,
    add_link_arguments,
    endpoint_of,
    frame_progress,
    keep_stdout_for,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="the file to send, or - for standard input"
    )
    parser.add_argument("--to", required=True, metavar="TARGET", help=ADDRESSES)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--scheme", help=f"default {DEFAULT_SCHEME}")
    choice.add_argument(
        "--snr", metavar="DB", help="use the fastest rung that works at the receiver's SNR"
    )
    parser.add_argument(
        "--backoff",
        type=float,
        default=DEFAULT_BACKOFF_DB,
        metavar="DB",
        help="mean power below full scale (default %(default)g)",
    )
    parser.add_argument(
        "--repeat",
        type=int,
        default=1,
        metavar="N",
        help="send the file N times, so that the receiver can fill its gaps",
    )
    add_link_arguments(
        parser, "give up when a radio, a pipe or a ZeroMQ peer has stalled for this long"
    )


def run(args: argparse.Namespace) -> int:
    scheme: SchemeLike = DEFAULT_SCHEME if args.scheme is None else args.scheme
    if args.snr is not None:
        scheme = fastest_reliable_scheme(one_snr(args.snr), modem=True)
    with keep_stdout_for(args.to):
        with frame_progress() as progress:
            manifest = send_file(
                args.file,
                endpoint_of(args.to, args, sets_rate=True),
                scheme,
                sps=args.sps,
                symbol_rate=args.symbol_rate,
                backoff_db=args.backoff,
                repeat=args.repeat,
                progress=progress,
            )
        print(f"sent {manifest}" + f" with {scheme}" * (args.snr is not None))
    return 0
