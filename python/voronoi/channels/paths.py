# SPDX-License-Identifier: GPL-3.0-or-later
"""From a multipath channel's settings to its paths."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from ..common.limits import check_range
from .capacity import direct_share, fading_capacity
from .channel import Samples
from .profiles import PROFILES, PathProfile

SPECTRA = ("jakes", "gaussian")


@dataclass(frozen=True)
class PathSettings:
    profile: str | None = None
    sample_rate: float | None = None  # in hertz
    doppler_hz: float | None = None  # None is the profile's: 0, but for HF
    k_db: float | None = None  # a direct path's power over that of all the others
    delay_scale: float = 1
    delays_s: tuple[float, ...] = ()
    powers_db: tuple[float, ...] = ()
    taps: tuple[complex, ...] = ()  # a sample apart, unless there are delays_s
    spectrum: str | None = None  # "jakes" or "gaussian"; None is the profile's


@dataclass(frozen=True)
class Paths:
    """Each path's gain is its steady part plus a Gaussian one. Their mean power is 1 in all."""

    delays_s: NDArray[np.float64]
    steady: NDArray[np.complex128]
    fading_powers: NDArray[np.float64]
    sample_rate: float
    doppler_hz: float = 0
    spectrum: str = "jakes"

    def settings(self) -> _native.MultipathSettings:
        paths = self.delays_s.tolist(), self.steady.tolist(), self.fading_powers.tolist()
        return _native.MultipathSettings(
            list(zip(*paths, strict=True)),
            self.sample_rate,
            self.doppler_hz,
            self.spectrum == "gaussian",
        )

    def turns(self, frequencies_hz: ArrayLike) -> Samples:
        """What each path's delay does to each frequency. The gains times this are the response."""
        cycles = np.multiply.outer(self.delays_s, np.ravel(np.asarray(frequencies_hz, float)))
        return np.asarray(np.exp(-2j * np.pi * cycles), np.complex64)

    def carriers_hz(self, count: int, share: float = 1) -> NDArray[np.float64]:
        """Spread evenly over that share of the sample rate."""
        return np.asarray((np.arange(count) + (1 - count) / 2) * share * self.sample_rate / count)

    def capacity(self, snr_db: float, carriers_hz: ArrayLike) -> float:
        if np.count_nonzero(self.steady) > 1:
            powers = np.abs(self.steady @ self.turns(carriers_hz)) ** 2
            return float(np.log2(1 + 10 ** (snr_db / 10) * powers).mean())
        direct = min(float(np.abs(self.steady).max() ** 2), 1)
        return fading_capacity(snr_db, direct)


def as_numbers(name: str, values: Any, kind: type = float) -> tuple[Any, ...]:
    """A list, an array or one number, as a tuple that can be compared and written as text."""
    row = np.atleast_1d(np.asarray(() if values is None else values, object))
    wanted, what = (numbers.Complex, "") if kind is complex else (numbers.Real, "real ")
    is_row = row.ndim == 1 and all(isinstance(value, wanted) for value in row)
    if not (is_row and all(abs(value) < 1e30 for value in row)):
        raise ValueError(f"{name} must be a list of finite {what}numbers, not {str(values)[:60]}")
    return tuple(map(kind, row))


def _check_one_each(name: str, values: tuple[Any, ...], delays_s: tuple[float, ...]) -> None:
    if len(values) != len(delays_s):
        raise ValueError(
            f"each path needs one of delays_s and one of {name}, "
            f"but they have {len(delays_s)} and {len(values)}"
        )


def _sample_rate(channel: PathSettings) -> float:
    if channel.sample_rate is None:
        raise ValueError("give a sample_rate in hertz, since delays are in seconds")
    check_range("sample_rate", channel.sample_rate, 1e-3, 1e12)
    return channel.sample_rate


def _profile(channel: PathSettings) -> PathProfile:
    if channel.profile is None and channel.powers_db:
        _check_one_each("powers_db", channel.powers_db, channel.delays_s)
        return PathProfile(channel.delays_s, channel.powers_db)
    if not (isinstance(channel.profile, str) and channel.profile in PROFILES):
        wrong = f", not {str(channel.profile)[:40]!r}" * (channel.profile is not None)
        raise ValueError(
            f"multipath needs a profile ({', '.join(PROFILES)}), delays_s with powers_db, or taps"
            + wrong
        )
    return PROFILES[channel.profile]


def _fading(channel: PathSettings) -> Paths:
    profile = _profile(channel)
    spectrum = profile.spectrum if channel.spectrum is None else channel.spectrum
    if spectrum not in SPECTRA:
        raise ValueError(f"the spectrum is {' or '.join(SPECTRA)}, not {str(spectrum)[:40]!r}")
    doppler_hz = profile.doppler_hz if channel.doppler_hz is None else channel.doppler_hz
    check_range("doppler_hz", doppler_hz, 0, 1e12)
    direct = 0.0
    if channel.k_db is not None:
        check_range("k_db", channel.k_db, -math.inf, math.inf)
        direct = direct_share(max(channel.k_db, -1000))
    delays_s = np.array(profile.delays_s, float) * channel.delay_scale
    powers = 10 ** ((np.array(profile.powers_db) - max(profile.powers_db)) / 10)
    steady = np.zeros(len(powers), complex)
    steady[np.argmin(profile.delays_s)] = math.sqrt(direct)
    powers *= (1 - direct) / powers.sum()
    paths = Paths(delays_s, steady, powers, _sample_rate(channel), doppler_hz, spectrum)
    paths.settings().check()
    return paths


def _fixed(channel: PathSettings) -> Paths:
    if channel.doppler_hz or channel.k_db is not None or channel.spectrum is not None:
        raise ValueError(
            "taps do not fade, so they take no doppler_hz, k_db or spectrum; "
            "give delays_s and powers_db for paths that do"
        )
    rate = _sample_rate(channel) if channel.delays_s or channel.sample_rate is not None else 1
    delays_s = channel.delays_s or tuple(np.arange(len(channel.taps)) / rate)
    _check_one_each("taps", channel.taps, delays_s)
    taps = np.array(channel.taps)
    paths = Paths(np.array(delays_s) * channel.delay_scale, taps, np.zeros(len(taps)), rate)
    paths.settings().check()
    # Taps that are not a whole number of samples apart add up partly in amplitude.
    overlaps = np.sinc(np.subtract.outer(paths.delays_s, paths.delays_s) * rate)
    power = (taps.conj() @ overlaps @ taps).real
    if not power > 1e-9 * np.vdot(taps, taps).real:
        raise ValueError("these taps pass nothing: they are zero, or they cancel")
    taps /= math.sqrt(power)
    return paths


def paths_of(channel: PathSettings) -> Paths:
    """Refuses settings that are out of range or do not go together."""
    own = channel.delays_s or channel.powers_db or channel.taps
    if (own and channel.profile is not None) or (channel.powers_db and channel.taps):
        raise ValueError("give only one of a profile, delays_s with powers_db, and taps")
    check_range("delay_scale", channel.delay_scale, 0, 1e6)
    return _fixed(channel) if channel.taps else _fading(channel)
