# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the modem, to a recording, ZeroMQ, a radio or a sound card."""

import argparse
import collections
import dataclasses
from pathlib import Path

from ..transfer import Report, send_file
from ..transfer.sending import RADIO_REDUNDANCY
from .parsing import one_snr
from .transfer_options import (
    ADDRESSES,
    DEFAULT_SCHEME,
    add_link_arguments,
    add_sending_arguments,
    endpoint_of,
    keep_stdout_for,
    keying_of,
    profile_of,
    show_progress,
)


def _percent(text: str) -> float:
    try:
        return float(text.strip().removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage such as 10") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="the file to send, or - for standard input"
    )
    parser.add_argument("--to", required=True, metavar="TARGET", help=ADDRESSES)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--scheme", help=f"default {DEFAULT_SCHEME}, or a fading rung of 3 bits where paths fade"
    )
    choice.add_argument(
        "--snr", metavar="DB", help="use the fastest rung that works at the receiver's SNR"
    )
    parser.add_argument(
        "--allow-errors", action="store_true", help="take a scheme that leaves bit errors"
    )
    parser.add_argument(
        "--redundancy",
        type=_percent,
        metavar="PERCENT",
        help="add parity, so that this share of the frames may be lost "
        f"(default: {RADIO_REDUNDANCY:g} towards a radio; the fading rungs choose their own)",
    )
    parser.add_argument(
        "--repeat",
        type=int,
        default=1,
        metavar="N",
        help="send the file N times, as new parity where it can",
    )
    parser.add_argument(
        "--pilot-period",
        type=int,
        choices=[8, 16, 32, 64, 128, 256],
        metavar="SYMBOLS",
        help="8 to 256; less helps against phase noise and fading (default: 32 to 128, by scheme)",
    )
    add_link_arguments(
        parser, "give up when a radio, a pipe or a ZeroMQ peer has stalled for this long"
    )
    add_sending_arguments(parser)


def run(args: argparse.Namespace) -> int:
    target = dataclasses.replace(endpoint_of(args.to, args), keying=keying_of(args))
    last = collections.deque[Report](maxlen=1)
    with keep_stdout_for(args.to):
        with show_progress() as show:

            def report(news: Report) -> None:
                last.append(news)
                show(news)

            manifest = send_file(
                args.file,
                target,
                args.scheme,
                snr_db=None if args.snr is None else one_snr(args.snr),
                sps=args.sps,
                backoff_db=args.backoff,
                repeat=args.repeat,
                redundancy=args.redundancy,
                shaping=args.shaping,
                pilot_period=args.pilot_period,
                report=report,
                profile=profile_of(args),
                allow_errors=args.allow_errors,
            )
        print(f"sent {manifest}" + "".join(f" with {one.text}" for one in last if args.snr))
    return 0
