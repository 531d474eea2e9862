"""Samples in files: raw .cf32 and .cs16, and SigMF."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]

RAW_SUFFIXES = (".cf32", ".cs16")
SIGMF_SUFFIXES = (".sigmf-meta", ".sigmf-data")
SIGMF_ARCHIVE = ".sigmf"

_FULL_SCALE = 32767
_SAMPLES_PER_READ = 1 << 16
_MAX_METADATA_BYTES = 1 << 24


def files_of(path: Path) -> list[Path]:
    """Every file that belongs to a recording."""
    if path.suffix in SIGMF_SUFFIXES:
        return [path.with_suffix(suffix) for suffix in SIGMF_SUFFIXES]
    return [path]


def read_recording(path: Path) -> Iterator[Samples]:
    """Checks the recording at once, and yields its samples piece by piece."""
    for part in files_of(path):
        part.stat()
        if part.is_dir():
            raise ValueError(f"{part} is a directory")
    return _read_raw(path) if path.suffix in RAW_SUFFIXES else _read_sigmf(path)


def _read_raw(path: Path) -> Iterator[Samples]:
    part = np.dtype("<f4" if path.suffix == ".cf32" else "<i2")
    sample_bytes = 2 * part.itemsize
    with path.open("rb") as file:
        while data := file.read(_SAMPLES_PER_READ * sample_bytes):
            # A recorder that was stopped can leave part of a sample at the end.
            parts = np.frombuffer(data, part, len(data) // sample_bytes * 2)
            if path.suffix == ".cs16":
                parts = parts * np.float32(1 / _FULL_SCALE)
            yield parts.astype(np.float32, copy=False).view(np.complex64)


def _import_sigmf() -> ModuleType:
    try:
        import sigmf
    except ImportError:
        raise ValueError("SigMF recordings need the sigmf package: pip install sigmf") from None
    module: ModuleType = sigmf
    return module


@contextlib.contextmanager
def _blame(path: Path) -> Iterator[None]:
    """The sigmf package meets malformed metadata with whatever exception comes first."""
    try:
        yield
    except Exception as error:
        reason = f"{type(error).__name__}: {error}".splitlines()[0]
        raise ValueError(f"{path} is not a readable SigMF recording ({reason})") from error


def _read_sigmf(path: Path) -> Iterator[Samples]:
    sigmf = _import_sigmf()
    path = files_of(path)[0]
    if path.suffix != SIGMF_ARCHIVE and path.stat().st_size > _MAX_METADATA_BYTES:
        raise ValueError(f"{path} is larger than the limit of {_MAX_METADATA_BYTES >> 20} MiB")
    with _blame(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # The transfer has its own checks, and a damaged recording may still hold most frames.
        recording = sigmf.sigmffile.fromfile(str(path), skip_checksum=True)
        datatype = str(recording.get_global_field("core:datatype"))
        channels = recording.get_global_field("core:num_channels", 1)
        total = int(recording.sample_count)
    if not datatype.startswith("c") or channels != 1:
        raise ValueError(
            f"{path} must hold one channel of complex samples, not {channels} of {datatype}"
        )

    def pieces() -> Iterator[Samples]:
        for start in range(0, total, _SAMPLES_PER_READ):
            with _blame(path):
                piece = recording.read_samples(start, min(_SAMPLES_PER_READ, total - start))
                if len(piece) == 0:
                    raise EOFError("the data ends before the metadata says")
            yield np.asarray(piece, np.complex64)

    return pieces()


class RecordingWriter:
    """Writes samples in the format that the suffix names. SigMF data is cf32_le."""

    def __init__(self, path: Path, rate: float | None, frequency: float | None) -> None:
        if path.suffix == SIGMF_ARCHIVE:
            raise ValueError("SigMF archives can only be read: name a .sigmf-meta file instead")
        if path.suffix in SIGMF_SUFFIXES:
            _write_metadata(files_of(path)[0], rate, frequency)
        self._integers = path.suffix == ".cs16"
        self._file = files_of(path)[-1].open("wb")

    def write(self, samples: Samples) -> bool:
        parts = samples.view(np.float32)
        if self._integers:
            self._file.write(np.rint(parts.clip(-1, 1) * _FULL_SCALE).astype("<i2").tobytes())
        else:
            self._file.write(parts.astype("<f4", copy=False).tobytes())
        return True

    def close(self, flush: bool = True) -> None:
        self._file.close()


def _write_metadata(path: Path, rate: float | None, frequency: float | None) -> None:
    fields: dict[str, object] = {"core:datatype": "cf32_le", "core:recorder": "gr-voronoi"}
    if rate is not None:
        fields["core:sample_rate"] = rate
    metadata = _import_sigmf().SigMFFile(global_info=fields)
    metadata.add_capture(0, metadata={} if frequency is None else {"core:frequency": frequency})
    path.write_text(metadata.dumps() + "\n", encoding="utf-8")
