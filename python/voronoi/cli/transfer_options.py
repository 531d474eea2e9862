# SPDX-License-Identifier: GPL-3.0-or-later
"""What `send` and `receive` have in common."""

import argparse
import contextlib
import math
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ..endpoints import Endpoint, Keying, kind_of
from ..endpoints.byte_streams import STANDARD, stdout_reserved
from ..endpoints.sample_formats import MAIN_NAMES
from ..endpoints.soapy.settings import Gain
from ..endpoints.sound.keying import PTT_SYNTAX
from ..modem import profiles
from ..modem.profiles import DEFAULT_SCHEME as DEFAULT_SCHEME
from ..modem.resampling import MOST_SPS
from ..modem.tuning import implied_rate
from ..schemes.catalog import SHAPINGS
from ..transfer.reports import Report, Reporter
from .parsing import allow_negative_values

ADDRESSES = (
    "a recording (.cf32, .cs16, .cs8, .cu8, .wav, .sigmf-meta and others), - for a pipe, a ZeroMQ "
    "address such as tcp://localhost:5555, soapy:ARGS such as soapy:driver=hackrf, or a sound "
    "card as audio: or audio:DEVICE"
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


def gain(text: str) -> Gain:
    """30, or LNA=24,VGA=20."""
    try:
        if "=" not in text:
            return float(text)
        pairs = [part.split("=") for part in text.split(",")]
        return {stage.strip(): float(value) for stage, value in pairs}
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a gain such as 30, or stages such as LNA=24,VGA=20"
        ) from None


class _GatherStages(argparse.Action):
    """So that --gain LNA=24 --gain VGA=20 sets both."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        if (earlier := getattr(args, self.dest)) is not None:
            if type(earlier) is not type(value):
                raise argparse.ArgumentError(self, "give an overall gain or stages, not both")
            value = earlier | value if isinstance(value, dict) else value
        setattr(args, self.dest, value)


def add_radio_arguments(parser: argparse.ArgumentParser, title: str, prefix: str = "") -> None:
    add = parser.add_argument_group(title).add_argument
    add(f"--{prefix}frequency", type=frequency, metavar="HZ", help="centre frequency")
    add(
        f"--{prefix}gain",
        type=gain,
        action=_GatherStages,
        metavar="DB",
        help="overall, or by stage as in LNA=24,VGA=20 (default: the least for sending, and the "
        "driver's for listening)",
    )
    add(f"--{prefix}antenna", metavar="NAME", help="antenna port")
    add(
        f"--{prefix}ppm",
        type=float,
        metavar="PPM",
        help="how fast the radio's oscillator runs; negative for slow",
    )
    add(
        f"--{prefix}dc-removal",
        action=argparse.BooleanOptionalAction,
        help="turn the radio's own DC removal on or off (default: as the driver has it)",
    )


def radio_arguments(args: argparse.Namespace, prefix: str = "") -> dict[str, Any]:
    """What add_radio_arguments gathered, as keywords of Endpoint."""
    names = "frequency", "gain", "antenna", "ppm", "dc_removal"
    return {name: getattr(args, prefix.replace("-", "_") + name) for name in names}


def add_shift(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--shift", type=frequency, default=0, metavar="HZ", help=f"{meaning}; negative for below"
    )


def add_sending_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--backoff",
        type=float,
        metavar="DB",
        help="mean power below full scale (default: what suits the profile and the shaping)",
    )
    parser.add_argument(
        "--shaping",
        type=str.lower,
        choices=SHAPINGS,
        help="what a trellis keeps low (default: peak towards a radio, otherwise power)",
    )
    parser.add_argument("--callsign", metavar="CALL", help="identify the station in Morse code")
    add = parser.add_argument_group("voice radio").add_argument
    add("--ptt", metavar="HOW", help=f"key the radio through {PTT_SYNTAX}")
    add(
        "--ptt-mic", action="store_true", help="have rigctld key the microphone, not the data input"
    )
    for flag, default, purpose in (
        ("--lead", Keying.lead, "a tone before each transmission, for a squelch or VOX"),
        ("--tail", Keying.tail, "silence after it, before the key is released"),
        ("--ptt-limit", Keying.limit, "the longest transmission, also with VOX"),
    ):
        add(flag, type=float, default=default, metavar="SECONDS", help=f"{purpose} ({default:g})")


def keying_of(args: argparse.Namespace) -> Keying:
    """What add_sending_arguments gathered, for the `keying` of the Endpoint that sends."""
    return Keying(args.ptt, args.callsign, args.lead, args.tail, args.ptt_limit, args.ptt_mic)


def add_timing_arguments(
    parser: argparse.ArgumentParser, rate_help: str, timeout_help: str
) -> None:
    parser.add_argument(
        "--profile",
        metavar="NAME",
        help=f"the kind of path: {', '.join(profiles.NAMES)}, or your own "
        f"in seconds and hertz, such as {profiles.OWN_EXAMPLE} (default: {profiles.DEFAULT}, "
        "and receive finds it)",
    )
    parser.add_argument(
        "--bandwidth",
        "--symbol-rate",
        type=frequency,
        metavar="HZ",
        help="that the signal fills, and in which its SNR counts (default: half the "
        "sample rate, or the profile's usual one)",
    )
    parser.add_argument("--rate", type=frequency, metavar="HZ", help=rate_help)
    parser.add_argument(
        "--sps",
        type=float,
        help=f"the sample rate over the bandwidth, up to {MOST_SPS}, whole or not "
        f"(default {profiles.DEFAULT_SPS})",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=Endpoint.timeout,
        metavar="SECONDS",
        help=f"{timeout_help} (default %(default)g; inf waits for ever)",
    )


def add_link_arguments(parser: argparse.ArgumentParser, timeout_help: str) -> None:
    allow_negative_values(parser)
    parser.add_argument(
        "--format",
        metavar="NAME",
        help=f"of the samples, whatever the name says: {', '.join(MAIN_NAMES)} or wav, "
        "or audio for a voice radio",
    )
    add_timing_arguments(parser, "sample rate, such as 2M", timeout_help)
    add_radio_arguments(parser, "radio")


def profile_of(args: argparse.Namespace) -> profiles.Profile:
    return profiles.as_profile(args.profile, args.bandwidth)


def endpoint_of(address: str, args: argparse.Namespace) -> Endpoint:
    kind, rate = kind_of(address), args.rate
    if rate is None and kind.is_real_time and not kind.is_sound:
        rate = implied_rate(profile_of(args), args.sps)
    return Endpoint(
        address, rate, timeout=args.timeout, format=args.format, **radio_arguments(args)
    )


def keep_stdout_for(target: object) -> contextlib.AbstractContextManager[None]:
    return stdout_reserved() if str(target) == STANDARD else contextlib.nullcontext()


@contextlib.contextmanager
def show_progress() -> Iterator[Reporter]:
    """One line within 80 columns on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import progress  # it is slow to import
    from rich.console import Console

    columns = (
        progress.BarColumn(12),
        progress.DownloadColumn(),
        progress.TransferSpeedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, transient=True, speed_estimate_period=10
    ) as bar:
        task = bar.add_task("", total=None)

        def show(report: Report) -> None:
            snr = "" if math.isnan(report.snr_db) else f"{report.snr_db:.1f} dB "
            level = report.level and f"\n{report.level}"
            # What an earlier run left must not count as speed.
            if bar.tasks[0].total is None and report.total is not None:
                bar.reset(task, total=report.total, completed=report.done)
            bar.update(task, completed=report.done, description=snr + report.state + level)

        yield show
