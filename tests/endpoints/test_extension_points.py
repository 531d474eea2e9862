# SPDX-License-Identifier: GPL-3.0-or-later
"""A new kind of endpoint, access policy or packet port needs no change elsewhere."""

import math
import queue
from pathlib import Path

import numpy as np
import pytest
from flow import wait_until
from modem_helpers import running
from transfers import DATA, arrives, command, file_to_send  # noqa: F401

import pmt
from gnuradio import gr, voronoi
from gnuradio.voronoi.endpoints import KINDS, Endpoint, EndpointKind, SampleReader, SampleWriter
from gnuradio.voronoi.link.access import Access
from gnuradio.voronoi.link.packet_port import PacketPort
from gnuradio.voronoi.link.station import Station
from gnuradio.voronoi.transfer import Report, receive_file, send_file


class Tape(SampleReader, SampleWriter):
    def __init__(self):
        self.held = []

    def write(self, samples):
        self.held.append(samples.copy())
        return True

    def samples_written(self):
        return sum(map(len, self.held))

    def pieces(self):
        return iter(self.held)

    def close(self, flush=True):
        pass


class TapeKind(EndpointKind):
    prefixes = ("tape:",)

    def __init__(self):
        self.tape = Tape()

    def open_reader(self, endpoint):
        return self.tape

    open_writer = open_reader


@pytest.fixture
def kind():
    KINDS.append(TapeKind())
    yield KINDS[-1]
    KINDS.pop()


def test_the_commands_take_a_new_kind_and_name_it(kind, capsys):
    assert command("send sent --to tape:") == 0 and arrives("tape:")
    assert command("send sent --to tap:") == command("send sent --to tape: --gain 3") == 2
    errors = capsys.readouterr().err
    assert "DEVICE, tape:, - or a file" in errors and "only for radios" in errors


@pytest.mark.parametrize(
    ("ability", "options"),
    [("is_real_time", "--redundancy 10"), ("limits_peaks", "--shaping peak")],
)
def test_defaults_follow_what_a_kind_states(kind, ability, options):
    setattr(kind, ability, True)
    assert command("send sent --to tape:") == command(f"send sent --to x.cf32 {options}") == 0
    assert np.array_equal(np.concatenate(kind.tape.held), np.fromfile("x.cf32", np.complex64))


def test_a_report_counts_frames_and_bytes():
    reports, air = [], Endpoint("air.cf32")
    chunks = send_file(Path("sent"), air, "ladder-5.66", report=reports.append).chunks
    assert reports[-1].frames == reports[-1].total_frames == chunks
    assert reports[-1].done == reports[-1].total > len(DATA)
    receive_file(air, Path("got"), report=reports.append)
    assert reports[-1].frames == reports[-1].total_frames == chunks
    assert reports[-1].done == len(DATA) and reports[-1].text


def test_reports_are_equal_where_an_snr_is_unknown_and_differ_in_any_field():
    assert len({Report(1, 2, float("nan"), mean_snr_db=float("nan")), Report(1, 2)}) == 1
    assert Report(1, 2, mean_snr_db=3) != Report(1, 2) != Report(1, 2, snr_db=3)


def test_a_station_sends_only_when_its_access_allows():
    class Busy(Access):
        until = math.inf

        def next_time(self, *arguments):
            return max(super().next_time(*arguments), self.until)

    access = Busy()
    station = Station(1e6, access=access)
    assert station.poll(5) is None
    access.until = 6
    assert station.poll(5.9) is None and station.poll(6)


def test_two_packet_ports_talk_through_their_controllers():
    class Queues(PacketPort):
        def __init__(self):
            super().__init__("queues")
            self.waiting, self.arrived = queue.Queue(), []

        def read_packet(self):
            try:
                return self.waiting.get(timeout=0.01)
            except queue.Empty:
                return None

        def write_packet(self, packet):
            self.arrived.append(packet)

    flowgraph, ends = gr.top_block(), [voronoi.link_controller(1e6) for _ in range(2)]
    here, there = (Queues().attach(flowgraph, end) for end in ends)
    for sender, receiver in ends, ends[::-1]:
        flowgraph.msg_connect(sender, "pdus", receiver, "pdus")
        receiver.take_status(pmt.to_pmt({"snr_db": 20.0}))
    with running(flowgraph):
        here.waiting.put(b"not IP")
        wait_until(lambda: there.arrived == [b"not IP"])
