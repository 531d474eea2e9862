# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi link: an IP link between two ends, or a KISS TNC."""

import argparse
import contextlib
import dataclasses
import functools
import ipaddress
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from gnuradio import gr

from ..endpoints import KINDS, Endpoint, kind_of
from ..link import LinkStatus, key_file, link_controller, tun
from ..link.kiss.block import TncController
from ..link.kiss.server import KissServer, listen, parse_address
from ..link.kiss.tnc import TncStatus
from ..link.radio_end import run_link, run_tnc
from ..modem.profiles import Profile
from ..modem.tuning import implied_rate
from ..schemes.catalog import scheme
from .parsing import allow_negative_values, one_snr
from .transfer_options import (
    add_radio_arguments,
    add_sending_arguments,
    add_shift,
    add_timing_arguments,
    frequency,
    keying_of,
    profile_of,
    radio_arguments,
)

_DEFAULT_RATE = 2e6
_LINE_SECONDS = 1.0
_KISS_SNR_DB = 10
# Python lets a thread keep the others waiting for 5 ms, which is most of a Pluto's queue.
_SWITCH_SECONDS = 0.0005


def add_arguments(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
    add = parser.add_argument
    kinds = "soapy:ARGS, audio:DEVICE, or a ZeroMQ address such as tcp://localhost:5555"
    add("--from", dest="source", required=True, metavar="SOURCE", help=kinds)
    add("--to", required=True, metavar="TARGET", help=f"{kinds}, which is bound")
    add_port = parser.add_mutually_exclusive_group(required=True).add_argument
    add_port("--tun", metavar="NAME", help="the network device, which is made if need be")
    add_port("--kiss", metavar="[HOST:]PORT", help="be a KISS TNC there, on loopback unless told")
    add(
        "--address",
        type=ipaddress.ip_interface,
        metavar="IP/BITS",
        help="give it this address, such as 10.7.0.1/24, and bring it up",
    )
    add_key = parser.add_mutually_exclusive_group().add_argument
    add_key(
        "--key",
        type=Path,
        metavar="FILE",
        help="the two ends' key, made if need be (default ~/.config/gr-voronoi/link.key)",
    )
    add_key("--open", action="store_true", help="use no key, so that any station can join")
    add(
        "--half-duplex",
        action="store_true",
        help="take turns on one frequency, as a half-duplex device or a sound card does anyway",
    )
    add_rung = parser.add_mutually_exclusive_group().add_argument
    add_rung("--scheme", help="with --kiss, the rung to send on")
    add_rung(
        "--snr",
        metavar="DB",
        help=f"with --kiss, send on the fastest rung for this SNR (default {_KISS_SNR_DB})",
    )
    add("--frequency", type=frequency, metavar="HZ", help="of both radios")
    add_timing_arguments(
        parser,
        "sample rate (default 2M, or twice the bandwidth)",
        "give up when a radio has stalled for this long",
    )
    add_shift(parser, "how far above --rx-frequency the other end sends")
    add_radio_arguments(parser, "sending radio", "tx-")
    add_radio_arguments(parser, "listening radio", "rx-")
    add_sending_arguments(parser)


def _endpoint(address: str, end: str, args: argparse.Namespace) -> Endpoint:
    rate, kind = args.rate, kind_of(address)
    if rate is None and not kind.is_sound:
        rate = implied_rate(profile_of(args), args.sps) or _DEFAULT_RATE
    settings = radio_arguments(args, f"{end}-")
    if settings["frequency"] is None:
        settings["frequency"] = args.frequency
    if kind.is_tuned and settings["frequency"] is None:
        raise ValueError(f"a radio needs --{end}-frequency or --frequency")
    if end == "tx":
        settings["keying"] = keying_of(args)
    if kind.is_stored:
        live = ", or ".join(other.description for other in KINDS if other is not kind)
        raise ValueError(f"'{address}' is not {live}")
    return Endpoint(address, rate, timeout=args.timeout, **settings)


def status_line(now: LinkStatus, before: LinkStatus, seconds: float, is_idle: bool = False) -> str:
    """Within 80 columns."""
    if not now.is_up:
        if not (is_idle or math.isnan(now.snr_db)):
            heard = f"hears the other end at {now.snr_db:.1f} dB, but is not heard"
        elif now.frames_with_other_key:
            heard = f"frames with another key {now.frames_with_other_key}"
        else:
            heard = "it calls when a packet comes" if is_idle else "nothing is heard"
        return f"{'idle' if is_idle else 'down'}: {heard}, dropped {now.packets_dropped}"
    unit, size = ("Mb/s", 1e6) if now.bit_rate >= 1e5 else ("kb/s", 1e3)
    sent, received = (
        8 / size * (new - old) / seconds
        for new, old in (
            (now.bytes_sent, before.bytes_sent),
            (now.bytes_received, before.bytes_received),
        )
    )
    return (
        f"up: out {sent:.2f} of {now.bit_rate / size:.2f} {unit} {now.peer_snr_db:.1f} dB, "
        f"in {received:.2f} {unit} {now.snr_db:.1f} dB, lost {now.frames_lost}, dropped "
        f"{now.packets_dropped}"
    )


def tnc_line(status: TncStatus, server: KissServer) -> str:
    snr = "" if math.isnan(status.snr_db) else f" at {status.snr_db:.1f} dB"
    return (
        f"{'busy' if status.is_busy else 'clear'}: clients {server.client_count}, sent "
        f"{status.frames_sent}, waiting {status.frames_waiting}, heard {status.frames_received}"
        f"{snr}, refused {server.refused + status.frames_dropped}"
    )


@contextlib.contextmanager
def _display() -> Iterator[Callable[[str], None]]:
    console = Console()
    if not console.is_terminal:
        yield lambda line: print(line, flush=True)
        return
    with Live(console=console, auto_refresh=False) as live:
        yield lambda line: live.update(Text(line, no_wrap=True), refresh=True)


class _Watcher:
    """Shows a line each second, until the program is told to end."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._troubles = show, ""
        self._shown_at = -math.inf
        self._stopped = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: self._stopped.set())

    def keep_troubles(self, text: str) -> None:
        self._troubles = text and f"\nradio: {text}"

    def goes_on(self, line: Callable[[float], str], is_news: bool = False) -> bool:
        """`line` is told the seconds since the last one."""
        now = time.monotonic()
        if is_news or now - self._shown_at > _LINE_SECONDS:
            self._show(line(now - self._shown_at) + self._troubles)
            self._shown_at = now
        return not self._stopped.is_set()


def _link(args: argparse.Namespace, watcher: _Watcher, **options: Any) -> None:
    if args.scheme is not None or args.snr is not None:
        raise ValueError("--scheme and --snr are only for --kiss: a link chooses its own rung")
    tun.checked_name(args.tun)
    if args.address:
        tun.refuse_overlap(args.tun, args.address)
    shown: LinkStatus | None = None
    device: tun.TunDevice

    def attach(flowgraph: gr.top_block, controller: link_controller) -> object:
        nonlocal device
        device = tun.open_tun(args.tun, args.address, controller.takes_turns)
        return resources.enter_context(contextlib.closing(device)).attach(flowgraph, controller)

    def keep_going(controller: link_controller) -> bool:
        status = controller.status()

        def line(seconds: float) -> str:
            nonlocal shown
            before, shown = shown or status, status
            now = dataclasses.replace(
                status, packets_dropped=status.packets_dropped + device.dropped
            )
            return status_line(now, before, seconds, controller.is_idle())

        return watcher.goes_on(line, shown is not None and status.is_up != shown.is_up)

    with contextlib.ExitStack() as resources:
        run_link(
            attach=attach,
            keep_going=keep_going,
            key_file=None if args.open else args.key or key_file.default_path(),
            half_duplex=args.half_duplex,
            **options,
        )


def _tnc_scheme(args: argparse.Namespace, profile: Profile, shaping: str) -> str:
    if args.scheme is not None:
        if not (chosen := scheme(args.scheme)).has_check:
            raise ValueError(f"{chosen.name} leaves bit errors: take a rung, or give --snr")
        return chosen.name
    snr_db = _KISS_SNR_DB if args.snr is None else one_snr(args.snr)
    return profile.fastest_scheme(snr_db, shaping).name


def _tnc(args: argparse.Namespace, watcher: _Watcher, **options: Any) -> None:
    if args.address or args.key:
        raise ValueError("--address and --key are only for --tun: KISS is open to all stations")
    servers: list[KissServer] = []

    def attach(flowgraph: gr.top_block, controller: TncController) -> object:
        host, port = listener.getsockname()[:2]
        print(f"KISS on {host}:{port}, sending on {controller.status().scheme}", flush=True)
        servers.append(
            resources.enter_context(contextlib.closing(KissServer(listener, controller)))
        )
        return servers[0].attach(flowgraph, controller)

    with contextlib.ExitStack() as resources:
        listener = resources.enter_context(listen(*parse_address(args.kiss)))
        run_tnc(
            choose_scheme=functools.partial(_tnc_scheme, args),
            attach=attach,
            keep_going=lambda tnc: watcher.goes_on(lambda _: tnc_line(tnc.status(), servers[0])),
            **options,
        )


def run(args: argparse.Namespace) -> int:
    source, target = _endpoint(args.source, "rx", args), _endpoint(args.to, "tx", args)
    with contextlib.ExitStack() as resources:
        watcher = _Watcher(resources.enter_context(_display()))
        resources.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        (_link if args.kiss is None else _tnc)(
            args,
            watcher,
            source=source,
            target=target,
            sps=args.sps,
            shaping=args.shaping,
            backoff_db=args.backoff,
            shift=args.shift,
            report_troubles=watcher.keep_troubles,
            profile=profile_of(args),
        )
    return 0
