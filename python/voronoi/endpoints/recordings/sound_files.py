# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, Ogg, MP3, AIFF and the other audio files that libsndfile reads."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import soundfile

from ..byte_streams import ByteInput, is_pipe
from ..sample_formats import CF32
from .raw_samples import Contents
from .wav import wrong_channels

SUFFIXES = ("flac", "ogg", "oga", "opus", "mp3", "aif", "aiff", "aifc", "au", "caf", "w64")

# libsndfile is not asked about every file, since it takes some bare samples for MP3.
_MAGIC = rb"fLaC[\0\x80]|OggS\0|ID3[\2-\4]\0|FORM....AIF|RIFX....WAVE|riff\x2e\x91\xcf\x11"
_PIECE_FRAMES = 1 << 12


def is_sound(start: bytes) -> bool:
    return bool(re.match(_MAGIC, start, re.DOTALL))


def _pieces(file: ByteInput, sound: soundfile.SoundFile) -> Iterator[bytes]:
    with sound:
        try:
            while data := sound.read(_PIECE_FRAMES, "float32").tobytes():
                yield data
        except RuntimeError as error:
            file.damage = f"{file.name} is damaged or cut short ({error})"


def read(file: ByteInput, path: Path) -> Contents:
    if file.is_live or is_pipe(path):
        raise ValueError(f"{file.name} brings audio that is read only from a file: pipe in WAV")
    try:
        sound = soundfile.SoundFile(os.fsencode(path))
    except (RuntimeError, TypeError) as error:
        cause = getattr(error, "error_string", error)
        raise ValueError(f"libsndfile cannot read {file.name}: {cause}") from None
    if sound.channels > 2:
        raise ValueError(wrong_channels(file.name, sound.channels))
    return Contents(_pieces(file, sound), CF32, float(sound.samplerate), sound.channels)
