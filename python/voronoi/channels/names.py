# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels as text: KIND or KIND:SETTING=VALUE,... Results files and the command line use it."""

import dataclasses
import re

from .amplifier import Amplifier
from .awgn import Awgn
from .channel import Channel
from .fading import Rayleigh, Rician
from .function import ChannelFunction, Function
from .multipath import Multipath
from .phase_noise import PhaseNoise
from .radio import Radio

ChannelLike = Channel | ChannelFunction | str

KINDS = {
    "awgn": Awgn,
    "rayleigh": Rayleigh,
    "rician": Rician,
    "phase-noise": PhaseNoise,
    "amplifier": Amplifier,
    "multipath": Multipath,
    "radio": Radio,
}
_KIND_NAMES = {kind: name for name, kind in KINDS.items()}
_WORDS = "profile", "multipath", "spectrum"
_LISTS = "delays_s", "powers_db", "taps"

# Up to the next comma that is not within brackets.
_ENTRY = re.compile(r"(?:[^,\[]+|\[[^\]]*\]?)+")


def is_built_in(channel: Channel) -> bool:
    return type(channel) in _KIND_NAMES


def as_channel(channel: ChannelLike) -> Channel:
    """From a Channel, a function as Function takes it, or text such as "rician:k_db=6"."""
    if isinstance(channel, type) and issubclass(channel, Channel):
        raise TypeError(f"give a channel such as {channel.__name__}(), not its class")
    if isinstance(channel, Channel):
        return channel
    if isinstance(channel, str):
        return _parsed(channel)
    if callable(channel):
        return Function(channel)
    raise TypeError(f"a channel is a name, a Channel or a function, not {channel!r}")


def _number(key: str, text: str) -> complex | None:
    for kind in (int, float, complex):
        try:
            return None if text == "none" else kind(text)
        except ValueError:
            continue
    raise ValueError(f"the channel's {key} must be a number, not {text[:40]!r}")


def _value(key: str, text: str) -> object:
    if key in _WORDS:
        return None if text == "none" else text.replace("_", "-")
    if key in _LISTS and text.startswith("[") and text.endswith("]"):
        return [_number(key, part.strip()) for part in text[1:-1].split(",") if text[1:-1]]
    if key in _LISTS:
        raise ValueError(f"write the channel's {key} as a list, such as {key}=[1,2]")
    return _number(key, text)


def _parsed(text: str) -> Channel:
    name, _, listed = (part.strip() for part in text.lower().partition(":"))
    kind = KINDS.get(name.replace("_", "-"))
    if kind is None:
        raise ValueError(f"there is no channel {name[:40]!r}; choose from {', '.join(KINDS)}")
    known = [field.name for field in dataclasses.fields(kind)]
    settings = {}
    for entry in filter(str.strip, _ENTRY.findall(listed)):
        key, _, value = (part.strip() for part in entry.partition("="))
        if (key := key.replace("-", "_")) not in known or key in settings:
            offered = f"has {', '.join(known)}, each once as NAME=VALUE" if known else "has none"
            raise ValueError(f"{key[:40]!r} is no setting here: the channel {name} {offered}")
        settings[key] = _value(key, value)
    try:
        channel: Channel = kind(**settings)
    except TypeError as error:
        raise ValueError(str(error)) from None
    return channel


def _text(value: object) -> str:
    if isinstance(value, tuple):
        parts = (_text(part if part.imag else part.real).strip("()") for part in value)
        return f"[{','.join(parts)}]"
    return repr(float(value)).removesuffix(".0") if isinstance(value, int | float) else str(value)


def name_of(channel: Channel) -> str:
    """as_channel() reads a built-in channel's name back. Long ones have only what was changed."""
    if isinstance(channel, Function):
        return f"custom:{channel._name()}"
    if not (is_built_in(channel) and dataclasses.is_dataclass(channel)):
        return f"custom:{type(channel).__name__}"
    settings = [
        f"{field.name}={_text(value)}"
        for field in dataclasses.fields(channel)
        if (value := getattr(channel, field.name)) != field.default
        or not isinstance(channel, Radio | Multipath)
    ]
    return f"{_KIND_NAMES[type(channel)]}:{','.join(settings)}".rstrip(":")
