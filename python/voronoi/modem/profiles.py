# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of path that the modem's signal can be made for, and what suits each."""

from __future__ import annotations

import functools
import re
from decimal import Decimal

from .. import _native
from ..common.notes import hertz
from ..schemes.advice import fastest_of
from ..schemes.design import Scheme

OWN = "own"
NAMES = tuple(_native.profile_names())
DEFAULT = NAMES[0]
VOICE_NAMES = tuple(name for name in NAMES if _native.Profile(name).has_own_band)
OWN_EXAMPLE = "delay=20e-6,doppler=10"

DEFAULT_SPS = 2
DEFAULT_SCHEME = "trellis-7-reliable"
_DEFAULT_FADING_RATE = 3

_SETTING = re.compile(
    r"(delay|doppler) ?[=:] ?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?) ?([a-z]*)"
)
# Each with its power of ten.
_UNITS = {
    "delay": {"": 0, "s": 0, "ms": -3, "us": -6, "ns": -9},
    "doppler": {"": 0, "hz": 0, "khz": 3},
}


class Profile(_native.Profile):
    """A kind of path, and the signal that suits it. `voronoi.profile()` makes one.

    A bandwidth of None is left to follow from the sample rate.
    """

    def __reduce__(self) -> tuple[type[Profile], tuple[str, float | None, float, float]]:
        return Profile, (self.name, self.bandwidth_hz, self.delay_s, self.doppler_hz)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.__reduce__())

    def __repr__(self) -> str:
        return f"<Profile {self}>"

    @property
    def text(self) -> str:
        """What --profile takes."""
        own = f"delay={self.delay_s:.15g},doppler={self.doppler_hz:.15g}"
        return own if self.name == OWN else self.name

    def __str__(self) -> str:
        return self.text + (f" in {hertz(self.bandwidth_hz)}" if self.bandwidth_hz else "")

    def within(self, bandwidth: float | None) -> Profile:
        return Profile(self.name, bandwidth, self.delay_s, self.doppler_hz)

    def at(self, sample_rate: float | None, sps: float | None = None) -> Profile:
        """With the bandwidth that holds at this rate, if it has none of its own."""
        if self.bandwidth_hz is not None:
            return self
        if sample_rate is not None and (sps or not self.has_own_band):
            return self.within(sample_rate / (sps or DEFAULT_SPS))
        return self.within(self.usual_bandwidth_hz)

    @property
    def backoff_db(self) -> float:
        """modem_tx's default."""
        return signal_of(self).traits.backoff_db

    def needed_snr_db(self, shaping: str = "power") -> dict[str, float]:
        """The SNR in the band that each rung for a stream needs, the slowest first."""
        signal = signal_of(self)
        return {rung.name: signal.rung_snr_db(rung, shaping) for rung in signal.rungs()}

    def fastest_scheme(self, snr_db: float, shaping: str = "power") -> Scheme:
        """The fastest rung that works with this profile, at this SNR in the band."""
        return fastest_of(
            self.needed_snr_db(shaping), snr_db, shaping, f" with the profile {self.text}"
        )


ProfileLike = Profile | str


def profile(
    name: Profile | str = OWN,
    bandwidth: float | None = None,
    *,
    delay: float | None = None,
    doppler: float | None = None,
) -> Profile:
    """One of "direct", "low-peak", "multipath", "ssb", "hf" and "fm", or your own.

    That has a `delay` and a `doppler` spread, in seconds and hertz. The name may also be text such
    as "delay=20e-6,doppler=10".
    """
    if not isinstance(name, Profile | str):
        raise TypeError(f"a profile is a name or a voronoi.Profile, not {name!r:.40}")
    if isinstance(name, str) and not re.search("[=:]", name):
        return Profile(name.strip().lower(), bandwidth, delay, doppler)
    if (delay, doppler) != (None, None):
        raise ValueError("the delay and the Doppler spread are given twice")
    path = _parsed(name) if isinstance(name, str) else name
    if bandwidth is not None and path.bandwidth_hz not in (None, bandwidth):
        raise ValueError(f"the profile is {path}, so its bandwidth cannot be {hertz(bandwidth)}")
    return path if bandwidth is None else path.within(bandwidth)


def _parsed(text: str) -> Profile:
    numbers: dict[str, float] = {}
    plain = text.lower().replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
    for entry in filter(str.strip, re.split("[,;]", plain)):
        match = _SETTING.fullmatch(" ".join(entry.split()))
        if not match or match[1] in numbers or match[3] not in _UNITS[match[1]]:
            raise ValueError(
                f"{entry.strip()!r:.40} is no part of a profile: give the delay in seconds and the "
                f"Doppler spread in hertz, once each, as in {OWN_EXAMPLE}"
            )
        numbers[match[1]] = float(Decimal(match[2]).scaleb(_UNITS[match[1]][match[3]]))
    return Profile(OWN, None, numbers.get("delay"), numbers.get("doppler"))


def as_profile(given: ProfileLike | None, bandwidth: float | None = None) -> Profile:
    """What a transmitter sends."""
    return profile(DEFAULT if given is None else given, bandwidth)


@functools.lru_cache(16)
def signal_of(path: Profile) -> _native.ModemSignal:
    return _native.ModemSignal(path)


def default_scheme(path: Profile) -> str:
    signal = signal_of(path)
    if not signal.traits.uses_fading_rungs:
        return DEFAULT_SCHEME
    return min(signal.rungs(), key=lambda rung: abs(rung.rate - _DEFAULT_FADING_RATE)).name
