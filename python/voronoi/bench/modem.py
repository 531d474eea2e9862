# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem's cases, at two samples a symbol."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from gnuradio import blocks, gr

from ..advice import fastest_reliable_scheme
from ..channels import Radio
from ..design import Scheme
from ..modem.blocks import modem_rx, modem_tx
from . import loads
from .meter import Case, Load

_SPS = 2
_FRAMES = 6
_GUARD = 44  # samples
_ADVISED_DB = 16.8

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


def _payload(size: int) -> np.typing.NDArray[np.uint8]:
    return np.packbits(loads.random_bits(8 * size))


def receiving(scheme: Scheme, radio: Radio, snr_db: float) -> Load:
    sender, sink, graph = modem_tx(scheme, _SPS, tail=0), blocks.vector_sink_c(), gr.top_block()
    source = blocks.vector_source_b(_payload(_FRAMES * sender.frame_bytes).tolist())
    graph.connect(source, sender, sink)
    graph.run()
    # Without the noise before and after, so that the repeated frames follow each other closely.
    silent = dataclasses.replace(radio, dc=0, leak_db=None, tone_db=None, click_db=None)
    heard = np.flatnonzero(np.abs(silent.apply(sink.data(), 100, 0)) > 0.05)
    samples = radio.apply(sink.data(), snr_db, 0)[heard[0] - _GUARD : heard[-1] + _GUARD]
    make = partial(modem_rx, _SPS, scheme)
    return loads.streamed(samples, make, len(samples), len(samples) // _SPS)


def transmitting(scheme: Scheme) -> Load:
    make = partial(modem_tx, scheme, _SPS)
    size, symbols = make().frame_bytes, make().frame_samples // _SPS
    return loads.streamed(_payload(size), make, size, symbols)


def cases(yardstick: Case) -> Iterator[Case]:
    rung = fastest_reliable_scheme(_ADVISED_DB, modem=True)
    working = Case(
        f"modem_rx {rung} at 17.8 dB", "symbols", partial(receiving, rung, Radio(), 17.8), yardstick
    )
    yield working
    cheap = partial(receiving, rung, CHEAP_RADIO, 17.8)
    yield Case(f"modem_rx {rung} at 17.8 dB, cheap radios", "symbols", cheap, yardstick)
    for snr_db in (16.1, 15.8, 14, 8):
        fading = partial(receiving, rung, Radio(), snr_db)
        yield Case(f"modem_rx {rung} in a fade to {snr_db} dB", "symbols", fading, working)
    for shaping in ("power", "peak"):
        sending = partial(transmitting, fastest_reliable_scheme(_ADVISED_DB, True, None, shaping))
        yield Case(f"modem_tx, {shaping} shaping", "symbols", sending, yardstick)
    yield Case("modem_tx, peak shaping, by the clock", "symbols", sending, clock=time.perf_counter)
