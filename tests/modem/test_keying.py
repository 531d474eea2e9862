# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio's key and the sound card, over stand-ins for rigctld, a serial port and the card."""

import contextlib
import fcntl
import os
import queue
import signal
import socketserver
import struct
import subprocess
import sys
import termios
import threading
from pathlib import Path

import numpy as np
import pytest
from flow import wait_until
from modem_helpers import Reception, modulate, random_bytes
from transfers import command

from gnuradio import audio, blocks, gr
from gnuradio.voronoi.endpoints import Endpoint, Keying
from gnuradio.voronoi.endpoints.clock import Clock
from gnuradio.voronoi.endpoints.sound import key_holder
from gnuradio.voronoi.endpoints.sound.keying import Key
from gnuradio.voronoi.modem import profile

PACKET = random_bytes(84)
PERIOD, QUEUE = 480, 5760


class Rig(socketserver.ThreadingTCPServer):
    """Like rigctld, it keeps sending when its client goes."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Client)
        self.ptt = f"rigctld:{self.server_address[1]}"
        self.is_keyed, self.presses = False, 0
        self.answer = lambda order: b"RPRT 0\n"

    class Client(socketserver.StreamRequestHandler):
        def handle(self):
            for order in self.rfile:
                answer = self.server.answer(order)
                if answer == b"RPRT 0\n":
                    self.server.is_keyed = {b"T 0\n": False, b"T 1\n": True}[order]
                    self.server.presses += self.server.is_keyed
                if not answer:
                    return
                self.wfile.write(answer)


@pytest.fixture
def rig():
    with Rig() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


class Card(gr.sync_block):
    """It takes whole periods, which sound only once its queue is through."""

    def __init__(self, rig):
        super().__init__("card", [np.float32], None)
        self.set_output_multiple(PERIOD)
        self.rig, self.taken, self.keyed = rig, [np.zeros(QUEUE, np.float32)], []
        self.is_unplugged = False

    def work(self, input_items, _):
        if self.is_unplugged:
            return -1
        self.taken.append(input_items[0].copy())
        self.keyed.append(np.full(len(input_items[0]), self.rig.is_keyed))
        return len(input_items[0])

    def sound(self):
        """All of it, and whether the radio sent each sample."""
        sound = np.concatenate(self.taken)
        return sound, np.pad(np.concatenate(self.keyed), (0, QUEUE))


@pytest.fixture
def card(rig, monkeypatch):
    made = Card(rig)
    monkeypatch.setattr(audio, "sink", lambda rate, device: made)
    return made


def endpoint(timeout=30, clock=None, **keying):
    settings = {"timeout": timeout, "clock": clock or Clock(), "keying": Keying(**keying)}
    return Endpoint("audio:", **settings).with_profile(profile("ssb"))


def send_burst(writer):
    samples = modulate(PACKET, "ladder-4.07", profile="ssb", tail=0)
    wait_until(lambda: writer.write(samples))
    wait_until(writer.end_burst)


def test_the_key_is_pressed_around_each_burst_and_the_card_is_heard(rig, card, monkeypatch):
    with contextlib.closing(endpoint(ptt=rig.ptt).open_writer()) as writer:
        assert writer.half_duplex_id and writer.rate == 4800
        assert writer.end_burst() and rig.presses == 0
        for count in (1, 2):
            send_burst(writer)
            assert (rig.is_keyed, rig.presses) == (False, count)
    sound, is_sent = card.sound()
    sounding = np.flatnonzero(abs(sound) > 1e-4)
    assert is_sent[sounding].all() and is_sent[sounding[-1] + 4000]

    monkeypatch.setattr(audio, "source", lambda *_: blocks.vector_source_f(np.pad(sound, 9600)))
    with contextlib.closing(endpoint().open_reader()) as reader:
        pieces, heard = reader.pieces(), []
        while 10 * sum(map(len, heard)) < len(sound) + 9600:
            heard.append(next(pieces))
    assert Reception(np.concatenate(heard), profile="ssb").data == 2 * PACKET


def test_the_callsign_comes_first_then_in_time_and_last(card):
    class Later(Clock):
        ahead = 0

        def now(self):
            return super().now() + self.ahead

    clock, lengths = Later(), [0]
    with contextlib.closing(endpoint(clock=clock, callsign="00", lead=0).open_writer()) as writer:
        for clock.ahead in (0, 60, 500, 560):
            send_burst(writer)
            lengths.append(np.count_nonzero(abs(card.sound()[0]) > 1e-4))
    lengths.append(np.count_nonzero(abs(card.sound()[0]) > 1e-4))
    dashes = 8 * 0.18 * 48000  # of ten, and longer than a frame
    assert list(np.diff(lengths) > dashes) == [True, False, True, False, True]


def test_a_card_that_stops_ends_send_with_the_key_released(rig, card, capsys, in_scratch_folder):
    Path("sent").write_bytes(PACKET)
    rig.answer = lambda order: setattr(card, "is_unplugged", order == b"T 1\n") or b"RPRT 0\n"
    assert command(f"send sent --to audio: --profile ssb --ptt {rig.ptt} --timeout 0.1") == 1
    assert "stopped playing" in capsys.readouterr().err and (rig.is_keyed, rig.presses) == (
        False,
        1,
    )


def test_a_file_that_would_pass_the_limit_is_refused_unkeyed(rig, card, capsys, in_scratch_folder):
    Path("sent").write_bytes(bytes(50_000))
    assert command(f"send sent --to audio: --profile ssb --ptt {rig.ptt} --ptt-limit 9") == 2
    assert "raise --ptt-limit" in capsys.readouterr().err and rig.presses == 0


HOLDING = """
import subprocess, sys
holder = subprocess.Popen(sys.argv[1:], stdin=-1, stdout=-1, start_new_session=True, bufsize=0)
holder.stdin.write(b"press\\n")
print(holder.pid, flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("victim", ["program", "holder"])
def test_the_key_is_released_when_either_process_is_ended(rig, victim):
    holder = [sys.executable, "-I", key_holder.__file__, "rigctld", *map(str, rig.server_address)]
    line = [sys.executable, "-c", HOLDING, *holder, "1000"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        holder_id = int(program.stdout.readline())
        wait_until(lambda: rig.is_keyed)
        if victim == "program":
            program.kill()
        else:
            os.kill(holder_id, signal.SIGTERM)
        wait_until(lambda: not rig.is_keyed)


def test_the_key_is_released_after_the_longest_transmission(rig):
    with contextlib.closing(Key(rig.ptt, 0.05)) as key:
        with pytest.raises(OSError, match=r"longest transmission, 0\.05 s"):
            wait_until(lambda: key.set(True) and False)
        assert (rig.is_keyed, rig.presses) == (False, 1)


def test_the_key_is_released_when_the_program_stands_still(rig, monkeypatch):
    monkeypatch.setattr(key_holder, "SILENT_SECONDS", 0.01)
    orders = queue.SimpleQueue()
    orders.put(key_holder.PRESS)
    assert "stood still" in key_holder.obey(key_holder.Rigctld(*rig.server_address), orders, 1000)
    assert (rig.is_keyed, rig.presses) == (False, 1)


@pytest.mark.parametrize(("answer", "reason"), [(b"RPRT -1\n", "RPRT -1"), (b"", "hung up")])
def test_a_rig_that_cannot_be_keyed_is_found_at_once(rig, answer, reason):
    rig.answer = lambda _: answer
    with pytest.raises(OSError, match=f"cannot key the radio .*{reason}"):
        Key(rig.ptt, 100)


def test_a_release_survives_a_lost_connection_and_a_failed_one_is_loud(rig):
    key = Key(rig.ptt, 100)
    answers = [b"RPRT 0\n", b"", b"RPRT 0\n", b"RPRT 0\n"]
    rig.answer = lambda _: answers.pop(0) if answers else b"RPRT -6\n"
    for is_pressed in (True, False, True):
        assert key.set(is_pressed, 100) and rig.is_keyed == is_pressed
    with pytest.raises(OSError, match="MAY STILL BE SENDING"):
        key.close()


@pytest.mark.parametrize(("line", "bit"), [("rts", termios.TIOCM_RTS), ("dtr", termios.TIOCM_DTR)])
def test_a_serial_line(line, bit, monkeypatch, tmp_path):
    (port := tmp_path / "ttyUSB0").touch()
    with pytest.raises(OSError, match=f"{line.upper()} of .*ioctl"):
        Key(f"{line}:{port}", 100)

    states = [termios.TIOCM_RTS | termios.TIOCM_DTR]  # as the kernel opens a port

    def ioctl(_, request, argument):
        (bits,) = struct.unpack("i", argument)
        after = {termios.TIOCMBIS: states[-1] | bits, termios.TIOCMBIC: states[-1] & ~bits}
        states.append(after[request])

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    orders = queue.SimpleQueue()
    for order in (key_holder.RELEASE, key_holder.PRESS, "end"):
        orders.put(order)
    assert key_holder.obey(key_holder.SerialLine(line, str(port)), orders, 1000) == ""
    assert states[1:] == [0, 0, bit, 0]
