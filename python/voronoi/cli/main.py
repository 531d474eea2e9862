# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the subcommand, and turns its errors into one line."""

from __future__ import annotations

import argparse
import importlib
import logging
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ..common.notes import printable
from .standard_streams import guarded, say

# Each is a module here with add_arguments(parser) and run(args), imported only when it is called.
COMMANDS = {
    "demo": "send the same data through a Leech link and a QAM link",
    "schemes": "list the named schemes, or choose one for an SNR",
    "ber": "measure error rates over schemes and SNRs",
    "threshold": "find the SNR at a target error rate",
    "outer": "carry bits through a scheme inside the outer code, and count the errors",
    "goodput": "measure what the whole modem delivers at each SNR",
    "info": "describe a scheme or a constellation",
    "rates": "estimate information rates, and suggest code rates",
    "reproduce": "redraw the paper's figures, and set our thresholds beside its own",
    "plot": "draw waterfalls, rate curves or a constellation",
    "bench": "measure the speed of the kernels and the links",
    "doctor": "check the install, and give the cure for each fault",
    "send": "send a file through the modem, to a recording, ZeroMQ or a radio",
    "receive": "receive a file through the modem, from a recording, ZeroMQ or a radio",
    "link": "join two ends by an IP link that follows the channel, or be a KISS TNC",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))  # it quotes file names


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="gr-voronoi", description="Coded modulation with Voronoi constellations.")
    parser.add_argument("--version", action="version", version=f"gr-voronoi {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if arguments and arguments[0] == name:
            module = importlib.import_module(f"{__package__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(arguments)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"note: {record.getMessage()}")


_NOTES = _NoteHandler()


def main(arguments: Sequence[str] | None = None) -> int:
    logging.getLogger("gnuradio.voronoi").addHandler(_NOTES)

    def command() -> int:
        args = _parse(sys.argv[1:] if arguments is None else arguments)
        status: int = args.run(args)
        return status

    return guarded(command)
