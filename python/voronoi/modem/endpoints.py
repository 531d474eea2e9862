# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go and where they come from: a recording, a pipe, ZeroMQ or a SoapySDR radio."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from . import radio, recordings, zeromq
from .bridges import ReaderSource, WriterSink
from .byte_streams import STANDARD
from .clock import HOST_CLOCK, Clock
from .radio_settings import Gain
from .radio_streams import RadioReader, RadioWriter
from .sample_formats import CF32, FORMATS, MAIN_NAMES, SampleFormat
from .sample_io import SampleReader, SampleWriter

_MOST_PPM = 1000


@dataclass(frozen=True)
class Endpoint:
    """An address with its settings, which `RadioSettings` describes."""

    address: str
    rate: float | None = None
    frequency: float | None = None
    gain: Gain | None = None
    antenna: str | None = None
    timeout: float = 30.0
    format: str | None = None
    ppm: float | None = None
    dc_removal: bool | None = None
    clock: Clock = HOST_CLOCK

    def __post_init__(self) -> None:
        object.__setattr__(self, "format", recordings.checked_format(self.format))
        if self.path and not (self.format or recordings.is_recording(self.path)):
            raise ValueError(
                f"'{self.address}' is not soapy:ARGS, a tcp:// or ipc:// address, - or a file "
                f"ending in .{', .'.join(MAIN_NAMES)}, .wav or .sigmf-meta; for any other name "
                "give --format"
            )
        if self.format and (self.is_radio or (self.format == recordings.WAV and not self.path)):
            raise ValueError(f"--format {self.format} is not for {self.address}")
        if self.is_radio and (self.rate is None or self.frequency is None):
            raise ValueError("a radio needs --rate and --frequency")
        if not self.is_radio and (self.gain is not None or self.antenna is not None):
            raise ValueError("--gain and --antenna are only for radios")
        if not self.is_radio and (self.ppm is not None or self.dc_removal is not None):
            raise ValueError("--ppm and --dc-removal are only for radios")
        if not abs(self.ppm or 0) <= _MOST_PPM:
            raise ValueError(f"the ppm must be from -{_MOST_PPM} to {_MOST_PPM}, not {self.ppm:g}")
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise ValueError(f"the rate must be positive, not {self.rate:g}")
        gains = self.gain.values() if isinstance(self.gain, Mapping) else [self.gain]
        if not all(math.isfinite(value or 0) for value in (self.frequency, *gains)):
            raise ValueError("the frequency and the gain must be finite")
        if not self.timeout > 0:
            raise ValueError(f"the timeout must be positive, not {self.timeout:g}")

    @property
    def is_radio(self) -> bool:
        return self.address.startswith(radio.PREFIX)

    @property
    def path(self) -> Path | None:
        """That of a recording or a pipe, or None."""
        is_other = self.address.startswith((radio.PREFIX, *zeromq.SCHEMES))
        return None if is_other else Path(self.address)

    def refuse_overlap(self, file: Path) -> None:
        if self.path and STANDARD not in (self.address, str(file)):
            for part in recordings.files_of(self.path):
                if part.exists() and file.exists() and part.samefile(file):
                    raise ValueError(f"{file} is both the file and the recording")

    def source(self) -> ReaderSource:
        """A block. Close its `reader` after use."""
        return ReaderSource(self.open_reader())

    @contextlib.contextmanager
    def sink(self) -> Iterator[WriterSink]:
        """A block whose samples have all gone when the context ends."""
        writer = self.open_writer()
        try:
            yield WriterSink(writer)
        except BaseException:
            writer.close(flush=False)
            raise
        writer.close()

    def open_reader(self) -> SampleReader:
        if self.is_radio:
            return RadioReader(self._radio_settings, self.timeout, self.clock)
        if self.path:
            return recordings.open_recording(self.path, self.format, self.timeout)
        return zeromq.PullReader(self.address, self._message_format)

    def open_writer(self) -> SampleWriter:
        if self.is_radio:
            return RadioWriter(self._radio_settings, self.timeout, self.clock)
        if self.path:
            return recordings.RecordingWriter(
                self.path, self.rate, self.frequency, self.format, self.timeout
            )
        return zeromq.PushWriter(self.address, self.timeout, self._message_format)

    @property
    def _message_format(self) -> SampleFormat:
        return FORMATS.get(self.format or "", CF32)

    @property
    def _radio_settings(self) -> radio.RadioSettings:
        assert self.rate is not None and self.frequency is not None
        arguments = self.address.removeprefix(radio.PREFIX)
        return radio.RadioSettings(
            arguments, self.rate, self.frequency, self.gain, self.antenna, self.ppm, self.dc_removal
        )
