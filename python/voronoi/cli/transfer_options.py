"""What `send` and `receive` have in common."""

import argparse
import contextlib
from collections.abc import Iterator

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from ..modem import transfer
from ..modem.endpoints import Endpoint

DEFAULT_SCHEME = "trellis-7-reliable"
ADDRESSES = (
    "a .cf32, .cs16 or .sigmf-meta file, a ZeroMQ address such as tcp://127.0.0.1:5555, "
    "or soapy:ARGS such as soapy:driver=hackrf"
)


def add_link_arguments(parser: argparse.ArgumentParser, timeout_help: str) -> None:
    parser.add_argument(
        "--sps", type=int, default=2, help="samples a symbol, the same at both ends (default 2)"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=Endpoint.timeout,
        metavar="SECONDS",
        help=f"{timeout_help} (default %(default)g; inf waits for ever)",
    )
    radio = parser.add_argument_group("radio")
    radio.add_argument("--frequency", type=float, metavar="HZ", help="centre frequency")
    radio.add_argument("--rate", type=float, metavar="HZ", help="sample rate")
    radio.add_argument("--gain", type=float, metavar="DB", help="overall gain")
    radio.add_argument("--antenna", metavar="NAME", help="antenna port")


def endpoint_of(address: str, args: argparse.Namespace) -> Endpoint:
    return Endpoint(address, args.rate, args.frequency, args.gain, args.antenna, args.timeout)


@contextlib.contextmanager
def frame_progress() -> Iterator[transfer.Progress]:
    """A bar on standard error, if that is a terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda *_: None
        return
    columns = BarColumn(20), MofNCompleteColumn(), TextColumn("frames  {task.description}")
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, text: bar.update(
            task, completed=done, total=total, description=text
        )
