# SPDX-License-Identifier: GPL-3.0-or-later
"""The bandwidth, the samples for each hertz and the shift, from what the user and a source say."""

import contextlib
import math
from typing import NamedTuple

from ..common.notes import hertz
from .profiles import DEFAULT_SPS, NAMES, Profile, ProfileLike, as_profile, signal_of
from .resampling import MOST_SPS, least_sps

# The receiver follows a clock that is off by three times this.
_TOLERANCE = 1e-4
# Up to release 0.3.0 the default was "low-peak", and its symbol rate stood for the bandwidth.
_RECORDED_WIDTH = 1.25


class Tuning(NamedTuple):
    """A signal that a receiver listens for, `shift` bandwidths above the centre."""

    profile: Profile
    sps: float
    shift: float = 0

    def __str__(self) -> str:
        return f"{self.profile}, with sps {self.sps:.6g} and shift {round(self.shift, 2) + 0:g}"

    def moved(self, cycles: float) -> "Tuning":
        """So many cycles a sample higher."""
        return self._replace(shift=self.shift + cycles * self.sps)


def choose_timing(
    profile: Profile, sps: float | None, rate: float | None, radio_rate: float | None = None
) -> tuple[Profile, float]:
    """The profile, with its bandwidth if that is known, and its samples for each hertz.

    A radio that chose `radio_rate` instead of `rate` keeps the bandwidth, where it can.
    """
    for name, value in ("sample rate", rate), ("samples per hertz", sps):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"the {name} must be positive, not {value:g}")
    profile = profile.at(rate, sps)
    least = least_sps(profile)
    if rate and profile.bandwidth_hz:
        ratio = rate / profile.bandwidth_hz
        allowed = sps or min(max(ratio, least), MOST_SPS)
        if not math.isclose(ratio, allowed, rel_tol=_TOLERANCE):
            raise ValueError(
                f"a sample rate of {hertz(rate)} and a bandwidth of {hertz(profile.bandwidth_hz)} "
                f"make {ratio:.6g} samples per hertz, not "
                + (f"the sps of {sps:g}" if sps else f"from {least:g} to {MOST_SPS}")
            )
        sps = allowed
    sps = sps or DEFAULT_SPS
    if rate and radio_rate and abs(radio_rate / rate - 1) > _TOLERANCE:
        adjusted = sps * radio_rate / rate
        sps = adjusted if least <= adjusted <= MOST_SPS else sps
    return profile, sps


def _with_recorded(signal: Tuning) -> list[Tuning]:
    """Release 0.3.0 sent "direct" for "ssb" and "fm"."""
    earlier = signal._replace(profile=Profile("direct", signal.profile.bandwidth_hz))
    was_direct = signal.profile.has_own_band and not signal_of(signal.profile).traits.fades
    return (
        [signal, earlier] if was_direct and signal.sps >= least_sps(earlier.profile) else [signal]
    )


def tunings_for(
    profile: ProfileLike | None,
    bandwidth: float | None,
    sps: float | None,
    rate: float | None,
    radio_rate: float | None = None,
) -> list[Tuning]:
    """What a transmitter with these settings sends: with no profile, with each named one."""
    first = Tuning(*choose_timing(as_profile(profile, bandwidth), sps, rate, radio_rate))
    if profile is not None:
        return _with_recorded(first)
    width = first.profile.bandwidth_hz
    recorded = Profile("low-peak", width and width * _RECORDED_WIDTH)
    fitting = [Tuning(recorded, first.sps / _RECORDED_WIDTH)]
    for name in NAMES:
        with contextlib.suppress(ValueError):
            timing = choose_timing(Profile(name, bandwidth), sps, rate, radio_rate)
            fitting += _with_recorded(Tuning(*timing))
    # Of names for one signal, that whose usual bandwidth it has is the likeliest.
    signals: dict[object, Tuning] = {}
    for one in first, *fitting:
        key = one.profile.sends, one.profile.delay_s, one.sps
        is_usual = width and one.profile.usual_bandwidth_hz == width
        if (key not in signals or is_usual) and (one is first or one.sps >= least_sps(one.profile)):
            signals[key] = one
    return list(signals.values())


def implied_rate(profile: Profile, sps: float | None) -> float | None:
    """The sample rate where nobody has given one."""
    width = profile.at(None).bandwidth_hz
    return width and width * (sps or DEFAULT_SPS)


def shift_in_cycles(shift: float, rate: float | None) -> float:
    """For each sample, from hertz."""
    if shift == 0:
        return 0
    if rate is None:
        raise ValueError("--shift needs the sample rate, which is not known here: give --rate")
    if not abs(shift) <= rate / 2:
        raise ValueError(f"--shift must be within half the sample rate, {hertz(rate / 2)}")
    return shift / rate
