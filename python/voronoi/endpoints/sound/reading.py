# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's samples from audio, in a sound card or a file."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from ...modem.audio import AudioBand, FromAudio, Sound, finite
from ...modem.audio_level import LevelMeter
from ..sample_io import NO_SAMPLES, SampleReader, Samples
from .card import Recorder


class SoundReader(SampleReader):
    """It gives the mean of the channels, unless it is told to keep them apart."""

    def __init__(self, band: AudioBand, channels: int) -> None:
        self.rate = band.rate
        self.meter: LevelMeter = LevelMeter(band.audio_rate)
        self.metered: int | None = None  # the channel with the signal; until then, the louder
        self._band, self._channels = band, channels

    def take_all(self) -> AudioBand:
        """The whole band of each channel, for a receiver that must find the signal."""
        self._band = dataclasses.replace(self._band, is_whole=True)
        self.rate, self.streams = self._band.rate, self._channels
        return self._band

    def _sounds(self) -> Iterator[Sound]:
        """With a column for each channel."""
        raise NotImplementedError

    def pieces(self) -> Iterator[Samples]:
        converters = [FromAudio(self._band) for _ in range(self.streams)]
        for sound in map(finite, self._sounds()):
            if not len(sound):
                yield NO_SAMPLES
                continue
            rows = sound.T if self.streams > 1 else sound.mean(axis=1)[None]
            self.meter.add(max(rows, key=np.ptp) if self.metered is None else rows[self.metered])
            yield np.ravel([*map(FromAudio.convert, converters, rows)], "F")
        yield np.ravel([converter.finish() for converter in converters], "F")


class CardReader(SoundReader):
    def __init__(self, card: Recorder, band: AudioBand) -> None:
        super().__init__(band, card.channels)
        self._card = card

    def _sounds(self) -> Iterator[Sound]:
        for sound in self._card.pieces(self.streams):
            self.overflows = self._card.overflows
            yield sound

    def stalled_seconds(self) -> float:
        return self._card.stalled_seconds()

    def stall(self) -> str:
        return f"{self._card.name} gives no sound; check its cable" * bool(self.stalled_seconds())

    def losses(self) -> str:
        return "sound was lost because this computer did not keep up" * (self.overflows > 0)

    def close(self) -> None:
        self._card.close()


class SoundFileReader(SoundReader):
    """`pairs` reads the file as if it held I and Q."""

    def __init__(self, pairs: SampleReader, channels: int, band: AudioBand) -> None:
        super().__init__(band, channels)
        self.is_live = pairs.is_live
        self._pairs = pairs
        self._is_empty = True

    def _sounds(self) -> Iterator[Sound]:
        for piece in self._pairs.pieces():
            sound = piece.view(np.float32).reshape(-1, self._channels)
            self._is_empty &= not len(sound)
            yield sound

    def format_fault(self) -> str:
        return self._pairs.format_fault() if self._is_empty else ""

    def losses(self) -> str:
        return self._pairs.losses()

    def close(self) -> None:
        self._pairs.close()
