# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoding and decoding of arrays, on the kernels of the transmitter and the receiver."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native

Bytes = NDArray[np.uint8]
Samples = NDArray[np.complex64]
Data = bytes | bytearray | memoryview | Bytes

# Ctrl-C is heard between pieces.
_PIECE_SAMPLES = 1 << 18

_NOT_COPIED = ("_idle", "_format", "_recipe", "_parts")


@dataclass(frozen=True)
class Decoded:
    """`data` is filled up to whole frames with zeros. The others have a row for each frame.

    `sizes` counts each frame's bytes of data, and the rest are the receiver's tags.
    """

    data: Bytes
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]
    snr_db: NDArray[np.float64]
    frame_good: NDArray[np.bool_] | None  # None for a scheme without a check
    sizes: NDArray[np.int64]


def as_bytes(data: Data) -> Bytes:
    if isinstance(data, bytes | bytearray) or (isinstance(data, memoryview) and data.itemsize == 1):
        return np.frombuffer(bytes(data), np.uint8)
    if hasattr(data, "__array__"):  # a tensor too
        data = np.asarray(data)
    if isinstance(data, np.ndarray) and data.dtype == np.uint8:
        return data
    kind = f"an array of {data.dtype}" if isinstance(data, np.ndarray) else type(data).__name__
    raise TypeError(
        f"data must be bytes or an array of uint8, not {kind}; np.packbits() makes bytes of bits"
    )


def as_samples(samples: ArrayLike) -> Samples:
    values = np.asarray(samples, np.complex64)
    if values.ndim != 1:
        raise ValueError(f"samples must be one row, not the shape {values.shape}")
    return np.ascontiguousarray(values)


def is_batch(shape: tuple[int, ...]) -> bool:
    """A last axis of one or two is that of the polarizations."""
    return len(shape) > 1 and shape[-1] > 2


def as_columns(values: NDArray[Any], name: str, takes_batch: bool = False) -> NDArray[Any]:
    """A row for each polarization, or for each signal of a batch."""
    if takes_batch and is_batch(values.shape):
        return values.reshape(-1, values.shape[-1])
    if values.ndim != 1 and not (values.ndim == 2 and values.shape[1] in (1, 2)):
        hint = "; transpose it" * (values.ndim == 2 and values.shape[0] in (1, 2))
        raise ValueError(
            f"{name} must have the shape (count,), or (count, 2) for two polarizations, "
            f"not {values.shape}{hint}"
        )
    return values[None] if values.ndim == 1 else values.T


def complex_columns(
    samples: ArrayLike, name: str = "samples", takes_batch: bool = False
) -> Samples:
    """A contiguous row of finite samples for each polarization."""
    values = np.asarray(samples)
    if values.dtype.kind != "c":
        raise TypeError(f"{name} must be complex numbers, not {values.dtype}")
    with np.errstate(over="ignore"):
        columns = np.ascontiguousarray(as_columns(values, name, takes_batch), np.complex64)
    if not np.isfinite(columns.view(np.float32)).all():
        row = np.flatnonzero(~np.isfinite(columns).all(axis=int(is_batch(values.shape))))[0]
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


def batch_snrs(snr_db: ArrayLike | None, shape: tuple[int, ...]) -> list[Any]:
    """For each signal of a batch of samples with this shape: None, one SNR, or one a sample."""
    count = math.prod(shape[:-1])
    if np.ndim(snr_db) == 0:  # type: ignore[arg-type]
        return [snr_db] * count
    values = np.asarray(snr_db)
    if values.shape == shape[: min(values.ndim, len(shape) - 1)]:
        values = values.reshape(values.shape + (1,) * (len(shape) - values.ndim))
    varies = values.shape[-1] > 1
    try:
        spread = np.broadcast_to(values, shape if varies else (*shape[:-1], 1))
    except ValueError:
        raise ValueError(
            f"snr_db must be one number, one for each signal or one for each sample, and the shape "
            f"{np.shape(values)} does not fit samples of the shape {shape}"
        ) from None
    return list(spread.reshape(count, shape[-1]) if varies else spread.ravel())


def batch_llrs(
    llrs: Callable[..., NDArray[np.float32]], samples: ArrayLike, snr_db: ArrayLike, **parts: Any
) -> NDArray[np.float32]:
    """Calls `llrs` for each signal, with its share of those `parts` that are not None."""
    signals = np.asarray(samples)
    if not is_batch(signals.shape) or signals.size == 0:
        return llrs(signals, snr_db, **parts)
    batch = signals.shape[:-1]
    given = {name: np.asarray(part) for name, part in parts.items() if part is not None}
    for name, part in given.items():
        if part.shape[: len(batch)] != batch:
            raise ValueError(f"{name} must begin with the batch's shape {batch}, not {part.shape}")
    rows = [
        llrs(signals[index], snr, **{name: part[index] for name, part in given.items()})
        for index, snr in zip(np.ndindex(batch), batch_snrs(snr_db, signals.shape), strict=True)
    ]
    return np.reshape(rows, batch + rows[0].shape)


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
    def _borrowed(self, kind: Any, *settings: str | bool) -> Iterator[Any]:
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
        """Of the bytes and of the samples. The last piece has all that follows it."""
        step = max(_PIECE_SAMPLES // self.frame_samples, 1)
        starts = range(0, frames, step)
        for first, end in itertools.zip_longest(starts, starts[1:]):
            size, length = self.payload_bytes, self.frame_samples
            yield (
                slice(first * size, end and end * size),
                slice(first * length, end and end * length),
            )

    def encode(self, data: Data, scramble: bool = True) -> Samples:
        """The samples that transmitter() gives: whole frames, the last one padded.

        Two columns of bytes give two columns of samples, one for each polarization. A batch of the
        shape (..., bytes) gives (..., samples).
        """
        data = as_bytes(data)
        columns = as_columns(data, "data", takes_batch=True)
        size = columns.shape[1]
        with self._borrowed(_native.ArrayEncoder, scramble) as encoder:
            length = encoder.frames_for(size) * self.frame_samples
            samples = np.empty((len(columns), length), np.complex64)
            for own, signal in zip(columns, samples, strict=True):
                for bytes_part, samples_part in self._pieces(-(-size // self.payload_bytes)):
                    encoder.encode(own[bytes_part], signal[samples_part])
        return _shaped(samples, data.shape)

    def decode(
        self,
        samples: ArrayLike,
        snr_db: ArrayLike | None = None,
        mode: str = "best",
        scramble: bool = True,
    ) -> Decoded:
        """What receiver() gives for whole frames of samples whose signal has unit power.

        `snr_db` is one number, or one for each sample. None estimates it from each frame. With two
        columns of samples, every field of the result has two columns. A batch of the shape
        (..., samples) may have an SNR for each signal, and every field keeps its leading axes.
        """
        columns, shape = complex_columns(samples, takes_batch=True), tuple(np.shape(samples))
        snrs = batch_snrs(snr_db, shape) if is_batch(shape) else snr_columns(snr_db, columns)
        frames, rest = divmod(columns.shape[1], self.frame_samples)
        if rest:
            raise ValueError(
                f"{self.name} has frames of {self.frame_samples} samples, and "
                f"{columns.shape[1]} is no whole number of them"
            )
        data = np.empty((len(columns), frames * self.payload_bytes), np.uint8)
        with self._borrowed(_native.ArrayDecoder, mode, scramble) as decoder:
            rows = [
                decoder.decode(signal[samples_part], part_of(snr, samples_part), own[bytes_part])
                for signal, snr, own in zip(columns, snrs, data, strict=True)
                for bytes_part, samples_part in self._pieces(frames)
            ]
        reports = np.vstack([np.empty((0, 5)), *rows]).T.reshape(5, len(columns), frames)
        for own, sizes in zip(data, reports[-1], strict=True):
            if (sizes[:-1] < self.payload_bytes).any():  # padding that more data follows
                kept = own[(np.arange(self.payload_bytes) < sizes[:, None]).ravel()]
                own[: len(kept)], own[len(kept) :] = kept, 0
        iterations, converged, measured, good, sizes = (_shaped(f, shape) for f in reports)
        return Decoded(
            _shaped(data, shape),
            iterations.astype(np.int64),
            converged != 0,
            measured,
            good != 0 if self.has_check else None,
            sizes.astype(np.int64),
        )


def _shaped(columns: NDArray[Any], given: tuple[int, ...]) -> NDArray[Any]:
    """Laid out as the input was, which had the shape `given`."""
    if len(given) == 1 or is_batch(given):
        return columns.reshape(*given[:-1], columns.shape[1])
    return np.ascontiguousarray(columns.T)
