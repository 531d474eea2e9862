# SPDX-License-Identifier: GPL-3.0-or-later
"""`link`'s pacer and the radio's writer, on a virtual clock. `check radio-link` runs more cases."""

from types import SimpleNamespace

import numpy as np
import pytest
from virtual_time import (
    VirtualRadio,
    frame_of,
    idle_traffic,
    loaded_traffic,
    paced,
)

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.endpoints.bridges import BurstSink
from gnuradio.voronoi.link.pacer import pacer_for
from gnuradio.voronoi.modem.resampling import Resampling

pytestmark = pytest.mark.usefixtures("soapy_driver")


@pytest.mark.parametrize(
    ("radio", "traffic", "rate", "seconds", "most_delay"),
    [
        ("model=pluto,ppm=100", idle_traffic, 2e6, 600, 0.04),
        ("model=pluto,ppm=-100", loaded_traffic, 2e6, 100, 0.04),
        ("model=lime,ppm=100", idle_traffic, 2.5e5, 600, 0.08),
        ("model=lime,ppm=-100", loaded_traffic, 2.5e5, 600, 0.1),
        ("model=hackrf,ppm=100", idle_traffic, 1e6, 100, 0.4),
        ("model=hackrf,ppm=-100", loaded_traffic, 1e6, 100, 0.4),
    ],
)
def test_no_frame_has_a_gap_and_no_delay_gathers(radio, traffic, rate, seconds, most_delay):
    outcome = paced(radio, traffic, rate, seconds)
    assert outcome.frames > 4 * seconds
    assert (outcome.gaps, outcome.reported_underflows) == (0, 0)
    assert outcome.longest_delay < most_delay


def test_a_slow_status_poll_does_not_starve_a_fast_radio():
    assert paced("model=bladerf", loaded_traffic, 10e6, seconds=3).gaps == 0


def test_a_host_that_is_held_up_for_longer_than_the_queue_leaves_gaps_and_they_are_reported():
    outcome = paced("model=b200", loaded_traffic, seconds=20, hold_up=0.06)
    assert outcome.gaps > 0 and outcome.reported_underflows > 0


def test_a_write_reaches_the_radio_at_once():
    writer = VirtualRadio("model=pluto").endpoint(gain=0).open_writer()
    assert writer.write(frame_of(3 * 4096 + 5))
    assert (writer.samples_written(), writer.samples_held()) == (3 * 4096, 5)
    writer.close(flush=False)


@pytest.mark.parametrize("sps", [2, 2.4, 100])
def test_the_pacer_is_told_where_frames_end_and_they_are_silent_there(sps):
    band, pieces = Resampling(voronoi.profile("direct"), sps), []
    modem = voronoi.modem_tx("ladder-3.08", band.modem_sps, tail=0, frame_symbols=4000)

    def write(samples, ends_frame):
        pieces.append((len(samples), abs(samples[-1]), ends_frame))
        return True

    flowgraph, sink = gr.top_block(), BurstSink(write, band.factor)
    source = blocks.vector_source_b([7] * modem.frame_bytes)
    flowgraph.connect(source, modem, *band.up(), sink)
    sink.set_max_noutput_items(3000)
    flowgraph.run()
    sizes, levels, ends = zip(*pieces, strict=True)
    assert np.sum(sizes) == pytest.approx(modem.frame_samples * band.factor, abs=band.factor)
    assert ends == (False,) * (len(pieces) - 1) + (True,) and len(pieces) > 2
    assert levels[-1] < 1e-3


@pytest.mark.usefixtures("soapy_driver")
@pytest.mark.parametrize("model", ["pluto", "lime", "bladerf", "b200", "hackrf"])
def test_bursts_are_whole_and_marked_and_nothing_goes_between_them(model):
    radio = VirtualRadio(f"model={model}")
    writer = radio.endpoint(gain=0).open_writer()
    pacer, ends = pacer_for(writer, 1e6, radio, in_bursts=True), []
    pacer.owner = SimpleNamespace(
        margins=lambda: (0.1, 0), note_burst_end=lambda: ends.append(radio.now())
    )
    frame = frame_of(300_001)
    for count in range(1, 4):
        offered_at, written = radio.now(), writer.samples_written()
        pacer.offer(frame, False), pacer.offer(frame, True)
        while radio.now() < offered_at + 5:
            pacer.step()
        assert 0 < writer.samples_written() - written - 700_002 <= writer.block_samples
        last_start = radio.report()["starts"][-1]
        assert last_start - offered_at == pytest.approx(0.4, abs=0.01)
        assert last_start + 0.3 < ends[-1] < last_start + (1.1 if model == "hackrf" else 0.35)
        assert len(ends) == radio.report()["bursts"] == count
    assert radio.report()["gaps"] == radio.report()["underflows"] == writer.underflows == 0
    writer.close(flush=False)
