# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoding and decoding of arrays, on the kernels of the transmitter and the receiver."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Bytes = NDArray[np.uint8]
Samples = NDArray[np.complex64]
Data = bytes | bytearray | memoryview | Bytes

# Ctrl-C is heard between pieces.
_PIECE_SAMPLES = 1 << 18

_NOT_COPIED = ("_idle", "_format", "_recipe", "_parts")


@dataclass(frozen=True)
class Decoded:
    """`data` has whole frames. The others have a row for each, and are the receiver's tags."""

    data: Bytes
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]
    snr_db: NDArray[np.float64]
    frame_good: NDArray[np.bool_] | None  # None for a scheme without a check


def as_bytes(data: Data) -> Bytes:
    if isinstance(data, bytes | bytearray) or (isinstance(data, memoryview) and data.itemsize == 1):
        return np.frombuffer(bytes(data), np.uint8)
    if isinstance(data, np.ndarray) and data.dtype == np.uint8:
        return data
    kind = f"an array of {data.dtype}" if isinstance(data, np.ndarray) else type(data).__name__
    raise TypeError(
        f"data must be bytes or an array of uint8, not {kind}; np.packbits() makes bytes of bits"
    )


def as_columns(values: NDArray[Any], name: str) -> NDArray[Any]:
    """A row for each polarization."""
    if values.ndim != 1 and not (values.ndim == 2 and values.shape[1] in (1, 2)):
        hint = "; transpose it" * (values.ndim == 2 and values.shape[0] in (1, 2))
        raise ValueError(
            f"{name} must have the shape (count,), or (count, 2) for two polarizations, "
            f"not {values.shape}{hint}"
        )
    return values[None] if values.ndim == 1 else values.T


def complex_columns(samples: ArrayLike, name: str = "samples") -> Samples:
    """A contiguous row of finite samples for each polarization."""
    values = np.asarray(samples)
    if values.dtype.kind != "c":
        raise TypeError(f"{name} must be complex numbers, not {values.dtype}")
    with np.errstate(over="ignore"):
        columns = np.ascontiguousarray(as_columns(values, name), np.complex64)
    if not np.isfinite(columns.view(np.float32)).all():
        row = np.flatnonzero(~np.isfinite(columns).all(axis=0))[0]
        raise ValueError(
            f"{name} must be finite, and row {row} is not; a lost sample is 0 with an SNR of -inf"
        )
    return columns


def snr_columns(snr_db: ArrayLike | None, columns: Samples) -> list[Any]:
    """For each polarization: None, one SNR, or one for each sample."""
    if snr_db is None:
        return [None] * len(columns)
    values = np.asarray(snr_db)
    if values.dtype.kind not in "iuf":
        raise TypeError(f"snr_db must be real numbers, not {values.dtype}")
    if values.shape in ((), columns.shape[1:]):
        return [values] * len(columns)
    if values.shape == columns.T.shape or values.shape == (len(columns),) == (2,):
        return list(values.T)
    raise ValueError(
        f"snr_db must be one number, or one for each of the {columns.shape[1]} samples, "
        f"not the shape {values.shape}"
    )


def part_of(snr_db: Any, samples: slice) -> Any:
    return snr_db[samples] if np.ndim(snr_db) else snr_db


class ArrayCoding:
    """What every kind of scheme does with arrays. Calls release the GIL, and may run at once."""

    name: str
    payload_bytes: int
    frame_samples: int
    has_check: bool

    def _kernel(self) -> Any:
        return self

    @contextlib.contextmanager
    def _borrowed(self, kind: Any, *settings: str) -> Iterator[Any]:
        """An encoder or a decoder. They are kept, since making one takes as long as five frames."""
        key = kind, _native.instruction_set(), *settings
        idle = vars(self).setdefault("_idle", {}).setdefault(key, [])
        try:
            coder = idle.pop()
        except IndexError:
            coder = kind(self._kernel(), *settings)
        yield coder
        idle.append(coder)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _NOT_COPIED}

    def _pieces(self, frames: int) -> Iterator[tuple[slice, slice]]:
        """Of the bytes and of the samples."""
        step = max(_PIECE_SAMPLES // self.frame_samples, 1)
        size, length = self.payload_bytes, self.frame_samples
        for first in range(0, frames, step):
            end = first + step
            yield slice(first * size, end * size), slice(first * length, end * length)

    def encode(self, data: Data) -> Samples:
        """The samples that transmitter() gives: whole frames, the last padded with zeros.

        Two columns of bytes give two columns of samples, one for each polarization.
        """
        data = as_bytes(data)
        columns = as_columns(data, "data")
        frames = -(-len(data) // self.payload_bytes)
        samples = np.empty((len(columns), frames * self.frame_samples), np.complex64)
        with self._borrowed(_native.ArrayEncoder) as encoder:
            for own, signal in zip(columns, samples, strict=True):
                for bytes_part, samples_part in self._pieces(frames):
                    piece = own[bytes_part]
                    if lacking := -len(piece) % self.payload_bytes:
                        piece = np.pad(piece, (0, lacking))
                    encoder.encode(piece, signal[samples_part])
        return _shaped(samples, data.ndim)

    def decode(
        self, samples: ArrayLike, snr_db: ArrayLike | None = None, mode: str = "best"
    ) -> Decoded:
        """What receiver() gives for whole frames of samples whose signal has unit power.

        `snr_db` is one number, or one for each sample. None estimates it from each frame. With two
        columns of samples, every field of the result has two columns.
        """
        columns, dimensions = complex_columns(samples), np.ndim(samples)
        snrs = snr_columns(snr_db, columns)
        frames, rest = divmod(columns.shape[1], self.frame_samples)
        if rest:
            raise ValueError(
                f"{self.name} has frames of {self.frame_samples} samples, and "
                f"{columns.shape[1]} is no whole number of them"
            )
        data = np.empty((len(columns), frames * self.payload_bytes), np.uint8)
        with self._borrowed(_native.ArrayDecoder, mode) as decoder:
            rows = [
                decoder.decode(signal[samples_part], part_of(snr, samples_part), own[bytes_part])
                for signal, snr, own in zip(columns, snrs, data, strict=True)
                for bytes_part, samples_part in self._pieces(frames)
            ]
        reports = np.vstack([np.empty((0, 4)), *rows]).T.reshape(4, len(columns), frames)
        iterations, converged, measured, good = (_shaped(field, dimensions) for field in reports)
        return Decoded(
            _shaped(data, dimensions),
            iterations.astype(np.int64),
            converged != 0,
            measured,
            good != 0 if self.has_check else None,
        )


def _shaped(columns: NDArray[Any], dimensions: int) -> NDArray[Any]:
    return columns[0] if dimensions == 1 else np.ascontiguousarray(columns.T)
