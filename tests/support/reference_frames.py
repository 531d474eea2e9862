# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's frames, built from the format's page."""

import wire_format
from modem_helpers import byte_source, run

from gnuradio import blocks, voronoi


def reference_symbols(
    name, number, data, version=1, period=32, correctable=0, packets=False, guard=24
):
    scheme = voronoi.scheme(name)
    size = scheme.payload_bytes - 4 * correctable
    data = wire_format.joined(data, size) if packets else data
    parts = [data[first : first + size].ljust(size, b"\0") for first in range(0, len(data), size)]
    if correctable:
        parts = [wire_format.with_burst_parity(part, correctable) for part in parts]
    sink = blocks.vector_sink_c()
    run(
        byte_source(wire_format.scramble(b"".join(parts), number)),
        voronoi.transmitter(scheme, scramble=False),
        sink,
    )
    flags = wire_format.flags(period, correctable > 0, packets) if version > 1 else 0
    header = wire_format.header(name, number, len(data), len(sink.data()), version, flags)
    return wire_format.frame_symbols(header, sink.data(), period, guard)


def reference_frame(name, number, data, sps=2, *args, **keywords):
    return wire_format.shape(reference_symbols(name, number, data, *args, **keywords), sps)
