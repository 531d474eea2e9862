# SPDX-License-Identifier: GPL-3.0-or-later
"""A narrow signal in a wide band."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from modem_helpers import Reception, modulate, noise, random_bytes, run, with_noise
from transfers import command, file_to_send  # noqa: F401

from gnuradio import blocks, voronoi
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.sample_io import SampleReader
from gnuradio.voronoi.modem.resampling import Resampling
from gnuradio.voronoi.transfer import receive_file

DATA = random_bytes(600)
DIRECT = voronoi.profile("direct")
# One short block of 11.56 bits a symbol, which needs 37 dB.
DENSE = "ladder-11.56-512"


def through(chain, samples):
    sink = blocks.vector_sink_c()
    run(blocks.vector_source_c(samples.astype(np.complex64)), *chain, sink)
    return np.array(sink.data(), np.complex64)


def widened(samples, sps):
    """From 2 samples a hertz, by padding the spectrum."""
    gap = np.zeros(round(len(samples) * (sps / 2 - 1)))
    return np.fft.ifft(np.insert(np.fft.fft(samples), len(samples) // 2, gap)) * sps / 2


def moved(samples, cycles):
    return samples * np.exp(2j * np.pi * cycles * np.arange(len(samples)))


def heard(samples, sps, shift=0):
    return Reception(samples, sps=sps, shift=shift, profile=DIRECT)


@pytest.fixture(scope="module")
def frame():
    """It ends with its guard."""
    return modulate(DATA, DENSE, tail=0)


@pytest.mark.parametrize(
    ("sps", "shift"), [(4.1, 0), (8, 0.9), (20, -1.5), (50, 24), (333.3, -101), (1100, 500)]
)
def test_the_last_frame_arrives_at_full_quality_also_with_i_and_q_swapped(frame, sps, shift):
    wide = with_noise(moved(widened(frame, sps), (shift + 0.3) / sps), 50, sps)
    for samples, given_shift in [
        (wide, shift),
        (1j * wide.conj(), shift),
        (1j * wide.conj(), -shift),
    ]:
        received = heard(samples, sps, given_shift)
        assert (received.data, received.status.iq_swapped) == (DATA, samples is not wide)
        assert received.status.snr_db > 44.9


@pytest.mark.parametrize("shift", [0, 1, 2, 11])
def test_neighbours_30_db_stronger_cost_nothing_wherever_they_are(frame, shift):
    sps = 40
    wide = widened(np.pad(frame, 500), sps)
    other = widened(modulate(random_bytes(2000), "qam-16-reliable")[: len(frame) + 1000], sps)
    places = [place for place in np.arange(-20, 20, 1.25) if abs(place - shift) > 3.2]
    band = moved(wide, shift / sps) + sum(moved(10**1.5 * other, place / sps) for place in places)
    received = heard(band / 1000, sps, shift)
    assert received.data == DATA
    assert received.status.snr_db > 43


@pytest.mark.parametrize("sps", [33, 100.7, 4096])
def test_the_transmitter_adds_no_images_and_holds_back_only_silence(sps):
    band = Resampling(DIRECT, sps)
    narrow = modulate(DATA, DENSE, sps=band.modem_sps, tail=0)
    wide = through(band.up(), narrow)
    assert len(wide) == band.factor * len(narrow)
    assert not wide[-round(sps) :].any()
    assert np.mean(np.abs(wide) ** 2) == pytest.approx(np.mean(np.abs(narrow) ** 2), rel=1e-3)
    power = np.abs(np.fft.fft(wide)) ** 2
    assert power[np.abs(np.fft.fftfreq(len(wide))) * sps > 3].sum() < 1e-6 * power.sum()
    assert heard(wide, sps).data == DATA


def test_a_clipped_signal_stays_within_full_scale():
    clipped = modulate(DATA, DENSE, sps=10, backoff_db=0)
    assert np.abs(through(Resampling(DIRECT, 40).up(), clipped).view(np.float32)).max() == 1


def test_the_commands_take_a_wide_rate():
    Path("sent").write_bytes(DATA)
    rates = "--rate 2M --symbol-rate 48k"
    assert command(f"send sent --to x.cf32 {rates}") == 0
    samples = np.fromfile("x.cf32", np.complex64)
    assert command("send sent --to narrow.cf32") == 0
    assert len(samples) == pytest.approx(
        Path("narrow.cf32").stat().st_size / 16 * 2e6 / 48e3, abs=50
    )
    (moved(samples, -0.25) + noise(len(samples), 0.01)).astype(np.complex64).tofile("x.cf32")
    assert command(f"receive --from x.cf32 --out got --shift -500k {rates}") == 0
    assert Path("got").read_bytes() == DATA


@pytest.mark.parametrize("rates", ["--sps 4097", "--rate 20M --symbol-rate 4k"])
def test_a_wider_one_is_refused(rates, capsys):
    assert command(f"send sent --to x.cf32 {rates}") == 2
    assert "from 1.25 to 4096" in capsys.readouterr().err
    assert not Path("x.cf32").exists()


def test_a_live_receiver_waits_as_long_as_two_frames_take(monkeypatch):
    class Endless(SampleReader):
        def pieces(self):
            return itertools.repeat(noise(1000, 0.01))

        def close(self):
            pass

    monkeypatch.setattr(Endpoint, "open_reader", lambda _: Endless())
    source = Endpoint("-", rate=12e6, timeout=0.01, format="cf32")
    with pytest.raises(OSError, match="no frame came for 1 s"):
        receive_file(source, Path("got"), bandwidth=300e3, profile="direct")
