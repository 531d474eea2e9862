# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name. What a name stands for is in the C++ library's catalog."""

import difflib
import inspect
import re
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .. import _native
from .._native import Code
from .codes import Rate, rate_name
from .design import Scheme, checked_offset, checked_planes, checked_states
from .pas import Pas
from .pickling import remembered

AnyScheme = Scheme | Pas

KINDS = tuple(_native.scheme_kinds())
SHAPINGS = ("power", "peak")
PAPER_SCHEMES = tuple(_native.paper_scheme_names())
TRELLIS_SCHEMES = tuple(_native.trellis_scheme_names())
RELIABLE_SCHEMES = tuple(_native.reliable_scheme_names())

_LONGEST_NAME = 60


def scheme_names() -> list[str]:
    """The schemes that menus offer. scheme() also takes any other constellation's name."""
    return [*PAPER_SCHEMES, *TRELLIS_SCHEMES, *RELIABLE_SCHEMES]


def _nearest(name: str) -> str:
    close = difflib.get_close_matches(name, scheme_names(), n=3, cutoff=0.4)
    if match := re.fullmatch(r"(?:ladder|fading)-(\d+\.?\d*)(-\d+)?", name):
        every = _native.fading_rungs() if name.startswith("fading") else _native.ladder_rungs()
        rungs = [r for r in every if r.name.split("-")[2:] == name.split("-")[2:]]
        close = [r.name for r in sorted(rungs, key=lambda r: abs(r.rate - float(match[1])))[:2]]
    return f"; did you mean {', '.join(close)}?" if close else ""


def _listed(rates: Rate | Sequence[Rate]) -> list[str]:
    if isinstance(rates, str):
        rates = rates.replace(",", " ").split()
    if isinstance(rates, Sequence) and not rates:
        raise ValueError("code_rates is empty; an uncoded level has the rate 1")
    return [rate_name(rate) for rate in (rates if isinstance(rates, Sequence) else [rates])]


# With Any in place of Pas, typed callers need no check before they give the result to a block.
@remembered
def scheme(
    name: str,
    *,
    code_rates: Rate | Sequence[Rate] | None = None,
    codes: Sequence[Code] | None = None,
    frame: str = "normal",
    iterations: int | None = None,
    arithmetic: str = "fixed",
    planes: int | Sequence[int] | None = None,
    states: int | None = None,
    offset: ArrayLike | None = None,
    ball_radius2: int | None = None,
    ball_default: float = 20.0,
    shaping: str = "power",
) -> Scheme | Any:
    """The scheme CONSTELLATION-gray, -hybrid, -sp or -reliable, with "-uncoded" for no codes.

    CONSTELLATION-fading shapes first and puts one code over all bits, whose parity fills `planes`
    more planes below the constellation's points.

    A rung is "ladder-RATE" or "fading-RATE", with "-SYMBOLS" appended for short frames.
    "pas-RATE" is a Pas, the probabilistic-shaping baseline, which has no blocks.

    `code_rates` has a DVB-S2 rate, 0 (frozen) or 1 (uncoded) for each level from the first; `codes`
    has code objects instead. `frame`, `iterations` and `arithmetic` go to dvbs2_code(), `planes` to
    labeling(), `states` and `offset` to constellation(), and the ball's parameters to Scheme.
    `shaping` "peak" makes a trellis avoid the peaks of the modem's waveform, for an amplifier.
    """
    given = dict(locals())
    if not isinstance(name, str):
        raise TypeError(f"a scheme's name is a string such as 'leech-72-hybrid', not {name!r}")
    name = ascii(name.strip().lower()[:_LONGEST_NAME])[1:-1]
    if name.startswith("pas-"):
        return _pas(name, _changed(given))
    try:
        built = _native.named_scheme(
            name,
            None if code_rates is None else _listed(code_rates),
            None if codes is None else list(codes),
            frame,
            iterations,
            arithmetic,
            checked_planes(planes),
            checked_offset(offset),
            checked_states(states),
            ball_radius2,
            ball_default,
            shaping,
        )
    except ValueError as error:
        if name in _native.possible_scheme_names():
            raise
        raise ValueError(f"{error}{_nearest(name)}") from None

    return Scheme._from_catalog(built, name, _changed(given))


def _changed(arguments: dict[str, Any]) -> dict[str, Any]:
    defaults = inspect.unwrap(scheme).__kwdefaults__ or {}
    return {
        key: arguments[key]
        for key, default in defaults.items()
        if arguments[key] is not None and (default is None or arguments[key] != default)
    }


def _pas(name: str, options: dict[str, Any]) -> Pas:
    if not (match := re.fullmatch(r"pas-(\d+\.?\d*)", name)):
        raise ValueError(f"PAS is named by its bits a symbol, such as pas-7.3, not {name!r}")
    keywords = dict(options)
    if "code_rates" in keywords:
        keywords["code_rate"], *more = _listed(keywords.pop("code_rates"))
        if more:
            raise ValueError("PAS has one code, so code_rates has one rate")
    if strays := keywords.keys() - {"code_rate", "frame", "iterations", "arithmetic"}:
        stray = min(strays)
        raise ValueError(f"PAS takes code_rates, frame, iterations and arithmetic, not {stray}")
    built = Pas(float(match[1]), **keywords)
    built.name, built.options = name, options
    return built


def as_any_scheme(scheme_or_name: AnyScheme | str) -> AnyScheme:
    return scheme_or_name if isinstance(scheme_or_name, AnyScheme) else scheme(scheme_or_name)


def as_scheme(scheme_or_name: AnyScheme | str) -> Scheme:
    """One that has blocks and labels."""
    found = as_any_scheme(scheme_or_name)
    if isinstance(found, Pas):
        raise ValueError(
            f"{found.name} has no blocks, levels or modem: PAS works with encode() and decode(), "
            "and in ber, threshold, rates and info"
        )
    return found


@remembered
def with_shaping(scheme_or_name: Scheme | str, shaping: str) -> Scheme:
    """The scheme with its trellis searched for "power" or "peak". Any other stays as it is."""
    given = as_scheme(scheme_or_name)
    built = _native.with_shaping(given, shaping)
    if built.shaping == given.shaping:
        return given
    options = {key: value for key, value in given.options.items() if key != "shaping"}
    if shaping != "power":
        options["shaping"] = shaping
    return Scheme._from_catalog(built, given.name, options)
