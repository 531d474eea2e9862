# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of path that the modem's signal can be made for, and what suits each."""

from __future__ import annotations

import dataclasses
import functools
import re
from decimal import Decimal

from .. import _native
from ..catalog import scheme
from ..design import Scheme
from ..notes import hertz

OWN = "own"
_NAMED = {entry.name: entry for entry in _native.named_profiles()}
NAMES = tuple(_NAMED)
VOICE_NAMES = tuple(name for name, entry in _NAMED.items() if entry.has_own_band)
OWN_EXAMPLE = "delay=20e-6,doppler=10"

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


@dataclasses.dataclass(frozen=True)
class Profile:
    """A kind of path, which both ends must share. `voronoi.profile()` makes one.

    With a profile, `sps` is the sample rate over the bandwidth, an SNR is that in the bandwidth,
    and offsets are in bandwidths. A bandwidth of None is left to follow from the sample rate.
    """

    name: str
    bandwidth_hz: float | None = None
    delay_s: float | None = None
    doppler_hz: float | None = None

    def __post_init__(self) -> None:
        path = self.delay_s, self.doppler_hz
        if self.name == OWN:
            if self.delay_s is None or self.doppler_hz is None:
                raise ValueError(f"your own profile needs both numbers, as in {OWN_EXAMPLE}")
            band = 1 if self.bandwidth_hz is None else self.bandwidth_hz
            _native.own_profile(self.delay_s, self.doppler_hz, band)
            return
        if self.name not in _NAMED:
            raise ValueError(
                f"there is no profile {self.name!r:.40}: take one of {', '.join(NAMES)}, or "
                f"describe the path as in {OWN_EXAMPLE}"
            )
        entry = _native.named_profile(self.name, self.bandwidth_hz)
        if path not in ((None, None), (entry.delay_s, entry.doppler_hz)):
            raise ValueError(f"{self.name} has its own delay and Doppler spread: give no name")
        object.__setattr__(self, "delay_s", entry.delay_s)
        object.__setattr__(self, "doppler_hz", entry.doppler_hz)

    @property
    def text(self) -> str:
        """What --profile takes."""
        own = f"delay={self.delay_s:.15g},doppler={self.doppler_hz:.15g}"
        return own if self.name == OWN else self.name

    def __str__(self) -> str:
        return self.text + (f" in {hertz(self.bandwidth_hz)}" if self.bandwidth_hz else "")

    def at(self, sample_rate: float | None, sps: float | None = None) -> Profile:
        """With the bandwidth that holds at this rate, if it has none of its own."""
        if self.bandwidth_hz is not None:
            return self
        entry = _NAMED.get(self.name)
        if sample_rate is not None and (sps or not (entry and entry.has_own_band)):
            return dataclasses.replace(self, bandwidth_hz=sample_rate / (sps or 2))
        return dataclasses.replace(self, bandwidth_hz=(entry and entry.bandwidth_hz) or None)

    @property
    def backoff_db(self) -> float:
        """modem_tx's default."""
        return signal_of(self).traits.backoff_db

    def needed_snr_db(self, shaping: str = "power") -> dict[str, float]:
        """The SNR in the band that each rung for a stream needs, the slowest first."""
        signal = signal_of(self)
        return {rung.name: signal.rung_snr_db(rung, shaping == "peak") for rung in signal.rungs()}

    def fastest_scheme(self, snr_db: float, shaping: str = "power") -> Scheme:
        """The fastest rung that works with this profile, at this SNR in the band."""
        _native.checked_snr_db(snr_db)
        needs = self.needed_snr_db(shaping)
        if working := [name for name, needed_db in needs.items() if needed_db <= snr_db]:
            return scheme(working[-1], shaping=shaping)
        raise ValueError(
            f"no rung works at {snr_db:g} dB with the profile {self.text}; the most robust needs "
            f"{min(needs.values()):.1f} dB"
        )


ProfileLike = Profile | str | None


def profile(
    name: Profile | str = OWN,
    bandwidth: float | None = None,
    *,
    delay: float | None = None,
    doppler: float | None = None,
) -> Profile:
    """One of "direct", "multipath", "ssb", "hf" and "fm", or your own.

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
    return path if bandwidth is None else dataclasses.replace(path, bandwidth_hz=bandwidth)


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


def as_profile(given: ProfileLike, bandwidth: float | None = None) -> Profile | None:
    if given is None and bandwidth is not None:
        raise ValueError(f"a bandwidth needs a profile: {', '.join(NAMES)} or your own")
    return None if given is None else profile(given, bandwidth)


def native_profile(path: Profile | None) -> _native.ModemProfile | None:
    if path is None:
        return None
    if path.name != OWN:
        return _native.named_profile(path.name, path.bandwidth_hz)
    if path.bandwidth_hz is None:
        raise ValueError(f"the profile {path} needs a bandwidth or a sample rate")
    return _native.own_profile(path.delay_s or 0, path.doppler_hz or 0, path.bandwidth_hz)


@functools.lru_cache(16)
def signal_of(path: Profile | None) -> _native.ModemSignal:
    return _native.ModemSignal(native_profile(path))


def default_scheme(path: Profile | None) -> str:
    signal = signal_of(path)
    if not signal.traits.uses_fading_rungs:
        return DEFAULT_SCHEME
    return min(signal.rungs(), key=lambda rung: abs(rung.rate - _DEFAULT_FADING_RATE)).name
