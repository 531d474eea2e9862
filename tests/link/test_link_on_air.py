# SPDX-License-Identifier: GPL-3.0-or-later
"""The link through the real modem and the radio channel, with no root."""

import contextlib
import threading
from pathlib import Path

import pytest
import zmq
from flow import wait_until
from modem_helpers import Inlet, messages, pdu, random_bytes, running

import pmt
from gnuradio import blocks, gr, voronoi, zeromq
from gnuradio.voronoi.cli.link import status_line
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.link import LinkStatus
from gnuradio.voronoi.link.radio_end import run_link

# Slow enough for a busy machine to keep up.
SAMPLE_RATE = 400e3


def packets_in(store):
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages(store)]


class End:
    """`run_link` in a thread, with a test in place of the TUN device."""

    def __init__(self, source, target, **options):
        self.inlet, self.store, self.controller = Inlet(), blocks.message_debug(), None
        self._stopped = threading.Event()
        self._thread = threading.Thread(
            target=run_link,
            args=(source, target, self._attach, lambda _: not self._stopped.is_set()),
            kwargs=options,
        )

    def _attach(self, flowgraph, controller):
        flowgraph.msg_connect(self.inlet, "out", controller, "packets")
        flowgraph.msg_connect(controller, "packets", self.store, "store")
        self.controller = controller

    def __enter__(self):
        self._thread.start()
        wait_until(lambda: self.controller)
        return self

    def __exit__(self, *_):
        self._stopped.set()
        self._thread.join()

    def status_when_up(self):
        """A busy machine can take the link down for a moment, and then its rate reads 0."""
        seen = []
        wait_until(lambda: seen.append(self.controller.status()) or seen[-1].is_up)
        return seen[-1]

    def delivers_to(self, other, seed):
        wait_until(lambda: self.controller.status().is_up and other.controller.status().is_up)
        packets = [random_bytes(size, seed + size) for size in (1, 84, 1500, 1500, 9000, 52)]
        for packet in packets:
            self.inlet.send(pdu(packet))
        wait_until(lambda: packets[-1] in packets_in(other.store))
        return packets_in(other.store)[-len(packets) :] == packets


def over_zeromq(name):
    return End(
        Endpoint(f"ipc://to-{name}", SAMPLE_RATE), Endpoint(f"ipc://from-{name}", SAMPLE_RATE)
    )


@pytest.mark.usefixtures("in_scratch_folder")
def test_two_ends_over_zeromq_follow_the_snr_and_survive_an_outage_and_a_restart():
    air, channels = gr.top_block(), [voronoi.radio_channel(25, seed) for seed in (1, 2)]
    for channel, (here, there) in zip(channels, ["ab", "ba"], strict=True):
        air.connect(
            zeromq.pull_source(8, 1, f"ipc://from-{here}"),
            channel,
            zeromq.push_sink(8, 1, f"ipc://to-{there}", 1),
        )

    def set_snr_db(snr_db):
        for channel in channels:
            channel.set_snr_db(snr_db)

    with running(air), over_zeromq("a") as a:
        with over_zeromq("b") as b:
            assert a.delivers_to(b, 0) and b.delivers_to(a, 1)
            wait_until(lambda: a.controller.status().scheme.startswith("ladder-7."))
            set_snr_db(-30)
            wait_until(lambda: not a.controller.status().is_up)
            a.inlet.send(pdu(b"meanwhile"))
            set_snr_db(7)
            assert a.delivers_to(b, 2) and packets_in(b.store).count(b"meanwhile") == 1
            # The capacity at 7 dB is 2.6 bits a symbol.
            assert 0 < a.status_when_up().bit_rate < 2.4 * SAMPLE_RATE / 2
            wait_until(lambda: a.controller.status().bit_rate > 1.5 * SAMPLE_RATE / 2)
        with over_zeromq("b") as b:
            assert b.delivers_to(a, 3) and a.delivers_to(b, 4)


@pytest.mark.usefixtures("in_scratch_folder")
def test_two_ends_share_a_profile():
    there, back = (Endpoint(f"ipc://{name}", SAMPLE_RATE) for name in ("there", "back"))
    path = voronoi.profile("direct", 0.8 * SAMPLE_RATE)
    with End(back, there, profile=path) as a, End(there, back, profile=path) as b:
        assert a.delivers_to(b, 0) and b.delivers_to(a, 1)
        status = a.status_when_up()
        share = status.bit_rate / (voronoi.scheme(status.scheme).rate * path.bandwidth_hz)
        assert 0.88 < share < 28 / 29


@pytest.mark.usefixtures("in_scratch_folder", "soapy_driver")
@pytest.mark.parametrize(
    ("name", "bandwidth"), [("multipath", 1e5), ("hf", 4e4), ("delay=20us,doppler=10", 5e4)]
)
def test_ofdm_over_radios(name, bandwidth):
    def end(sent, heard):
        radio = f"soapy:driver=voronoi_loopback,air={sent[0]},hears={heard[0]}"
        source, target = (Endpoint(radio, 2e5, way[1], 20) for way in (heard, sent))
        return End(source, target, profile=voronoi.profile(name, bandwidth))

    forth, back = ("forth", 915e6), ("back", 868e6)
    with end(forth, back) as a, end(back, forth) as b:
        a.inlet.send(pdu(packet := random_bytes(1500)))
        wait_until(lambda: packets_in(b.store) == [packet])
        assert a.status_when_up().scheme.startswith("fading-")


@pytest.mark.usefixtures("in_scratch_folder")
@pytest.mark.parametrize("name", ["direct", "multipath"])
def test_two_ends_take_turns_on_one_channel_on_which_each_hears_itself(name):
    air, both = gr.top_block(), blocks.add_cc()
    channel = voronoi.radio_channel(22, 1, backoff_db=10)
    air.connect(both, channel)
    for port, end in enumerate("ab"):
        air.connect(zeromq.pull_source(8, 1, f"ipc://from-{end}"), (both, port))
        air.connect(channel, zeromq.push_sink(8, 1, f"ipc://to-{end}", 1))
    a, b = (
        End(
            *(Endpoint(f"ipc://{way}-{end}", 1e5) for way in ("to", "from")),
            profile=name,
            half_duplex=True,
        )
        for end in "ab"
    )
    with running(air), a, b:
        assert a.controller.status_text() == "idle"
        packets = [random_bytes(size) for size in (84, 9000, 1500)]
        for sender, listener in (a, b), (b, a):
            for packet in packets:
                sender.inlet.send(pdu(packet))
            wait_until(lambda store=listener.store: len(packets_in(store)) >= 3)
        assert packets_in(a.store) == packets_in(b.store) == packets


@pytest.mark.usefixtures("in_scratch_folder")
def test_a_message_that_is_not_samples_does_not_end_a_link(caplog):
    with zmq.Context() as context, context.socket(zmq.PUSH) as push, over_zeromq("a") as end:
        push.linger, push.sndtimeo = 0, 60_000
        push.bind("ipc://to-a")
        push.send(b"odd")
        wait_until(lambda: "ignored" in caplog.text)
        assert end._thread.is_alive() and "nothing heard" in end.controller.status_text()


@pytest.mark.usefixtures("in_scratch_folder", "soapy_driver")
def test_two_ends_over_radios():
    def end(sent, heard):
        radios = (
            Endpoint(f"soapy:driver=voronoi_loopback,air={name},end={sent[0]}", 1e6, frequency, 10)
            for name, frequency in (heard, sent)
        )
        return End(*radios)

    forth, back = ("forth", 915e6), ("back", 868e6)
    for name, _ in forth, back:
        Path(name).touch()
    with contextlib.ExitStack() as ends:
        a, b = ends.enter_context(end(forth, back)), ends.enter_context(end(back, forth))
        assert a.delivers_to(b, 0) and b.delivers_to(a, 1)


@pytest.mark.usefixtures("in_scratch_folder", "soapy_driver")
@pytest.mark.parametrize(("sps", "shift"), [(4, -130e3), (40, 300e3)])
def test_two_full_duplex_radios_that_listen_off_centre(sps, shift):
    def end(sent, heard):
        radio = f"soapy:driver=voronoi_loopback,model=lime,air={sent[0]},hears={heard[0]}"
        source, target = (
            Endpoint(radio, 1e6, heard[1] - shift, 10),
            Endpoint(radio, 1e6, sent[1], 20),
        )
        return End(source, target, sps=sps, shift=shift)

    forth, back = ("forth", 915e6), ("back", 868e6)
    with end(forth, back) as a, end(back, forth) as b:
        wait_until(lambda: a.controller.status().is_up)
        a.inlet.send(pdu(b"narrow"))
        wait_until(lambda: packets_in(b.store) == [b"narrow"])


def test_a_flood_of_messages_is_shed_and_counted():
    controller, store, flowgraph = (
        voronoi.link_controller(1e6),
        blocks.message_debug(),
        gr.top_block(),
    )
    flowgraph.msg_connect(controller, "pdus", store, "store")
    for port in ("packets", "pdus", "status"):
        for message in [pmt.PMT_T, pdu(b"L\1"), pmt.cons(pmt.PMT_T, pmt.PMT_F)] * 3000:
            controller.to_basic_block()._post(pmt.intern(port), message)
    with running(flowgraph):
        wait_until(lambda: controller.status().packets_dropped == 9000 and store.num_messages() > 1)


def test_the_live_line_fits_80_columns():
    before = LinkStatus(True, "ladder-11.66", 0, 0, 0, 0, 0, 0, 0, 0)
    now = LinkStatus(True, "ladder-11.66", 57.6e6, 36.54, 37, 9999, 12, 345, 7_000_000, 250_000)
    line = status_line(now, before, 1)
    assert line == "up: out 56.00 of 57.60 Mb/s 37.0 dB, in 2.00 Mb/s 36.5 dB, lost 12, dropped 345"
    assert len(line) <= 80
