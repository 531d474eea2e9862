# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi demo"""

import argparse

import numpy as np

from gnuradio import blocks, gr

from .._native import awgn_channel, error_counter
from ..schemes import catalog
from ..schemes.transceiver import receiver, transmitter
from .lab_display import error_rate, print_table

_SCHEMES = ("leech-72-hybrid", "qam-64-hybrid")
_FRAMES = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--snr", type=float, default=17.5, metavar="DB", help="of both links (default 17.5)"
    )


def run(args: argparse.Namespace) -> int:
    schemes = [catalog.scheme(name) for name in _SCHEMES]
    data = np.random.default_rng(0).bytes(_FRAMES * schemes[0].payload_bytes)
    graph = gr.top_block()
    source = blocks.vector_source_b(list(data))
    counters = [error_counter(scheme.payload_bytes, quiet=True) for scheme in schemes]
    for scheme, counter in zip(schemes, counters, strict=True):
        link = transmitter(scheme), awgn_channel(args.snr, seed=0), receiver(scheme, args.snr)
        graph.connect(source, *link, (counter, 1))
        graph.connect(source, counter)
    print(f"Sending the same {len(data):,} bytes through two links at {args.snr:g} dB SNR.\n")
    graph.run()
    print_table(
        ["link", "bits/symbol", "bit errors", "BER"],
        (
            [
                scheme.name,
                f"{scheme.rate:.2f}",
                f"{counter.counts().bit_errors:,}",
                error_rate(counter.ber()),
            ]
            for scheme, counter in zip(schemes, counters, strict=True)
        ),
    )
    print(
        "\nBoth links have the same rate, power and code; the first is shaped by the Leech lattice."
        "\nFor links that deliver without errors, try: gr-voronoi schemes --snr 17.5"
    )
    return 0
