# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver that must find the signal."""

import itertools
import re
from types import SimpleNamespace

import flow
import numpy as np
import pytest
from modem_helpers import Reception, byte_source, modulate, noise, random_bytes, run
from scipy.io import wavfile
from scipy.signal import lfilter, resample_poly
from unknown_signals import Recording, advice_in, command, draw, receive

from gnuradio import blocks, voronoi
from gnuradio.voronoi.cli import receive as receive_command
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.sample_io import SampleReader
from gnuradio.voronoi.modem.tuning import Tuning
from gnuradio.voronoi.transfer.found_flags import flags_for

DATA = random_bytes(5000)
RUNG = "ladder-1.20"


def moved(samples, cycles):
    return (samples * np.exp(2j * np.pi * cycles * np.arange(len(samples)))).astype(np.complex64)


def station(name, sps, cycles, data=DATA, **settings):
    samples = modulate(data, RUNG, profile=name, sps=sps, frame_symbols=8000, **settings)
    return moved(samples, cycles)


def foreign(count, up, cycles, seed):
    """Somebody else's QPSK, as strong as our stations."""
    symbols = np.sign(noise(count // up + 1, 1, seed).view(np.float32)).view(np.complex64)
    return 0.18 * moved(resample_poly(symbols, up, 1)[:count], cycles)


def arrives_also_by_its_advice(recording, *flags):
    has_arrived, said = receive(recording, *flags)
    assert has_arrived and advice_in(said), said
    has_arrived, again = receive(recording, *advice_in(said))
    assert has_arrived and not advice_in(again), said + again
    return " ".join(advice_in(said))


@pytest.mark.parametrize("seed", range(500, 507))
def test_a_random_signal_arrives_with_no_flag_and_then_with_those_advised(seed, tmp_path):
    arrives_also_by_its_advice(draw(seed, tmp_path, most_sps=12))


@pytest.mark.parametrize(
    ("name", "true_rate", "told_rate", "advice"),
    [
        ("fm", 24000, 48000, "--profile fm --bandwidth 2.7k --rate 2[34]"),
        ("hf", 8000, 48000, "--profile hf --bandwidth 2.4k --rate (7.99|8)"),
        ("hf", 8000, 8058, "--profile hf --bandwidth 2.4k --rate (7.99|8)"),
        ("ssb", 8000, 7990, "--profile ssb --bandwidth 2.39"),
    ],
)
def test_a_wrong_sample_rate_is_cured(name, true_rate, told_rate, advice, tmp_path):
    (sent := tmp_path / "sent").write_bytes(DATA)
    path = tmp_path / "x.wav"
    command("send", sent, "--to", path, "--profile", name, "--rate", true_rate, "--snr", 12)
    wavfile.write(path, told_rate, wavfile.read(path)[1])
    flags = arrives_also_by_its_advice(Recording(path, DATA, ""), "--profile", name)
    assert re.match(advice, flags)


@pytest.mark.parametrize("name", ["direct", "low-peak", "multipath"])
@pytest.mark.parametrize("ppm", [-1200, 0, 20_000])
def test_a_wrong_clock_costs_no_frame_also_where_the_headers_are_read(name, ppm):
    samples = station(name, 2 * (1 + ppm * 1e-6), 0)
    heard = Reception(samples + noise(len(samples), 0.01), profile=name, find=True)
    assert (heard.data, heard.status.frames_failed) == (DATA, 0)
    assert heard.status.was_found == (ppm != 0)
    assert heard.status.sps == pytest.approx(2 * (1 + ppm * 1e-6), rel=2e-4)


@pytest.mark.parametrize("name", ["direct", "multipath"])
def test_it_finds_ours_among_others_however_the_samples_come(name):
    ours = np.pad(station(name, 7.3, -0.31), (200_000, 0))
    others = [foreign(len(ours), *place) for place in [(5, 0.3, 1), (9, -0.12, 2), (30, 0.1, 3)]]
    samples = ours + sum(others) + moved(np.ones(len(ours)), 0.02) + noise(len(ours), 0.03)
    heard = Reception(samples)
    assert (heard.data, heard.status.profile) == (DATA, name)
    assert heard.reports[-1]["shift"] == pytest.approx(-0.31 * 7.3, abs=0.02)
    trickle = blocks.copy(8)
    trickle.set_max_noutput_items(700)
    assert flow.through(samples, trickle, voronoi.modem_rx()).tobytes() == DATA


@pytest.mark.parametrize("seed", range(4))
def test_ofdm_is_not_taken_for_a_usual_carrier_of_nearly_its_width(seed):
    data = random_bytes(4000, seed)
    samples = station(voronoi.profile("multipath", 1e6), 2.4, 0.125, data)
    assert Reception(samples + noise(len(samples), 0.002, seed)).data == data


def test_it_follows_one_transmission_after_another_also_with_i_and_q_swapped():
    parts = [
        station("multipath", 3, 0.2),
        station("direct", 2, 0),
        station("low-peak", 5, -0.3).conj(),
    ]
    samples = np.concatenate(parts)
    assert Reception(samples + noise(len(samples), 0.01)).data == 3 * DATA


def test_a_listener_that_comes_late_gets_every_whole_frame():
    samples = station("direct", 3.3, 0.2)
    whole, late = Reception(samples), Reception(samples[5000:])
    assert len(whole.numbers) > 1
    assert late.numbers == whole.numbers[1:]


def test_a_shift_keeps_other_stations_out_and_so_does_a_described_signal():
    samples = station("direct", 8.1, 0.3)
    assert Reception(samples, sps=8, shift=2.4, find=True).data == DATA
    assert Reception(samples, sps=8, shift=-1, find=True).data == b""
    assert Reception(samples, sps=8).data == b""


def test_it_claims_nothing_in_noise_speech_or_other_modems():
    count, time = 200_000, np.arange(200_000)
    pitch = np.diff(np.floor(np.cumsum(0.006 + 0.002 * np.sin(time / 4000))), prepend=0)
    vowels = lfilter([0.3], [1, -1.9, 0.94], pitch) * (np.sin(time / 2500) > -0.3)
    cells = np.fft.ifft(noise(count, 1, 4).reshape(-1, 200) * (np.arange(200) < 125), norm="ortho")
    ofdm = np.hstack([cells[:, -12:], cells]).ravel()[:count]
    for samples in 0, vowels, foreign(count, 3, 0.1, 5), 0.3 * ofdm:
        status = Reception(samples + noise(count, 0.003)).status
        assert (status.was_found, status.profile, status.frames_failed) == (False, "", 0)


def test_a_narrow_voice_signal_may_be_mistuned_by_more_than_half_its_width():
    path = voronoi.profile("hf", 150)
    samples = moved(modulate(DATA[:20], RUNG, profile=path, sps=16), 100 / 2400)
    assert Reception(samples + noise(len(samples), 0.01), profile=path, sps=16).data == DATA[:20]


def test_the_audio_receiver_finds_a_signal_and_shows_it():
    sink, receiver = blocks.vector_sink_b(), voronoi.audio_rx(sample_rate=16000)
    run(byte_source(DATA), voronoi.audio_tx(RUNG, "hf", 16000, bandwidth=5000), receiver, sink)
    assert bytes(sink.data()) == DATA
    assert "found: hf in 5 kHz" in receiver.status_text()


def test_a_voice_signal_in_i_and_q_is_advised_as_that(tmp_path):
    (sent := tmp_path / "sent").write_bytes(DATA)
    command("send", sent, "--to", tmp_path / "x.cf32", "--profile", "hf", "--sps", 5, "--snr", 20)
    samples = moved(np.fromfile(tmp_path / "x.cf32", np.complex64), 0.2)
    wavfile.write(tmp_path / "x.wav", 12000, samples.view(np.float32).reshape(-1, 2))
    assert "--format wav" in arrives_also_by_its_advice(Recording(tmp_path / "x.wav", DATA, ""))


def test_a_radio_is_never_advised_another_sample_rate(tmp_path):
    (sent := tmp_path / "sent").write_bytes(DATA)
    command("send", sent, "--to", tmp_path / "x.cf32", "--profile", "hf", "--sps", 5, "--snr", 20)
    signal, radio = Tuning(voronoi.profile("hf", 2400), 5), Endpoint("soapy:", 2e6, frequency=1e8)
    flags = flags_for(signal, 2e6, radio, SampleReader(), None)
    assert flags.endswith("--bandwidth 400k --rate 2M")
    has_arrived, said = receive(Recording(tmp_path / "x.cf32", DATA, ""), *flags.split())
    assert has_arrived and not advice_in(said)


def test_a_live_receiver_says_what_it_hears_before_it_ends(monkeypatch, tmp_path, caplog):
    class Live(SampleReader):
        def pieces(self):
            yield station("multipath", 3, 0.2)
            while "locked" not in caplog.text:
                yield np.empty(0, np.complex64)

    monkeypatch.setattr(Endpoint, "open_reader", lambda _: Live())
    monkeypatch.setattr(Live, "close", lambda _: None)
    monkeypatch.setattr(
        receive_command, "time", SimpleNamespace(monotonic=itertools.count().__next__)
    )
    command("receive", "--from", "-", "--rate", "3.75M", "--out", tmp_path / "got")
    assert re.search("(?s)--bandwidth 1.25M.*--shift 750k.*locked.*multipath", caplog.text)
