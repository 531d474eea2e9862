# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in files and pipes: bare, WAV and SigMF."""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path

from . import sigmf_files, wav
from .byte_streams import ByteInput, ByteOutput, is_pipe
from .raw_samples import RawReader
from .sample_formats import CF32, CS16, FORMATS, MAIN_NAMES, SampleFormat
from .sample_io import SampleReader, Samples, SampleWriter, note

WAV = "wav"

# These do not tell the format.
_VAGUE_SUFFIXES = ("iq", "bin", "dat")
_WAV_DEFAULT_RATE = 48_000

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6}
_RATES_IN_NAMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"gqrx_\d+_\d+_\d+_(\d+)()_fc",
        r"hz-(\d+_\d+)([km])sps",  # Universal Radio Hacker
        r"(?<![\d.,])(\d+(?:[.,]\d+)?(?:e\d)?)_?([km]?)(?:sps|s/s)",
        r"\dm_(\d+(?:\.\d+)?)(k)(?![a-z])",  # rtl_433
    )
]


def _suffix(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def checked_format(name: str | None) -> str | None:
    if name is not None and name.lower() not in (*FORMATS, WAV):
        raise ValueError(f"the format is one of {', '.join(MAIN_NAMES)} and {WAV}, not {name!r}")
    return name and name.lower()


def is_recording(path: Path) -> bool:
    """Whether it can be read and written with no format given."""
    known = _suffix(path) in (*FORMATS, WAV, *_VAGUE_SUFFIXES)
    return known or sigmf_files.is_sigmf(path) or is_pipe(path) or path.parent == Path("/dev")


def files_of(path: Path) -> list[Path]:
    """Every file that belongs to a recording."""
    return sigmf_files.files_of(path) if sigmf_files.is_sigmf(path) else [path]


def rate_in_name(path: Path) -> float | None:
    for pattern in _RATES_IN_NAMES:
        if match := pattern.search(path.stem):
            return float(re.sub("[_,]", ".", match[1])) * _PREFIXES[match[2].lower()] or None
    return None


def open_recording(
    path: Path, format_name: str | None = None, timeout: float = math.inf
) -> SampleReader:
    """`format_name` overrides what the suffix or SigMF's metadata says."""
    if sigmf_files.is_sigmf(path):
        return sigmf_files.SigmfReader(path, FORMATS.get(format_name or ""))
    stream = ByteInput(path, timeout)
    try:
        if stream.is_terminal:
            raise ValueError("samples cannot come from a terminal: pipe them in, or give --from")
        name = format_name or _suffix(path)
        if name == WAV or wav.is_wav(stream.peek(wav.MAGIC_BYTES)):
            header = wav.read_header(stream)
            kind = FORMATS.get(format_name or "", header.format)
            return RawReader(stream, kind, header.rate, header.data_bytes)
        return RawReader(stream, FORMATS.get(name), rate_in_name(path), None)
    except BaseException:
        stream.close()
        raise


def read_recording(path: Path, format_name: str | None = None) -> Iterator[Samples]:
    """Checks the recording at once, and yields its samples piece by piece."""
    reader = open_recording(path, checked_format(format_name))

    def pieces() -> Iterator[Samples]:
        with contextlib.closing(reader):
            yield from reader.pieces()

    return pieces()


class RecordingWriter(SampleWriter):
    """Writes what the suffix names. In WAV and SigMF, `format_name` chooses the kind of sample."""

    def __init__(
        self,
        path: Path,
        rate: float | None,
        frequency: float | None,
        format_name: str | None = None,
        timeout: float = math.inf,
    ) -> None:
        is_wav = WAV in (_suffix(path), format_name)
        default = CS16 if is_wav else FORMATS.get(_suffix(path), CF32)
        self._format: SampleFormat = FORMATS.get(format_name or "", default)
        self._wav_rate = (rate or _WAV_DEFAULT_RATE) if is_wav else None
        self._header = self._pack_header(None)
        if sigmf_files.is_archive(path):
            raise ValueError("SigMF archives can only be read: name a .sigmf-meta file instead")
        if sigmf_files.is_sigmf(path):
            sigmf_files.write_metadata(path, self._format, rate, frequency)
            path = sigmf_files.sibling(path, sigmf_files.DATA)
        self._stream = ByteOutput(path, timeout)
        if self._stream.is_terminal:
            self._stream.close()
            raise ValueError("samples are not for a terminal: pipe them on, or name a file")
        if is_wav and rate is None:
            note(f"a WAV file must state a rate, so it says {_WAV_DEFAULT_RATE} Hz; --rate sets it")
        self._stream.offer(self._header)

    def _pack_header(self, data_bytes: int | None) -> bytes:
        return wav.pack_header(self._format, self._wav_rate, data_bytes) if self._wav_rate else b""

    @property
    def _data_bytes(self) -> int:
        return max(0, self._stream.bytes_written - len(self._header))

    def samples_written(self) -> int:
        return self._data_bytes // self._format.sample_bytes

    def write(self, samples: Samples) -> bool:
        return self._stream.offer(self._format.encode(samples))

    def close(self, flush: bool = True) -> None:
        with contextlib.closing(self._stream):
            if flush:
                self._stream.flush()
                self._stream.rewrite_start(self._pack_header(self._data_bytes))
