#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends random bytes through a Leech link and counts the errors: first_link.grc as a script."""

import argparse

from gnuradio import analog, blocks, gr, voronoi


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr-db", type=float, default=17.5)
    snr_db = parser.parse_args().snr_db

    scheme = voronoi.scheme("leech-72-hybrid")
    data = analog.random_uniform_source_b(0, 256, 1)
    sent = blocks.head(gr.sizeof_char, 20 * scheme.payload_bytes)
    transmitter = voronoi.transmitter(scheme)
    channel = voronoi.channels.Awgn().block(snr_db, seed=0)
    receiver = voronoi.receiver(scheme)
    errors = voronoi.error_counter(scheme.payload_bytes)

    graph = gr.top_block()
    graph.connect(data, sent, transmitter, channel, receiver, (errors, 1))
    graph.connect(sent, (errors, 0))
    graph.run()


if __name__ == "__main__":
    main()
