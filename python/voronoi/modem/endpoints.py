"""Where samples go and where they come from: a recording, ZeroMQ or a SoapySDR radio."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import recordings, zeromq
from .bridges import IteratorSource, SampleSink

_SOAPY = "soapy:"
_SUFFIXES = (*recordings.RAW_SUFFIXES, *recordings.SIGMF_SUFFIXES, recordings.SIGMF_ARCHIVE)


@dataclass(frozen=True)
class Endpoint:
    """An address with its settings. Rates and frequencies are in hertz, and the gain in dB."""

    address: str
    rate: float | None = None
    frequency: float | None = None
    gain: float | None = None
    antenna: str | None = None
    timeout: float = 30.0

    def __post_init__(self) -> None:
        if self.path is not None and self.path.suffix not in _SUFFIXES:
            raise ValueError(
                f"'{self.address}' is not soapy:ARGS, a tcp:// or ipc:// address, or a file "
                f"ending in {', '.join(_SUFFIXES)}"
            )
        if self.is_radio and (self.rate is None or self.frequency is None):
            raise ValueError("a radio needs --rate and --frequency")
        if not self.is_radio and (self.gain is not None or self.antenna is not None):
            raise ValueError("--gain and --antenna are only for radios")
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise ValueError(f"the rate must be positive, not {self.rate:g}")
        if not all(math.isfinite(value or 0) for value in (self.frequency, self.gain)):
            raise ValueError("the frequency and the gain must be finite")
        if not self.timeout > 0:
            raise ValueError(f"the timeout must be positive, not {self.timeout:g}")

    @property
    def is_radio(self) -> bool:
        return self.address.startswith(_SOAPY)

    @property
    def path(self) -> Path | None:
        """The recording's path, or None for a live endpoint."""
        return None if self.address.startswith((_SOAPY, *zeromq.SCHEMES)) else Path(self.address)

    def refuse_overlap(self, file: Path) -> None:
        for part in recordings.files_of(self.path) if self.path else []:
            if part.exists() and file.exists() and part.samefile(file):
                raise ValueError(f"{file} is both the file and the recording")

    def source(self) -> Any:
        if self.is_radio:
            return self._radio("source")
        if self.path:
            return IteratorSource(recordings.read_recording(self.path), np.complex64)
        return IteratorSource(zeromq.pull_samples(self.address), np.complex64)

    @contextlib.contextmanager
    def sink(self) -> Iterator[Any]:
        """A block whose samples have all been handed over when the context ends."""
        if self.is_radio:
            yield self._radio("sink")
            return
        writer = (
            recordings.RecordingWriter(self.path, self.rate, self.frequency)
            if self.path
            else zeromq.PushWriter(self.address, self.timeout)
        )
        try:
            yield SampleSink(writer.write)
        except BaseException:
            writer.close(flush=False)
            raise
        writer.close()

    def _radio(self, direction: str) -> Any:
        from gnuradio import soapy

        arguments = self.address.removeprefix(_SOAPY)
        try:
            radio = getattr(soapy, direction)(arguments, "fc32", 1, "", "", [""], [""])
            radio.set_sample_rate(0, self.rate)
            radio.set_frequency(0, self.frequency)
            if self.antenna is not None:
                radio.set_antenna(0, self.antenna)
            if self.gain is not None:
                if radio.has_gain_mode(0):
                    radio.set_gain_mode(0, False)
                limits = radio.get_gain_range(0)
                if not limits.minimum() <= self.gain <= limits.maximum():
                    raise ValueError(
                        f"its gain is from {limits.minimum()} to {limits.maximum()} dB"
                    )
                radio.set_gain(0, self.gain)
        except (RuntimeError, ValueError) as error:
            raise OSError(f"cannot set up {self.address}: {error}") from None
        return radio
