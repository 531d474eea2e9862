# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in files and pipes."""

from .names import WAV, checked_format
from .reading import files_of, is_recording, open_recording, read_recording
from .writing import RecordingWriter

__all__ = [
    "WAV",
    "RecordingWriter",
    "checked_format",
    "files_of",
    "is_recording",
    "open_recording",
    "read_recording",
]
