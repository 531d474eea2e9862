# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem through a channel."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnuradio import blocks, gr

from .._native import ModemStatus
from ..channels import Channel, Radio
from ..endpoints.bridges import FrameSink, IteratorSource
from ..modem.blocks import SchemeLike, modem_rx, modem_tx
from ..modem.profiles import DEFAULT, ProfileLike
from ..schemes.arrays import Bytes, Samples, as_bytes
from ..schemes.design import Scheme


@dataclass(frozen=True)
class Crossing:
    """What became of a stream's frames. Symbols are all those on the air, guards included.

    A symbol is 1 / bandwidth, so the goodput is in bits a second for each hertz.
    """

    frames: int
    intact: int
    wrong: int  # delivered, but not as sent
    frame_bits: int
    frame_symbols: float
    status: ModemStatus

    @property
    def lost(self) -> int:
        return self.frames - self.intact

    @property
    def goodput(self) -> float:
        """Bits delivered for each symbol."""
        return self.intact * self.frame_bits / (self.frames * self.frame_symbols)


def _run(
    sender: modem_tx,
    payloads: Iterable[Bytes],
    channel: gr.basic_block,
    receiver: modem_rx,
    take: Callable[[bytes], None],
    tap: gr.basic_block | None = None,
) -> None:
    receiver.set_log_level("error")  # the result tells of lost frames
    source, sink = IteratorSource(iter(payloads), np.uint8), FrameSink(take)
    flowgraph = gr.top_block()
    flowgraph.connect(source, sender, channel, receiver, sink)
    if tap is not None:
        flowgraph.connect(channel, tap)
    flowgraph.run()


def cross(
    scheme: SchemeLike,
    channel: Channel,
    snr_db: float,
    frames: int,
    seed: int,
    profile: ProfileLike = DEFAULT,
    **settings: Any,
) -> Crossing:
    """Sends full frames. `settings` go to modem_tx, with the channel's `sps` and `backoff_db`.

    A `profile` with no bandwidth takes the channel's `sample_rate` over its `sps`.
    """
    sps = settings.pop("sps", getattr(channel, "sps", 2))
    settings.setdefault("sample_rate", getattr(channel, "sample_rate", None))
    backoff_db = getattr(channel, "backoff_db", None)
    sender = modem_tx(scheme, sps, backoff_db, allow_errors=True, profile=profile, **settings)
    receiver = modem_rx(sps, sender.scheme, piece_bytes=0, profile=sender.profile)
    # Each frame is scrambled differently, so one payload serves for all.
    payload = np.random.default_rng(seed).bytes(sender.frame_bytes)
    payloads = itertools.repeat(as_bytes(payload), frames)
    matches: list[bool] = []
    air = channel.block(snr_db, seed)
    _run(sender, payloads, air, receiver, lambda frame: matches.append(frame == payload))
    intact, symbols = sum(matches), sender.frame_samples / sps
    return Crossing(
        frames, intact, len(matches) - intact, 8 * len(payload), symbols, receiver.status()
    )


def deliver(
    scheme: Scheme, radio: Radio, snr_db: float, seed: int, sent: Bytes, mode: str, keeps: bool
) -> tuple[Bytes, NDArray[np.bool_], Samples]:
    """For distinct full frames, one a row: what arrived, which did, and if asked for, the samples.

    A lost frame is zeros.
    """
    sender, receiver = (
        modem_tx(scheme, radio.sps, radio.backoff_db, allow_errors=True),
        modem_rx(radio.sps, scheme, mode, piece_bytes=0, profile=DEFAULT),
    )
    frames: list[bytes] = []
    tap = blocks.vector_sink_c() if keeps else None
    _run(sender, sent, radio.block(snr_db, seed), receiver, frames.append, tap)
    rows = {payload.tobytes(): row for row, payload in enumerate(sent)}
    received, arrived, row = np.zeros_like(sent), np.zeros(len(sent), bool), -1
    for frame in frames:
        row = rows.get(frame, min(row + 1, len(sent) - 1))  # a wrong one counts as the next
        received[row], arrived[row] = np.resize(as_bytes(frame), sent.shape[1]), True
    return received, arrived, np.array(tap.data() if tap else [], np.complex64)
