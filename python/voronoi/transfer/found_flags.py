# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags with which `receive` hears at once a signal that it had to find."""

import math

from ..endpoints import Endpoint
from ..endpoints.sample_io import SampleReader
from ..modem.audio import AudioBand, centre_of
from ..modem.profiles import OWN, Profile
from ..modem.tuning import Tuning

# In bandwidths. Every receiver tolerates an offset of several times this.
_LEAST_SHIFT = 0.03
_SAME_RATE = 2e-4
_NOMINAL_HZ = 1e6


def _number(value: float) -> str:
    power = min(max(math.floor(math.log10(abs(value)) / 3), 0), 3)
    return f"{value / 1000**power:.6g}{('', 'k', 'M', 'G')[power]}"


def flags_for(
    signal: Tuning,
    rate: float | None,
    source: Endpoint,
    reader: SampleReader,
    band: AudioBand | None,
) -> str:
    """`rate` is that of the reader's samples, where it is known. They may be those of a `band`."""
    path, sps, shift = signal
    if path.bandwidth_hz is None and abs(shift) < _LEAST_SHIFT:
        return f"--profile {path.text} --sps {sps:.6g}"
    width = path.bandwidth_hz or _NOMINAL_HZ
    is_as_told = rate is not None and math.isclose(width * sps, rate, rel_tol=_SAME_RATE)
    if rate and not is_as_told and source.kind.is_real_time:
        # A device's rate is true, so the profile only has the sizes of that one.
        scale = rate / sps / width
        path = Profile(OWN, None, path.delay_s / scale, path.doppler_hz * scale)
        width, is_as_told = width * scale, True
    own_rate = rate if rate and is_as_told else width * sps
    offset = shift * width
    if band:
        offset += band.centre * own_rate / band.rate - centre_of(width)
    flags = f"--profile {path.text} --bandwidth {_number(width)}"
    if not is_as_told or source.rate or source.kind.is_real_time:
        flags += f" --rate {_number(own_rate * (band.factor if band else 1))}"
    if abs(offset) >= _LEAST_SHIFT * width:
        flags += f" --shift {_number(float(f'{offset:.4g}'))}"
    if path.has_own_band and not (band or source.format) and reader.wav_channels == 2:
        flags += " --format wav"
    return flags
