# SPDX-License-Identifier: GPL-3.0-or-later
"""What every source and target of samples offers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..modem.audio_level import LevelMeter
from .callsign import Callsign

Samples = NDArray[np.complex64]

NO_SAMPLES: Samples = np.empty(0, np.complex64)

# No call waits longer than this, so that a flowgraph can always stop.
POLL_SECONDS = 0.1


class ReceiverLeft(OSError):
    """Whoever took the samples has gone."""


class ProfileNote(NamedTuple):
    """What a recording's metadata says of the signal in it."""

    profile: str
    bandwidth_hz: float | None


class SampleReader:
    profile_note: ProfileNote | None = None
    rate: float | None = None  # in hertz, where the source knows it
    is_live = True  # False for one that never keeps its reader waiting
    half_duplex_id = ""  # names its device, if that cannot send while it listens
    overflows = 0
    wav_channels = 0
    streams = 1  # whose samples take turns in its pieces
    meter: LevelMeter | None = None  # a source of audio has one, and its `rate` is not the audio's

    def stalled_seconds(self) -> float:
        """How long it has given nothing, or 0 while that is no fault."""
        return 0

    def pieces(self) -> Iterator[Samples]:
        """The samples. An empty piece comes whenever it has waited a while."""
        raise NotImplementedError

    # The next three say what is wrong, in words, or are empty.

    def format_fault(self) -> str:
        return ""

    def stall(self) -> str:
        return ""

    def losses(self) -> str:
        return ""

    def close(self) -> None:
        raise NotImplementedError


class SampleWriter:
    """A burst begins with the first write after opening or after `end_burst`.

    A keyed writer keys its radio and sends its lead there. Between bursts nothing is sent.
    """

    rate: float | None = None  # in hertz, where the target chooses it
    half_duplex_id = ""  # as in SampleReader; a keyed writer has one
    callsign: Callsign | None = None
    underflows = 0
    # A target with a clock of its own plays blocks of this size from a queue. Others have 0.
    block_samples = 0
    # That clock is not the host's, so the queue runs empty at some time between these two.
    empty_from = empty_by = -math.inf

    def stalled_seconds(self) -> float:
        return 0

    def samples_held(self) -> int:
        """Those that are not in the queue yet, for want of room or of a whole block."""
        return 0

    def expect_underflow(self) -> None:
        """The queue is about to run empty on purpose."""

    def expect(self, samples: int) -> None:
        """Before the first write. It refuses at once if so many cannot fit."""

    def samples_written(self) -> int:
        """Those that the other side has taken."""
        raise NotImplementedError

    def write(self, samples: Samples) -> bool:
        """False if the same samples must be offered again."""
        raise NotImplementedError

    def write_or_drop(self, samples: Samples) -> bool:
        """The same, but a target that may have nobody listening does not wait for anybody."""
        return self.write(samples)

    def end_burst(self) -> bool:
        """No more follows. Call it until it says that all has played and any key is released."""
        return True

    def sign_off(self) -> bool:
        """The same, with the callsign if that is owed. Between bursts it goes alone."""
        return self.end_burst()

    def pause(self) -> None:
        """After a burst. A voice radio gets time to stop sending before the next one."""

    def close(self, flush: bool = True) -> None:
        """With `flush`, it returns only when every sample has gone."""
        raise NotImplementedError
