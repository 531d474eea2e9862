# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings and archives.

The sigmf package keeps the headers between captures as samples and unpacks compressed archives
into memory, so it is not used.
"""

import contextlib
import json
import math
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ...common.notes import note
from ..byte_streams import ByteInput, ByteSource
from ..sample_formats import SampleFormat
from ..sample_io import ProfileNote
from .archives import members_of
from .raw_samples import Contents, RawReader

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.bz2", ".sigmf.zip")

_EXTENSION = {"name": "voronoi", "version": "1.0.0", "optional": True}
_PROFILE, _BANDWIDTH = "voronoi:profile", "voronoi:bandwidth"

_MAX_METADATA_BYTES = 1 << 24
# Real metadata has over ten bytes for each, and each takes some 70 in memory.
_MAX_METADATA_VALUES = 1 << 21
_DATATYPE = re.compile(r"c(?:(f)(32|64)|([iu])(8|16|32))(?:_(le|be))?")
_DAMAGE = (
    *(ValueError, TypeError, LookupError, AttributeError, OverflowError, RuntimeError, EOFError),
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error),
)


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
    with contextlib.suppress(OSError, *_DAMAGE):
        files.append(path.with_name(_metadata_of_pair(path).dataset))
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


def _parse_metadata(text: bytes) -> _Metadata:
    if not text:
        raise ValueError("its metadata is empty")
    if len(text) > _MAX_METADATA_BYTES:
        raise ValueError(f"its metadata is past the limit of {_MAX_METADATA_BYTES >> 20} MiB")
    if sum(map(text.count, b",[{")) > _MAX_METADATA_VALUES:
        raise ValueError(f"its metadata is past the limit of {_MAX_METADATA_VALUES:,} values")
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


def _metadata_of_pair(path: Path) -> _Metadata:
    with sibling(path, META).open("rb") as file:
        return _parse_metadata(file.read(_MAX_METADATA_BYTES + 1))


@contextlib.contextmanager
def _blame(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is not a readable SigMF recording: {reason}") from None


def _in_archive(path: Path) -> tuple[_Metadata, ByteSource, int]:
    members = {str(PurePosixPath(member.name.lower())): member for member in members_of(path)}
    # macOS adds a "._" file for each one.
    names = [n for n in members if n.endswith(META) and "/._" not in f"/{n}"]
    if not names:
        raise KeyError(f"a {META} file")
    if len(names) > 1:
        note(f"{path} holds {len(names)} recordings; reading {names[0]!r:.200}")
    metadata = _parse_metadata(ByteSource("", members[names[0]].data).take(_MAX_METADATA_BYTES + 1))
    place = PurePosixPath(names[0])
    usual = str(place.with_suffix(DATA))
    named = str(place.with_name(metadata.dataset.lower())) if metadata.dataset else usual
    dataset = members[named if named in members else usual]
    return metadata, ByteSource(dataset.name, dataset.data), dataset.size


def open_reader(path: Path, override: SampleFormat | None) -> RawReader:
    with _blame(path):
        if is_archive(path):
            metadata, dataset, size = _in_archive(path)
            file = ByteInput(path, math.inf)
        else:
            metadata = _metadata_of_pair(path)
            data = path.with_name(metadata.dataset) if metadata.dataset else sibling(path, DATA)
            if data.exists() and not data.is_file():
                raise ValueError(f"{data} is not a regular file")
            dataset = file = ByteInput(data, math.inf)
            size = data.stat().st_size
    kind = override or metadata.format

    def between_headers() -> Iterator[bytes]:
        left, samples = size - metadata.trailing_bytes, 0
        with _blame(path):
            for start, header_bytes in metadata.headers:
                count = (start - samples) * kind.sample_bytes
                if count + header_bytes > left:
                    left = min(left, count)
                    break
                yield from dataset.pieces(count)
                dataset.skip(header_bytes)
                left, samples = left - count - header_bytes, start
            yield from dataset.pieces(left)

    return RawReader(
        file, Contents(between_headers(), kind, metadata.rate, 0, metadata.profile_note)
    )


def metadata_text(
    kind: SampleFormat,
    rate: float | None,
    frequency: float | None,
    profile_note: ProfileNote | None = None,
) -> str:
    if kind.is_packed:
        raise ValueError(f"SigMF cannot hold {kind.name}; choose cs16, cs32 or cf32")
    part = np.dtype(kind.part)
    order = {"<": "_le", ">": "_be", "|": ""}[part.str[0]]
    datatype = f"c{part.kind}{8 * part.itemsize}{order}"
    fields: dict[str, object] = {"core:datatype": datatype, "core:version": "1.2.0"}
    fields["core:recorder"] = "gr-voronoi"
    if rate is not None:
        fields["core:sample_rate"] = rate
    if profile_note:
        fields |= {"core:extensions": [_EXTENSION], _PROFILE: profile_note.profile}
        if profile_note.bandwidth_hz:
            fields[_BANDWIDTH] = profile_note.bandwidth_hz
    capture = {"core:sample_start": 0} | (
        {} if frequency is None else {"core:frequency": frequency}
    )
    return json.dumps({"global": fields, "captures": [capture], "annotations": []}, indent=4) + "\n"
