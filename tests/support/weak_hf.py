# SPDX-License-Identifier: GPL-3.0-or-later
"""The real modem on `hf`, through its audio band and the SSB radios of voice_radios."""

import numpy as np
import voice_radios
from modem_helpers import Reception, pdu, waiting
from one_frequency import Frequency

from gnuradio import voronoi
from gnuradio.voronoi.modem.audio import AudioBand, FromAudio, ToAudio


def sound_of(packet, scheme, path):
    band = AudioBand(path.bandwidth_hz)
    modem = voronoi.modem_tx(scheme, profile=path, tail=0, sps=band.rate / band.bandwidth)
    out = ToAudio(band)
    return np.append(out.convert(waiting(modem, [pdu(packet)])[0]), out.end_burst())


def heard(sound, path, snr_db, random, mistuned_hz, fades=True):
    """Each PDU's metadata and bytes. The SNR is the mean in 3 kHz."""
    band = AudioBand(path.bandwidth_hz)
    audio = voice_radios.ssb(sound, snr_db, random, fades, mistuned_hz, ppm=80)
    samples = FromAudio(band).convert(0.1 * audio.astype(np.float32))
    return Reception(samples, profile=path, sps=band.rate / band.bandwidth).pdus


class Ionosphere(Frequency):
    """Every frame that meets no other goes through the modem and the poor HF channel."""

    def heard_at(self, radio, sent, snr_db):
        random = np.random.default_rng(self.chance.getrandbits(32))
        sound = sound_of(sent.pdu, sent.scheme, radio.profile)
        for fields, data in heard(sound, radio.profile, snr_db, random, 100):
            assert bytes(data) == sent.pdu
            return fields["snr_db"]
        return None
