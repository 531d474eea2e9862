# SPDX-License-Identifier: GPL-3.0-or-later
"""modem_tx and modem_rx: streams, PDUs, tags and status."""

import numpy as np
import pytest
from flow import wait_until
from modem_helpers import (
    QUICK,
    Inlet,
    Reception,
    byte_source,
    low_peak,
    messages,
    modulate,
    noise,
    pdu,
    random_bytes,
    run,
    with_noise,
)

import pmt
from gnuradio import blocks, gr, voronoi

FRAME_BYTES = voronoi.modem_tx(QUICK).frame_bytes
FRAME_SAMPLES = voronoi.modem_tx(QUICK).frame_samples
DATA = random_bytes(6 * FRAME_BYTES)


@pytest.fixture(scope="module")
def signal():
    return modulate(DATA)


@pytest.mark.parametrize("length", [0, 1, FRAME_BYTES - 1, FRAME_BYTES, 2 * FRAME_BYTES + 1])
def test_a_stream_keeps_its_exact_length(length):
    assert Reception(modulate(DATA[:length])).data == DATA[:length]


def test_the_receiver_learns_each_scheme_from_the_header():
    names = ["leech-72-hybrid", "trellis-9-reliable", "qam-256-sp", "e8-32-gray-uncoded"]
    received = Reception(
        np.concatenate([modulate(DATA[:999], name, **low_peak(3)) for name in names]), sps=3
    )
    assert received.data == DATA[:999] * 4
    assert [value for _, key, value in received.tags if key == "scheme"] == names


def test_a_custom_scheme_is_given_to_both_ends():
    scheme = voronoi.scheme("trellis-7-reliable", frame="short", states=16)
    samples = modulate(DATA[:30000], scheme)
    assert Reception(samples, schemes=scheme).data == DATA[:30000]
    unaware = Reception(samples)
    assert (unaware.data, unaware.status.state) == (b"", "unknown scheme")


def test_frames_come_as_tagged_stream_and_pdus_with_status(signal):
    turned = signal * np.exp(2j * np.pi * 0.01 / 2 * np.arange(len(signal)))
    received = Reception(with_noise(turned, 20), piece_bytes=0)
    assert received.data == DATA
    lengths = [(offset, value) for offset, key, value in received.tags if key == "packet_len"]
    assert lengths == [(n * FRAME_BYTES, FRAME_BYTES) for n in range(6)]
    assert b"".join(data.tobytes() for _, data in received.pdus) == DATA
    assert [metadata["frame_number"] for metadata, _ in received.pdus] == [*range(6)]
    assert [report["frames_received"] for report in received.reports] == [*range(1, 7)]
    last = received.reports[-1]
    assert (last["locked"], last["state"], last["scheme"]) == (True, "locked", QUICK)
    assert last["snr_db"] == pytest.approx(20, abs=0.4)
    assert last["frequency_offset"] == pytest.approx(0.01, abs=1e-5)
    assert last["level_db"] == pytest.approx(-12, abs=0.3)


def test_pdus_cross_at_once_with_no_stream_connected():
    sender, receiver = voronoi.modem_tx(QUICK), voronoi.modem_rx()
    inlet, store = Inlet(), blocks.message_debug()
    flowgraph = gr.top_block()
    flowgraph.connect(sender, receiver)
    flowgraph.msg_connect(inlet, "out", sender, "pdus")
    flowgraph.msg_connect(receiver, "pdus", store, "store")
    flowgraph.start()
    try:
        packets = [b"x", DATA[: FRAME_BYTES + 7], random_bytes(sender.max_pdu_bytes)]
        refused = [pmt.from_long(7), pdu(b""), pdu(bytes(sender.max_pdu_bytes + 1))]
        for count, (packet, bad) in enumerate(zip(packets, refused, strict=True), 1):
            inlet.send(bad)
            inlet.send(pdu(packet))
            wait_until(lambda count=count: store.num_messages() == count)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert [pmt.to_python(message)[1].tobytes() for message in messages(store)] == packets


def test_tags_reach_the_first_sample_of_their_frame():
    tag = gr.python_to_tag(
        {"offset": FRAME_BYTES + 5, "key": pmt.intern("mark"), "value": pmt.PMT_T}
    )
    sink = blocks.vector_sink_c()
    run(byte_source(DATA[: 2 * FRAME_BYTES], tags=[tag]), voronoi.modem_tx(QUICK, tail=0), sink)
    assert sorted((t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()) == [
        (0, "burst_len", FRAME_SAMPLES),
        (FRAME_SAMPLES, "burst_len", FRAME_SAMPLES),
        (FRAME_SAMPLES, "mark", True),
    ]


@pytest.mark.parametrize("byte", [0, 255])
def test_any_data_has_the_stated_power_and_stays_in_range(byte):
    samples = modulate([byte] * 10**5, "trellis-7-reliable", tail=0)
    assert 10 * np.log10(np.mean(np.abs(samples) ** 2)) == pytest.approx(-12, abs=0.1)
    assert np.abs(samples.view(np.float32)).max() < 1


def test_too_little_backoff_clips_at_full_scale():
    assert np.abs(modulate(DATA[:9], backoff_db=0).view(np.float32)).max() == 1


def clip(samples, limit):
    return samples.view(np.float32).clip(-limit, limit).view(np.complex64)


@pytest.mark.parametrize(
    ("spoil", "state"),
    [
        (lambda x: noise(len(x), 1e-4), "no signal"),
        (lambda x: 0 * x, "no signal"),
        (lambda x: np.exp(0.1234j * np.arange(len(x))), "no signal"),
        (lambda x: clip(noise(len(x), 4), 1), "clipping"),
        (lambda x: clip(x, 0.2), "clipping"),
        (lambda x: with_noise(x, 12), "low SNR"),
        (lambda x: np.round(x * 3), "unknown"),
        (lambda x: x[: len(x) // 2], "interrupted"),
    ],
)
def test_without_lock_the_status_says_what_was_seen(spoil, state):
    received = Reception(spoil(modulate(random_bytes(29_000), "trellis-9-reliable", tail=0)))
    assert (received.data, received.status.locked, received.status.state) == (b"", False, state)
    assert received.reports[-1]["state"] == state


def test_silence_ends_the_lock(signal):
    received = Reception(np.concatenate([signal[:FRAME_SAMPLES], noise(300_000, 1e-5)]))
    assert [report["state"] for report in received.reports] == ["locked", "no signal"]


@pytest.mark.parametrize(
    "disturb",
    [
        lambda head, rest: [head, rest[1:]],
        lambda head, rest: [head, rest[9001:]],
        lambda head, rest: [head, np.zeros(100_001), rest],
        lambda head, rest: [head, 1e-3 * rest],
        lambda head, rest: [1e-3 * head, rest],
        lambda head, rest: [head, np.full(20_000, np.nan), rest[20_000:]],
    ],
    ids=["one dropped", "many dropped", "gap", "gain down", "gain up", "not a number"],
)
def test_a_disturbance_costs_only_its_own_frame(signal, disturb):
    head, rest = np.split(with_noise(signal[: 4 * FRAME_SAMPLES], 12), [int(1.4 * FRAME_SAMPLES)])
    received = Reception(np.concatenate(disturb(head, rest)))
    assert set(received.numbers) >= {0, 2, 3}
    frames = [DATA[n * FRAME_BYTES : (n + 1) * FRAME_BYTES] for n in received.numbers]
    assert received.data == b"".join(frames)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: voronoi.modem_tx(QUICK, sps=1), "samples per hertz"),
        (lambda: voronoi.modem_rx(sps=10**6), "samples per hertz"),
        (lambda: voronoi.modem_tx(QUICK, backoff_db=-1), "back-off"),
        (lambda: voronoi.modem_tx(QUICK).set_backoff_db(np.nan), "back-off"),
        (lambda: voronoi.modem_rx(threads=0), "threads"),
        (lambda: voronoi.modem_rx(mode="fast"), "mode"),
        (lambda: voronoi.modem_rx(schemes="leach-72-hybrid"), "did you mean"),
        (lambda: voronoi.modem_rx(shift=1.1), "half the sample rate"),
        (lambda: voronoi.modem_tx(QUICK, tail=-1), "tail"),
        (lambda: voronoi.modem_tx(QUICK, tail=10**9), "tail"),
    ],
)
def test_bad_settings_are_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
