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
    def __init__(self, band: AudioBand) -> None:
        self.rate = band.rate
        self.meter: LevelMeter = LevelMeter(band.audio_rate)
        self._band, self._converter = band, FromAudio(band)

    def take_whole_band(self) -> AudioBand:
        """Before the first piece, for a receiver that must find the signal."""
        band = dataclasses.replace(self._band, is_whole=True)
        self.rate, self._converter = band.rate, FromAudio(band)
        return band

    def _sounds(self) -> Iterator[Sound]:
        raise NotImplementedError

    def pieces(self) -> Iterator[Samples]:
        for sound in self._sounds():
            self.meter.add(sound)
            yield self._converter.convert(sound) if len(sound) else NO_SAMPLES
        yield self._converter.finish()


class CardReader(SoundReader):
    def __init__(self, card: Recorder, band: AudioBand) -> None:
        super().__init__(band)
        self._card = card

    def _sounds(self) -> Iterator[Sound]:
        for sound in self._card.pieces():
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
    """`pairs` reads the file as if it held I and Q. Of two channels it takes the louder."""

    def __init__(self, pairs: SampleReader, channels: int, band: AudioBand) -> None:
        super().__init__(band)
        self.is_live = pairs.is_live
        self._pairs, self._channels = pairs, channels
        self._is_empty = True

    def _sounds(self) -> Iterator[Sound]:
        energies, chosen = np.zeros(self._channels), 0
        for piece in self._pairs.pieces():
            sound = piece.view(np.float32).reshape(-1, self._channels)
            self._is_empty &= not len(sound)
            if self._channels > 1 and len(sound):
                energies += len(sound) * finite(sound).var(axis=0, dtype=float)
                # Two that are nearly alike must not take turns.
                if energies.max() > 2 * energies[chosen]:
                    chosen = int(energies.argmax())
            yield sound[:, chosen]

    def format_fault(self) -> str:
        return self._pairs.format_fault() if self._is_empty else ""

    def losses(self) -> str:
        return self._pairs.losses()

    def close(self) -> None:
        self._pairs.close()
