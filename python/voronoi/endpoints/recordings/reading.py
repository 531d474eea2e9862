# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in files and pipes, each read as its first bytes or its name say."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from pathlib import Path

from ...common.notes import note
from ..byte_streams import ByteInput, is_pipe
from ..sample_formats import CS16, FORMATS
from ..sample_io import Samples
from . import compression, meta_files, sdriq, sigmf_files, sound_files, wav
from .names import AUDIO, WAV, can_be_read, checked_format, rate_in_name, suffix_of, unpacked_name
from .raw_samples import Contents, RawReader

# Enough to tell every kind of file.
_START_BYTES = 256


def is_recording(path: Path) -> bool:
    """Whether its name or its header tells what it is, with no format given."""
    if can_be_read(path) or meta_files.files_of(path):
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    tests = wav.is_wav, sound_files.is_sound, sdriq.is_sdriq, meta_files.has_inline_header
    return any(test(start) for test in (*tests, compression.codec_of))


def files_of(path: Path) -> list[Path]:
    """Every file that belongs to a recording."""
    if sigmf_files.is_sigmf(path):
        return sigmf_files.files_of(path)
    return list(meta_files.files_of(path) or [path])


def _contents(
    file: ByteInput, path: Path, format_name: str | None, detached: Path | None
) -> Contents:
    stream, suffix = compression.unpacked(file), suffix_of(unpacked_name(path))
    start, name = stream.peek(_START_BYTES), format_name or suffix
    if not start and (file.damage or name == WAV):
        raise ValueError(file.damage or f"{stream.name} is empty")
    if sound_files.is_sound(start) or suffix in sound_files.SUFFIXES:
        return sound_files.read(file, path)
    if name == WAV or wav.is_wav(start):
        return wav.read(stream)
    if name == AUDIO:
        if suffix == WAV:
            raise ValueError(f"{stream.name} is not a WAV file")
        return Contents(stream.pieces(), CS16, wav_channels=1)
    if sdriq.is_sdriq(start):
        return sdriq.read(stream)
    if meta_files.has_inline_header(start):
        return meta_files.read_inline(stream, format_name is not None)
    if detached:
        return meta_files.read_detached(stream, detached, format_name is not None)
    if name == sdriq.SUFFIX and start:
        note(f"the header of {stream.name} is damaged or of an early SDRangel, so it is not used")
    return Contents(stream.pieces(), FORMATS.get(name))


def open_recording(
    path: Path, format_name: str | None = None, timeout: float = math.inf, takes_mono: bool = False
) -> RawReader:
    """`format_name` overrides what the suffix, a header or SigMF's metadata says.

    Mono audio comes as if each two of its samples were I and Q.
    """
    override = FORMATS.get(format_name or "")
    if sigmf_files.is_sigmf(path):
        return sigmf_files.open_reader(path, override)
    path, detached = (not is_pipe(path) and meta_files.files_of(path)) or (path, None)
    with contextlib.ExitStack() as on_failure:
        file = on_failure.enter_context(contextlib.closing(ByteInput(path, timeout)))
        if file.is_terminal:
            raise ValueError("samples cannot come from a terminal: pipe them in, or give --from")
        found = _contents(file, path, format_name, detached)
        if found.wav_channels == 1 and not takes_mono:
            raise ValueError(wav.wrong_channels(file.name, 1))
        on_failure.pop_all()
    rate = found.rate or rate_in_name(unpacked_name(path))
    return RawReader(file, dataclasses.replace(found, format=override or found.format, rate=rate))


def read_recording(path: Path, format_name: str | None = None) -> Iterator[Samples]:
    """Checks the recording at once, and yields its samples piece by piece."""
    reader = open_recording(path, checked_format(format_name))

    def pieces() -> Iterator[Samples]:
        with contextlib.closing(reader):
            yield from reader.pieces()

    return pieces()
