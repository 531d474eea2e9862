# SPDX-License-Identifier: GPL-3.0-or-later
"""The AWGN channel and the error counter."""

import time

import numpy as np
import pytest
from flow import count_errors, random_bytes, run, sink, source, through, through_ports
from scipy import stats

from gnuradio import analog, blocks, gr, voronoi


def noise(count, snr_db=0.0, seed=0, block=None):
    graph, end = gr.top_block(), sink(np.complex64)
    silence = blocks.null_source(8), blocks.head(8, count)
    graph.connect(*silence, block or voronoi.awgn_channel(snr_db, seed), end)
    run(graph)
    return np.array(end.data(), np.complex64)


def test_noise_is_white_circular_and_of_the_right_power():
    n = noise(1_000_000, snr_db=13).astype(complex) * 10 ** (13 / 20)
    limit = 4 / np.sqrt(len(n))
    assert np.mean(np.abs(n) ** 2) == pytest.approx(1, abs=limit)
    assert abs(n.mean()) < limit and abs(np.mean(n**2)) < 2 * limit
    for lag in (1, 2, 8, 256):
        assert abs(np.vdot(n[lag:], n[:-lag])) / len(n) < limit
    for part in (n.real, n.imag):
        assert stats.kstest(part * np.sqrt(2), "norm").pvalue > 1e-3
    assert stats.kstest(np.angle(n), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3


def test_tails_out_to_five_sigma(tmp_path):
    path, count = tmp_path / "noise", 20_000_000
    exceeded = np.zeros(3)
    for seed in range(5):
        graph, end = gr.top_block(), blocks.file_sink(8, str(path))
        graph.connect(
            blocks.null_source(8), blocks.head(8, count), voronoi.awgn_channel(0, seed), end
        )
        run(graph)
        end.close()
        values = np.abs(np.fromfile(path, np.float32))
        far = values[values > 3 / np.sqrt(2)] * np.sqrt(2)
        exceeded += [np.sum(far > sigmas) for sigmas in (3, 4, 5)]
    path.unlink()
    expected = 5 * 2 * count * 2 * stats.norm.sf([3, 4, 5])
    assert np.all(np.abs(exceeded - expected) < 3.5 * np.sqrt(expected))


def test_noise_depends_on_seed_and_position_alone(on_each_instruction_set):
    plain, *others = on_each_instruction_set(lambda: noise(5000, seed=7))
    for samples in others:
        np.testing.assert_allclose(samples, plain, atol=1e-5)
    choppy = voronoi.awgn_channel(0, 7)
    choppy.set_max_noutput_items(37)
    np.testing.assert_allclose(noise(5000, block=choppy), plain, atol=1e-5)
    assert abs(np.vdot(plain, noise(5000, seed=8))) / 5000 < 0.06


def test_the_signal_passes_with_no_delay():
    ramp = np.arange(1000).astype(np.complex64)
    np.testing.assert_allclose(
        through(ramp, voronoi.awgn_channel(100, seed=0), dtype=np.complex64), ramp, atol=1e-3
    )


@pytest.mark.parametrize(("name", "snr_db"), [("leech-72-hybrid", 17.0), ("e8-48-hybrid", 33.9)])
def test_gnu_radios_noise_source_gives_the_same_error_rate(name, snr_db):
    scheme = voronoi.scheme(name)
    stock = gr.hier_block2("noise", gr.io_signature(1, 1, 8), gr.io_signature(1, 1, 8))
    adder = blocks.add_cc()
    stock.connect(stock, adder, stock)
    stock.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 10 ** (-snr_db / 20), 1), (adder, 1))
    ours, theirs = (
        count_errors(scheme, 40, channel, voronoi.receiver(scheme, snr_db)).ber()
        for channel in (voronoi.awgn_channel(snr_db, seed=0), stock)
    )
    assert ours == pytest.approx(theirs, rel=0.1)


def test_the_counter_counts_bits_and_frames():
    sent = random_bytes(200_050)
    received = sent.copy()
    received[[0, 99, 100, 150_000, 200_049]] ^= np.array([1, 3, 255, 16, 128], np.uint8)
    for ports in ([], [np.float32]):
        counter = voronoi.error_counter(100, window=2)
        rates = through_ports(counter, [sent, received], ports)
        counts = counter.counts()
        assert (counts.bits, counts.bit_errors) == (8 * len(sent), 13)
        assert (counts.frames, counts.frame_errors) == (2000, 3)
    np.testing.assert_allclose(rates[0][:4], [3 / 800, 11 / 1600, 8 / 1600, 0])


def test_the_counter_can_be_read_and_reset_while_it_runs():
    graph, counter = gr.top_block(), voronoi.error_counter(10)
    graph.connect(blocks.vector_source_b([0], True), counter)
    graph.connect(blocks.vector_source_b([3], True), (counter, 1))
    graph.start()
    deadline = time.monotonic() + 60
    while counter.counts().frames < 10**6 and time.monotonic() < deadline:
        time.sleep(0.01)
    running = counter.counts()
    graph.stop()
    graph.wait()
    assert running.bit_errors * 4 == running.bits > 0
    counter.reset()
    assert counter.counts().bits == 0


def test_the_counter_stops_with_the_shorter_stream():
    counter, graph = voronoi.error_counter(10), gr.top_block()
    graph.connect(source(random_bytes(15)), counter)
    graph.connect(source(random_bytes(400)), (counter, 1))
    run(graph)
    assert (counter.counts().bits, counter.counts().bit_errors) == (120, 0)
