# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings and archives.

The sigmf package writes our metadata. Its reader keeps the headers between captures as samples and
unpacks compressed archives into memory, so the reading is done here.
"""

import contextlib
import itertools
import json
import lzma
import math
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np

from ... import optional
from ...notes import note
from ..byte_streams import READ_BYTES
from ..format_guess import FormatCheck
from ..sample_formats import SampleFormat
from ..sample_io import ProfileNote, SampleReader, Samples

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.bz2", ".sigmf.zip")

_EXTENSION = {"name": "voronoi", "version": "1.0.0", "optional": True}
_PROFILE, _BANDWIDTH = "voronoi:profile", "voronoi:bandwidth"

_MAX_METADATA_BYTES = 1 << 24
_MAX_MEMBERS = 10_000
_DATATYPE = re.compile(r"c(?:(f)(32|64)|([iu])(8|16|32))(?:_(le|be))?")
_DAMAGE = (
    *(ValueError, TypeError, LookupError, AttributeError, OverflowError, RuntimeError, EOFError),
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)

# By name: a function that opens it, and its size.
_Members = dict[str, tuple[Callable[[], Any], int]]


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVES)


def is_sigmf(path: Path) -> bool:
    return is_archive(path) or path.suffix.lower() in (META, DATA)


def sibling(path: Path, suffix: str) -> Path:
    """The other file of a pair, in the letter case that it has."""
    names = [path.with_suffix(ending) for ending in (suffix, suffix.upper())]
    if path.suffix.lower() == suffix:
        return path
    return next((name for name in names if name.exists()), names[path.suffix.isupper()])


def files_of(path: Path) -> list[Path]:
    if is_archive(path):
        return [path]
    files = [sibling(path, META), sibling(path, DATA)]
    with contextlib.suppress(OSError, *_DAMAGE), files[0].open("rb") as metadata:
        files.append(path.with_name(_read_metadata(metadata).dataset))
    return files


@dataclass(frozen=True)
class _Metadata:
    format: SampleFormat
    rate: float | None
    dataset: str  # empty for the usual name
    headers: list[tuple[int, int]]  # the sample before which each stands, and its bytes
    trailing_bytes: int
    profile_note: ProfileNote | None


def _count(fields: dict[str, Any], key: str) -> int:
    value = fields.get(key, 0)
    if not (isinstance(value, int | float) and value >= 0 and value % 1 == 0):
        raise ValueError(f"{key} must be a whole number, not {value!r:.40}")
    return int(value)


def _format_of(fields: dict[str, Any]) -> SampleFormat:
    datatype, channels = str(fields["core:datatype"]), fields.get("core:num_channels", 1)
    match = _DATATYPE.fullmatch(datatype.lower())
    if not match or channels != 1:
        raise ValueError(
            f"it must hold one channel of complex samples, not {channels!r:.20} of {datatype!r:.20}"
        )
    kind, bits = match[1] or match[3], int(match[2] or match[4])
    full_scale = 1 if kind == "f" else 2 ** (bits - 1)
    part = f"{'>' if match[5] == 'be' else '<'}{kind}{bits // 8}"
    return SampleFormat(datatype, part, full_scale, full_scale if kind == "u" else 0)


def _hertz(fields: dict[str, Any], key: str) -> float | None:
    value = fields.get(key)
    if value is not None and not 0 < float(value) < math.inf:
        raise ValueError(f"{key} must be positive, not {value!r:.40}")
    return None if value is None else float(value)


def _read_metadata(file: IO[bytes]) -> _Metadata:
    text = file.read(_MAX_METADATA_BYTES + 1)
    if not text:
        raise ValueError("its metadata is empty")
    if len(text) > _MAX_METADATA_BYTES:
        raise ValueError(f"its metadata is past the limit of {_MAX_METADATA_BYTES >> 20} MiB")
    # From bytes, json finds the encoding and drops a byte-order mark. Only free text can be in a
    # legacy code page, and none of that is used.
    document = json.loads(text.decode(json.detect_encoding(text), errors="replace"))
    fields, captures = document["global"], document.get("captures") or []
    dataset = fields.get("core:dataset") or ""
    if PurePosixPath(dataset).name != dataset:
        raise ValueError(f"core:dataset must be a file's name alone, not {dataset!r:.60}")
    rate, profile = _hertz(fields, "core:sample_rate"), fields.get(_PROFILE)
    profile_note = ProfileNote(str(profile), _hertz(fields, _BANDWIDTH)) if profile else None
    starts = [_count(capture, "core:sample_start") for capture in captures]
    # Indices count from core:offset, though some writers count from the file's start.
    first = offset if (offset := _count(fields, "core:offset")) <= min(starts, default=0) else 0
    headers = [
        (start - first, _count(capture, "core:header_bytes"))
        for start, capture in zip(starts, captures, strict=True)
    ]
    trailing_bytes = _count(fields, "core:trailing_bytes")
    return _Metadata(
        _format_of(fields), rate, dataset, sorted(headers), trailing_bytes, profile_note
    )


class SigmfReader(SampleReader):
    is_live = False

    def __init__(self, path: Path, override: SampleFormat | None) -> None:
        self._path = path
        with contextlib.ExitStack() as files, self._blame():
            opener = self._open_archive if is_archive(path) else self._open_pair
            self._metadata, self._data, self._size = opener(files)
            self._files = files.pop_all()
        self.rate, self.profile_note = self._metadata.rate, self._metadata.profile_note
        self._check = FormatCheck(override or self._metadata.format)

    @contextlib.contextmanager
    def _blame(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            first_line = reason.partition("\n")[0].rstrip(":")
            raise ValueError(
                f"{self._path} is not a readable SigMF recording: {first_line}"
            ) from None

    def _open_pair(self, files: contextlib.ExitStack) -> tuple[_Metadata, IO[bytes], int]:
        with sibling(self._path, META).open("rb") as file:
            metadata = _read_metadata(file)
        name = metadata.dataset
        data = self._path.with_name(name) if name else sibling(self._path, DATA)
        if data.exists() and not data.is_file():
            raise ValueError(f"{data} is not a regular file")
        return metadata, files.enter_context(data.open("rb")), data.stat().st_size

    def _open_archive(self, files: contextlib.ExitStack) -> tuple[_Metadata, IO[bytes], int]:
        if not self._path.stat().st_size:
            raise ValueError("it is empty")
        members = _members_of(files.enter_context(self._path.open("rb")))
        # macOS adds a "._" file for each one.
        names = [n for n in members if n.endswith(META) and "/._" not in f"/{n}"]
        if not names:
            raise KeyError(f"a {META} file")
        if len(names) > 1:
            note(f"{self._path} holds {len(names)} recordings; reading {names[0]!r}")
        with members[names[0]][0]() as file:
            metadata = _read_metadata(file)
        place = PurePosixPath(names[0])
        usual = str(place.with_suffix(DATA))
        named = str(place.with_name(metadata.dataset.lower())) if metadata.dataset else usual
        open_data, size = members[named if named in members else usual]
        return metadata, files.enter_context(open_data()), size

    def pieces(self) -> Iterator[Samples]:
        kind = self._check.format
        end = self._size - self._metadata.trailing_bytes
        position = samples = 0
        step = READ_BYTES - READ_BYTES % kind.sample_bytes
        with self._blame():
            for next_start, header_bytes in [*self._metadata.headers, (end, 0)]:
                stop = min(position + (next_start - samples) * kind.sample_bytes, end)
                while position < stop and (data := self._data.read(min(step, stop - position))):
                    position += len(data)
                    self._check.observe(data)
                    yield kind.decode(data)
                position, samples = position + header_bytes, next_start
                if position >= end:
                    return
                self._data.seek(position)

    def format_fault(self) -> str:
        if self._size < self._check.format.sample_bytes:
            return f"the dataset of {self._path} is empty: it holds no samples"
        return self._check.complaint()

    def close(self) -> None:
        self._files.close()


def _members_of(file: IO[bytes]) -> _Members:
    is_zip = file.read(4) == b"PK\3\4"
    file.seek(0)
    entries: Iterator[tuple[str, Callable[[], Any], int]]
    if is_zip:
        zipped = zipfile.ZipFile(file)
        entries = ((z.filename, partial(zipped.open, z), z.file_size) for z in zipped.infolist())
    else:
        tar = tarfile.open(fileobj=file)  # noqa: SIM115, since it holds nothing but `file`
        entries = ((t.name, partial(tar.extractfile, t), t.size) for t in tar if t.isfile())
    listed: list[tuple[str, Callable[[], Any], int]] = list(
        itertools.islice(entries, _MAX_MEMBERS + 1)
    )
    if len(listed) > _MAX_MEMBERS:
        raise ValueError(f"it holds more than the limit of {_MAX_MEMBERS} files")
    return {str(PurePosixPath(name.lower())): (opener, size) for name, opener, size in listed}


def metadata_text(
    kind: SampleFormat,
    rate: float | None,
    frequency: float | None,
    profile_note: ProfileNote | None = None,
) -> str:
    if kind.is_packed:
        raise ValueError(f"SigMF cannot hold {kind.name}; choose cs16, cs32 or cf32")
    try:
        sigmf = optional.require("sigmf", "writing SigMF")
    except OSError as error:
        raise ValueError(str(error)) from None
    part = np.dtype(kind.part)
    order = {"<": "_le", ">": "_be", "|": ""}[part.str[0]]
    datatype = f"c{part.kind}{8 * part.itemsize}{order}"
    fields: dict[str, object] = {"core:datatype": datatype, "core:recorder": "gr-voronoi"}
    if rate is not None:
        fields["core:sample_rate"] = rate
    if profile_note:
        fields |= {"core:extensions": [_EXTENSION], _PROFILE: profile_note.profile}
        if profile_note.bandwidth_hz:
            fields[_BANDWIDTH] = profile_note.bandwidth_hz
    metadata = sigmf.SigMFFile(global_info=fields)
    metadata.add_capture(0, metadata={} if frequency is None else {"core:frequency": frequency})
    return f"{metadata.dumps()}\n"
