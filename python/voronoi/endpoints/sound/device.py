# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sound card really offers. GNU Radio takes the nearest rate, and only logs which."""

import ctypes
import sys
from dataclasses import dataclass

from gnuradio import gr

_PLAYBACK, _CAPTURE = 0, 1


@dataclass(frozen=True)
class Device:
    name: str
    rate: int
    least_channels: int = 1
    is_stereo: bool = False  # it can be

    def __str__(self) -> str:
        return f"the sound card {self.name!r}" if self.name else "the default sound card"


def probe(name: str, rate: int, plays: bool) -> Device:
    """It asks ALSA as GNU Radio will. A card that does not open is left for GNU Radio to refuse."""
    setting = gr.prefs().get_string
    if sys.platform != "linux" or setting("audio", "audio_module", "auto") not in ("auto", "alsa"):
        return Device(name, rate)
    default = setting("audio_alsa", f"default_{'output' if plays else 'input'}_device", "default")
    alsa, card = ctypes.CDLL("libasound.so.2"), ctypes.c_void_p()
    stream = _PLAYBACK if plays else _CAPTURE
    if alsa.snd_pcm_open(ctypes.byref(card), (name or default).encode(), stream, 0) < 0:
        return Device(name, rate)
    choices = ctypes.create_string_buffer(alsa.snd_pcm_hw_params_sizeof())
    nearest, channels = ctypes.c_uint(rate), ctypes.c_uint(1)
    alsa.snd_pcm_hw_params_any(card, choices)
    alsa.snd_pcm_hw_params_get_channels_min(choices, ctypes.byref(channels))
    is_stereo = channels.value > 2 or alsa.snd_pcm_hw_params_test_channels(card, choices, 2) == 0
    alsa.snd_pcm_hw_params_set_rate_near(card, choices, ctypes.byref(nearest), None)
    alsa.snd_pcm_close(card)
    return Device(name, nearest.value, channels.value, is_stereo)
