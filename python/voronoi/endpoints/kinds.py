# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of endpoint: what each can do, and how it opens."""

import contextlib
from pathlib import Path

from ..common.notes import hertz, note
from ..modem.audio import DEFAULT_RATE, MOST_RATE, WIDEST_VOICE_HZ, AudioBand
from . import recordings
from .endpoint import KINDS, Endpoint, EndpointKind
from .sample_formats import CF32, FORMATS, SampleFormat
from .sample_io import SampleReader, SampleWriter
from .soapy.device import PREFIX
from .soapy.identifying import IdentifyingWriter
from .soapy.settings import SoapySettings
from .soapy.streams import RadioReader, RadioWriter
from .sound import card
from .sound.device import Device, probe
from .sound.reading import CardReader, SoundFileReader
from .sound.writing import SoundWriter

_LEAST_USUAL_RATE = 8000  # of audio


class SoapyKind(EndpointKind):
    prefixes = (PREFIX,)
    syntax = f"{PREFIX}ARGS"
    is_real_time = is_tuned = limits_peaks = True

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        return RadioReader(self._settings(endpoint), endpoint.timeout, endpoint.clock)

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        arguments = self._settings(endpoint), endpoint.timeout, endpoint.clock
        callsign = endpoint.keying.callsign
        return IdentifyingWriter(callsign, *arguments) if callsign else RadioWriter(*arguments)

    @staticmethod
    def _settings(endpoint: Endpoint) -> SoapySettings:
        assert endpoint.rate is not None and endpoint.frequency is not None
        return SoapySettings(
            endpoint.address.removeprefix(PREFIX),
            endpoint.rate,
            endpoint.frequency,
            endpoint.gain,
            endpoint.antenna,
            endpoint.ppm,
            endpoint.dc_removal,
        )


def _audio_band(endpoint: Endpoint, rate: float | None = None) -> AudioBand:
    bandwidth = endpoint.profile_note.bandwidth_hz if endpoint.profile_note else WIDEST_VOICE_HZ
    rate = endpoint.rate or rate or DEFAULT_RATE
    if not bandwidth or bandwidth == rate / 2:  # the default for I and Q
        raise ValueError("audio needs --profile ssb, hf or fm, or another with a --bandwidth")
    return AudioBand(bandwidth, rate)


class SoundCardKind(EndpointKind):
    """The endpoint's rate is the card's. Its readers and writers have a lower one."""

    prefixes = (card.PREFIX,)
    syntax = f"{card.PREFIX}DEVICE"
    formats = (recordings.AUDIO,)
    is_real_time = is_sound = limits_peaks = True

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        device, band = self._device_and_band(endpoint, plays=False)
        return CardReader(card.Recorder(device), band)

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        device, band = self._device_and_band(endpoint, plays=True)
        player = card.Player(device, endpoint.timeout, endpoint.may_lag)
        return SoundWriter(player, band, endpoint.keying, endpoint.clock, is_real_time=True)

    @staticmethod
    def _device_and_band(endpoint: Endpoint, plays: bool) -> tuple[Device, AudioBand]:
        asked = _audio_band(endpoint)
        device = probe(endpoint.address.removeprefix(card.PREFIX), round(asked.audio_rate), plays)
        if device.rate != round(asked.audio_rate):
            lacking = hertz(asked.audio_rate)
            note(f"{device} lacks a rate of {lacking}, so it runs at {hertz(device.rate)}")
        return device, AudioBand(asked.bandwidth, device.rate)


class ZeroMqKind(EndpointKind):
    prefixes = ("tcp://", "ipc://")
    formats = tuple(FORMATS)

    @property
    def description(self) -> str:
        return f"a {self.syntax} address"

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        from .zeromq import PullReader  # pyzmq is slow to import

        return PullReader(endpoint.address, self._format(endpoint))

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        from .zeromq import PushWriter

        return PushWriter(endpoint.address, endpoint.timeout, self._format(endpoint))

    @staticmethod
    def _format(endpoint: Endpoint) -> SampleFormat:
        return FORMATS.get(endpoint.format or "", CF32)


class RecordingKind(EndpointKind):
    """A file or a pipe, which is what any address with no known prefix names."""

    prefixes = ("",)
    formats = (*FORMATS, recordings.WAV, recordings.AUDIO)
    is_stored = True

    def open_reader(self, endpoint: Endpoint) -> SampleReader:
        is_told = endpoint.format == recordings.AUDIO
        if is_told:
            _audio_band(endpoint, MOST_RATE)
        reader = recordings.open_recording(
            Path(endpoint.address), endpoint.format, endpoint.timeout, takes_mono=True
        )
        channels = reader.wav_channels
        is_likely = endpoint.has_voice_profile and not endpoint.format
        is_likely &= _LEAST_USUAL_RATE <= (reader.rate or 0) <= MOST_RATE
        is_stereo = channels == 2 and (is_told or is_likely)
        if not (channels == 1 or is_stereo):
            return reader
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(reader.close)
            sound = SoundFileReader(reader, channels, _audio_band(endpoint, reader.rate))
            on_failure.pop_all()
        return sound

    def open_writer(self, endpoint: Endpoint) -> SampleWriter:
        if endpoint.takes_sound:
            band, path = _audio_band(endpoint), Path(endpoint.address)
            file = recordings.RecordingWriter(
                path, band.audio_rate, None, recordings.AUDIO, endpoint.timeout
            )
            return SoundWriter(file, band, endpoint.keying, endpoint.clock, is_real_time=False)
        return recordings.RecordingWriter(
            Path(endpoint.address),
            endpoint.rate,
            endpoint.frequency,
            endpoint.format,
            endpoint.timeout,
            endpoint.profile_note,
        )


KINDS.extend([SoapyKind(), ZeroMqKind(), SoundCardKind(), RecordingKind()])
