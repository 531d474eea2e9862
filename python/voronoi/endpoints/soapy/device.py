# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening, setting up and closing a SoapySDR device.

gr-soapy's blocks only log a time-out, an overflow or a failed setting, so they are not used.
"""

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from ...common.notes import note
from .drivers import driver_cure, driver_log, import_soapy, installed_drivers
from .settings import Controls, SoapySettings

PREFIX = "soapy:"

# Stopping a device that has been unplugged may never return.
_CLOSING_SECONDS = 2.0
# A LimeSDR logs a failed calibration of its leak and image as an error, and works on. While a radio
# tunes, another calibration may be that of its oscillator, which matters.
_HARMLESS, _HARMLESS_IN_TUNING = "calibrat", r"\b[RT]x calibration"
_MOST_EVENTS = 64


class SoapyDevice:
    """One direction of a device's first channel, with its stream."""

    device: Any = None
    stream: Any = None
    least_gain = ""  # in words, if a transmitter was given that for want of another

    def __init__(self, settings: SoapySettings, transmits: bool) -> None:
        self.name = PREFIX + settings.arguments
        self.soapy = import_soapy()
        self._transmits = transmits
        self._is_active = self._is_closed = False
        self._has_status = True
        driver_log.join()
        try:
            self._open(settings.arguments)
            controls = Controls(self.device, transmits, self.name)
            self.rate = self._set_up(controls, settings)
            with self._blame("set up"):
                self.half_duplex_id = self._half_duplex_id(controls.direction)
                self.stream = self.device.setupStream(controls.direction, self.soapy.SOAPY_SDR_CF32)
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

    def deactivate(self) -> None:
        if self._is_active:
            self._is_active = False
            with self._blame("stop"):
                self.device.deactivateStream(self.stream)

    def has_slipped(self) -> bool:
        """Whether the stream's status tells of lost samples since the last call. It can be slow."""
        soapy, has_slipped = self.soapy, False
        slip = soapy.SOAPY_SDR_UNDERFLOW if self._transmits else soapy.SOAPY_SDR_OVERFLOW
        for _ in range(_MOST_EVENTS if self._has_status else 0):
            code = self.device.readStreamStatus(self.stream, timeoutUs=0).ret
            self._has_status = code != soapy.SOAPY_SDR_NOT_SUPPORTED
            # A LimeSDR calls lost packets an error of time.
            if code not in (slip, soapy.SOAPY_SDR_TIME_ERROR, soapy.SOAPY_SDR_CORRUPTION):
                break
            has_slipped = True
        return has_slipped

    def close(self) -> None:
        def release() -> None:
            with contextlib.suppress(RuntimeError):
                if self._is_active:
                    self.device.deactivateStream(self.stream)
                if self.stream is not None:
                    self.device.closeStream(self.stream)
            if self.device is not None:
                self.device.close()

        if self._is_closed:
            return
        self._is_closed = True
        closer = threading.Thread(target=release, daemon=True)
        closer.start()
        closer.join(_CLOSING_SECONDS)
        driver_log.leave()

    @contextlib.contextmanager
    def _blame(self, action: str, harmless: str = _HARMLESS) -> Iterator[None]:
        with driver_log.errors(harmless) as errors:
            yield
        if errors:
            raise OSError(f"cannot {action} {self.name}: {'; '.join(errors)}")

    def _open(self, arguments: str) -> None:
        # SoapySDR's own kind of map, since Debian 13's bindings misread a dict.
        query = self.soapy.KwargsFromString(arguments)
        wanted = dict(query)
        with driver_log.errors(_HARMLESS) as errors:
            # Without a match, an empty search would open SoapySDR's own null device.
            if wanted.get("driver") or self.soapy.Device.enumerate(query):
                self.device = self.soapy.Device(query)
        if self.device is None:
            reason = "; ".join(errors).replace("SoapySDR::Device::make() ", "") or "no match"
            raise OSError(f"cannot open {self.name}: {_explain(wanted.get('driver'), reason)}")
        with self._blame("set up"):
            for setting in self.device.getSettingInfo():
                if setting.key in wanted:
                    self.device.writeSetting(setting.key, wanted[setting.key])

    def _set_up(self, controls: Controls, settings: SoapySettings) -> float:
        """Returns the sample rate that the device chose."""
        with self._blame("set up"):
            controls.check_direction()
            rate = controls.set_rate(settings.rate)
        with driver_log.errors(_HARMLESS) as errors:
            controls.set_filter(rate)
        if errors:
            note(f"the radio's analogue filter could not be set: {'; '.join(errors)}")
        with self._blame("set up", _HARMLESS_IN_TUNING):
            controls.tune(settings.frequency, settings.ppm, rate)
        with self._blame("set up"):
            if settings.antenna is not None:
                controls.set_antenna(settings.antenna)
            # Left alone, a Pluto keeps its last gain and a bladeRF starts near full power.
            if self._transmits and settings.gain is None:
                self.least_gain = controls.set_least_gain()
            elif self._transmits and isinstance(settings.gain, Mapping):
                controls.set_least_gain()
            if settings.gain is not None:
                controls.set_gain(settings.gain)
            if settings.dc_removal is not None:
                controls.set_dc_removal(settings.dc_removal)
        return rate

    def _half_duplex_id(self, direction: int) -> str:
        """The same under every address of a device, and empty if it sends and listens at once."""
        if self.device.getFullDuplex(direction, 0):
            return ""
        # SoapySDR hands out the open object again when a search finds the same device.
        serial = dict(self.device.getHardwareInfo()).get("serial") or int(self.device.this)
        return f"{self.device.getDriverKey()} {serial}"


def _explain(driver: str | None, reason: str) -> str:
    drivers = installed_drivers()
    if driver in drivers or (drivers and not driver):
        return f"the driver finds no such device, or it is in use ({reason})"
    cure = driver_cure(driver if driver and driver.isalnum() else "all")
    others = f" (there are {', '.join(drivers)})" if drivers else ""
    missing = f"the SoapySDR driver {driver!r} is not" if driver else "no SoapySDR driver is"
    return f"{missing} installed{others}: {cure}" + f"; {reason}" * (reason != "no match")
