# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem delivers on one rung, which a link that adapts is measured against."""

import math

import numpy as np

from gnuradio import blocks, gr, voronoi

SPS = 2


def one_way_rate(rung, path, seconds, *channel):
    """In bits a second, of a stream's full frames that arrive."""
    sender = voronoi.modem_tx(rung, SPS, profile=path)
    count = math.ceil(seconds * SPS * path.bandwidth_hz / sender.frame_samples)
    receiver, graph = voronoi.modem_rx(SPS, profile=path), gr.top_block()
    data = blocks.vector_source_b(
        np.random.default_rng(0).integers(256, size=100_003).tolist(), True
    )
    graph.connect(data, blocks.head(1, count * sender.frame_bytes), sender, *channel, receiver)
    graph.run()
    share = receiver.status().frames_received / count
    return share * 8 * sender.frame_bytes * SPS * path.bandwidth_hz / sender.frame_samples


def best_fixed_rung(path, snr_db, seconds, make_channel):
    """Its rate and name. It climbs from the advised rung until two in a row do worse."""
    names = list(path.needed_snr_db())
    rates = []
    for name in names[names.index(path.fastest_scheme(snr_db).name) - 1 :]:
        rates.append((one_way_rate(name, path, seconds, make_channel()), name))
        if rates.index(max(rates)) < len(rates) - 2:
            break
    return max(rates)
