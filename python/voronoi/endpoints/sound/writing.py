# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's samples as bursts of audio, with the radio keyed for each."""

import contextlib
import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...modem.audio import AudioBand, Sound, ToAudio
from ...notes import note
from ..clock import Clock
from ..sample_io import NO_SAMPLES, POLL_SECONDS, Samples, SampleWriter
from . import morse
from .keying import Key, Keying

# Most licences want the callsign every ten minutes, and it can only follow a burst.
_CALLSIGN_SECONDS = 600
_CALLSIGN_DUE_SECONDS = 480
# For the card's queue and the radio's answers.
_SPARE_SECONDS = 1
_NO_SOUND: Sound = np.empty(0, np.float32)


class Speaker(Protocol):
    """A sound card or a file. The calls are those of a SampleWriter."""

    def expect(self, samples: int) -> None: ...
    def write(self, samples: Sound) -> bool: ...
    def samples_written(self) -> int: ...
    def stalled_seconds(self) -> float: ...
    def close(self, flush: bool = True) -> None: ...


class SoundWriter(SampleWriter):
    """The callsign follows the first burst, one every eight minutes, and the last at `close`."""

    def __init__(
        self,
        open_speaker: Callable[[], Speaker],
        band: AudioBand,
        keying: Keying,
        clock: Clock,
        is_real_time: bool,
    ) -> None:
        self.rate: float = band.rate
        self.block_samples = int(is_real_time)
        self.half_duplex_id = f"ptt:{keying.ptt}" if keying.ptt else ""
        self._band, self._keying, self._clock = band, keying, clock
        self._converter = ToAudio(band, keying.lead)
        self._callsign = morse.keyed(keying.callsign, band.rate) if keying.callsign else None
        self._identified_at = -math.inf
        self._owes_callsign = self._is_in_burst = False
        self._waiting = _NO_SOUND
        self._taken = 0
        # These count audio samples: all so far, and those before the modem's own.
        self._sounded = self._added = 0
        with contextlib.ExitStack() as on_failure:
            self._key = Key(keying.ptt, keying.limit) if keying.ptt else None
            if self._key:
                on_failure.callback(self._key.close)
            self._speaker = open_speaker()
            on_failure.pop_all()

    def expect(self, samples: int) -> None:
        keying = self._keying
        callsign = 0 if self._callsign is None else len(self._callsign)
        seconds = keying.lead + (samples + callsign) / self.rate + keying.tail
        if self._key and seconds + _SPARE_SECONDS > keying.limit:
            raise ValueError(
                f"this would key the radio for up to {math.ceil(seconds + _SPARE_SECONDS)} s, and "
                f"the longest transmission is {keying.limit:g} s; raise --ptt-limit if the radio "
                "can bear it"
            )
        if callsign and seconds > _CALLSIGN_SECONDS:
            note(f"the callsign comes only at the end, after {seconds / 60:.0f} minutes")
        self._speaker.expect(math.ceil(seconds * self._band.audio_rate))

    def samples_written(self) -> int:
        played = (self._speaker.samples_written() - self._added) // self._band.factor
        return min(max(played, 0), self._taken)

    def stalled_seconds(self) -> float:
        return self._speaker.stalled_seconds()

    def write(self, samples: Samples) -> bool:
        if not (len(samples) or self._is_in_burst):
            return True
        if not (self._set_key(True) and self._push()):
            return False
        if not self._is_in_burst:
            self._is_in_burst = self._owes_callsign = True
            self._added = self._sounded + self._converter.lead_samples
            self._added -= self._taken * self._band.factor
        self._taken += len(samples)
        self._queue(self._converter.convert(samples))
        return True

    def end_burst(self) -> bool:
        return self._end(self._clock.now() - self._identified_at > _CALLSIGN_DUE_SECONDS)

    def close(self, flush: bool = True) -> None:
        has_gone = False
        try:
            if flush:
                if self._callsign is not None and self._owes_callsign and not self._is_in_burst:
                    while not self.write(np.append(NO_SAMPLES, np.complex64(0))):
                        pass
                while not self._end(identifies=True):
                    pass
                has_gone = True
        finally:
            with contextlib.ExitStack() as afterwards:
                afterwards.callback(self._speaker.close, has_gone)
                if self._key:
                    self._key.close()

    def _end(self, identifies: bool) -> bool:
        if self._is_in_burst:
            self._is_in_burst = False
            if identifies:
                self._identified_at, self._owes_callsign = self._clock.now(), False
            tail = np.zeros(round(self._keying.tail * self._band.audio_rate), np.float32)
            rest = self._converter.end_burst(self._callsign if identifies else None)
            self._hold(np.concatenate([rest, tail]))
        elif self._speaker.samples_written() >= self._sounded:
            return self._set_key(False)
        if self._set_key(True) and self._push() and self.block_samples:
            self._clock.sleep(POLL_SECONDS / 10)
        return False

    def _set_key(self, is_pressed: bool) -> bool:
        return self._key is None or self._key.set(is_pressed)

    def _hold(self, sound: Sound) -> None:
        self._waiting = np.concatenate([self._waiting, sound])
        self._sounded += len(sound)

    def _queue(self, sound: Sound) -> None:
        self._hold(sound)
        unplayed = (self._sounded - self._speaker.samples_written()) / self._band.audio_rate
        self.empty_from = self.empty_by = self._clock.now() + unplayed
        self._push()

    def _push(self) -> bool:
        if is_taken := self._speaker.write(self._waiting):
            self._waiting = _NO_SOUND
        return is_taken
