# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that starts again gets the buffers that it had, and logs nothing about them."""

import pytest

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.channels import Multipath


def plain_link():
    scheme = voronoi.scheme("e8-24-gray", frame="short")
    return (
        voronoi.zipper_encoder(),
        voronoi.transmitter(scheme),
        voronoi.awgn_channel(30),
        Multipath(taps=[1]).block(30),
        voronoi.receiver(scheme, threads=2),
        voronoi.zipper_decoder(),
    )


def modem():
    return voronoi.modem_tx("ladder-5.39-2048"), voronoi.radio_channel(30), voronoi.modem_rx()


def audio():
    return voronoi.audio_tx("ladder-5.39-2048"), voronoi.audio_rx()


def buffer_sizes(block, starts=3):
    """Those of the block's output in each run. GNU Radio records them as the maximum."""
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c([]), block, blocks.null_sink(gr.sizeof_gr_complex))
    for _ in range(starts):
        graph.run()
        yield block.max_output_buffer(0)


@pytest.mark.parametrize("chain", [plain_link, modem, audio])
def test_a_restart_logs_no_warning(chain, capfd):
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b([]), *chain(), blocks.null_sink(1))
    for _ in range(3):
        graph.run()
    assert "buffer" not in "".join(capfd.readouterr())


def test_a_large_buffer_stays_large_and_a_limited_one_small():
    # GNU Radio 3.10.12 records no maximum, so there nothing can shrink it.
    assert set(buffer_sizes(voronoi.awgn_channel(30))) in ({1 << 16}, {-1})
    limited = voronoi.awgn_channel(30)
    limited.set_max_output_buffer(2048)
    assert set(buffer_sizes(limited)) == {2048}
