# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that the laboratory's commands share."""

import argparse
import importlib.util
import re
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

from .._native import Code, constellation_names
from ..channels import Channel, as_channel
from ..channels.names import KINDS
from ..common.notes import note
from ..common.snr_lists import parse_snrs
from ..lab.simulated_links import MODES
from ..schemes.catalog import SHAPINGS, AnyScheme, scheme
from ..schemes.codes import nr_code
from .parsing import allow_negative_values, decimal_comma_reading, may_have_decimal_comma

_SCHEME_KEYWORDS = (
    *("code_rates", "frame", "iterations", "arithmetic"),
    *("planes", "states", "ball_radius2", "ball_default", "shaping"),
)
_USERS_OBJECT = re.compile(r"(.*\.py)(?::(.*))?", re.DOTALL)


def count(text: str) -> int:
    """A whole number, also as 1e6."""
    if not re.fullmatch(r"[-+]?\d[\d_]{0,24}(\.\d*)?([eE]\+?\d\d?)?", text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    value = Decimal(text)
    if value != int(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(value)


def whole_numbers(text: str) -> list[int]:
    return [count(part) for part in text.replace(",", " ").split()]


def _small_count(text: str) -> int:
    if abs(value := count(text)) >= 2**31:
        raise argparse.ArgumentTypeError(f"{text} is far too large")
    return value


def add_snr(parser: argparse.ArgumentParser, default: str = "", required: bool = True) -> None:
    allow_negative_values(parser)
    parser.add_argument(
        "--snr",
        required=required and not default,
        action="append",
        metavar="DB",
        help="SNRs in dB: 17, 17,17.5 or START:STOP:STEP such as 17:18:0.1"
        + f" (default {default})" * bool(default),
    )


def snrs_of(args: argparse.Namespace) -> list[float]:
    try:
        snrs = parse_snrs(",".join(args.snr))
    except ValueError as error:
        if not any(map(may_have_decimal_comma, args.snr)):
            raise
        raise ValueError(f"{error}; commas separate SNRs, and a fraction needs a point") from None
    for reading in filter(None, map(decimal_comma_reading, args.snr)):
        note(reading)
    return snrs


def add_json(parser: argparse.ArgumentParser | argparse._MutuallyExclusiveGroup) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_schemes(parser: argparse.ArgumentParser, number: str | int = "+") -> None:
    parser.add_argument(
        "schemes", nargs=number, metavar="SCHEME", help="a name such as leech-72-hybrid"
    )
    add = parser.add_argument_group("changes to the schemes").add_argument
    add("--code-rates", metavar="R,...", help="from the first level: a DVB-S2 rate, 0 or 1")
    add(
        "--code",
        action="append",
        metavar="CODE",
        help="instead, for each level: nr:BITS/LENGTH for 5G NR, or your own as FILE.py:NAME",
    )
    add("--frame", type=str.lower, choices=("normal", "short"), help="of the DVB-S2 codes")
    add(
        "--iterations",
        type=_small_count,
        metavar="N",
        help="of the LDPC decoder (default 50; 100 on the ladder)",
    )
    add("--arithmetic", type=str.lower, choices=("fixed", "float"), help="of the LDPC decoder")
    add("--planes", type=whole_numbers, metavar="P,...", help="of hybrid or sp labels (default 1)")
    add("--states", type=_small_count, metavar="N", help="of a trellis: 4 to 1024 (default 256)")
    add("--shaping", type=str.lower, choices=SHAPINGS, help="of a trellis (default power)")
    add("--ball-radius2", type=_small_count, metavar="R2", help="the paper's R^2, in paper mode")
    add("--ball-default", type=float, metavar="R", help="the paper's r (default 20)")


def _code_named(text: str, decoder: dict[str, Any]) -> Code:
    if match := re.fullmatch(r"nr:(\d{1,9})/(\d{1,9})", text.strip(), re.IGNORECASE):
        return nr_code(int(match[1]), int(match[2]), **decoder)
    if not (match := re.fullmatch(_USERS_OBJECT, text)):
        raise ValueError(
            f"a code is nr:BITS/LENGTH, as in nr:8448/9504, or FILE.py:NAME, not {text!r}"
        )
    if decoder:
        raise ValueError(f"--{min(decoder)} cannot change a code from a file")
    code = _from_file(Path(match[1]), match[2] or "code", "--code FILE.py:NAME")
    if not isinstance(code, Code):
        raise ValueError(f"{text} is a {type(code).__name__}, and not a voronoi.Code")
    return code


def schemes_of(args: argparse.Namespace, allow_constellations: bool = False) -> list[AnyScheme]:
    """If allowed, a bare constellation stands for its uncoded Gray scheme."""
    keywords = {key: value for key in _SCHEME_KEYWORDS if (value := vars(args)[key]) is not None}
    if args.code:
        decoder = {key: keywords.pop(key) for key in ("iterations", "arithmetic") & keywords.keys()}
        keywords["codes"] = [_code_named(text, decoder) for text in args.code]
    bare = constellation_names() if allow_constellations else []
    names = [name.strip().lower() for name in args.schemes]
    return [scheme(f"{name}-gray-uncoded" if name in bare else name, **keywords) for name in names]


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=count, default=0, metavar="N", help="of the data and the noise (default 0)"
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    add_seed(parser)
    add = parser.add_argument_group("running").add_argument
    add("--workers", type=count, metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("-q", "--quiet", action="store_true", help="show no progress")


def add_simulation(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--channel",
        default="awgn",
        metavar="KIND[:NAME=VALUE,...]",
        help=f"{', '.join(KINDS)} (default awgn), or your own as FILE.py:FUNCTION",
    )
    add("--mode", type=str.lower, choices=MODES, default="best", help="the receiver (default best)")
    add("--estimate-noise", action="store_true", help="do not tell the receiver the SNR")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="keep results in this file as they arrive, and carry on from what it holds",
    )
    add_workers(parser)


def _from_file(path: Path, name: str, usage: str) -> Any:
    spec = importlib.util.spec_from_file_location("users_file", path)
    if not (path.is_file() and spec and spec.loader):
        raise ValueError(f"there is no file {path}")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))
    try:
        spec.loader.exec_module(module)
    finally:
        del sys.modules[spec.name]  # so that a cluster is sent the code itself
    if not hasattr(module, name):
        raise ValueError(f"{path} has no {name!r}; write {usage}")
    return getattr(module, name)


def channel_of(args: argparse.Namespace) -> Channel:
    if not (match := re.fullmatch(_USERS_OBJECT, args.channel)):
        return as_channel(args.channel)
    path, name = Path(match[1]), match[2] or "channel"
    function = _from_file(path, name, "--channel FILE.py:FUNCTION")
    try:
        return as_channel(function)
    except TypeError as error:
        raise ValueError(f"{name} in {path}: {error}") from None


def simulation_of(args: argparse.Namespace) -> dict[str, Any]:
    keys = ("mode", "estimate_noise", "seed", "workers", "scheduler")
    return {key: vars(args)[key] for key in keys} | {
        "path": args.output,
        "channel": channel_of(args),
    }
