# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples a symbol and the shift, from what the user and the source each say."""

import math

from ..notes import hertz
from .profiles import Profile
from .resampling import LEAST_SPS, MOST_SPS, least_sps

DEFAULT_SPS = 2
# The receiver follows a clock that is off by three times this.
_TOLERANCE = 1e-4


def choose_sps(
    sps: float | None,
    symbol_rate: float | None,
    rate: float | None,
    radio_rate: float | None = None,
) -> float:
    """A radio that chose `radio_rate` instead of `rate` keeps the symbol rate, where it can."""
    if symbol_rate is not None and not 0 < symbol_rate < math.inf:
        raise ValueError(f"the symbol rate must be positive, not {symbol_rate:g}")
    if symbol_rate is not None and rate is not None:
        sps = _from_rates(sps, symbol_rate, rate)
    elif symbol_rate is not None and sps is None:
        raise ValueError(
            "--symbol-rate needs the sample rate, which is not known here: give --rate"
        )
    chosen = DEFAULT_SPS if sps is None else sps
    return _at_radio(chosen, rate, radio_rate, LEAST_SPS)


def choose_timing(
    profile: Profile | None,
    sps: float | None,
    symbol_rate: float | None,
    rate: float | None,
    radio_rate: float | None = None,
) -> tuple[Profile | None, float]:
    """The same with or without a profile, which comes back with its bandwidth if that is known."""
    if profile is None:
        return None, choose_sps(sps, symbol_rate, rate, radio_rate)
    if symbol_rate is not None:
        raise ValueError("a profile chooses the symbol rate: give its bandwidth instead")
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
    return profile, _at_radio(sps or DEFAULT_SPS, rate, radio_rate, least)


def implied_rate(
    profile: Profile | None, sps: float | None, symbol_rate: float | None = None
) -> float | None:
    """The sample rate where nobody has given one."""
    width = profile.at(None).bandwidth_hz if profile else symbol_rate
    return None if width is None else width * (sps or DEFAULT_SPS)


def _at_radio(sps: float, rate: float | None, radio_rate: float | None, least: float) -> float:
    if rate and radio_rate and abs(radio_rate / rate - 1) > _TOLERANCE:
        adjusted = sps * radio_rate / rate
        return adjusted if least <= adjusted <= MOST_SPS else sps
    return sps


def shift_in_symbol_rates(shift: float, symbol_rate: float | None, sps: float) -> float:
    """From hertz."""
    if shift == 0:
        return 0
    if symbol_rate is None:
        raise ValueError("--shift needs the sample rate, which is not known here: give --rate")
    if not abs(shift) <= (limit := symbol_rate * sps / 2):
        raise ValueError(f"--shift must be within half the sample rate, {hertz(limit)}")
    return max(-sps / 2, min(shift / symbol_rate, sps / 2))


def _from_rates(sps: float | None, symbol_rate: float, rate: float) -> float:
    ratio = rate / symbol_rate
    allowed = min(max(ratio, LEAST_SPS), MOST_SPS) if sps is None else sps
    if not math.isclose(ratio, allowed, rel_tol=_TOLERANCE):
        wanted = f"from {LEAST_SPS} to {MOST_SPS}" if sps is None else f"--sps {sps:g}"
        raise ValueError(
            f"a sample rate of {hertz(rate)} and a symbol rate of {hertz(symbol_rate)} make "
            f"{ratio:.6g} samples per symbol, not {wanted}"
        )
    return allowed
