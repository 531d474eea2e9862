# SPDX-License-Identifier: GPL-3.0-or-later
"""What `send` and `receive` have in common."""

import argparse
import contextlib
import math
import re
from collections.abc import Iterator
from decimal import Decimal

from rich.console import Console
from rich.progress import (
    BarColumn,
    DownloadColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
    TransferSpeedColumn,
)

from ..modem import transfer
from ..modem.byte_streams import STANDARD, stdout_reserved
from ..modem.endpoints import Endpoint
from ..modem.radio import PREFIX
from ..modem.sample_formats import MAIN_NAMES
from ..modem.symbol_rate import DEFAULT_SPS
from .parsing import allow_negative_values

DEFAULT_SCHEME = "trellis-7-reliable"
ADDRESSES = (
    "a recording (.cf32, .cs16, .cs8, .cu8, .wav, .sigmf-meta and others), - for a pipe, a ZeroMQ "
    "address such as tcp://localhost:5555, or soapy:ARGS such as soapy:driver=hackrf"
)

_QUANTITY = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([kmg]?)(?:hz|sps|s/s|bd)?")
_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}


def frequency(text: str) -> float:
    """Hertz, from 915e6, 915M or 915 MHz."""
    match = _QUANTITY.fullmatch(text.strip().lower().replace("\N{MINUS SIGN}", "-"))
    try:
        if match:
            return float(Decimal(match[1]).scaleb(_EXPONENTS[match[2]]))
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of hertz such as 2.4M or 915e6")


def add_link_arguments(parser: argparse.ArgumentParser, timeout_help: str) -> None:
    allow_negative_values(parser)
    parser.add_argument(
        "--format",
        metavar="NAME",
        help=f"of the samples, whatever the name says: {', '.join(MAIN_NAMES)} or wav",
    )
    parser.add_argument("--rate", type=frequency, metavar="HZ", help="sample rate, such as 2M")
    parser.add_argument(
        "--sps", type=float, help="samples a symbol, from 2 to 32, whole or not (default 2)"
    )
    parser.add_argument(
        "--symbol-rate",
        type=frequency,
        metavar="HZ",
        help="instead of --sps; it must be the same at both ends",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=Endpoint.timeout,
        metavar="SECONDS",
        help=f"{timeout_help} (default %(default)g; inf waits for ever)",
    )
    radio = parser.add_argument_group("radio")
    radio.add_argument("--frequency", type=frequency, metavar="HZ", help="centre frequency")
    radio.add_argument("--gain", type=float, metavar="DB", help="overall gain")
    radio.add_argument("--antenna", metavar="NAME", help="antenna port")


def endpoint_of(address: str, args: argparse.Namespace, sets_rate: bool = False) -> Endpoint:
    """`sets_rate` is for an end whose sample rate may follow from the symbol rate."""
    rate = args.rate
    if rate is None and args.symbol_rate is not None and (sets_rate or address.startswith(PREFIX)):
        rate = args.symbol_rate * (args.sps or DEFAULT_SPS)
    return Endpoint(
        address, rate, args.frequency, args.gain, args.antenna, args.timeout, args.format
    )


def keep_stdout_for(target: object) -> contextlib.AbstractContextManager[None]:
    return stdout_reserved() if str(target) == STANDARD else contextlib.nullcontext()


@contextlib.contextmanager
def show_progress() -> Iterator[transfer.Reporter]:
    """One line within 80 columns on standard error, if that is a terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda _: None
        return
    columns = (
        BarColumn(12),
        DownloadColumn(),
        TransferSpeedColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.description}"),
    )
    with Progress(*columns, console=console, transient=True, speed_estimate_period=10) as bar:
        task = bar.add_task("", total=None)

        def show(report: transfer.Report) -> None:
            snr = "" if math.isnan(report.snr_db) else f"{report.snr_db:.1f} dB "
            # What an earlier run left must not count as speed.
            if bar.tasks[0].total is None and report.total is not None:
                bar.reset(task, total=report.total, completed=report.done)
            bar.update(task, completed=report.done, description=snr + report.state)

        yield show
