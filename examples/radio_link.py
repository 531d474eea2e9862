#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a text through the modem and a simulated pair of radios."""

import argparse

from gnuradio import blocks, gr, voronoi


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr-db", type=float, default=18)
    snr_db = parser.parse_args().snr_db

    channel = voronoi.channels.Radio(carrier_offset=0.05, echo_db=-15)
    graph, receiver, sink = gr.top_block(), voronoi.modem_rx(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(list(b"Hello, radio")),
        voronoi.modem_tx("trellis-7-reliable"),
        channel.block(snr_db, seed=0),
        receiver,
        sink,
    )
    graph.run()
    print(bytes(sink.data()).decode() or "nothing arrived")
    print(receiver.status().text)


if __name__ == "__main__":
    main()
