# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name. What a name stands for is in the C++ library's catalog."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._native import Code
from .codes import Rate, rate_name
from .design import Scheme, checked_offset, checked_planes, checked_states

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
    if match := re.fullmatch(r"ladder-(\d+\.?\d*)(-\d+)?", name):
        rungs = [r for r in _native.ladder_rungs() if r.name.split("-")[2:] == name.split("-")[2:]]
        close = [r.name for r in sorted(rungs, key=lambda r: abs(r.rate - float(match[1])))[:2]]
    return f"; did you mean {', '.join(close)}?" if close else ""


def _listed(rates: Rate | Sequence[Rate]) -> list[str]:
    if isinstance(rates, str):
        rates = rates.replace(",", " ").split()
    if isinstance(rates, Sequence) and not rates:
        raise ValueError("code_rates is empty; an uncoded level has the rate 1")
    return [rate_name(rate) for rate in (rates if isinstance(rates, Sequence) else [rates])]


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
) -> Scheme:
    """The scheme CONSTELLATION-gray, -hybrid, -sp or -reliable, with "-uncoded" for no codes.

    A rung of the ladder is "ladder-RATE", or with short frames "ladder-RATE-SAMPLES".

    `code_rates` has a DVB-S2 rate, 0 (frozen) or 1 (uncoded) for each level from the first; `codes`
    has code objects instead. `frame`, `iterations` and `arithmetic` go to dvbs2_code(), `planes` to
    labeling(), `states` and `offset` to constellation(), and the ball's parameters to Scheme.
    `shaping` "peak" makes a trellis avoid the peaks of the modem's waveform, for an amplifier.
    """
    given = dict(locals())
    if not isinstance(name, str):
        raise TypeError(f"a scheme's name is a string such as 'leech-72-hybrid', not {name!r}")
    name = ascii(name.strip().lower()[:_LONGEST_NAME])[1:-1]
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
    defaults = scheme.__kwdefaults__ or {}
    return {
        key: arguments[key]
        for key, default in defaults.items()
        if arguments[key] is not None and (default is None or arguments[key] != default)
    }


def as_scheme(scheme_or_name: Scheme | str) -> Scheme:
    return scheme_or_name if isinstance(scheme_or_name, Scheme) else scheme(scheme_or_name)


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
