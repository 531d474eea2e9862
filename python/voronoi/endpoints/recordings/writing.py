# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing samples to a file or a pipe: bare, WAV and SigMF."""

import contextlib
import math
from pathlib import Path

from ...common.notes import note
from ...common.replacement import replacing
from ...modem.audio import Sound
from ..byte_streams import STANDARD, ByteOutput
from ..sample_formats import CF32, CS16, FORMATS, SampleFormat
from ..sample_io import ProfileNote, Samples, SampleWriter
from . import sigmf_files, wav
from .names import AUDIO, WAV, can_be_read, can_be_written, suffix_of

_WAV_DEFAULT_RATE = 48_000


class _Abandoned(Exception):
    """Makes the drafts go."""


class RecordingWriter(SampleWriter):
    """Writes what the suffix names. In WAV and SigMF, `format_name` chooses the kind of sample.

    With the format "audio" it takes real samples, for a mono WAV. Files change only
    when it is closed with `flush`.
    """

    def __init__(
        self,
        path: Path,
        rate: float | None,
        frequency: float | None,
        format_name: str | None = None,
        timeout: float = math.inf,
        profile_note: ProfileNote | None = None,
    ) -> None:
        self._channels = 1 if format_name == AUDIO else 2
        is_wav = format_name == AUDIO or WAV in (suffix_of(path), format_name)
        default = CS16 if is_wav else FORMATS.get(suffix_of(path), CF32)
        self._format: SampleFormat = FORMATS.get(format_name or "", default)
        self._sample_bytes = self._format.sample_bytes // 2 * self._channels
        self._wav_rate = (rate or _WAV_DEFAULT_RATE) if is_wav else None
        self._is_long = self._has_begun = False
        self._header = self._pack_header(None)
        if sigmf_files.is_archive(path):
            raise ValueError("SigMF archives can only be read: name a .sigmf-meta file instead")
        if not (format_name or can_be_written(path)) and (can_be_read(path) or path.exists()):
            raise ValueError(
                f"a file such as {path.name} can only be read: name a .cf32, .cs16 or .wav file, "
                "or pipe the samples on with --to -"
            )
        with contextlib.ExitStack() as files:
            if sigmf_files.is_sigmf(path):
                metadata = sigmf_files.metadata_text(self._format, rate, frequency, profile_note)
                draft = files.enter_context(replacing(sigmf_files.sibling(path, sigmf_files.META)))
                draft.write_text(metadata, encoding="utf-8")
                path = sigmf_files.sibling(path, sigmf_files.DATA)
            draft = path if str(path) == STANDARD else files.enter_context(replacing(path))
            self._stream = files.enter_context(contextlib.closing(ByteOutput(draft, timeout)))
            if self._stream.is_terminal:
                raise ValueError("samples are not for a terminal: pipe them on, or name a file")
            self._files = files.pop_all()
        self._name = self._stream.name if draft == path else str(path)
        if is_wav and rate is None:
            note(f"a WAV file must state a rate, so it says {_WAV_DEFAULT_RATE} Hz; --rate sets it")

    def _pack_header(self, data_bytes: int | None) -> bytes:
        if not self._wav_rate:
            return b""
        return wav.pack_header(
            self._format, self._wav_rate, data_bytes, self._is_long, self._channels
        )

    @property
    def _data_bytes(self) -> int:
        return max(0, self._stream.bytes_written - len(self._header))

    def expect(self, samples: int) -> None:
        size, room = samples * self._sample_bytes, self._stream.room()
        if size > room:
            raise ValueError(
                f"{self._name} would take {-(-size // 10**6):,} MB, and its disk has space for "
                f"{int(room) // 10**6:,} MB"
            )
        self._is_long = size > wav.MOST_SHORT_BYTES and self._stream.can_rewrite
        self._header = self._pack_header(None)

    def samples_written(self) -> int:
        return self._data_bytes // self._sample_bytes

    def write(self, samples: Samples | Sound) -> bool:
        self._begin()
        return self._stream.offer(self._format.encode(samples))

    def _begin(self) -> None:
        self._has_begun = self._has_begun or self._stream.offer(self._header)

    def close(self, flush: bool = True) -> None:
        with contextlib.suppress(_Abandoned), self._files:
            if not flush:
                raise _Abandoned
            self._begin()
            self._stream.flush()
            self._stream.rewrite_start(self._pack_header(self._data_bytes))
