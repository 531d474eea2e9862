# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's samples as bursts of audio, with the radio keyed for each."""

import contextlib
import math
from typing import Protocol

import numpy as np

from ...modem.audio import AudioBand, Sound, ToAudio
from ..callsign import Callsign, morse_seconds
from ..clock import Clock
from ..sample_io import POLL_SECONDS, Samples, SampleWriter
from .keying import Key, Keying

# No burst of a link is longer, unless one frame is.
_BURST_SECONDS = 30
_NO_SOUND: Sound = np.empty(0, np.float32)


class Speaker(Protocol):
    """A sound card or a file. The calls are those of a SampleWriter."""

    def expect(self, samples: int) -> None: ...
    def write(self, samples: Sound) -> bool: ...
    def samples_written(self) -> int: ...
    def stalled_seconds(self) -> float: ...
    def close(self, flush: bool = True) -> None: ...


class SoundWriter(SampleWriter):
    """Whoever writes must keep each burst's frames within the keying's `longest_frames`."""

    def __init__(
        self, speaker: Speaker, band: AudioBand, keying: Keying, clock: Clock, is_real_time: bool
    ) -> None:
        self.rate: float = band.rate
        self.block_samples = int(is_real_time)
        self.half_duplex_id = f"ptt:{keying.ptt}" if keying.ptt else ""
        self.callsign = Callsign(keying.callsign, clock) if keying.callsign else None
        self._speaker, self._band, self._keying, self._clock = speaker, band, keying, clock
        self._converter = ToAudio(band, keying.lead)
        self._is_in_burst = self._is_ending = False
        # A VOX holds through short gaps, so its transmission may span many bursts.
        self._vox_began_at = self._ended_at = self._resumes_at = -math.inf
        self._waiting = _NO_SOUND
        self._taken = 0
        # These count audio samples: all so far, and those before the modem's own.
        self._sounded = self._added = 0
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(speaker.close, False)
            self._key = Key(keying) if keying.ptt else None
            on_failure.pop_all()

    def expect(self, samples: int) -> None:
        keying, seconds = self._keying, samples / self.rate
        added = keying.lead + morse_seconds(keying.callsign) + keying.tail + keying.pause
        seconds += added * math.ceil(2 * seconds / keying.longest_frames)
        self._speaker.expect(math.ceil(seconds * self._band.audio_rate))

    def samples_written(self) -> int:
        played = (self._speaker.samples_written() - self._added) // self._band.factor
        return min(max(played, 0), self._taken)

    def stalled_seconds(self) -> float:
        return self._speaker.stalled_seconds()

    def write(self, samples: Samples) -> bool:
        if not (len(samples) or self._is_in_burst):
            return True
        if (rest := self._resumes_at - self._clock.now()) > 0:
            self._clock.sleep(min(rest, POLL_SECONDS))
            return False
        if not (self._set_key(True) and self._push()):
            return False
        if not self._is_in_burst:
            self._begin()
        self._taken += len(samples)
        self._queue(self._converter.convert(samples))
        return True

    def end_burst(self) -> bool:
        return self._end(self.callsign if self.callsign and self.callsign.is_due() else None)

    def sign_off(self) -> bool:
        if self.callsign and self.callsign.is_owed and not self._is_in_burst:
            self.write(np.zeros(1, np.complex64))
            return False
        return self._end(self.callsign)

    def pause(self) -> None:
        if self.block_samples:
            self._resumes_at = self._clock.now() + self._keying.pause
        else:
            self._hold(self._silence(self._keying.pause))

    def close(self, flush: bool = True) -> None:
        has_gone = False
        try:
            while flush and not has_gone:
                has_gone = self.sign_off()
        finally:
            with contextlib.ExitStack() as afterwards:
                afterwards.callback(self._speaker.close, has_gone)
                if self._key:
                    self._key.close()

    def _begin(self) -> None:
        self._is_in_burst = True
        if self.callsign:
            self.callsign.is_owed = True
        if (now := self._clock.now()) - self._ended_at >= self._keying.pause:
            self._vox_began_at = now
        self._added = self._sounded + self._converter.lead_samples
        self._added -= self._taken * self._band.factor

    def _end(self, callsign: Callsign | None) -> bool:
        if self._is_in_burst:
            self._is_in_burst, self._is_ending = False, True
            self._hold(self._converter.end_burst(callsign.keyed(self.rate) if callsign else None))
            self._hold(self._silence(self._keying.tail))
            if callsign:
                callsign.note_sent()
        elif self._speaker.samples_written() >= self._sounded:
            if self._is_ending and self.block_samples and not self._key:
                self._rest_vox()
            self._is_ending = False
            return self._set_key(False)
        if self._set_key(True) and self._push() and self.block_samples:
            self._clock.sleep(POLL_SECONDS / 10)
        return False

    def _rest_vox(self) -> None:
        """If a gap and one more burst might carry its transmission past the limit."""
        self._ended_at, limit = self._clock.now(), self._keying.limit
        if self._ended_at - self._vox_began_at > min(limit / 2, limit - _BURST_SECONDS):
            self.pause()

    def _silence(self, seconds: float) -> Sound:
        return np.zeros(round(seconds * self._band.audio_rate), np.float32)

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
