# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem's cases. They count periods of 1 / bandwidth, so a speed is in hertz."""

import dataclasses
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnuradio import blocks, gr

from ...channels import Awgn, Radio
from ...modem.blocks import modem_rx, modem_tx
from ...modem.profiles import Profile, profile
from ...modem.tuning import implied_rate
from . import dvbt, loads
from .meter import Case, Load

_SNR_DB = 25  # for which the rung is chosen. The channel has 3 dB more.
_FRAMES = 6
_SHORT_FRAMES = 200
_GUARD = 100  # periods that stay around the frames

# All the faults that the receiver corrects, at moderate levels.
_CHEAP_RADIO = Radio(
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


def _radio_for(path: Profile, sps: float) -> Radio:
    if path.name != "multipath":
        return Radio(sps=sps)
    moving = Radio(
        sps=sps, multipath="eva", sample_rate=implied_rate(path, sps) or 0, doppler_hz=30
    )
    return dataclasses.replace(
        moving, backoff_db=10, adc_gain_db=-6, phase_walk=1e-4, carrier_offset=0.002
    )


def _hearing(samples: NDArray[np.complex64], sps: float, **settings: Any) -> Load:
    make = partial(modem_rx, sps, **settings)
    return loads.streamed(samples, make, len(samples), int(len(samples) / sps))


def receiving(
    path: Profile,
    sps: float = 2,
    radio: Radio | None = None,
    fade_db: float = 0,
    is_told: bool = True,
    frames: int = _FRAMES,
    **sending: Any,
) -> Load:
    sender = modem_tx(path.fastest_scheme(_SNR_DB), sps, tail=0, profile=path, **sending)
    data = loads.random_bytes(frames * sender.frame_bytes)
    sent, radio = loads.signal_of(data, sender), radio or _radio_for(path, sps)
    # Without the noise before and after, so that the repeated frames follow each other closely.
    silent = dataclasses.replace(radio, dc=0, leak_db=None, tone_db=None, click_db=None)
    heard, guard = np.flatnonzero(np.abs(silent.apply(sent, 100, 0)) > 0.01), int(_GUARD * sps)
    samples = radio.apply(sent, _SNR_DB + 3 - fade_db, 0)[heard[0] - guard : heard[-1] + guard]
    graph, sink = gr.top_block(), blocks.null_sink(1)
    graph.connect(blocks.vector_source_c(samples), modem_rx(sps, profile=path), sink)
    graph.run()
    if not fade_db and sink.nitems_read(0) < len(data):
        raise ValueError("a receiver that loses frames is too quick")
    return _hearing(samples, sps, profile=path if is_told else None)


def listening(sps: float, **settings: Any) -> Load:
    return _hearing(Awgn().apply(np.zeros(1 << 20, np.complex64), 25, 0), sps, **settings)


def transmitting(path: Profile, sps: float = 2, shaping: str = "power", **options: Any) -> Load:
    make = partial(modem_tx, path.fastest_scheme(_SNR_DB, shaping), sps, profile=path, **options)
    size, periods = make().frame_bytes, int(make().frame_samples / sps)
    return loads.streamed(loads.random_bytes(size), make, size, periods)


def _case(
    name: str, baseline: Case | None, load: Callable[..., Load], *given: Any, **settings: Any
) -> Case:
    clock = time.process_time if baseline else time.perf_counter
    return Case(name, "hertz", partial(load, *given, **settings), baseline, clock)


def cases(yardstick: Case) -> Iterator[Case]:
    direct, low_peak, multipath = (profile(n, 1.25e6) for n in ("direct", "low-peak", "multipath"))
    their_rx, their_tx = (
        Case("DVB-T receiver", "hertz", dvbt.receiving),
        Case("DVB-T transmitter", "hertz", dvbt.transmitting),
    )
    for path, hears, sends in (direct, yardstick, yardstick), (multipath, their_rx, their_tx):
        rx, tx = f"modem_rx {path.name}", f"modem_tx {path.name}"
        yield (working := _case(rx, hears, receiving, path))
        yield _case(f"{rx}, not told its profile", working, receiving, path, is_told=False)
        yield _case(f"{rx}, in a fade of 10 dB", working, receiving, path, fade_db=10)
        short = {"frames": _SHORT_FRAMES, "frame_bytes": 64}
        yield _case(f"{rx}, 64 bytes a frame", yardstick, receiving, path, **short)
        yield _case(f"{rx}, 20 samples a hertz", yardstick, receiving, path, 20, frames=1)
        for sps in 2, 8, 20:
            yield _case(
                f"{rx}, idle at {sps} samples a hertz", yardstick, listening, sps, profile=path
            )
        yield _case(tx, sends, transmitting, path)
        yield _case(f"{tx}, 20 samples a hertz", yardstick, transmitting, path, 20)
    span = {"spread": True, "frame_bytes": 500_000}
    yield _case("modem_rx multipath, in spans", their_rx, receiving, multipath, frames=1, **span)
    yield _case("modem_tx multipath, in spans", their_tx, transmitting, multipath, **span)
    yield _case("modem_rx direct, cheap radios", yardstick, receiving, direct, 2, _CHEAP_RADIO)
    yield _case("modem_tx direct, peak shaping", yardstick, transmitting, direct, 2, "peak")
    yield _case("modem_rx low-peak", yardstick, receiving, low_peak)
    yield _case("modem_tx low-peak", yardstick, transmitting, low_peak)
    yield _case("modem_rx with no settings, idle", yardstick, listening, 2)
    wide = profile("multipath", 12e6)
    yield _case("modem_rx multipath in 12 MHz, by the clock", None, receiving, wide, 1.25)
    yield _case("modem_tx multipath in 12 MHz, by the clock", None, transmitting, wide, 1.25)
