# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file through the modem, from a recording, ZeroMQ, a radio or a sound card."""

import argparse
import math
import time
from pathlib import Path

from ..common.notes import note
from ..transfer import receive_file
from ..transfer.reports import Report
from .transfer_options import (
    ADDRESSES,
    DEFAULT_SCHEME,
    add_link_arguments,
    add_shift,
    endpoint_of,
    keep_stdout_for,
    show_progress,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from", dest="source", default="-", metavar="SOURCE", help=f"{ADDRESSES} (default -)"
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="written only if the whole file arrives; otherwise FILE.partial is kept, "
        "and another run carries on from it. "
        "- is standard output",
    )
    parser.add_argument(
        "--scheme",
        default=DEFAULT_SCHEME,
        help="a scheme to prepare before listening; any other is learned from the signal",
    )
    parser.add_argument(
        "--skip",
        type=int,
        default=0,
        metavar="N",
        help="pass over the first N files that are heard",
    )
    add_link_arguments(parser, "give up on a live source when no frame has come for this long")
    add_shift(parser, "take only the signal that lies this far above the centre")
    parser.set_defaults(shift=None)


class _Commentary:
    """Says what a live receiver hears when that changes, and now and then while it lasts."""

    _LEAST_SECONDS, _MOST_SECONDS = 2, 30

    def __init__(self) -> None:
        self._said, self._said_at = ("searching", ""), time.monotonic()

    def follow(self, now: Report) -> None:
        gist = now.state, now.heard
        wait = self._LEAST_SECONDS if gist != self._said else self._MOST_SECONDS
        if now.is_live and time.monotonic() - self._said_at >= wait:
            self._said, self._said_at = gist, time.monotonic()
            count = f"; {now.done} of {now.total} bytes are here" * (now.total is not None)
            note(now.text + count)


def run(args: argparse.Namespace) -> int:
    last, commentary = Report(0, None), _Commentary()

    def report(now: Report) -> None:
        nonlocal last
        if now.flags and now.flags != last.flags:
            note(f"found a signal, which these flags describe: {now.flags}")
        commentary.follow(now)
        show(last := now)

    with keep_stdout_for(args.out):
        with show_progress() as show:
            manifest = receive_file(
                endpoint_of(args.source, args),
                args.out,
                sps=args.sps,
                bandwidth=args.bandwidth,
                shift=args.shift,
                schemes=[args.scheme],
                skip=args.skip,
                report=report,
                profile=args.profile,
            )
        print(f"received {manifest}")
        if args.profile is None and last.heard:
            print(f"the profile was {last.heard}")
        if last.level and not math.isnan(last.mean_snr_db):
            print(f"the SNR in the band was {last.mean_snr_db:.1f} dB")
    return 0
