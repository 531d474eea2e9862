# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to and from a radio."""

import contextlib
import time
from collections.abc import Iterator

import numpy as np

from .radio import Radio, RadioSettings
from .sample_io import NO_SAMPLES, POLL_SECONDS, SampleReader, Samples, SampleWriter, note

_POLL_US = int(1e6 * POLL_SECONDS)

# Fewer calls of Python's for drivers that move small blocks.
_LEAST_PIECE_SAMPLES = 1 << 14
# For what lies behind the driver's queue: USB transfers and the device's own buffer.
_MARGIN_SECONDS = 0.25
# Four times the deepest queue known, LimeSuite's. A driver that takes more is made to wait.
_MAX_QUEUED_SAMPLES = 1 << 24


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


class RadioReader(SampleReader):
    def __init__(self, settings: RadioSettings, timeout: float) -> None:
        self._radio = Radio(settings, transmits=False)
        self.rate = self._radio.rate
        self._stall_seconds = min(timeout / 2, 1 + 2 * self._radio.block_samples / self.rate)
        self._last_samples: float | None = None
        self._last_try = 0.0
        self._overflows = 0

    def pieces(self) -> Iterator[Samples]:
        self._radio.activate()
        block = self._radio.block_samples
        while True:
            piece = np.empty(_LEAST_PIECE_SAMPLES + block, np.complex64)
            filled = 0
            deadline = time.monotonic() + POLL_SECONDS
            while filled < _LEAST_PIECE_SAMPLES and time.monotonic() < deadline:
                filled += self._read(piece[filled : filled + block])
            yield piece[:filled]

    def _read(self, room: Samples) -> int:
        radio, soapy = self._radio, self._radio.soapy
        count = int(
            radio.device.readStream(radio.stream, [room], len(room), timeoutUs=_POLL_US).ret
        )
        self._last_try = time.monotonic()
        if count > 0:
            self._last_samples = self._last_try
        elif count in (soapy.SOAPY_SDR_OVERFLOW, soapy.SOAPY_SDR_CORRUPTION):
            self._overflows += 1
        elif count not in (0, soapy.SOAPY_SDR_TIMEOUT):
            raise OSError(f"{radio.name} stopped giving samples ({soapy.errToStr(count)})")
        return max(count, 0)

    def stall(self) -> str:
        if self._last_samples is None:
            return f"{self._radio.name} gave no samples; check its cable"
        if self._last_try - self._last_samples > self._stall_seconds:
            return f"{self._radio.name} stopped giving samples; check its cable"
        return ""

    def losses(self) -> str:
        return (
            f"the radio reported an overflow {_times(self._overflows)}: samples were lost because "
            "this computer did not keep up; lower --rate"
        ) * (self._overflows > 0)

    def close(self) -> None:
        self._radio.close()


class RadioWriter(SampleWriter):
    """Drivers queue up to seconds of samples, do not say how many, and drop them when they stop.

    So the queue is measured: it holds what has been taken, less what the sample rate has played.
    Once silence of its greatest length has been taken too, all before that has left the antenna.
    """

    def __init__(self, settings: RadioSettings, timeout: float) -> None:
        self._radio = Radio(settings, transmits=True)
        self.rate: float = self._radio.rate
        self.block_samples: int = self._radio.block_samples
        self._timeout = timeout
        self._waiting = NO_SAMPLES
        self._count = 0
        self._last_taken = time.monotonic()
        self._played_at = 0.0  # when the queue would run empty
        self._deepest_queue = 0.0  # in samples
        self._underflows = 0

    def samples_written(self) -> int:
        return self._count

    def write(self, samples: Samples) -> bool:
        self._radio.activate()
        if not self._push():
            return False
        self._waiting = np.concatenate([self._waiting, samples])
        return True

    def close(self, flush: bool = True) -> None:
        with contextlib.closing(self._radio):
            if flush:
                self._drain()

    def _drain(self) -> None:
        end = self._count + len(self._waiting)
        silence = np.zeros(self._radio.block_samples, np.complex64)
        while self._count < end:
            self.write(silence)
        underflows = self._underflows
        while self._count - end < self._deepest_queue + len(silence) + _MARGIN_SECONDS * self.rate:
            self.write(silence)
        if underflows:
            note(
                f"the radio reported an underflow {_times(underflows)}: it ran out of samples, "
                "and each gap can cost a frame; lower --rate, or use --repeat"
            )

    def _push(self) -> bool:
        """Hands over the whole blocks that wait. False if the radio has no room for now."""
        radio, soapy = self._radio, self._radio.soapy
        deadline = time.monotonic() + POLL_SECONDS
        while len(self._waiting) >= (
            size := radio.block_samples - self._count % radio.block_samples
        ):
            if time.monotonic() > deadline:
                return False
            if (self._played_at - time.monotonic()) * self.rate > _MAX_QUEUED_SAMPLES:
                time.sleep(min(size / self.rate, POLL_SECONDS))
                continue
            count = radio.device.writeStream(
                radio.stream, [self._waiting], size, timeoutUs=_POLL_US
            ).ret
            if count > 0:
                self._note_taken(count)
            elif count not in (0, soapy.SOAPY_SDR_TIMEOUT, soapy.SOAPY_SDR_UNDERFLOW):
                raise OSError(f"{radio.name} stopped taking samples ({soapy.errToStr(count)})")
            elif time.monotonic() - self._last_taken + POLL_SECONDS >= self._timeout:
                raise OSError(
                    f"{radio.name} took no samples for {self._timeout:g} s, so not everything "
                    "has been sent; check its cable"
                )
        return True

    def _note_taken(self, count: int) -> None:
        radio = self._radio
        now = self._last_taken = time.monotonic()
        # A queue that has only just been given its first block was bound to be empty.
        was_running = self._count > radio.block_samples
        self._waiting = self._waiting[count:]
        self._count += count
        self._played_at = max(self._played_at, now) + count / self.rate
        self._deepest_queue = max(self._deepest_queue, (self._played_at - now) * self.rate)
        status = radio.device.readStreamStatus(radio.stream, timeoutUs=0).ret
        self._underflows += was_running and status == radio.soapy.SOAPY_SDR_UNDERFLOW
