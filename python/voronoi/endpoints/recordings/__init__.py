# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in files and pipes."""

from .names import AUDIO, WAV, checked_format, suffix_of
from .reading import files_of, is_recording, open_recording, read_recording
from .writing import RecordingWriter

__all__ = [
    "AUDIO",
    "WAV",
    "RecordingWriter",
    "checked_format",
    "files_of",
    "is_recording",
    "open_recording",
    "read_recording",
    "suffix_of",
]
