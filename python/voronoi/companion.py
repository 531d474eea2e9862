# SPDX-License-Identifier: GPL-3.0-or-later
"""The values of Companion's blocks while they are edited, from their fields.

Companion prints a block's whole expression before the reason that it failed, so those are one call.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from . import _native
from .modem import profiles, resampling
from .schemes import catalog, codes
from .schemes.advice import fastest_reliable_scheme
from .schemes.design import Scheme

DEFAULT_SCHEME = "leech-72-reliable"
_LABEL_MILLISECONDS = 200
_MARGIN = 40  # pixels


class FieldError(TypeError):
    """Companion logs a traceback for any other kind, at each edit."""


def _from_fields(make: Callable[[SimpleNamespace], Any]) -> Callable[[dict[str, Any]], Any]:
    @functools.wraps(make)
    def evaluate(fields: dict[str, Any]) -> Any:
        try:
            return make(SimpleNamespace(**fields))
        except (ValueError, OSError) as error:
            raise FieldError(error) from None

    return evaluate


def _check_numbers(block: SimpleNamespace, **labels: str) -> None:
    for key, label in labels.items():
        value, kind = vars(block)[key], int | float if key == "ball_default" else int
        if value is not None and not (isinstance(value, kind) and abs(value) < 2**31):
            wanted = "whole number" if kind is int else "number"
            raise ValueError(f"{label} must be a {wanted} or None, not {value!r}")


def _coding(block: SimpleNamespace) -> dict[str, Any]:
    if block.coding != "listed":
        _check_numbers(block, iterations="Max Iterations")
        return {
            "frame": block.frame,
            "iterations": block.iterations,
            "code_rates": block.code_rates,
        }
    listed = [] if block.codes is None else block.codes
    if not (isinstance(listed, list | tuple) and all(isinstance(c, _native.Code) for c in listed)):
        raise ValueError(
            "Code of Each Level must list Voronoi Component Code IDs, as [code0, code1]"
        )
    return {"codes": block.codes}


def _name(block: SimpleNamespace) -> str:
    return str(block.other if block.choice == "other" else block.choice)


@_from_fields
def scheme_profile(block: SimpleNamespace) -> str:
    """The Scheme block's profile, where it counts."""
    return str(block.profile) if block.by == "snr" and block.modem == "True" else profiles.DEFAULT


@_from_fields
def has_shaping(block: SimpleNamespace) -> bool:
    if block.by != "snr":
        return _name(block).startswith(("trellis", "ladder"))
    choice = scheme_profile(vars(block))
    if choice == profiles.DEFAULT:
        return bool(block.fading != "True")
    path = None if choice == profiles.OWN else profiles.profile(choice).at(None)
    return path is not None and not profiles.signal_of(path).traits.uses_fading_rungs


def _by_snr(block: SimpleNamespace) -> Any:
    choice = scheme_profile(vars(block))
    if choice != profiles.DEFAULT:
        path = modem_profile(choice, block.bandwidth, block.delay_s, block.doppler_hz)
        return path.fastest_scheme(block.snr_db, block.shaping)
    modem, fading = block.modem == "True", block.fading == "True"
    size = int(block.frame_samples)
    return fastest_reliable_scheme(block.snr_db, modem, size, block.shaping, fading)


@_from_fields
def scheme(block: SimpleNamespace) -> Any:
    if block.by == "snr":
        return _by_snr(block)
    _check_numbers(block, ball_radius2="Ball R^2", ball_default="Ball Default r")
    name = _name(block)
    keywords = _coding(block) | {"planes": block.planes, "offset": block.offset}
    keywords |= {"ball_radius2": block.ball_radius2}
    if block.ball_default is not None:
        keywords["ball_default"] = block.ball_default
    if "trellis" in name and block.states != "None":
        keywords["states"] = int(block.states)
    if has_shaping(vars(block)):
        keywords["shaping"] = block.shaping
    try:
        return catalog.as_scheme(catalog.scheme(name, **keywords))
    except ValueError as error:
        raise ValueError(str(error).replace("code_rates", "Code Rates")) from None


def _scheme_if_valid(fields: dict[str, Any]) -> Any:
    """The block's value reports a mistake, so its labels need not."""
    try:
        return scheme(fields)
    except TypeError:
        return None


def is_as_in_menu(fields: dict[str, Any]) -> bool:
    """Whether the rate and the SNR in the Scheme menu's text hold for the block."""
    if fields["by"] == "snr" or fields["choice"] == "other":
        return False
    made = _scheme_if_valid(fields)
    return made is not None and not made.options


def scheme_label(fields: dict[str, Any]) -> str:
    made = _scheme_if_valid(fields)
    return "No scheme" if made is None else f"{made.name}, {made.rate:.2f} bits"


def canvas_scheme(variables: dict[str, Any]) -> Scheme:
    """What a block takes whose Scheme is Automatic, among the flowgraph's variables."""
    found = {name: value for name, value in variables.items() if isinstance(value, Scheme)}
    if isinstance(variables.get("scheme"), str):
        raise FieldError("to follow the variable scheme, type its ID here")
    if len(found) > 1 and "scheme" not in found:
        raise FieldError(
            f"there are several schemes, so type one's ID here: {', '.join(sorted(found))}"
        )
    return found.get("scheme") or next(iter(found.values()), None) or _default_scheme()


@functools.cache
def _default_scheme() -> Scheme:
    return catalog.as_scheme(DEFAULT_SCHEME)


def demapper_level(scheme: Scheme, level: int | None = None) -> int:
    """By default the first of the uncoded levels at the top at which decisions can start."""
    if level is not None:
        return level
    starts = (i for i in scheme.active_levels if scheme.labeling.planes_below(i) is not None)
    return next((i for i in starts if all(code.is_uncoded for code in scheme.codes[i:])), 0)


def status_label(window: Any, name: str) -> Any:
    """A label that follows the status of the flowgraph's block `name`, or None with no window."""
    if not hasattr(window, "top_layout"):
        return None
    from PyQt5 import Qt

    label, block = Qt.QLabel(objectName=name, textFormat=Qt.Qt.PlainText), getattr(window, name)
    label.setSizePolicy(Qt.QSizePolicy.Preferred, Qt.QSizePolicy.Maximum)

    def update() -> None:
        before = label.sizeHint()
        label.setText(f"{name}: {block.status_text()}")
        if before.expandedTo(label.sizeHint()) != before:  # the window would rather scroll
            window.top_layout.activate()
            needed = window.top_widget.minimumSizeHint() + Qt.QSize(_MARGIN, _MARGIN)
            window.resize(window.size().expandedTo(needed))

    Qt.QTimer(label, interval=_LABEL_MILLISECONDS, timeout=update).start()
    return label


def _rate(block: SimpleNamespace) -> str:
    return str(block.short_rate if block.frame == "short" else block.normal_rate)


@_from_fields
def code(block: SimpleNamespace) -> Any:
    if block.kind == "dvbs2":
        return codes.dvbs2_code(_rate(block), block.frame, block.iterations)
    if block.kind == "nr":
        return codes.nr_code(block.information_bits, block.length, block.iterations)
    if block.kind == "alist":
        return codes.alist_code(block.path, block.iterations)
    if block.kind == "gr_fec":
        gap = block.gap if block.encoder == "gap" else None
        return codes.gr_fec_ldpc_code(block.path, block.iterations, gap)
    return _native.frozen() if block.kind == "frozen" else _native.uncoded()


@_from_fields
def decoder(block: SimpleNamespace) -> Any:
    return codes.dvbs2_decoder(_rate(block), block.frame, block.iterations, block.scale)


def modem_profile(choice: str, bandwidth: Any, delay_s: Any, doppler_hz: Any) -> profiles.Profile:
    """Fields that the menu hides do not count."""
    if choice == profiles.OWN:
        return profiles.profile(choice, bandwidth, delay=delay_s, doppler=doppler_hz)
    if choice == "any":
        return profiles.as_profile(None, bandwidth)
    is_one_carrier = choice in ("direct", "low-peak")
    # With its usual band now, since the transmitter alone may know a sample rate.
    return profiles.profile(choice, None if is_one_carrier else bandwidth).at(None)


def heard_profile(choice: str, bandwidth: Any, delay_s: Any, doppler_hz: Any) -> dict[str, Any]:
    """modem_rx's keywords."""
    if choice == "any":
        return {"bandwidth": bandwidth}
    return {"profile": modem_profile(choice, bandwidth, delay_s, doppler_hz)}


def bandwidth_suits_profile(choice: str, bandwidth: Any, delay_s: Any, doppler_hz: Any) -> bool:
    """Companion shows a failed assertion's text but never its exception, so the name must tell."""
    try:
        profiles.signal_of(modem_profile(choice, bandwidth, delay_s, doppler_hz))
    except (ValueError, TypeError):
        return False
    return True


def least_sps(choice: str, bandwidth: Any, delay_s: Any, doppler_hz: Any) -> float:
    return resampling.least_sps(modem_profile(choice, bandwidth, delay_s, doppler_hz))


def multipath(
    choice: str | None,
    sample_rate: Any,
    delays_s: Any,
    powers_db: Any,
    taps: Any,
    delay_scale: Any,
    doppler_hz: Any,
    spectrum: Any,
    k_db: Any,
) -> dict[str, Any]:
    """The Radio Channel's keywords. Fields that its menu hides are left at their defaults."""
    fades = choice not in (None, "taps")
    return {
        "multipath": None if choice in ("paths", "taps") else choice,
        "sample_rate": sample_rate,
        "delays_s": delays_s if choice in ("paths", "taps") else (),
        "powers_db": powers_db if choice == "paths" else (),
        "taps": taps if choice == "taps" else (),
        "delay_scale": 1 if choice == "flat" else delay_scale,
        "doppler_hz": doppler_hz if fades else None,
        "spectrum": spectrum if fades else None,
        "k_db": k_db if fades else None,
    }
