# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of endpoint: what each can do, and how it opens."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from . import recordings, zeromq
from .sample_formats import CF32, FORMATS, SampleFormat
from .sample_io import SampleReader, SampleWriter
from .soapy.device import PREFIX
from .soapy.settings import SoapySettings
from .soapy.streams import RadioReader, RadioWriter

if TYPE_CHECKING:
    from .endpoint import Endpoint


class EndpointKind:
    """What is known before it opens. Its readers and writers tell their duplex and block size."""

    prefixes: tuple[str, ...]  # of its addresses
    formats: tuple[str, ...] = ()  # that --format may name

    # It has a sample clock, so it may choose another rate than was asked, and waits for nobody.
    is_real_time = False
    is_tuned = False  # it needs a frequency, and takes a gain, an antenna and corrections
    limits_peaks = False  # and not the mean power
    is_stored = False  # its address is a path, and no answer comes back

    @property
    def syntax(self) -> str:
        """Its addresses, for messages."""
        return " or ".join(self.prefixes)

    @property
    def description(self) -> str:
        """The same as a noun."""
        return self.syntax

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        raise ValueError(f"{endpoint.address} gives no samples")

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        raise ValueError(f"{endpoint.address} takes no samples")


class SoapyKind(EndpointKind):
    prefixes = (PREFIX,)
    syntax = f"{PREFIX}ARGS"
    is_real_time = is_tuned = limits_peaks = True

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        return RadioReader(self._settings(endpoint), endpoint.timeout, endpoint.clock)

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        return RadioWriter(self._settings(endpoint), endpoint.timeout, endpoint.clock)

    @staticmethod
    def _settings(endpoint: Endpoint) -> SoapySettings:
        assert endpoint.rate is not None and endpoint.frequency is not None
        return SoapySettings(
            endpoint.address.removeprefix(PREFIX),
            endpoint.rate,
            endpoint.frequency,
            endpoint.gain,
            endpoint.antenna,
            endpoint.ppm,
            endpoint.dc_removal,
        )


class ZeroMqKind(EndpointKind):
    prefixes = zeromq.SCHEMES
    formats = tuple(FORMATS)

    @property
    def description(self) -> str:
        return f"a {self.syntax} address"

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        return zeromq.PullReader(endpoint.address, self._format(endpoint))

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        return zeromq.PushWriter(endpoint.address, endpoint.timeout, self._format(endpoint))

    @staticmethod
    def _format(endpoint: Endpoint) -> SampleFormat:
        return FORMATS.get(endpoint.format or "", CF32)


class RecordingKind(EndpointKind):
    """A file or a pipe, which is what any address with no known prefix names."""

    prefixes = ()
    formats = (*FORMATS, recordings.WAV)
    is_stored = True

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        return recordings.open_recording(Path(endpoint.address), endpoint.format, endpoint.timeout)

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        return recordings.RecordingWriter(
            Path(endpoint.address),
            endpoint.rate,
            endpoint.frequency,
            endpoint.format,
            endpoint.timeout,
            endpoint.profile_note,
        )
