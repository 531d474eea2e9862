# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR itself: its drivers, their packages, and the one log that they all write to."""

import contextlib
import re
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any

from ...common import optional
from ...common.notes import note

# Where a package is not called after its driver.
_PACKAGE_NAMES = {"lime": "lms7", "miri": "mirisdr"}
# What to build, for the drivers that some systems do not package.
_SOURCES = {"plutosdr": "SoapyPlutoSDR", "sdrplay": "SoapySDRPlay3"}
# conda-forge has no package of all drivers.
_COMMON_DRIVERS = ("hackrf", "rtlsdr", "lms7", "plutosdr")


def import_soapy() -> Any:
    return optional.require("SoapySDR", "a radio")


def installed_drivers() -> list[str]:
    """Those that have been loaded, as the first search for a device does."""
    soapy = import_soapy()
    results = [dict(soapy.getLoaderResult(module)) for module in soapy.listModules()]
    return sorted({name for result in results for name, error in result.items() if not error})


def driver_package(driver: str) -> str:
    """Debian's."""
    release = import_soapy().getABIVersion().partition("-")[0]
    return f"soapysdr{release}-module-{_PACKAGE_NAMES.get(driver, driver)}"


def driver_cure(driver: str) -> str:
    """How to install that driver, or "all"."""
    names = _COMMON_DRIVERS if driver == "all" else [_PACKAGE_NAMES.get(driver, driver)]
    on_conda = " ".join(f"soapysdr-module-{name}" for name in names)
    cure = optional.cure(optional.Package(driver_package(driver), on_conda))
    if driver in _SOURCES:
        return f"{cure}, or build {_SOURCES[driver]} if there is no such package"
    return cure


class _DriverLog:
    """One handler for all radios, since SoapySDR unregisters every handler when any is dropped."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._users = 0
        self._lines: deque[tuple[int, str]] = deque(maxlen=64)

    def join(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                import_soapy().registerLogHandler(None)  # or the old one's end would undo ours
                import_soapy().registerLogHandler(self._keep)

    def leave(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                import_soapy().registerLogHandler(None)

    def _keep(self, level: int, text: str) -> None:
        if level <= import_soapy().SOAPY_SDR_WARNING:
            self._lines.append((level, text.strip()))

    @contextlib.contextmanager
    def errors(self, harmless: str) -> Iterator[list[str]]:
        """What a driver raises meanwhile, or only logs as many do, is in the list afterwards.

        Warnings, and logged errors that match `harmless`, become notes. A line does not say which
        radio wrote it, so radios take turns here.
        """
        logged: list[str] = []
        raised: list[str] = []
        with self._lock:
            self._lines.clear()
            try:
                yield logged
            except RuntimeError as error:
                raised.append(str(error))
            lines = dict.fromkeys(self._lines.copy())
        for level, text in lines:
            if level > import_soapy().SOAPY_SDR_ERROR or re.search(harmless, text, re.IGNORECASE):
                note(f"the driver says: {text}")
            else:
                logged.append(text)
        logged[:] = logged[-4:] + raised


driver_log = _DriverLog()
