# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a SoapySDR device, and giving it settings that it really takes.

gr-soapy's blocks only log a time-out, an overflow or a failed setting, so they are not used.
"""

import contextlib
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from .sample_io import note

PREFIX = "soapy:"

# Debian's names for the drivers whose package is not called after them.
_PACKAGE_NAMES = {"lime": "lms7", "miri": "mirisdr"}
# Stopping a device that has been unplugged may never return.
_CLOSING_SECONDS = 2.0
_LISTED_RANGES = 24


@dataclass(frozen=True)
class RadioSettings:
    """Rates and frequencies are in hertz, and the gain in dB."""

    arguments: str
    rate: float
    frequency: float
    gain: float | None = None
    antenna: str | None = None


def import_soapy() -> ModuleType:
    try:
        import SoapySDR
    except ImportError:
        raise OSError("radios need SoapySDR for Python: apt-get install python3-soapysdr") from None
    module: ModuleType = SoapySDR
    return module


def installed_drivers() -> list[str]:
    """Those that have been loaded, as the first search for a device does."""
    soapy = import_soapy()
    results = [dict(soapy.getLoaderResult(module)) for module in soapy.listModules()]
    return sorted({name for result in results for name, error in result.items() if not error})


def driver_package(driver: str) -> str:
    release = import_soapy().getABIVersion().partition("-")[0]
    return f"soapysdr{release}-module-{_PACKAGE_NAMES.get(driver, driver)}"


def hertz(value: float) -> str:
    for factor, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if abs(value) >= factor:
            return f"{value / factor:.10g} {unit}"
    return f"{value:.10g} Hz"


def _decibels(value: float) -> str:
    return f"{value:g} dB"


class Radio:
    """One direction of a device's first channel, with its stream."""

    device: Any = None
    stream: Any = None

    def __init__(self, settings: RadioSettings, transmits: bool) -> None:
        self.name = PREFIX + settings.arguments
        self.soapy = import_soapy()
        self._transmits = transmits
        self._channel = (self.soapy.SOAPY_SDR_TX if transmits else self.soapy.SOAPY_SDR_RX, 0)
        self._logged_errors: list[str] = []
        self._is_active = False
        self.soapy.registerLogHandler(self._log)
        try:
            self._open(settings.arguments)
            with self._blame("set up"):
                self._check(settings)
                self.rate = self._apply(settings)
                self.stream = self.device.setupStream(self._channel[0], self.soapy.SOAPY_SDR_CF32)
                # Some drivers lose or repeat samples unless each call moves this many.
                self.block_samples = int(self.device.getStreamMTU(self.stream)) or 1024
        except BaseException:
            self.close()
            raise

    def activate(self) -> None:
        if not self._is_active:
            with self._blame("start"):
                if (code := self.device.activateStream(self.stream)) < 0:
                    raise RuntimeError(self.soapy.errToStr(code))
            self._is_active = True

    def close(self) -> None:
        def release() -> None:
            with contextlib.suppress(RuntimeError):
                if self._is_active:
                    self.device.deactivateStream(self.stream)
                if self.stream is not None:
                    self.device.closeStream(self.stream)
            if self.device is not None:
                self.device.close()
            self.soapy.registerLogHandler(None)

        closer = threading.Thread(target=release, daemon=True)
        closer.start()
        closer.join(_CLOSING_SECONDS)

    def _log(self, level: int, text: str) -> None:
        if level <= self.soapy.SOAPY_SDR_ERROR:
            self._logged_errors = [*self._logged_errors[-3:], text.strip()]
        elif level == self.soapy.SOAPY_SDR_WARNING and not self._is_active:
            note(f"the driver says: {text.strip()}")

    @contextlib.contextmanager
    def _blame(self, action: str) -> Iterator[None]:
        """Many drivers only log what fails."""
        self._logged_errors = []
        try:
            yield
        except RuntimeError as error:
            self._logged_errors.append(str(error))
        if self._logged_errors:
            raise OSError(f"cannot {action} {self.name}: {'; '.join(self._logged_errors)}")

    def _open(self, arguments: str) -> None:
        # SoapySDR's own kind of map, since Debian 13's bindings misread a dict.
        query = self.soapy.KwargsFromString(arguments)
        wanted = dict(query)
        try:
            # Without a match, an empty search would open SoapySDR's own null device.
            if wanted.get("driver") or self.soapy.Device.enumerate(query):
                self.device = self.soapy.Device(query)
            reason = "no match"
        except RuntimeError as error:
            reason = str(error).removeprefix("SoapySDR::Device::make() ")
        if self.device is None:
            raise OSError(f"cannot open {self.name}: {self._explain(wanted.get('driver'), reason)}")
        with self._blame("set up"):
            for setting in self.device.getSettingInfo():
                if setting.key in wanted:
                    self.device.writeSetting(setting.key, wanted[setting.key])

    def _explain(self, driver: str | None, reason: str) -> str:
        drivers = installed_drivers()
        if driver in drivers or (drivers and not driver):
            return f"the driver finds no such device, or it is in use ({reason})"
        package = driver_package(driver if driver and driver.isalnum() else "all")
        others = f" (there are {', '.join(drivers)})" if drivers else ""
        logged = "".join(f"; {text}" for text in self._logged_errors)
        missing = f"the SoapySDR driver {driver!r} is not" if driver else "no SoapySDR driver is"
        return f"{missing} installed{others}; on Debian, apt-get install {package}{logged}"

    def _check(self, settings: RadioSettings) -> None:
        device, channel = self.device, self._channel
        if device.getNumChannels(channel[0]) == 0:
            raise ValueError(f"{self.name} cannot {'transmit' if self._transmits else 'receive'}")
        self._check_range("sample rate", settings.rate, device.getSampleRateRange(*channel), hertz)
        self._check_range(
            "frequency", settings.frequency, device.getFrequencyRange(*channel), hertz
        )
        if settings.gain is not None:
            self._check_range("gain", settings.gain, [device.getGainRange(*channel)], _decibels)
        antennas = list(device.listAntennas(*channel))
        if settings.antenna not in (None, *antennas):
            known = f"its antennas are {', '.join(antennas)}" if antennas else "it names none"
            raise ValueError(f"{self.name} has no antenna {settings.antenna!r}: {known}")

    def _check_range(self, what: str, value: float, ranges: Sequence[Any], words: Any) -> None:
        ends = [(span.minimum(), span.maximum()) for span in ranges]
        if not ends or any(low <= value <= high for low, high in ends):
            return
        spans = [f"from {words(a)} to {words(b)}" if a < b else words(a) for a, b in ends]
        spans[_LISTED_RANGES:] = ["more"] if len(spans) > _LISTED_RANGES else []
        raise ValueError(
            f"{self.name} cannot take {words(value)}: its {what} is {' or '.join(spans)}"
        )

    def _apply(self, settings: RadioSettings) -> float:
        """Returns the sample rate that the device chose."""
        device, channel = self.device, self._channel
        device.setSampleRate(*channel, settings.rate)
        device.setFrequency(*channel, settings.frequency)
        if settings.antenna is not None:
            device.setAntenna(*channel, settings.antenna)
            if (antenna := device.getAntenna(*channel)) != settings.antenna:
                note(f"the radio chose the antenna {antenna!r}, not {settings.antenna!r}")
        if settings.gain is not None:
            if device.hasGainMode(*channel):
                device.setGainMode(*channel, False)
            device.setGain(*channel, settings.gain)
            if abs((gain := device.getGain(*channel)) - settings.gain) > 0.05:
                note(f"the radio chose a gain of {gain:.4g} dB, not {settings.gain:g} dB")

        rate = float(device.getSampleRate(*channel)) or settings.rate
        # Smaller errors than these are lost among those of the oscillators.
        if abs(rate / settings.rate - 1) > 1e-6:
            note(f"the radio chose a sample rate of {hertz(rate)}, not {hertz(settings.rate)}")
        frequency = device.getFrequency(*channel)
        choice = f"a frequency of {hertz(frequency)}, not {hertz(settings.frequency)}"
        if self._transmits and abs(frequency - settings.frequency) > rate / 2:
            raise RuntimeError(f"it chose {choice}, so nothing was sent")
        if abs(frequency - settings.frequency) > max(1, 1e-8 * settings.frequency):
            note(f"the radio chose {choice}")
        return rate
