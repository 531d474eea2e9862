# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem through everything that a radio link does to it."""

import subprocess
import sys

import numpy as np
import pytest
from figures import frames_received, ideal_losses, signal_of
from modem_helpers import random_bytes

from gnuradio import blocks
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.transfer import receive_file, send_file


def test_ten_megabytes_arrive_through_every_impairment_at_once(tmp_path):
    data = random_bytes(10_000_000)
    sent, air, received = (tmp_path / name for name in ("sent", "air.cf32", "received"))
    sent.write_bytes(data)
    send_file(sent, Endpoint(str(air)), "trellis-12-reliable")
    Radio(echo_db=-15, gain_db=-37).apply(np.fromfile(air, np.complex64), 33.5, seed=0).tofile(air)
    receive_file(Endpoint(str(air)), received)
    air.unlink()
    assert received.read_bytes() == data


@pytest.mark.parametrize(
    ("name", "too_low_db", "allowed_db"),
    [
        ("trellis-7-reliable", 16.5, 0.5),
        ("trellis-9-reliable", 22.6, 0.5),
        ("trellis-12-reliable", 31.6, 1.0),
    ],
)
def test_synchronization_costs_little(name, too_low_db, allowed_db):
    assert ideal_losses(name, too_low_db, 8) > 0
    radio = Radio(carrier_offset=-0.02, clock_ppm=-50)
    samples = radio.apply(signal_of(name, 8), too_low_db + allowed_db, seed=0)
    assert frames_received(blocks.vector_source_c(samples)) == 8


@pytest.mark.parametrize(("adc_gain_db", "gain_db"), [(0, 30), (0, -30), (-30, -30)])
def test_any_gain_will_do(adc_gain_db, gain_db):
    signal = signal_of("trellis-7-reliable", 2)
    samples = Radio(echo_db=-15, adc_gain_db=adc_gain_db, gain_db=gain_db).apply(signal, 18, seed=0)
    assert frames_received(blocks.vector_source_c(samples)) == 2


# In a process of its own, because the peak of memory never falls.
LISTEN = """
import resource, sys, time
from gnuradio import analog, blocks, gr, voronoi

kind, profile, samples = sys.argv[1], sys.argv[2], int(sys.argv[3])
source = {
    "noise": analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.1, 0, 1 << 16),
    "tone": analog.sig_source_c(1, analog.GR_COS_WAVE, 0.0123, 0.5),
    "frames": voronoi.modem_tx("fading-0.52", profile="multipath"),
}[kind]
modem, sink, graph = voronoi.modem_rx(profile=profile or None), blocks.null_sink(1), gr.top_block()
head = blocks.head(8, samples)
graph.connect(source, head, modem, sink)
if kind == "frames":
    graph.connect(blocks.null_source(1), source)
graph.start()
while head.nitems_written(0) < 10**7:
    time.sleep(0.01)
early = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
graph.wait()
growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - early
status = modem.status()
print(sink.nitems_read(0), status.frames_received + status.frames_failed, growth, status.state)
"""


def listen(*arguments):
    output = subprocess.check_output(
        [sys.executable, "-c", LISTEN, *map(str, arguments)], text=True, timeout=300
    )
    return output.strip().splitlines()[-1].split(" ", 3)


def test_memory_stays_flat_on_a_long_stream_of_many_carriers():
    """The last 20 million samples would take 160 MB."""
    _, frames, growth_kib, _ = listen("frames", "multipath", 3 * 10**7)
    assert int(frames) > 100 and int(growth_kib) < 30_000


@pytest.mark.parametrize(
    "case",
    [("noise", "", 3 * 10**7), ("tone", "low-peak", 10**8), ("noise", "multipath", 4 * 10**7)],
)
def test_many_millions_of_samples_of_nothing_give_nothing(case):
    delivered, frames, growth_kib, state = listen(*case)
    assert (delivered, frames, state) == ("0", "0", "no signal")
    assert int(growth_kib) < 2048
