# SPDX-License-Identifier: GPL-3.0-or-later
"""Stand-ins for rigctld and for GNU Radio's Audio Sink."""

import contextlib
import os
import socket
import socketserver
import sys
import threading
import time

import numpy as np
import pytest

from gnuradio import audio, gr
from gnuradio.voronoi.endpoints import Keying
from gnuradio.voronoi.endpoints.sound import key_holder
from gnuradio.voronoi.endpoints.sound.keying import Key

PERIOD, QUEUE = 480, 5760


class Rig(socketserver.ThreadingTCPServer):
    """Like rigctld, it gives each connection a thread, and keeps sending when its client goes.

    `before` gets each order and its connection. What it returns is answered in the order's place.
    `obeys` says whether the radio follows an order, which rigctld takes for granted for 0.5 s.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Client)
        self.ptt = f"rigctld:{self.server_address[1]}"
        self.state, self.presses, self.connections = 0, 0, []
        self.obeys, self._cached, self._cached_at = lambda order: True, 0, 0
        self.before = lambda order, connection: None
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    @property
    def is_keyed(self):
        return self.state > 0

    def obey(self, order):
        if order.startswith("T "):
            self._cached, self._cached_at = int(order[2:]), time.monotonic()
            self.state = self._cached if self.obeys(order) else self.state
            self.presses += self._cached > 0
            return "RPRT 0"
        state = self._cached if time.monotonic() < self._cached_at + 0.5 else self.state
        return {"t": str(state), "\\chk_vfo": "0"}[order]

    def server_close(self):
        """It waits for every order that has come."""
        self.shutdown()
        super().server_close()

    class Client(socketserver.StreamRequestHandler):
        def handle(self):
            self.server.connections.append(self.connection)
            with contextlib.suppress(OSError):
                for order in map(bytes.decode, map(bytes.strip, self.rfile)):
                    answer = self.server.before(order, self.connection) or self.server.obey(order)
                    self.wfile.write(f"{answer}\n".encode())


def hang_up(connection):
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def rig():
    with Rig() as server:
        yield server
        for connection in server.connections:
            hang_up(connection)


def key_twice(ptt, patience, said):
    """A program that writes its errors to the file `said`."""
    os.dup2(os.open(said, os.O_WRONLY | os.O_APPEND), 2)
    key_holder.ANSWER_SECONDS = patience
    try:
        with contextlib.closing(Key(Keying(ptt))) as key:
            for is_pressed in (True, False, True):
                key.set(is_pressed, 100)
                time.sleep(0.1)
    except OSError as error:
        print(error, file=sys.stderr)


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
