# SPDX-License-Identifier: GPL-3.0-or-later
"""One OFDM frame through what real audio paths and USB links do to it."""

import functools

import numpy as np
import pytest
import voice_faults as faults
import voice_radios
from modem_helpers import Reception, modulate, noise, random_bytes
from scipy import signal

from gnuradio import voronoi
from gnuradio.voronoi.modem.audio import FromAudio, ToAudio, band_of

FAULTS = {
    "wander": lambda x, _: faults.retuned(x, lambda time: 2 * np.sin(time)),
    "drift": lambda x, _: faults.retuned(x, lambda time: 2 * time),
    "small steps": lambda x, _: faults.retuned(x, lambda time: 4 * (time // 3.7 % 2)),
    "large steps": lambda x, _: faults.retuned(x, lambda time: -40 * (time // 3.7 % 2)),
    "one sample more": lambda x, random: faults.slipped(x, 3, 1 / faults.RATE, random),
    "short silences": lambda x, random: faults.slipped(x, 3, 0.001, random),
    "long silences": lambda x, random: faults.slipped(x, 4, 0.064, random),
    "short drops": lambda x, random: faults.slipped(x, 3, -0.0025, random),
    "lost periods": lambda x, random: faults.slipped(x, 4, -0.021, random),
    "muted": lambda x, random: faults.muted(x, 3, 0.15, random),
    "crashes": lambda x, random: faults.crashes(x, 1.5, 0.03, 15, random),
    "carrier": lambda x, _: faults.tone(x, 1900, 10),
    "Morse": lambda x, random: faults.morse(x, 700, 0, random),
    "FT8": lambda x, random: faults.ft8(x, 1600, 0, random),
    "buzz": lambda x, random: faults.buzz(x, 50, -17, random),
    "notch": lambda x, _: signal.lfilter(*signal.iirnotch(1200, 20, faults.RATE), x),
}


@functools.cache
def sent(name):
    """Its one frame is made for 15 dB."""
    path, band = band_of(name, None, faults.RATE)
    scheme = path.fastest_scheme(15)
    data = random_bytes(voronoi.modem_tx(scheme, profile=path, frame_symbols=32256).frame_bytes)
    converter = ToAudio(band)
    samples = modulate(data, scheme, profile=path, sample_rate=band.rate, frame_symbols=32256)
    return data, np.concatenate([converter.convert(samples), converter.end_burst()])


def arrives(name, fault, snr_db=20):
    data, audio = sent(name)
    random = np.random.default_rng(77)
    samples = signal.hilbert(np.pad(audio, (4000, 4000 + -len(audio) % 4000)))
    audio = (voice_radios.ionosphere(samples, random) if name == "hf" else samples).real
    hiss = np.sqrt(voice_radios.mean_power(sent(name)[1]) * faults.RATE / 6000)
    audio = fault(audio + hiss * 10 ** (-snr_db / 20) * random.normal(size=len(audio)), random)
    path, band = band_of(name, None, faults.RATE)
    samples = FromAudio(band).convert(audio.astype(np.float32))
    return Reception(samples, profile=path, sample_rate=band.rate).data == data


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", ["ssb", "hf"])
def test_a_frame_with_six_decibels_to_spare_arrives_once(name, fault):
    assert arrives(name, FAULTS[fault])


def test_more_erasures_than_the_code_can_fill_cost_the_frame():
    assert not arrives("ssb", lambda x, random: faults.muted(x, 2, 0.9, random))


@pytest.mark.parametrize("fault", ["drift", "lost periods", "long silences"])
def test_a_frame_is_followed_from_its_closing_preamble(fault):
    assert arrives("ssb", lambda x, random: FAULTS[fault](x, random)[faults.RATE + 800 :])


@pytest.mark.parametrize("ppm", [-400, 200])
def test_a_wrong_clock_has_moved_the_start_that_a_closing_preamble_implies(ppm):
    def late(audio, _):
        return signal.resample(audio, round(len(audio) * (1 + 1e-6 * ppm)))[faults.RATE + 800 :]

    assert arrives("hf", late)


@pytest.mark.parametrize("count", [3, 94, 512])
def test_a_dongle_drops_samples(count):
    data, path = random_bytes(50_000), voronoi.profile("multipath", 1.25e6)
    samples = np.pad(modulate(data, "fading-4.08", profile=path), 2000)
    samples = np.delete(samples, np.add.outer([41_000, 99_000, 170_000], np.arange(count)))
    assert Reception(samples + noise(len(samples), 2e-3), profile=path).data == data
