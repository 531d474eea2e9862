# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording's name says of its format and its rate."""

import re
from pathlib import Path

from ..byte_streams import is_pipe
from ..sample_formats import FORMATS, KINDS
from . import compression, sdriq, sigmf_files, sound_files

WAV, AUDIO = "wav", "audio"

# These do not tell the format.
_VAGUE_SUFFIXES = ("iq", "bin", "dat")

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


def suffix_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if suffix_of(path) in compression.SUFFIXES else path


def checked_format(name: str | None) -> str | None:
    if name is not None and name.lower() not in (*FORMATS, WAV, AUDIO):
        names = ", ".join(kind.name for kind in KINDS)
        raise ValueError(f"the format is one of {names}, {AUDIO} and {WAV}, not {name!r}")
    return name and name.lower()


def can_be_written(path: Path) -> bool:
    """Whether the name is enough, with no format given."""
    known = suffix_of(path) in (*FORMATS, WAV, *_VAGUE_SUFFIXES)
    return known or sigmf_files.is_sigmf(path) or is_pipe(path) or path.parent == Path("/dev")


def can_be_read(path: Path) -> bool:
    suffixes = sdriq.SUFFIX, *compression.SUFFIXES, *sound_files.SUFFIXES
    return can_be_written(path) or suffix_of(path) in suffixes


def rate_in_name(path: Path) -> float | None:
    for pattern in _RATES_IN_NAMES:
        if match := pattern.search(path.stem):
            return float(re.sub("[_,]", ".", match[1])) * _PREFIXES[match[2].lower()] or None
    return None
