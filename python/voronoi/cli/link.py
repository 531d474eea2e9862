# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi link: an IP link between two full-duplex ends."""

import argparse
import contextlib
import ipaddress
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.live import Live
from rich.text import Text

from gnuradio import gr

from ..catalog import SHAPINGS
from ..iplink import LinkStatus, link_controller, tun
from ..iplink.radio_end import run_link
from ..modem.endpoints import Endpoint
from ..modem.radio import PREFIX
from ..modem.symbol_rate import DEFAULT_SPS
from .transfer_options import frequency

_DEFAULT_RATE = 2e6
_LINE_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "soapy:ARGS, or a ZeroMQ address such as tcp://localhost:5555"
    add("--from", dest="source", required=True, metavar="SOURCE", help=kinds)
    add("--to", required=True, metavar="TARGET", help=f"{kinds}, which is bound")
    add("--tun", required=True, metavar="NAME", help="the network device, which is made if need be")
    add(
        "--address",
        type=ipaddress.ip_interface,
        metavar="IP/BITS",
        help="give it this address, such as 10.7.0.1/24, and bring it up",
    )
    add("--rate", type=frequency, metavar="HZ", help="sample rate (default 2M)")
    add("--sps", type=float, help="samples a symbol, from 2 to 32 (default 2)")
    add(
        "--symbol-rate",
        type=frequency,
        metavar="HZ",
        help="instead of --sps; the same at both ends",
    )
    add(
        "--shaping",
        type=str.lower,
        choices=SHAPINGS,
        help="default: peak towards a radio, otherwise power",
    )
    add(
        "--backoff",
        type=float,
        metavar="DB",
        help="mean power below full scale (default: as for send)",
    )
    add = parser.add_argument_group("radio").add_argument
    for end, verb in ("tx", "sending"), ("rx", "listening"):
        add(f"--{end}-frequency", type=frequency, metavar="HZ", help=f"for {verb}")
        add(f"--{end}-gain", type=float, metavar="DB")
        add(f"--{end}-antenna", metavar="NAME")


def _endpoint(address: str, end: str, args: argparse.Namespace) -> Endpoint:
    rate = args.rate
    if rate is None:
        rate = args.symbol_rate * (args.sps or DEFAULT_SPS) if args.symbol_rate else _DEFAULT_RATE
    settings = [vars(args)[f"{end}_{name}"] for name in ("frequency", "gain", "antenna")]
    if address.startswith(PREFIX) and settings[0] is None:
        raise ValueError(f"a radio needs --{end}-frequency")
    if not address.startswith((PREFIX, "tcp://", "ipc://")):
        raise ValueError(f"'{address}' is not soapy:ARGS, or a tcp:// or ipc:// address")
    return Endpoint(address, rate, *settings)


def status_line(now: LinkStatus, before: LinkStatus, seconds: float) -> str:
    """Within 80 columns."""
    if not now.is_up:
        heard = (
            "nothing is heard"
            if math.isnan(now.snr_db)
            else f"hears the other end at {now.snr_db:.1f} dB, but is not heard"
        )
        return f"down: {heard}"
    sent, received = (
        8e-6 * (new - old) / seconds
        for new, old in (
            (now.bytes_sent, before.bytes_sent),
            (now.bytes_received, before.bytes_received),
        )
    )
    return (
        f"up: out {sent:.2f} of {now.bit_rate / 1e6:.2f} Mb/s {now.peer_snr_db:.1f} dB, "
        f"in {received:.2f} Mb/s {now.snr_db:.1f} dB, lost {now.frames_lost}, dropped "
        f"{now.packets_dropped}"
    )


@contextlib.contextmanager
def _display() -> Iterator[Callable[[str], None]]:
    console = Console()
    if not console.is_terminal:
        yield lambda line: print(line, flush=True)
        return
    with Live(console=console, auto_refresh=False) as live:
        yield lambda line: live.update(Text(line, no_wrap=True), refresh=True)


def run(args: argparse.Namespace) -> int:
    source, target = _endpoint(args.source, "rx", args), _endpoint(args.to, "tx", args)
    tun.checked_name(args.tun)
    stopped = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopped.set())
    shown: tuple[float, LinkStatus] | None = None

    def attach(flowgraph: gr.top_block, controller: link_controller) -> object:
        device = tun.open_tun(args.tun, args.address)
        flowgraph.msg_connect(device, "pdus", controller, "packets")
        flowgraph.msg_connect(controller, "packets", device, "pdus")
        return device

    with _display() as show:

        def keep_going(controller: link_controller) -> bool:
            nonlocal shown
            now, status = time.monotonic(), controller.status()
            if shown is None or now - shown[0] > _LINE_SECONDS or status.is_up != shown[1].is_up:
                then, before = shown or (now - 1, status)
                show(status_line(status, before, now - then))
                shown = now, status
            return not stopped.is_set()

        run_link(
            source,
            target,
            attach,
            keep_going,
            sps=args.sps,
            symbol_rate=args.symbol_rate,
            shaping=args.shaping,
            backoff_db=args.backoff,
        )
    return 0
