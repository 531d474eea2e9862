# SPDX-License-Identifier: GPL-3.0-or-later
"""Between the modem's complex samples and the real ones of a voice radio's audio."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.notes import hertz
from . import profiles
from .tuning import Tuning, tunings_for

Sound = NDArray[np.float32]
_Samples = NDArray[np.complex64]

DEFAULT_RATE = 48_000
MOST_RATE = 384_000
# A squelch or a VOX may take the first 300 ms.
DEFAULT_LEAD_SECONDS = 0.35
MOST_LEAD_SECONDS = 10

# Audio for a receiver with no profile must have room for this.
WIDEST_VOICE_HZ = 2700

# These two place the signal, so they are part of the wire format.
_LOWEST_HZ = 300
_LEAST_CENTRE_HZ = 1500

_LEAST_BANDWIDTH_HZ = 100
# Beside the signal lie 100 Hz for mistuning, and then the filter's slope.
_SLOPE_HZ = 200
_MARGIN_HZ = 100 + _SLOPE_HZ
_STOP_DB = 70
# GNU Radio's Audio Sink wraps 1 around to -1 on a card with 32 bits.
_FULL_SCALE = 0.999
_LARGEST_FLOAT = 1e10
_PIECE_SAMPLES = 1 << 13  # that are converted at once, to spare memory
_RAMP_SECONDS = 0.005
# In periods of 1 / bandwidth. Every frame has left its guard and its chirps, which may be louder,
# halfway through so many.
_TELLING_PERIODS = 896


def centre_of(bandwidth: float) -> float:
    return max(_LEAST_CENTRE_HZ, _LOWEST_HZ + bandwidth / 2)


@dataclass(frozen=True)
class AudioBand:
    """A signal from 300 Hz up, or around 1500 Hz if it is narrow, in audio at `audio_rate`.

    With `is_whole`, the complex samples hold all the rest of the audio too.
    """

    bandwidth: float
    audio_rate: float = DEFAULT_RATE
    is_whole: bool = False

    def __post_init__(self) -> None:
        if not self.bandwidth >= _LEAST_BANDWIDTH_HZ:
            raise ValueError(f"audio needs a bandwidth of {_LEAST_BANDWIDTH_HZ} Hz or more")
        least = 2 * (centre_of(self.bandwidth) + self.bandwidth / 2 + _MARGIN_HZ)
        if least > MOST_RATE:
            raise ValueError(f"{hertz(self.bandwidth)} is too wide for audio: give a bandwidth")
        if not least <= self.audio_rate <= MOST_RATE:
            raise ValueError(
                f"audio that is {hertz(self.bandwidth)} wide needs a sample rate from "
                f"{hertz(least)} to {hertz(MOST_RATE)}, not {hertz(self.audio_rate)}"
            )

    @property
    def centre(self) -> float:
        """Of the complex samples."""
        return self.audio_rate / 4 if self.is_whole else centre_of(self.bandwidth)

    @property
    def factor(self) -> int:
        """Audio samples for each complex one."""
        most = int(self.audio_rate // (self.bandwidth + max(self.bandwidth, 2 * _MARGIN_HZ)))
        return min(most, 2) if self.is_whole else most

    @property
    def rate(self) -> float:
        """Of the complex samples."""
        return self.audio_rate / self.factor


def finite(sound: Sound) -> Sound:
    """A damaged file's floats may be anything, and one such would spoil a filter's whole piece."""
    with np.errstate(invalid="ignore"):
        return np.where(abs(sound) < _LARGEST_FLOAT, sound, np.float32(0))


def band_of(
    profile: profiles.Profile | str, bandwidth: float | None, sample_rate: float
) -> tuple[profiles.Profile, AudioBand]:
    path = profiles.profile(profile, bandwidth).at(None)
    if path.bandwidth_hz is None:
        raise ValueError(f"in audio, the profile {path} needs a bandwidth")
    return path, AudioBand(path.bandwidth_hz, sample_rate)


def audio_tunings(
    profile: profiles.ProfileLike | None, bandwidth: float | None, band: AudioBand
) -> list[Tuning]:
    """The signals in the band's complex samples. With nothing given, each voice radio's."""
    paths = profiles.VOICE_NAMES if profile is None and bandwidth is None else [profile]
    return [
        own.moved((centre_of(bandwidth or band.rate / own.sps) - band.centre) / band.rate)
        for path in paths
        for own in tunings_for(path, bandwidth, None, band.rate)
    ]


class _Passband:
    """Keeps the positive frequencies that the complex rate holds, and follows the carrier."""

    def __init__(self, band: AudioBand) -> None:
        from scipy import signal  # slow to import

        self._band, self._convolve = band, signal.oaconvolve
        low = max(band.centre - band.rate / 2, 0) + _SLOPE_HZ / 2
        high = min(band.centre + band.rate / 2, band.audio_rate / 2) - _SLOPE_HZ / 2
        # Kaiser's rules.
        self.delay = math.ceil((_STOP_DB - 8) / 28.7 * band.audio_rate / _SLOPE_HZ)
        window = "kaiser", signal.kaiser_beta(_STOP_DB)
        low_pass = signal.firwin(
            2 * self.delay + 1, (high - low) / 2, window=window, scale=False, fs=band.audio_rate
        )
        times = np.arange(-self.delay, self.delay + 1) / band.audio_rate
        self._taps = low_pass * np.exp(1j * np.pi * (high + low) * times)
        self._history: NDArray[Any] = np.zeros(2 * self.delay, np.float32)
        self._turns = 0.0

    def _filtered(self, values: NDArray[Any]) -> NDArray[Any]:
        joined = np.concatenate([self._history, values])
        self._history = joined[len(values) :]
        result: NDArray[Any] = self._convolve(joined, self._taps, "valid")[: len(values)]
        return result

    def _carrier(self, count: int) -> NDArray[Any]:
        """At the next so many complex samples."""
        step = self._band.centre / self._band.rate
        turns = self._turns + step * np.arange(count)
        self._turns = (self._turns + step * count) % 1
        return np.exp(2j * np.pi * turns)


class FromAudio(_Passband):
    """A tone of amplitude 1 gives samples of magnitude 1, however the sound is cut into pieces."""

    _skipped = 0  # audio samples before the next that is kept

    def convert(self, sound: Sound) -> _Samples:
        kept = self._filtered(finite(sound))[self._skipped :: self._band.factor]
        self._skipped = (self._skipped - len(sound)) % self._band.factor
        samples: _Samples = (2 * kept * self._carrier(len(kept)).conj()).astype(np.complex64)
        return samples

    def finish(self) -> _Samples:
        return self.convert(np.zeros(2 * self.delay, np.float32))


class ToAudio(_Passband):
    """The reverse, in bursts. Each begins with a tone as loud as the signal that follows."""

    def __init__(self, band: AudioBand, lead_seconds: float = DEFAULT_LEAD_SECONDS) -> None:
        super().__init__(band)
        if not 0 <= lead_seconds <= MOST_LEAD_SECONDS:
            raise ValueError(
                f"the lead must be from 0 to {MOST_LEAD_SECONDS} s, not {lead_seconds:g}"
            )
        self._lead = np.ones(round(lead_seconds * band.rate))
        self._telling = math.ceil(_TELLING_PERIODS * band.rate / band.bandwidth)
        self._start: _Samples | None = np.empty(0, np.complex64)  # until the level is known
        self._level = 0.0

    @property
    def lead_samples(self) -> int:
        """Audio samples before a burst's own."""
        return len(self._lead) * self._band.factor + self.delay

    def convert(self, samples: _Samples) -> Sound:
        if self._start is None:
            return self._sound_of(samples)
        self._start = np.concatenate([self._start, samples])
        return self._begin() if len(self._start) >= self._telling else np.empty(0, np.float32)

    def end_burst(self, keyed: NDArray[Any] | None = None) -> Sound:
        """The rest of it, and then the lead's tone wherever `keyed` is 1, at the complex rate."""
        rest = [self._begin()]
        if keyed is not None:
            rest.append(self._sound_of(self._tone(keyed)))
        rest.append(self._sound_of(np.zeros(-(-2 * self.delay // self._band.factor))))
        self._start = np.empty(0, np.complex64)
        return np.concatenate(rest)

    def _begin(self) -> Sound:
        start, self._start = self._start, None
        if start is None:
            return np.empty(0, np.float32)
        if len(telling := start[self._telling // 2 : self._telling]):
            self._level = float(np.sqrt(np.mean(abs(telling) ** 2)))
        return self._sound_of(np.concatenate([self._tone(self._lead), start]))

    def _tone(self, keyed: NDArray[Any]) -> NDArray[Any]:
        """With soft edges, which keep clicks out of the next channel."""
        ramp = np.hanning(math.ceil(_RAMP_SECONDS * self._band.rate) + 2)
        soft: NDArray[Any] = np.convolve(np.append(keyed[: -len(ramp)], 0), ramp / ramp.sum())
        soft *= self._level
        return soft[: len(keyed)]

    def _sound_of(self, samples: NDArray[Any]) -> Sound:
        if len(samples) > _PIECE_SAMPLES:
            return np.concatenate([*map(self._sound_of, np.array_split(samples, 2))])
        factor = self._band.factor
        spread = np.zeros(len(samples) * factor, complex)
        spread[::factor] = factor * samples * self._carrier(len(samples))
        sound: Sound = self._filtered(spread).real.astype(np.float32)
        return sound.clip(-_FULL_SCALE, _FULL_SCALE)
