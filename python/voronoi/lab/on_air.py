# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem through a channel."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gnuradio import blocks, gr

from .._native import ModemStatus
from ..channels import Channel
from ..modem.blocks import SchemeLike, modem_rx, modem_tx
from ..modem.bridges import FrameSink


@dataclass(frozen=True)
class Crossing:
    """What became of a stream's frames. Symbols are all those on the air, guards included."""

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


def cross(
    scheme: SchemeLike, channel: Channel, snr_db: float, frames: int, seed: int, **settings: Any
) -> Crossing:
    """Sends full frames. `settings` go to modem_tx, with the channel's `sps` and `backoff_db`."""
    sps = getattr(channel, "sps", 2)
    sender = modem_tx(scheme, sps, getattr(channel, "backoff_db", 12), **settings)
    receiver = modem_rx(sps, sender.scheme)
    # Each frame is scrambled differently, so one payload serves for all.
    payload = np.random.default_rng(seed).bytes(sender.frame_bytes)
    matches: list[bool] = []
    sink = FrameSink(lambda frame: matches.append(frame == payload))
    flowgraph = gr.top_block()
    flowgraph.connect(
        blocks.vector_source_b(list(payload), True),
        blocks.head(gr.sizeof_char, frames * len(payload)),
        sender,
        channel.block(snr_db, seed),
        receiver,
        sink,
    )
    flowgraph.run()
    intact, symbols = sum(matches), sender.frame_samples / sps
    return Crossing(
        frames, intact, len(matches) - intact, 8 * len(payload), symbols, receiver.status()
    )
