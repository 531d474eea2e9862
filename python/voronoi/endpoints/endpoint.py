# SPDX-License-Identifier: GPL-3.0-or-later
"""An address with its settings, and the table of the kinds of address."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..modem.profiles import Profile, signal_of
from . import recordings
from .bridges import ReaderSource, WriterSink
from .byte_streams import STANDARD
from .clock import HOST_CLOCK, Clock
from .kinds import EndpointKind, RecordingKind, SoapyKind, ZeroMqKind
from .sample_formats import MAIN_NAMES
from .sample_io import ProfileNote, SampleReader, SampleWriter
from .soapy.settings import Gain

KINDS: list[EndpointKind] = [
    SoapyKind(),
    ZeroMqKind(),
]
_RECORDING = RecordingKind()

_MOST_PPM = 1000


def kind_of(address: str) -> EndpointKind:
    return next((kind for kind in KINDS if address.startswith(kind.prefixes)), _RECORDING)


@dataclass(frozen=True)
class Endpoint:
    """An address with its settings, which `SoapySettings` describes."""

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
    profile_note: ProfileNote | None = None  # for a target that keeps metadata

    def __post_init__(self) -> None:
        object.__setattr__(self, "format", recordings.checked_format(self.format))
        kind = self.kind
        if self.path and not (self.format or recordings.is_recording(self.path)):
            raise ValueError(
                f"'{self.address}' is not {', '.join(other.description for other in KINDS)}, - or "
                f"a file ending in .{', .'.join(MAIN_NAMES)}, .wav or .sigmf-meta; for any other "
                "name give --format"
            )
        if self.format and self.format not in kind.formats:
            raise ValueError(f"--format {self.format} is not for {self.address}")
        if kind.is_tuned and (self.rate is None or self.frequency is None):
            raise ValueError("a radio needs --rate and --frequency")
        if not kind.is_tuned and (self.gain is not None or self.antenna is not None):
            raise ValueError("--gain and --antenna are only for radios")
        if not kind.is_tuned and (self.ppm is not None or self.dc_removal is not None):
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
    def kind(self) -> EndpointKind:
        return kind_of(self.address)

    @property
    def is_radio(self) -> bool:
        """Release 0.2.0's name for `kind.is_tuned`."""
        return self.kind.is_tuned

    @property
    def path(self) -> Path | None:
        """That of a recording or a pipe, or None."""
        return Path(self.address) if self.kind.is_stored else None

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
        return self.kind.open_reader(self)

    def open_writer(self) -> SampleWriter:
        return self.kind.open_writer(self)


def default_shaping(target: Endpoint, wire_format: int = 2, profile: Profile | None = None) -> str:
    pays = wire_format > 1 and signal_of(profile).traits.peak_backoff_db is not None
    return "peak" if target.kind.limits_peaks and pays else "power"
