# SPDX-License-Identifier: GPL-3.0-or-later
"""The KISS TNC: its framing, its turns in simulated time, and its server on loopback."""

import contextlib
import dataclasses
import functools
import random
import select
import socket
import struct
import threading

import numpy as np
import pytest
from flow import wait_until
from hypothesis import given
from hypothesis import strategies as st
from modem_helpers import Reception, messages, running, waiting
from one_frequency import FAST, VOICE, Frequency
from transfers import command, outcome, process

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.link.kiss import framing, server, tnc
from gnuradio.voronoi.link.kiss.block import TncController
from gnuradio.voronoi.link.kiss.framing import Command, Decoder
from gnuradio.voronoi.link.shared_air import Transmitter

RUNG = "fading-3.01"
AWKWARD = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\0a"), max_size=30).map(bytes)


def test_the_framing_is_that_of_the_specification():
    assert framing.encode(b"a\xc0\xdb\xdc") == bytes.fromhex("c0 00 61 dbdc dbdd dc c0")
    assert Decoder().feed(bytes.fromhex("ff c0 c0 0132 c0 00dbdddc c0")) == (
        [b"\x01\x32", b"\0\xdb\xdc"],
        [],
    )


@given(st.lists(AWKWARD, max_size=4), AWKWARD, st.integers(1, 9))
def test_frames_survive_any_cutting_and_any_rubbish_before_them(packets, rubbish, step):
    stream, decoder, got = b"".join(map(framing.encode, packets)), Decoder(), []
    decoder.feed(rubbish + b"\xc0")
    for first in range(0, len(stream), step):
        got += decoder.feed(stream[first : first + step])[0]
    assert got == [b"\0" + packet for packet in packets]


@pytest.mark.parametrize("step", [100, 1 << 20])
def test_a_long_or_endless_or_damaged_frame_is_refused_once_and_the_next_is_not(step):
    longest = b"\xc0" * 4096
    bad = [framing.encode(longest + b"a"), b"\xc0" + bytes(99_999), b"\xc0\0\xdbx\xc0\0\xdb"]
    stream, decoder, got, faults = b"".join([*bad, framing.encode(longest)]), Decoder(), [], []
    for first in range(0, len(stream), step):
        frames, refused = decoder.feed(stream[first : first + step])
        got, faults = got + frames, faults + refused
        assert len(decoder._held or b"") < 8200
    assert got == [b"\0" + longest] and len(faults) == 4


def tnc_for(radio, chance):
    band, transmitter = radio.profile.bandwidth_hz, radio.transmitter
    return tnc.Tnc(band, RUNG, profile=radio.profile, transmitter=transmitter, chance=chance)


class TestOnOneFrequency:
    def test_all_others_hear_a_frame_once_and_nobody_answers(self):
        air = Frequency(tnc_for, [dataclasses.replace(VOICE, hears_itself=True)] * 4)
        for size in 4, 300, 4096:
            air.offer(0, size)
        air.run(100)
        assert air.got == [[], *[air.accepted[0]] * 3] and len(air.bursts) == 1

    @pytest.mark.parametrize(("persistence", "slot"), [(255, 10), (63, 10), (31, 30)])
    def test_it_waits_a_geometric_number_of_slots(self, persistence, slot):
        air, waits = Frequency(tnc_for, [FAST]), []
        air.stations[0].configure(Command.PERSISTENCE, persistence)
        air.stations[0].configure(Command.SLOT_TIME, slot)
        for _ in range(400):
            start = air.now
            air.offer(0, 20)
            air.run(60)
            waits.append(air.bursts[-1].start - start)
        mean = slot / 100 * (256 / (persistence + 1) - 1)
        assert np.mean(waits) == pytest.approx(mean, rel=0.15, abs=1e-3)

    @pytest.mark.parametrize("is_full_duplex", [False, True])
    def test_it_waits_for_a_carrier_unless_it_is_full_duplex(self, is_full_duplex):
        air = Frequency(tnc_for, [FAST])
        air.stations[0].configure(Command.FULL_DUPLEX, is_full_duplex)
        air.occupy(5)
        air.at(1, air.offer, 0)
        air.run(20)
        assert len(air.bursts) == 2 and air.collisions() == is_full_duplex

    def test_a_long_burst_is_respected_even_where_its_level_does_not_show(self):
        air = Frequency(tnc_for, [dataclasses.replace(VOICE, senses_carrier=False)] * 2)
        air.stations[0].configure(Command.PERSISTENCE, 255)
        air.offer(0, 4000)
        air.at(1.5, air.offer, 1)
        air.run(60)
        assert air.collisions() == 0 and air.got == air.accepted[::-1]

    def test_persistence_keeps_those_that_waited_together_apart(self):
        def collisions(persistence):
            air = Frequency(tnc_for, [FAST] * 3)
            for _ in range(60):
                air.occupy(2)
                for index, station in enumerate(air.stations):
                    station.configure(Command.PERSISTENCE, persistence)
                    air.at(air.now + 1, air.offer, index, 50)
                air.run(30)
            return air.collisions()

        assert collisions(255) == 120 and collisions(31) < 25

    def test_txdelay_and_tail_count_the_radios_own(self):
        station = tnc_for(VOICE, None)
        assert station.margins() == (0, 0)
        station.configure(Command.TX_DELAY, 50), station.configure(Command.TX_TAIL, 20)
        assert station.margins() == pytest.approx((0.15, 0.05))

    @pytest.mark.parametrize("size", [4, 60, 330, 1500, 4096])
    @pytest.mark.parametrize("seconds", [0.01, 22])
    def test_the_air_is_free_about_20_s_after_a_flood_ends(self, size, seconds):
        air = Frequency(tnc_for, [VOICE] * 2)
        air.offer = functools.partial(air.offer, size=size)
        air.run(seconds, flooding=[0])
        air.run(100)
        assert 12 < air.bursts[-1].end - seconds < 29 and air.got[1] == air.accepted[0]

    def test_a_flood_goes_in_bursts_of_a_limited_length(self):
        air = Frequency(tnc_for, [VOICE] * 2)
        air.run(100, flooding=[0])
        air.run(100)
        assert air.got[1] == air.accepted[0] and len(air.got[1]) > 40
        assert max(burst.end - burst.start for burst in air.bursts) < 16.5


def test_a_fast_tnc_takes_thousands_of_frames_at_once():
    air = Frequency(tnc_for, [FAST] * 2)
    assert sum(air.offer(0, 4) for _ in range(17_000)) == 16_384
    air.run(30)
    assert air.got[1] == air.accepted[0]


def test_a_frame_that_would_pass_the_longest_transmission_is_refused():
    station = tnc.Tnc(2400, RUNG, transmitter=Transmitter(longest=3))
    assert station.offer(bytes(500), 0) and "--ptt-limit" in station.refusal(bytes(4000))


def test_the_modem_keeps_a_bursts_announcement_in_a_frame_of_its_own():
    controller, store, graph = (
        TncController(tnc.Tnc(1e5, RUNG)),
        blocks.message_debug(),
        gr.top_block(),
    )
    graph.msg_connect(controller, "pdus", store, "store")
    controller.send(bytes(4000))
    with running(graph):
        wait_until(lambda: store.num_messages() == 2)
    samples, _ = waiting(voronoi.modem_tx(RUNG), messages(store))
    assert [about["frame_number"] for about, _ in Reception(samples).pdus] == [0, 1]


def test_the_wire_format():
    station = tnc.Tnc(1e5, RUNG)
    station.configure(Command.PERSISTENCE, 255)
    station.offer(b"ab", 0), station.offer(b"c", 0)
    pdu = station.poll(0).pdu
    assert pdu[:2] + pdu[6:] == bytes.fromhex("4b01 0000 0002 6162 0001 63")


@given(st.binary(max_size=20), st.integers(0, 65535))
def test_nothing_from_the_air_stops_it(body, left):
    station = tnc.Tnc(2400, RUNG)
    header = struct.pack(">2sIH", b"K\1", 7, left)
    for pdu in body, header + body, header + b"\0\1x" * 2000, header + b"\x10\1" + bytes(4097):
        assert sum(map(len, station.receive(pdu, 0))) <= len(body)
    assert station.receive(header + b"\0\1x", 0) == [b"x"]
    station.offer(b"mine", 0)
    assert station.next_time(0) <= 46


class Served:
    """A server whose thread is the test's."""

    def __init__(self, resources):
        self.tnc, self._resources = tnc.Tnc(2400, RUNG, chance=random.Random(1)), resources
        self._listener = server.listen("127.0.0.1", 0)
        self.server = server.KissServer(self._listener, TncController(self.tnc))
        resources.callback(self.server.close)

    def connect(self):
        client = socket.create_connection(self._listener.getsockname(), timeout=60)
        self.server.serve()
        return self._resources.enter_context(client)

    def until(self, condition):
        wait_until(lambda: self.server.serve() or condition())

    def sent(self):
        """All that the TNC has, as if it went on the air."""
        packets, now = [], 0
        self.tnc.configure(Command.FULL_DUPLEX, 1)
        while sent := self.tnc.poll(now := now + 1e6):
            packets += tnc.unpack(sent.pdu)[2]
            self.tnc.shared_air.own_end = 0
        return packets


@pytest.fixture
def served(monkeypatch):
    monkeypatch.setattr(server, "POLL_SECONDS", 0.001)
    with contextlib.ExitStack() as resources:
        yield Served(resources)


class TestServer:
    def test_settings_count_and_bad_frames_are_counted_and_told_once(self, served, caplog):
        bad = "c0 10 61 c0 c0 10 62 c0 07 00 c0 01 c0 00 c0 00 db 00 c0"
        served.connect().sendall(bytes.fromhex(f"c0 0164 c0 060102 c0 ff {bad} 00 6f6b c0"))
        served.until(lambda: served.tnc.status(0).frames_waiting)
        assert served.sent() == [b"ok"] and served.tnc.margins() == (1, 0)
        assert served.server.refused == 6 and caplog.text.count("another port") == 1

    def test_the_cure_for_the_probes_of_kissattach_is_named(self, served, caplog):
        served.connect().sendall(bytes.fromhex("c0 80 61 1234 c0 c0 20 61 1234 c0"))
        served.until(lambda: served.server.refused == 2)
        assert caplog.text.count("kissparms -c 1") == 1 and not served.sent()

    @pytest.mark.parametrize("clients", [1, 15])
    def test_clients_that_wrote_and_left_leave_20_s_behind_and_crowd_nobody_out(
        self, served, clients, caplog
    ):
        def write_and_leave(client):
            with client:
                client.sendall(b"".join(map(framing.encode, flood)))

        flood = [b"%04d" % count * 50 for count in range(6000 // clients)]  # 20 minutes
        late, *flooders = [served.connect() for _ in range(1 + clients)]
        for client in flooders:
            threading.Thread(target=write_and_leave, args=[client]).start()
        served.until(lambda: served.server.client_count == 1)
        late.sendall(framing.encode(b"me too" * 30))
        late.close()
        served.until(lambda: not served.server.client_count)
        *got, last = served.sent()
        assert last == b"me too" * 30 and 15 < 8 * 200 * len(got) / (3.08 * 2400) < 20
        assert set(got) == set(flood[: len(set(got))]) and caplog.text.count("more slowly") == 1
        assert served.tnc.status(0).frames_dropped == 6000 - len(got)

    def test_a_client_that_does_not_read_holds_up_nobody(self, served):
        _, reader, count = served.connect(), served.connect(), 0
        with reader.makefile("rb") as stream:
            while not served.server.refused:
                served.server.write_packet(packet := b"%08d" % (count := count + 1) * 500)
                assert stream.read(4003) == framing.encode(packet) and count < 20_000
        assert all(len(c.unread) <= 1 << 20 for c in served.server._clients.values())

    def test_the_seventeenth_client_is_refused_until_one_breaks_off(self, served):
        first, *_, last = [served.connect() for _ in range(17)]
        assert last.recv(1) == b""
        first.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        first.close()
        served.server.write_packet(b"to all")
        served.until(lambda: served.server.client_count == 15)
        served.connect()
        assert served.server.client_count == 16


@pytest.mark.parametrize(
    ("text", "address"),
    [("8001", ("127.0.0.1", 8001)), ("0.0.0.0:1", ("0.0.0.0", 1)), ("[::1]:80", ("::1", 80))],
)
def test_it_is_on_loopback_unless_told(text, address):
    assert server.parse_address(text) == address


def free_port():
    with server.listen("127.0.0.1", 0) as listener:
        return listener.getsockname()[1]


@pytest.mark.usefixtures("in_scratch_folder")
class TestCommand:
    @pytest.mark.parametrize(
        ("flags", "cause"),
        [
            ("--kiss 70000", "from 1 to 65535"),
            ("--kiss :1", "HOST:PORT"),
            ("--kiss {} --scheme qam-64-hybrid", "bit errors"),
            ("--kiss {} --snr -30", "-30"),
            ("--kiss {} --address 10.0.0.1/24", "only for --tun"),
            ("--kiss {} --key k", "KISS is open"),
            ("--tun air0 --snr 10", "only for --kiss"),
        ],
    )
    def test_mistakes_are_named(self, flags, cause, capsys):
        assert command(f"link --from ipc://a --to ipc://b {flags.format(free_port())}") == 2
        assert cause in capsys.readouterr().err

    def test_a_port_in_use_is_named(self, capsys):
        with server.listen("127.0.0.1", 0) as taken:
            assert command(f"link --from ipc://a --to ipc://b --kiss {taken.getsockname()[1]}") == 1
        assert "cannot listen for KISS" in capsys.readouterr().err

    def test_two_tncs_on_their_own_rungs_carry_frames_both_ways(self):
        with contextlib.ExitStack() as resources:
            ends, clients = [], []
            for here, there, rung in ("a", "b", "--snr 20"), ("b", "a", "--scheme fading-2.06"):
                port = free_port()
                flags = f"--from ipc://{there} --to ipc://{here} --rate 48k --kiss {port}"
                ends.append(resources.enter_context(process(f"link {flags} {rung}", stdout=-1)))
                resources.callback(ends[-1].terminate)
                assert f"KISS on 127.0.0.1:{port}" in str(ends[-1].stdout.readline())
                client = socket.create_connection(("127.0.0.1", port), timeout=60)
                clients.append(resources.enter_context(client))
            for sender, listener in clients, clients[::-1]:
                frame = framing.encode(bytes(range(256)))
                # Nothing is sent again, and the other end may not be listening yet.
                wait_until(lambda: sender.sendall(frame) or select.select([listener], [], [], 2)[0])  # noqa: B023
                with listener.makefile("rb") as stream:
                    assert stream.read(len(frame)) == frame
            for end in ends:
                end.terminate()
                assert outcome(end)[0] == 0
