# SPDX-License-Identifier: GPL-3.0-or-later
"""Real audio: the conversion against closed forms, the level meter, and the two blocks."""

import numpy as np
import pytest
import voice_radios
from flow import wait_until
from modem_helpers import Inlet, byte_source, pdu, random_bytes, run, running
from scipy import signal

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.modem.audio import AudioBand, FromAudio, ToAudio
from gnuradio.voronoi.modem.audio_level import LevelMeter


def in_pieces(convert, values, random):
    cuts = np.sort(random.integers(0, len(values), 12))
    return np.concatenate([convert(piece) for piece in np.split(values, [0, 1, *cuts[cuts > 1]])])


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 48000, 96000])
@pytest.mark.parametrize(("bandwidth", "centre"), [(2400, 1500), (2700, 1650), (500, 1500)])
def test_a_tone_keeps_its_size_and_its_place_however_it_is_cut(rate, bandwidth, centre):
    band, random = AudioBand(bandwidth, rate), np.random.default_rng(rate)
    offset = random.choice([-1, 1]) * (bandwidth / 2 + 100 * random.random())
    tone = 0.5 * np.exp(2j * np.pi * offset * np.arange(2 * int(band.rate)) / band.rate)
    sound = in_pieces(ToAudio(band, 0).convert, tone.astype(np.complex64), random)
    back = in_pieces(FromAudio(band).convert, sound, random)
    middle = slice(len(sound) // 2, None)
    ours = np.exp(2j * np.pi * (centre + offset) * np.arange(len(sound))[middle] / rate)
    basis = np.column_stack([ours.real, ours.imag])
    fit = np.linalg.lstsq(basis, sound[middle], rcond=None)[0]
    assert np.hypot(*fit) == pytest.approx(0.5, rel=2e-3)
    assert abs(sound[middle] - basis @ fit).max() < 5e-4
    gains = (back / tone)[len(tone) // 2 :]
    assert abs(gains - gains.mean()).max() < 2e-3 and abs(gains.mean()) == pytest.approx(1, 4e-3)


@pytest.mark.parametrize(
    ("sound", "verdict", "advice"),
    [
        (lambda hiss: 0.1 * hiss, "good", ""),
        (lambda hiss: np.sin(0.19635 * np.arange(len(hiss))), "good", ""),
        (lambda hiss: hiss.clip(-1, 1), "too loud", "turn down"),
        (lambda hiss: 0.2 * hiss.clip(-2, 2) + 0.1, "too loud", "turn down"),
        (lambda hiss: 1e-3 * hiss, "too quiet", "turn up"),
        (lambda hiss: 0.3 + 1e-6 * hiss, "silent", "check the cable"),
        (lambda hiss: np.nan * hiss, "silent", "check the cable"),
    ],
)
def test_the_meter_says_what_to_do(sound, verdict, advice):
    meter = LevelMeter(48000)
    assert meter.reading() == meter.advice() == ""
    for piece in np.split(sound(np.random.default_rng(1).normal(size=96000)), 50):
        meter.add(piece.astype(np.float32))
    assert meter.reading().endswith(f"dBFS {verdict}")
    assert advice in meter.advice() and bool(advice) == bool(meter.advice())


def heard(sound, *settings):
    sink, receiver = blocks.vector_sink_b(), voronoi.audio_rx(*settings)
    run(blocks.vector_source_f(sound), receiver, sink)
    return bytes(sink.data()), receiver


@pytest.mark.parametrize("profile", ["ssb", "hf", "fm"])
def test_a_stream_crosses_between_two_sample_rates_and_keeps_to_its_band(profile):
    data, sink = random_bytes(3000), blocks.vector_sink_f()
    run(
        byte_source(data),
        voronoi.audio_tx(voronoi.profile(profile).fastest_scheme(20), profile),
        sink,
    )
    sound = np.array(sink.data())
    hertz, powers = signal.welch(sound, 48000, nperseg=4800)
    inside = (hertz >= 290) & (hertz <= (3010 if profile == "fm" else 2710))
    assert powers[~inside].sum() < 3e-4 * powers.sum()
    got, receiver = heard(signal.resample_poly(sound[14400:], 147, 160), profile, 44100)
    assert got == data and receiver.status_text().endswith("dBFS good")


def has_ended(burst):
    return len(burst) > 24000 and np.abs(burst[-4700:]).max() < 1e-6


def test_each_burst_of_packets_has_its_own_lead():
    flowgraph, inlet, sink = gr.top_block(), Inlet(), blocks.vector_sink_f()
    sender = voronoi.audio_tx("fading-4.08")
    flowgraph.msg_connect(inlet, "out", sender, "pdus")
    flowgraph.connect(sender, sink)
    packets, bursts = [random_bytes(84, seed) for seed in (1, 2)], []
    with running(flowgraph):
        for packet in packets:
            start = sum(map(len, bursts))
            inlet.send(pdu(packet))
            wait_until(lambda n=start: has_ended(sink.data()[n:]), 30)
            bursts.append(np.array(sink.data()[start:]))
    for packet, burst in zip(packets, bursts, strict=True):
        assert len(burst) < 1.2 * 48000
        lead, frame = burst[2400:14400], burst[19200:28800]
        assert np.std(lead) == pytest.approx(np.std(frame), rel=0.2)
        assert heard(voice_radios.voice_filter(burst[14400:]))[0] == packet


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"profile": "direct"}, "needs a bandwidth"),
        ({"profile": "multipath"}, "too wide for audio"),
        ({"sample_rate": 4000}, "from 6(.6)? kHz"),
        ({"sample_rate": np.nan}, "from 6(.6)? kHz"),
        ({"bandwidth": 50}, "100 Hz or more"),
    ],
)
def test_what_does_not_fit_in_audio_is_refused(settings, reason):
    for make in voronoi.audio_rx, lambda **given: voronoi.audio_tx("ladder-4.07", **given):
        with pytest.raises(ValueError, match=reason):
            make(**settings)
