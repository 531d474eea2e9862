# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR from which each rung's packets arrive through the real modem and the default Radio.

It is the truth of the link tests' simulated air, and owes nothing to the advice.
"""

import json
from pathlib import Path

import numpy as np
from modem_helpers import Reception, byte_source, random_bytes, run
from threshold_search import least_tenth

import pmt
from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.link.frames import HEADER_BYTES
from gnuradio.voronoi.modem.profiles import signal_of
from gnuradio.voronoi.schemes.advice import rungs

TABLE = Path(__file__).parents[2] / "tests/support/measured_rungs.json"
HEADER_ALONE = "a link's header alone"


def least_snr_db(scheme, size):
    """At which three packets of three arrive, to 0.1 dB."""
    packet = random_bytes(size)
    length = {"offset": 0, "key": pmt.intern("n"), "value": pmt.from_long(size)}
    source, sink = byte_source(packet, tags=[gr.python_to_tag(length)]), blocks.vector_sink_c()
    run(source, voronoi.modem_tx(scheme, length_tag="n"), sink)
    samples = np.array(sink.data(), np.complex64)

    def fails(snr_db):
        heard = (voronoi.channels.Radio().apply(samples, snr_db, seed) for seed in range(3))
        return any(Reception(one).data != packet for one in heard)

    return least_tenth(fails, -5.1, 9)


def measure_packets():
    names = [rung.name for rung in rungs()]
    signal = signal_of(voronoi.profile("direct"))
    sizes = {name: signal.pdu_bytes_in(name, signal.traits.short_frame_symbols) for name in names}
    table = {name: least_snr_db(name, size) for name, size in sizes.items()}
    table[HEADER_ALONE] = least_snr_db(names[-1], HEADER_BYTES)
    TABLE.write_text(json.dumps(table, indent=1) + "\n")
