# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem with real ports, for GNU Radio's Audio Sink and Audio Source."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnuradio import blocks, gr

from .. import _native
from ..common.hier_block import HierBlock
from ..common.python_block import PythonBlock
from .audio import (
    DEFAULT_LEAD_SECONDS,
    DEFAULT_RATE,
    WIDEST_VOICE_HZ,
    AudioBand,
    FromAudio,
    ToAudio,
    audio_tunings,
    band_of,
)
from .audio_level import LevelMeter
from .blocks import SchemeLike, modem_rx, modem_tx
from .profiles import Profile

Array = NDArray[Any]

# Silence after a burst. It pushes the end through the Audio Sink, which plays whole periods.
_TAIL_SECONDS = 0.1
# Fewer calls of Python's, at the cost of little delay.
_PIECE_SECONDS = 0.04


class _Converter(PythonBlock):
    """It takes input only once all that came of the last has gone."""

    def __init__(self, name: str, in_type: type, out_type: type, least_input: int = 1) -> None:
        super().__init__(name, [in_type], [out_type])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._least_input = least_input
        self._rest: Array = np.empty(0, out_type)

    def _converted(self, items: Array) -> tuple[int, Array]:
        """How many it has used, and what came of them."""
        raise NotImplementedError

    def forecast(self, room: int, inputs: int) -> list[int]:
        return [0 if len(self._rest) else self._least_input]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not len(self._rest) and len(input_items[0]):
            used, self._rest = self._converted(input_items[0])
            self.consume(0, used)
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count


class _Bursts(_Converter):
    """A burst ends with modem_tx's tail, of `tail_samples`."""

    def __init__(self, band: AudioBand, lead_seconds: float, tail_samples: int) -> None:
        super().__init__("to_audio", np.complex64, np.float32)
        self._band, self._converter = band, ToAudio(band, lead_seconds)
        self._tail = self._silence = tail_samples

    def _converted(self, items: Array) -> tuple[int, Array]:
        piece = items[: math.ceil(self._band.rate)]
        sounding = np.flatnonzero(piece)
        if not len(sounding) and self._silence >= self._tail:
            return len(piece), np.zeros(len(piece) * self._band.factor, np.float32)
        self._silence = len(piece) + (-1 - sounding[-1] if len(sounding) else self._silence)
        sound = self._converter.convert(piece)
        if self._silence >= self._tail:
            sound = np.concatenate([sound, self._converter.end_burst()])
        return len(piece), sound


class _Metered(_Converter):
    def __init__(self, band: AudioBand) -> None:
        least = min(math.ceil(_PIECE_SECONDS * band.audio_rate), 2048)
        super().__init__("from_audio", np.float32, np.complex64, least)
        self._converter = FromAudio(band)
        self.meter = LevelMeter(band.audio_rate)

    def _converted(self, items: Array) -> tuple[int, Array]:
        self.meter.add(items)
        return len(items), self._converter.convert(items)


class audio_tx(HierBlock):
    """Bytes, as a stream or as PDUs on the port "pdus", to audio for a voice radio.

    Each burst of frames begins with a tone of `lead_seconds`, for a VOX or a squelch, and nothing
    comes between bursts. The envelope's mean power is `backoff_db` below full scale. The other
    keywords and the port "scheme" are those of the modem_tx that is its `modem`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        profile: Profile | str = "ssb",
        sample_rate: float = DEFAULT_RATE,
        backoff_db: float | None = None,
        lead_seconds: float = DEFAULT_LEAD_SECONDS,
        *,
        bandwidth: float | None = None,
        **keywords: Any,
    ) -> None:
        self.profile, band = band_of(profile, bandwidth, sample_rate)
        self.modem = modem_tx(
            scheme,
            backoff_db=backoff_db,
            tail=math.ceil(_TAIL_SECONDS * band.bandwidth),
            radio_block=0,
            profile=self.profile,
            sample_rate=band.rate,
            **keywords,
        )
        bursts = _Bursts(band, lead_seconds, math.floor(_TAIL_SECONDS * band.rate))
        super().__init__("audio_tx", gr.sizeof_char, gr.sizeof_float, bursts)
        self.connect(self, self.modem, bursts)
        for port in ("pdus", "scheme"):
            _native.accept_messages(self.to_basic_block(), port, self.modem.to_basic_block())

    def set_scheme(self, scheme: SchemeLike) -> None:
        self.modem.set_scheme(scheme)

    def set_backoff_db(self, backoff_db: float) -> None:
        self.modem.set_backoff_db(backoff_db)


class audio_rx(HierBlock):
    """A voice radio's audio to every frame and packet that decodes, as a stream and as PDUs.

    With no profile it hears "ssb", "hf" and "fm", and with no bandwidth either it also finds any
    other signal in the audio. The other keywords, such as `find`, the tags and the port
    "status" are those of the modem_rx that is its `modem`.
    """

    def __init__(
        self,
        profile: Profile | str | None = None,
        sample_rate: float = DEFAULT_RATE,
        *,
        bandwidth: float | None = None,
        symbols: bool = False,
        find: bool | None = None,
        **keywords: Any,
    ) -> None:
        if profile is None:
            band = AudioBand(WIDEST_VOICE_HZ if bandwidth is None else bandwidth, sample_rate)
        else:
            profile, band = band_of(profile, bandwidth, sample_rate)
        is_untold = profile is None and bandwidth is None
        find = is_untold if find is None else find
        band = dataclasses.replace(band, is_whole=find or is_untold)
        heard = audio_tunings(profile, bandwidth, band)
        keywords |= {"profile": profile, "sample_rate": band.rate, "find": find}
        self.modem = modem_rx(symbols=symbols, tunings=heard, **keywords)
        self.profile = self.modem.profile
        self._front = _Metered(band)
        sizes = [gr.sizeof_gr_complex] * symbols
        super().__init__("audio_rx", gr.sizeof_float, gr.sizeof_char, self.modem, *sizes)
        self.connect(self, self._front, self.modem, blocks.null_sink(gr.sizeof_char))
        for port in ("pdus", "status"):
            _native.forward_messages(self.modem.to_basic_block(), port, self.to_basic_block())

    def status(self) -> _native.ModemStatus:
        return self.modem.status()

    def level_text(self) -> str:
        """A meter of the last half second, with a word on the volume."""
        return self._front.meter.reading()

    def status_text(self) -> str:
        """Short lines for a label in a window, with that meter."""
        return f"{self.modem.status_text()}\n{self.level_text()}"
