"""Receive a file through the modem, from a recording, a ZeroMQ address or a radio."""

import argparse
from pathlib import Path

from ..modem.transfer import receive_file
from .transfer_options import (
    ADDRESSES,
    DEFAULT_SCHEME,
    add_link_arguments,
    endpoint_of,
    frame_progress,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="source", required=True, metavar="SOURCE", help=ADDRESSES)
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="written only if the whole file arrives; otherwise FILE.partial is kept",
    )
    parser.add_argument(
        "--scheme",
        default=DEFAULT_SCHEME,
        help="a scheme to prepare before listening; any other is learned from the signal",
    )
    add_link_arguments(parser, "give up on a live source when no frame has come for this long")


def run(args: argparse.Namespace) -> int:
    with frame_progress() as progress:
        manifest = receive_file(
            endpoint_of(args.source, args),
            args.out,
            sps=args.sps,
            schemes=[args.scheme],
            progress=progress,
        )
    print(f"received {manifest}")
    return 0
