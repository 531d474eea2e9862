# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user asks of a radio, and how each setting is checked, made and read back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...common.notes import hertz, note
from .drivers import import_soapy

Gain = float | Mapping[str, float]
Span = tuple[float, float]

_LISTED_RANGES = 24
# At 2 samples a symbol, the signal takes 0.625 of the sample rate.
_LEAST_FILTER_SHARE = 0.75
# The tuning component by which older drivers take their correction, in ppm and not in hertz.
_CORRECTION = "CORR"


@dataclass(frozen=True)
class SoapySettings:
    """Rates and frequencies are in hertz. The gain is in dB, overall or for each named stage.

    `ppm` is how fast the radio's oscillator runs. None leaves a setting to the driver, except that
    a transmitter then gets its least gain.
    """

    arguments: str
    rate: float
    frequency: float
    gain: Gain | None = None
    antenna: str | None = None
    ppm: float | None = None
    dc_removal: bool | None = None


def _decibels(value: float) -> str:
    return f"{value:g} dB"


def _spans(ranges: Sequence[Any]) -> list[Span]:
    return [(span.minimum(), span.maximum()) for span in ranges]


def _allows(spans: list[Span], value: float) -> bool:
    return not spans or any(low <= value <= high for low, high in spans)


class Controls:
    """Of one direction of a device's first channel. A ValueError refuses the user's setting."""

    def __init__(self, device: Any, transmits: bool, name: str) -> None:
        self._device, self._transmits, self._name = device, transmits, name
        soapy = import_soapy()
        self.direction = soapy.SOAPY_SDR_TX if transmits else soapy.SOAPY_SDR_RX
        self._channel = self.direction, 0

    def _refusal(
        self, what: str, value: float, spans: list[Span], words: Callable[[float], str]
    ) -> ValueError:
        texts = [f"from {words(a)} to {words(b)}" if a < b else words(a) for a, b in spans]
        texts[_LISTED_RANGES:] = ["more"] if len(texts) > _LISTED_RANGES else []
        return ValueError(
            f"{self._name} cannot take {words(value)}: its {what} is {' or '.join(texts)}"
        )

    def _check(
        self, what: str, value: float, ranges: Sequence[Any], words: Callable[[float], str]
    ) -> None:
        if not _allows(spans := _spans(ranges), value):
            raise self._refusal(what, value, spans, words)

    def _check_name(self, what: str, name: str, names: Sequence[str]) -> None:
        if name not in (names := list(names)):
            known = f"its {what}s are {', '.join(names)}" if names else "it names none"
            raise ValueError(f"{self._name} has no {what} {name!r}: {known}")

    def check_direction(self) -> None:
        if self._device.getNumChannels(self.direction) == 0:
            raise ValueError(f"{self._name} cannot {'transmit' if self._transmits else 'receive'}")

    def set_rate(self, rate: float) -> float:
        """Returns the rate that the device chose.

        A list of single rates is only a hint: a HackRF takes those between, and a B200's list
        changes with the rate that is set.
        """
        device, channel = self._device, self._channel
        spans = _spans(device.getSampleRateRange(*channel))
        is_listed = _allows(spans, rate)
        refusal = self._refusal("sample rate", rate, spans, hertz)
        if not is_listed and any(low < high for low, high in spans):
            raise refusal
        try:
            device.setSampleRate(*channel, rate)
        except RuntimeError:
            if is_listed:
                raise
            raise refusal from None
        chosen = float(device.getSampleRate(*channel)) or rate
        if not is_listed:
            ends = [end for span in _spans(device.getSampleRateRange(*channel)) for end in span]
            # A HackRF reads back whatever it was given. A lower rate would not hold the signal.
            if not 0.99 * min(ends) <= rate <= 1.01 * min(max(ends), chosen):
                raise refusal
        # Smaller errors than these are lost among those of the oscillators.
        if abs(chosen / rate - 1) > 1e-6:
            note(f"the radio chose a sample rate of {hertz(chosen)}, not {hertz(rate)}")
        return chosen

    def set_filter(self, rate: float) -> None:
        """The analogue filter nearest to the rate, among those that pass the signal."""
        if spans := _spans(self._device.getBandwidthRange(*self._channel)):
            widths = [min(max(rate, low), high) for low, high in spans]
            wide = [width for width in widths if width >= _LEAST_FILTER_SHARE * rate]
            # A Pluto has wider filters than it lists.
            width = min(wide, key=lambda width: abs(width - rate), default=rate)
            self._device.setBandwidth(*self._channel, width)

    def tune(self, frequency: float, ppm: float | None, rate: float) -> None:
        """What the driver cannot correct, be it all or a fraction of a ppm, is tuned away."""
        device, channel = self._device, self._channel
        self._check("frequency", frequency, device.getFrequencyRange(*channel), hertz)
        if ppm is not None and device.hasFrequencyCorrection(*channel):
            device.setFrequencyCorrection(*channel, ppm)
            ppm -= device.getFrequencyCorrection(*channel)
        scale = 1 + 1e-6 * (ppm or 0)
        has_correction = _CORRECTION in list(device.listFrequencies(*channel))
        options = import_soapy().KwargsFromString(f"{_CORRECTION}=IGNORE" * has_correction)
        device.setFrequency(*channel, frequency / scale, options)

        if has_correction:
            parts = set(device.listFrequencies(*channel)) - {_CORRECTION}
            chosen = scale * sum(device.getFrequency(*channel, part) for part in parts)
        else:
            chosen = scale * device.getFrequency(*channel)
        choice = f"a frequency of {hertz(chosen)}, not {hertz(frequency)}"
        if self._transmits and abs(chosen - frequency) > rate / 2:
            raise RuntimeError(f"it chose {choice}, so nothing was sent")
        if abs(chosen - frequency) > max(2, 1e-8 * frequency):
            note(f"the radio chose {choice}")

    def set_antenna(self, antenna: str) -> None:
        self._check_name("antenna", antenna, self._device.listAntennas(*self._channel))
        self._device.setAntenna(*self._channel, antenna)
        if (chosen := self._device.getAntenna(*self._channel)) != antenna:
            note(f"the radio chose the antenna {chosen!r}, not {antenna!r}")

    def set_least_gain(self) -> str:
        """Returns it in words."""
        span = self._device.getGainRange(*self._channel)
        self._device.setGain(*self._channel, span.minimum())
        return f"{_decibels(span.minimum())} (its most is {_decibels(span.maximum())})"

    def set_gain(self, gain: Gain) -> None:
        device, channel = self._device, self._channel
        if device.hasGainMode(*channel):
            device.setGainMode(*channel, False)
        if isinstance(gain, Mapping):
            for stage, value in gain.items():
                self._set_stage(stage, value)
            return
        span, stages = device.getGainRange(*channel), list(device.listGains(*channel))
        self._check("gain", gain, [span], _decibels)
        # An SDRplay's stages are gain reductions, which SoapySDR adds up as if they were gains.
        is_reversed = stages and all(stage.endswith("GR") for stage in stages)
        origin, sign = (span.minimum() + span.maximum(), -1) if is_reversed else (0, 1)
        device.setGain(*channel, origin + sign * gain)
        _tell_gain("a gain", origin + sign * device.getGain(*channel), gain)

    def _set_stage(self, name: str, gain: float) -> None:
        device, channel = self._device, self._channel
        stages = list(device.listGains(*channel))
        stage = next((stage for stage in stages if stage.lower() == name.lower()), name)
        self._check_name("gain stage", stage, stages)
        self._check(f"{stage} gain", gain, [device.getGainRange(*channel, stage)], _decibels)
        device.setGain(*channel, stage, gain)
        _tell_gain(f"for {stage} a gain", device.getGain(*channel, stage), gain)

    def set_dc_removal(self, is_on: bool) -> None:
        if self._device.hasDCOffsetMode(*self._channel):
            self._device.setDCOffsetMode(*self._channel, is_on)
        elif is_on:
            note(
                f"the radio has no DC removal for {'sending' if self._transmits else 'listening'}; "
                "the modem's receiver takes a steady offset out by itself"
            )


def _tell_gain(what: str, chosen: float, wanted: float) -> None:
    if abs(chosen - wanted) > 0.05:
        note(f"the radio chose {what} of {chosen:.4g} dB, not {wanted:g} dB")
