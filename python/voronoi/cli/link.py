# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi link: an IP link between two full-duplex ends."""

import argparse
import contextlib
import ipaddress
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.live import Live
from rich.text import Text

from gnuradio import gr

from ..catalog import SHAPINGS
from ..endpoints import KINDS, Endpoint, kind_of
from ..modem.symbol_rate import implied_rate
from ..packet_link import LinkStatus, link_controller, tun
from ..packet_link.radio_end import run_link
from .parsing import allow_negative_values
from .transfer_options import (
    add_radio_arguments,
    add_timing_arguments,
    frequency,
    profile_of,
    radio_arguments,
)

_DEFAULT_RATE = 2e6
_LINE_SECONDS = 1.0
# Python lets a thread keep the others waiting for 5 ms, which is most of a Pluto's queue.
_SWITCH_SECONDS = 0.0005


def add_arguments(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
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
    add_timing_arguments(
        parser,
        "sample rate (default 2M, or twice the bandwidth)",
        "give up when a radio has stalled for this long",
    )
    add(
        "--shift",
        type=frequency,
        default=0,
        metavar="HZ",
        help="how far above --rx-frequency the other end sends; negative for below",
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
    add_radio_arguments(parser, "sending radio", "tx-")
    add_radio_arguments(parser, "listening radio", "rx-")


def _endpoint(address: str, end: str, args: argparse.Namespace) -> Endpoint:
    rate = args.rate
    if rate is None:
        rate = implied_rate(profile_of(args), args.sps, args.symbol_rate) or _DEFAULT_RATE
    settings = radio_arguments(args, f"{end}-")
    kind = kind_of(address)
    if kind.is_tuned and settings["frequency"] is None:
        raise ValueError(f"a radio needs --{end}-frequency")
    if kind.is_stored:
        raise ValueError(f"'{address}' is not {', or '.join(live.description for live in KINDS)}")
    return Endpoint(address, rate, timeout=args.timeout, **settings)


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
    troubles = ""

    def keep_troubles(text: str) -> None:
        nonlocal troubles
        troubles = text and f"\nradio: {text}"

    def attach(flowgraph: gr.top_block, controller: link_controller) -> object:
        port = resources.enter_context(contextlib.closing(tun.open_tun(args.tun, args.address)))
        return port.attach(flowgraph, controller)

    with contextlib.ExitStack() as resources:
        show = resources.enter_context(_display())
        resources.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)

        def keep_going(controller: link_controller) -> bool:
            nonlocal shown
            now, status = time.monotonic(), controller.status()
            if shown is None or now - shown[0] > _LINE_SECONDS or status.is_up != shown[1].is_up:
                then, before = shown or (now - 1, status)
                show(status_line(status, before, now - then) + troubles)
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
            shift=args.shift,
            report_troubles=keep_troubles,
            profile=profile_of(args),
        )
    return 0
