# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem's cases, at two samples a hertz, or for "low-peak" two a symbol."""

import dataclasses
import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from gnuradio import blocks, digital, gr

from ...channels import Awgn, Multipath, Radio
from ...modem.blocks import modem_rx, modem_tx
from ...modem.profiles import Profile, profile
from ...schemes import catalog
from ...schemes.design import Scheme
from . import loads
from .meter import Case, Load

_SPS = 2
_FRAMES = 6
# With the samples of a guard that stay around the frames, and those for each hertz.
_CARRIERS = {"direct": (140, _SPS), "low-peak": (44, 1.6)}
_RUNG = "ladder-5.23"
_CARRIERS_DB = 25
# Those of GNU Radio's own examples, and the fastest: the longest that its transmitter takes.
_STOCK_PACKET_BYTES = 96, 400

# All the faults that the receiver corrects, at moderate levels.
CHEAP_RADIO = Radio(
    tx_image_db=-28,
    rx_image_db=-25,
    leak_db=-20,
    tone_db=-20,
    click_db=12,
    carrier_offset=0.2,
    carrier_drift=1e-7,
    agc_step_db=1.5,
    echo_db=-12,
)


def receiving(scheme: Scheme, name: str, radio: Radio, snr_db: float, is_told: bool = True) -> Load:
    guard, sps = _CARRIERS[name]
    sender = modem_tx(scheme, sps, tail=0, profile=name)
    sent = loads.signal_of(loads.random_bytes(_FRAMES * sender.frame_bytes), sender)
    # Without the noise before and after, so that the repeated frames follow each other closely.
    silent = dataclasses.replace(radio, dc=0, leak_db=None, tone_db=None, click_db=None)
    heard = np.flatnonzero(np.abs(silent.apply(sent, 100, 0)) > 0.05)
    samples = radio.apply(sent, snr_db, 0)[heard[0] - guard : heard[-1] + guard]
    make = partial(modem_rx, sps, scheme, profile=name if is_told else None)
    return loads.streamed(samples, make, len(samples), len(samples) // _SPS)


def transmitting(scheme: Scheme, path: Profile, sps: float = _SPS) -> Load:
    make = partial(modem_tx, scheme, sps, profile=path)
    size, symbols = make().frame_bytes, make().frame_samples // _SPS
    return loads.streamed(loads.random_bytes(size), make, size, symbols)


def receiving_carriers(path: Profile, channel: Multipath, snr_db: float) -> Load:
    """It counts periods of 1 / bandwidth, so the speed is the hertz that one core can follow."""
    sender = modem_tx(path.fastest_scheme(snr_db), _SPS, tail=0, profile=path)
    sent = loads.signal_of(loads.random_bytes(_FRAMES * sender.frame_bytes), sender)
    faded = channel.apply(sent, 200, 0)
    samples = Awgn().apply(faded / np.std(faded), snr_db - 10 * math.log10(_SPS), 0)
    make = partial(modem_rx, _SPS, sender.scheme, profile=path)
    graph, receiver = gr.top_block(), make()
    graph.connect(blocks.vector_source_c(samples), receiver)
    graph.run()
    if receiver.status().frames_received < _FRAMES:
        raise ValueError(f"a receiver that loses frames is too quick: {receiver.status().text}")
    return loads.streamed(samples, make, len(samples), len(samples) // _SPS)


def stock_ofdm_receiving(packet_bytes: int) -> Load:
    """GNU Radio's uncoded ofdm_rx on QPSK, whose carriers span 53 of 64."""
    settings = {"packet_length_tag_key": "length", "bps_payload": 2}
    sender = gr.hier_block2("stock_sender", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 8))
    packets = blocks.stream_to_tagged_stream(1, 1, packet_bytes, "length")
    sender.connect(sender, packets, digital.ofdm_tx(**settings), sender)
    sent = loads.signal_of(loads.random_bytes(100 * packet_bytes), sender).reshape(100, -1)
    # Without a gap of one prefix between the packets, it loses some.
    samples = Awgn().apply(np.pad(sent / np.std(sent), ((0, 0), (16, 0))).ravel(), 35, 0)
    make = partial(digital.ofdm_rx, **settings)
    return loads.streamed(samples, make, len(samples), len(samples) * 53 // 64)


def carrier_cases() -> Iterator[Case]:
    stocks = {
        size: Case(f"ofdm_rx, {size} bytes", "hertz", partial(stock_ofdm_receiving, size))
        for size in _STOCK_PACKET_BYTES
    }
    for channel, bandwidth, doppler_hz in (("eva", 1.25e6, 70), ("etu", 6.25e6, 0)):
        path = profile("multipath", bandwidth)
        air = Multipath(channel, _SPS * bandwidth, doppler_hz)
        prepare = partial(receiving_carriers, path, air, _CARRIERS_DB)
        for size, stock in stocks.items():
            name = f"ofdm modem_rx on {channel} at {_CARRIERS_DB} dB, beside {size} bytes"
            yield Case(name, "hertz", prepare, stock)
    path = profile("multipath", 10e6)
    sending = partial(transmitting, path.fastest_scheme(_CARRIERS_DB), path)
    yield Case("ofdm modem_tx for 10 MHz, by the clock", "hertz", sending, clock=time.perf_counter)


def _one_carrier_cases(path: Profile, sps: float, yardstick: Case) -> Iterator[Case]:
    """The channel's SNR is that in half the sample rate."""
    rung = catalog.scheme(_RUNG)
    title, hearing = f"modem_rx {path} {rung}", partial(receiving, rung, path.name)
    working = Case(f"{title} at 17.8 dB", "symbols", partial(hearing, Radio(), 17.8), yardstick)
    yield working
    yield Case(
        f"{title}, not told its profile", "symbols", partial(hearing, Radio(), 17.8, False), working
    )
    yield Case(f"{title}, cheap radios", "symbols", partial(hearing, CHEAP_RADIO, 17.8), yardstick)
    for snr_db in (16.1, 15.8, 14, 8):
        fading = partial(hearing, Radio(), snr_db)
        yield Case(f"{title} in a fade to {snr_db} dB", "symbols", fading, working)
    for shaping in ("power", "peak"):
        sending = partial(transmitting, catalog.scheme(_RUNG, shaping=shaping), path, sps)
        yield Case(f"modem_tx {path}, {shaping} shaping", "symbols", sending, yardstick)
    yield Case(
        f"modem_tx {path}, peak shaping, by the clock", "symbols", sending, clock=time.perf_counter
    )


def cases(yardstick: Case) -> Iterator[Case]:
    for name, (_, sps) in _CARRIERS.items():
        yield from _one_carrier_cases(profile(name), sps, yardstick)
    yield from carrier_cases()
