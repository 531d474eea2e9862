# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to and from a radio."""

import math
from collections.abc import Iterator

import numpy as np

from ...common.notes import note
from ..clock import HOST_CLOCK, Clock
from ..sample_io import NO_SAMPLES, POLL_SECONDS, SampleReader, Samples, SampleWriter
from .device import SoapyDevice
from .settings import SoapySettings
from .switch import switch_of

_POLL_US = int(1e6 * POLL_SECONDS)
# A half-duplex device cannot begin to send until a read has returned.
_SHORT_POLL_US = 5000

# Fewer calls of Python's for drivers that move small blocks, at the cost of little delay.
_PIECE_SAMPLES, _LONGEST_PIECE_SECONDS = 1 << 14, 0.02
# Asking for a stream's status is slow on some radios, such as a bladeRF.
_STATUS_SECONDS = 0.1
_STALL_SECONDS = 1.0
# For what lies behind the driver's queue: USB transfers and the device's own buffer.
_MARGIN_SECONDS = 0.25
# Four times the deepest queue known, LimeSuite's. A driver that takes more is made to wait.
_MAX_QUEUED_SAMPLES = 1 << 24
# How far a radio's clock may be from the host's.
_CLOCK_TOLERANCE = 200e-6
# A Pluto's failed write returns the log level of an error, which reads as that many samples taken.
_FALSE_COUNT = 3
_FALSE_COUNTS_TO_BE_SURE = 6
# Behind its driver's queue, libhackrf keeps four blocks under way, and drops them when it stops.
_BLOCKS_BEHIND_QUEUE = {"HackRF": 4}
# And a device holds up to about this much.
_DEVICE_SAMPLES, _DEVICE_SECONDS = 1 << 14, 0.01


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


class _StallWatch:
    """It goes by the clock, since a Pluto's calls do not heed their time-out."""

    def __init__(self, radio: SoapyDevice, timeout: float, clock: Clock) -> None:
        self._least = min(timeout / 2, _STALL_SECONDS + 2 * radio.block_samples / radio.rate)
        self._clock = clock
        self._since: float | None = None

    def note_try(self, now: float) -> None:
        if self._since is None:
            self._since = now

    def note_success(self) -> None:
        self._since = None

    def seconds(self) -> float:
        waited = 0 if (since := self._since) is None else self._clock.now() - since
        return waited if waited > self._least else 0


class RadioReader(SampleReader):
    def __init__(self, settings: SoapySettings, timeout: float, clock: Clock = HOST_CLOCK) -> None:
        self._radio = SoapyDevice(settings, transmits=False)
        self.rate: float = self._radio.rate
        self.half_duplex_id = self._radio.half_duplex_id
        self._clock = clock
        self._switch = switch_of(self._radio)
        self._switch.listener = self._radio
        self._watch = _StallWatch(self._radio, timeout, clock)
        self._has_given = False
        self._unchecked = 0  # samples since the status was read
        self._overflows_then = 0

    def pieces(self) -> Iterator[Samples]:
        block = self._radio.block_samples
        least = min(_PIECE_SAMPLES, math.ceil(_LONGEST_PIECE_SECONDS * self.rate))
        # An empty piece makes GNU Radio sleep, so a long block is waited for.
        patience = min(POLL_SECONDS + block / self.rate, _STALL_SECONDS)
        while True:
            piece = np.empty(least + block, np.complex64)
            filled = 0
            deadline = self._clock.now() + patience
            while filled < least and (now := self._clock.now()) < deadline:
                if not self._switch.may_listen.is_set():
                    self._watch.note_success()
                    if not self._switch.may_listen.wait(POLL_SECONDS):
                        break
                    continue
                self._watch.note_try(now)
                filled += self._read(piece[filled : filled + block])
            self._unchecked += filled
            if filled < least or self._unchecked >= _STATUS_SECONDS * self.rate:
                self._check_status()
            yield piece[:filled]

    def _read(self, room: Samples) -> int:
        radio, soapy = self._radio, self._radio.soapy
        wait = _SHORT_POLL_US if self.half_duplex_id else _POLL_US
        with self._switch.reading:
            if not self._switch.may_listen.is_set():
                return 0
            radio.activate()
            count = int(
                radio.device.readStream(radio.stream, [room], len(room), timeoutUs=wait).ret
            )
        if count > 0:
            self._has_given = True
            self._watch.note_success()
        elif count in (soapy.SOAPY_SDR_OVERFLOW, soapy.SOAPY_SDR_CORRUPTION):
            self.overflows += 1
        elif count not in (0, soapy.SOAPY_SDR_TIMEOUT):
            raise OSError(f"{radio.name} stopped giving samples ({soapy.errToStr(count)})")
        return max(count, 0)

    def _check_status(self) -> None:
        """A LimeSDR tells of overflows only there. One that is told twice counts once."""
        if self._radio.has_slipped() and self.overflows == self._overflows_then:
            self.overflows += 1
        self._unchecked, self._overflows_then = 0, self.overflows

    def stalled_seconds(self) -> float:
        return self._watch.seconds()

    def stall(self) -> str:
        if not self._has_given:
            return f"{self._radio.name} gave no samples; check its cable"
        if self.stalled_seconds():
            return f"{self._radio.name} stopped giving samples; check its cable"
        return ""

    def losses(self) -> str:
        return (
            f"the radio reported an overflow {_times(self.overflows)}: samples were lost because "
            "this computer did not keep up; lower --rate"
        ) * (self.overflows > 0)

    def close(self) -> None:
        self._switch.listener = None
        self._radio.close()


class RadioWriter(SampleWriter):
    """Drivers queue up to seconds of samples, do not say how many, and drop them when they stop.

    So the queue is measured: it holds what has been taken, less what the sample rate has played.
    Once silence of its greatest length has been taken too, all before that has left the antenna.
    """

    def __init__(self, settings: SoapySettings, timeout: float, clock: Clock = HOST_CLOCK) -> None:
        self._radio = SoapyDevice(settings, transmits=True)
        self.rate: float = self._radio.rate
        self.block_samples = self._radio.block_samples
        self.half_duplex_id = self._radio.half_duplex_id
        self._timeout, self._clock = timeout, clock
        self._waiting = NO_SAMPLES
        self._count = 0
        self._watch = _StallWatch(self._radio, timeout, clock)
        self._deepest_queue = 0.0  # in samples
        self._checked_at = 0  # the count when the status was read
        self._was_running = False  # at that time
        driver = self._radio.device.getDriverKey()
        self._is_pluto = driver == "PlutoSDR"
        behind = _BLOCKS_BEHIND_QUEUE.get(driver, 0) * self.block_samples + _DEVICE_SAMPLES
        self._lag_seconds = behind / self.rate + _DEVICE_SECONDS
        self._switch = switch_of(self._radio)
        self._is_in_burst = False
        self._burst_end: int | None = None  # the count at which it ends, once that is known
        self._false_counts = 0
        self._untold_gain = self._radio.least_gain

    def samples_written(self) -> int:
        return self._count

    def samples_held(self) -> int:
        return len(self._waiting)

    def stalled_seconds(self) -> float:
        return self._watch.seconds()

    def write(self, samples: Samples) -> bool:
        if not self._is_in_burst:
            self._switch.send(self._radio)
            self._is_in_burst = True
        if not self._push():
            return False
        if len(samples):
            self._waiting = np.concatenate([self._waiting, samples])
            self._push()
        return True

    def end_burst(self) -> bool:
        """Silence fills the last block, which tells the driver that no more follows."""
        if not self._is_in_burst:
            return True
        if self._burst_end is None:
            held = self._count + len(self._waiting)
            silence = np.zeros(self.block_samples - held % self.block_samples, np.complex64)
            self._waiting = np.concatenate([self._waiting, silence])
            self._burst_end = held + len(silence)
        if self._count < self._burst_end:
            if self._push():
                self.expect_underflow()
            return False
        if (left := self.empty_by + self._lag_seconds - self._clock.now()) > 0:
            self._clock.sleep(min(left, POLL_SECONDS))
            return False
        self._radio.has_slipped()
        if self.half_duplex_id:
            self._switch.listen(self._radio)
        self._is_in_burst, self._burst_end = False, None
        self._tell_gain()
        return True

    def expect_underflow(self) -> None:
        self._check_status()
        self._was_running = False

    def close(self, flush: bool = True) -> None:
        try:
            if flush and self._is_in_burst:
                self._drain()
        finally:
            self._radio.close()
            self._switch.may_listen.set()

    def _drain(self) -> None:
        end = self._count + len(self._waiting)
        silence = np.zeros(self.block_samples, np.complex64)
        while self._count < end:
            self.write(silence)
        self._check_status()
        underflows = self.underflows
        while self._count - end < self._deepest_queue + len(silence) + _MARGIN_SECONDS * self.rate:
            self.write(silence)
        self._tell_gain()
        if underflows:
            note(
                f"the radio reported an underflow {_times(underflows)}: it ran out of samples, "
                "and each gap can cost a frame; lower --rate, or use --repeat"
            )

    def _push(self) -> bool:
        """Hands over the whole blocks that wait. False if the radio has no room for now."""
        clock, block = self._clock, self.block_samples
        deadline = None
        while len(self._waiting) >= (size := block - self._count % block):
            now = clock.now()
            if now > (deadline := deadline or now + POLL_SECONDS):
                return False
            if (self.empty_from - now) * self.rate > _MAX_QUEUED_SAMPLES:
                clock.sleep(min(size / self.rate, POLL_SECONDS))
                continue
            self._watch.note_try(now)
            if count := self._offer(size):
                self._note_taken(count, now)
            elif self.stalled_seconds() >= self._timeout:
                raise OSError(
                    f"{self._radio.name} took no samples for {self._timeout:g} s, so not "
                    "everything has been sent; check its cable"
                )
        return True

    def _offer(self, size: int) -> int:
        """Returns how many samples the driver took."""
        radio, soapy = self._radio, self._radio.soapy
        flags = soapy.SOAPY_SDR_END_BURST * (self._count + size == self._burst_end)
        count: int = radio.device.writeStream(
            radio.stream, [self._waiting], size, flags, timeoutUs=_POLL_US
        ).ret
        if count < 0 and count not in (soapy.SOAPY_SDR_TIMEOUT, soapy.SOAPY_SDR_UNDERFLOW):
            raise OSError(f"{radio.name} stopped taking samples ({soapy.errToStr(count)})")
        if count == _FALSE_COUNT < size:
            # Another driver may mean it, but not again and again when it has had time for more.
            self._false_counts += 1
            if self._is_pluto or self._false_counts >= _FALSE_COUNTS_TO_BE_SURE:
                raise OSError(f"{radio.name} stopped taking samples; check its cable")
            self._clock.sleep(4 * _FALSE_COUNT / self.rate)
        elif count > 0 and count != self.block_samples - _FALSE_COUNT:
            self._false_counts = 0
        return max(count, 0)

    def _note_taken(self, count: int, offered_at: float) -> None:
        now, seconds = self._clock.now(), count / self.rate
        self._watch.note_success()
        self._waiting = self._waiting[count:]
        self._count += count
        self.empty_from = max(self.empty_from, offered_at) + seconds * (1 - _CLOCK_TOLERANCE)
        self.empty_by = max(self.empty_by, now) + seconds * (1 + _CLOCK_TOLERANCE)
        self._deepest_queue = max(self._deepest_queue, (self.empty_by - now) * self.rate)
        if self._count - self._checked_at >= _STATUS_SECONDS * self.rate:
            self._check_status()
            if self._count - self._deepest_queue > self.rate:
                self._tell_gain()

    def _check_status(self) -> None:
        # A queue that has only just been given its first samples was bound to be empty.
        self.underflows += self._radio.has_slipped() and self._was_running
        self._checked_at, self._was_running = self._count, True

    def _tell_gain(self) -> None:
        """Once the radio is seen to send, so that one that does not has its error alone."""
        if self._untold_gain:
            note(f"no gain was given, so the radio sends at its least gain, {self._untold_gain}")
            self._untold_gain = ""
