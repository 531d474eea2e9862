# SPDX-License-Identifier: GPL-3.0-or-later
"""encode() and decode() against the blocks, and the blocks' input of SNRs."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from flow import random_bytes, run, sink, source, through, through_ports

import pmt
from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.channels import Awgn, Rayleigh

RUNG = "ladder-5.39-2048"


@pytest.mark.parametrize(
    ("name", "snr_db"),
    [("leech-72-hybrid", 17.1), ("e8-24-gray", 18.6), ("qam-256-sp", 24), (RUNG, 16.9)],
)
@pytest.mark.parametrize(("mode", "is_told"), [("best", True), ("best", False), ("paper", True)])
def test_arrays_give_what_the_blocks_give(name, snr_db, mode, is_told):
    scheme = voronoi.scheme(name, **{} if name == RUNG else {"frame": "short"})
    data = random_bytes(5 * scheme.payload_bytes + 7)
    samples = scheme.encode(data)
    assert np.array_equal(samples, through(data, voronoi.transmitter(scheme), dtype=np.complex64))

    noisy, told = Awgn().apply(samples, snr_db, 1), snr_db if is_told else None
    graph, end = gr.top_block(), sink(np.uint8)
    graph.connect(source(noisy), voronoi.receiver(scheme, told, mode), end)
    run(graph)
    result = scheme.decode(noisy, told, mode)
    assert np.array_equal(result.data[: result.sizes.sum()], end.data())
    for key in ("iterations", "converged", "snr_db", "frame_good"):
        tagged = [pmt.to_python(tag.value) for tag in end.tags() if str(tag.key) == key]
        np.testing.assert_array_equal(getattr(result, key), tagged or None)


def test_long_arrays_are_cut_into_pieces_without_a_seam():
    scheme = voronoi.scheme("qam-16-gray-uncoded")
    data = random_bytes(700 * scheme.payload_bytes + 1)
    samples = scheme.encode(data.tobytes())
    result = scheme.decode(samples, np.full(len(samples), 30))
    assert result.data.tobytes() == data.tobytes() + bytes(scheme.payload_bytes - 1)
    assert result.converged.shape == (701,)


def test_polarizations_are_columns_with_snrs_of_their_own():
    scheme = voronoi.scheme(RUNG)
    data = random_bytes((3 * scheme.payload_bytes, 2))
    samples = scheme.encode(data)
    assert np.array_equal(samples[:, 1], scheme.encode(data[:, 1]))
    noisy = np.stack([Awgn().apply(samples[:, i], db, i) for i, db in enumerate((12, 25))], 1)
    for told in (None, [12, 25], np.tile([12, 25], (len(noisy), 1))):
        result = scheme.decode(np.asfortranarray(noisy, complex), told)
        assert result.frame_good.tolist() == [[False, True]] * 3
        assert np.array_equal(result.data[:, 1], data[:, 1])
        assert result.snr_db[:, 1] == pytest.approx(25, abs=0.5)


@pytest.mark.parametrize("name", [RUNG, "pas-5"])
def test_nothing_gives_nothing(name):
    scheme = voronoi.scheme(name)
    result = scheme.decode(scheme.encode(b""))
    assert result.data.shape == result.iterations.shape == (0,)


FRAME = np.zeros(2048, complex)


@pytest.mark.parametrize(
    ("method", "arguments", "error", "cause"),
    [
        ("encode", ["text"], TypeError, "not str"),
        ("encode", [np.ones(8, int)], TypeError, "int64.*packbits"),
        ("encode", [np.ones((3, 9, 2), np.uint8)], ValueError, r"not \(3, 9, 2\)"),
        ("decode", [np.tile(FRAME, (3, 1)), [1, 2]], ValueError, "one for each signal"),
        ("decode", [np.stack([FRAME, FRAME * np.nan, FRAME])], ValueError, "row 1 "),
        ("llr", [np.tile(FRAME, (3, 1)), 9, 1, np.ones((2, 9))], ValueError, "batch's shape"),
        ("decode", [FRAME.real], TypeError, "complex numbers, not float64"),
        ("decode", [1j], ValueError, "shape"),
        ("decode", [FRAME[1:]], ValueError, "frames of 2048 samples, and 2047"),
        ("decode", [np.r_[FRAME[1:], np.nan]], ValueError, "row 2047"),
        ("decode", [np.r_[1e300, FRAME[1:]]], ValueError, "row 0"),
        ("decode", [FRAME, [1, 2]], ValueError, "each of the 2048"),
        ("decode", [FRAME, "18"], TypeError, "real numbers"),
        ("decode", [FRAME, 300], ValueError, "-50 to 200"),
        ("decode", [FRAME, np.full(2048, np.nan)], ValueError, "-50 to 200"),
        ("decode", [FRAME, 18, "fast"], ValueError, "mode"),
    ],
)
def test_mistakes_are_named(method, arguments, error, cause):
    with pytest.raises(error, match=cause):
        getattr(voronoi.scheme(RUNG), method)(*arguments)


class Tensor:
    """As PyTorch's and TensorFlow's, it is no array but gives one."""

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values.astype(dtype or self.values.dtype)


@pytest.mark.parametrize("batch", [(1,), (2,), (2, 3)])
@pytest.mark.parametrize("name", [RUNG, "e8-24-gray", "pas-4.07"])
def test_a_batch_gives_what_its_signals_give_alone(name, batch):
    scheme, rng = voronoi.scheme(name), np.random.default_rng(0)
    data = rng.integers(0, 256, (*batch, scheme.payload_bytes + 5), np.uint8)
    sent = scheme.encode(Tensor(data))
    received = Awgn().apply(sent.ravel(), 25, 0).reshape(sent.shape)
    each_signal, each_sample = rng.uniform(24, 26, batch), rng.uniform(24, 26, sent.shape)
    for snrs in (each_signal, each_signal[..., None], each_sample):
        result, llrs = (f(Tensor(received), Tensor(snrs)) for f in (scheme.decode, scheme.llr))
        assert np.array_equal(result.data[..., : data.shape[-1]], data)
        for index in np.ndindex(batch):
            snr_db = np.squeeze(snrs[index])
            alone = scheme.decode(received[index], snr_db)
            assert np.array_equal(sent[index], scheme.encode(data[index]))
            assert np.array_equal(result.snr_db[index], alone.snr_db, equal_nan=True)
            assert np.array_equal(llrs[index], scheme.llr(received[index], snr_db))


def test_codes_and_priors_take_batches():
    scheme, rng = voronoi.scheme("e8-24-gray", frame="short"), np.random.default_rng(0)
    code = scheme.codes[0]
    bits = rng.integers(0, 2, (2, 3, code.information_bits)).astype(np.float32)
    words = code.encode(Tensor(bits))
    information, same, iterations, converged, soft = code.decode(Tensor(8.0 * words - 4), soft=True)
    assert np.array_equal(information, bits) and np.array_equal(same, soft > 0)
    assert iterations.shape == converged.shape == (2, 3)
    samples, priors = rng.normal(size=(3, 8, 2)) @ [1, 1j], rng.normal(size=(3, 2, 24))
    llrs = scheme.llr(samples, 18, priors=priors)
    assert np.array_equal(llrs[2], scheme.llr(samples[2], 18, priors=priors[2]))


@pytest.mark.parametrize("method", ["encode", "decode"])
def test_other_threads_run_meanwhile(method):
    """With the interpreter's own switching off, only a call that lets go of the GIL lets them."""
    scheme = voronoi.scheme("trellis-7-reliable", states=1024, arithmetic="float", iterations=3)
    data = random_bytes(scheme.payload_bytes)
    samples = Awgn().apply(scheme.encode(data), 10, 0)
    if method == "encode":
        coder, arguments = voronoi._native.ArrayEncoder(scheme, True), (data, samples)
    else:
        coder, arguments = voronoi._native.ArrayDecoder(scheme, "best", True), (samples, 10, data)
    may_run, has_run = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: may_run.wait() and has_run.set())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        may_run.set()
        assert not has_run.is_set()
        for _ in range(200):
            if not has_run.is_set():
                getattr(coder, method)(*arguments)
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_can_share_a_scheme():
    scheme = voronoi.scheme(RUNG)

    def round_trip(seed):
        data = random_bytes(10 * scheme.payload_bytes, seed)
        return np.array_equal(scheme.decode(Awgn().apply(scheme.encode(data), 19, seed)).data, data)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trip, range(16)))


def faded(scheme, frames, snr_db):
    data = random_bytes(frames * scheme.payload_bytes)
    return data, *Rayleigh().observe(scheme.encode(data), snr_db, 1)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_receiver_takes_an_snr_for_each_sample(threads):
    scheme = voronoi.scheme("qam-16-gray", frame="short", code_rates="1/2")
    data, samples, snrs = faded(scheme, 40, 8.5)
    assert (scheme.decode(samples, 8.5).data != data).mean() > 0.2
    assert np.array_equal(scheme.decode(samples, snrs).data, data)
    block = voronoi.receiver(scheme, threads=threads)
    assert np.array_equal(through_ports(block, [samples, snrs], [np.uint8])[0], data)
    # A stream cannot be refused, so NaN erases its sample.
    snrs[snrs < -15] = np.nan
    block = voronoi.receiver(scheme, 60, threads=threads)
    assert np.array_equal(through_ports(block, [samples, snrs], [np.uint8])[0], data)


def test_the_snrs_stay_with_their_samples_when_a_frame_begins_anew():
    scheme = voronoi.scheme("qam-16-gray", frame="short", code_rates="1/2")
    data, samples, snrs = faded(scheme, 3, 8.5)
    mark = gr.tag_utils.python_to_tag((1001, pmt.intern("frame_start"), pmt.PMT_T, pmt.PMT_F))
    graph, block, end = gr.top_block(), voronoi.receiver(scheme), sink(np.uint8)
    slow = blocks.copy(gr.sizeof_gr_complex)
    slow.set_max_noutput_items(300)
    graph.connect(source(np.pad(samples, (1001, 0)), [mark]), slow, block, end)
    graph.connect(source(np.pad(snrs, (1001, 0))), (block, 1))
    run(graph)
    assert np.array_equal(end.data(), data)


def test_the_llr_block_takes_them_after_the_known_bits():
    scheme = voronoi.scheme("e8-24-hybrid-uncoded")
    data, samples, snrs = faded(scheme, 1, 20)
    known = np.unpackbits(data)[: scheme.coded_bits(0)]
    (first,) = through_ports(voronoi.llr(scheme, limit=None), [samples, snrs], [np.float32])
    (second,) = through_ports(
        voronoi.llr(scheme, 1, limit=None), [samples, known, snrs], [np.float32]
    )
    assert np.array_equal(first, scheme.llr(samples, snrs).ravel())
    assert np.array_equal(second, scheme.llr(samples, snrs, 1, known.reshape(-1, 8)).ravel())
