# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS over TCP. No client can stop it, fill its memory or starve the others."""

import contextlib
import re
import select
import socket
import threading
import time
from dataclasses import dataclass, field

from ...common.notes import note
from ...endpoints.sample_io import POLL_SECONDS
from ..packet_port import PacketPort
from .block import TncController
from .framing import Command, Decoder, encode

MOST_CLIENTS = 16
MOST_UNREAD_BYTES = 1 << 20  # that wait for one client, beyond what the system holds

_READ_BYTES = 4096
# After so many bytes and frames, it rests and lets the modem work.
_BUSY_BYTES, _FRAME_COST, _REST_SECONDS = 1 << 16, 16, 0.01
_SETTINGS = range(Command.TX_DELAY, Command.FULL_DUPLEX + 1)
# Linux's first two frames have a CRC, as SMACK and FlexNet mark one, to see if the TNC follows.
_CRC_PROBES = 0x80, 0x20


def parse_address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([\w:.%]+)\]:|([\w.-]+):)?(\d{1,5})", text, re.ASCII)
    if not (match and 0 < int(match[3]) < 1 << 16):
        raise ValueError(
            f"--kiss is PORT or HOST:PORT with a port from 1 to 65535, not {text!r:.60}"
        )
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, UnicodeError) as error:
        raise OSError(f"cannot listen for KISS on {host}:{port}: {error}") from None


@dataclass(eq=False)
class _Client:
    decoder: Decoder = field(default_factory=Decoder)
    unread: bytearray = field(default_factory=bytearray)


class KissServer(PacketPort):
    """Every client gets every frame from the air.

    Clients are read even while the TNC is full, or their sockets would hold many minutes of air.
    """

    def __init__(self, listener: socket.socket, controller: TncController) -> None:
        super().__init__("kiss_server")
        self._listener, self._controller = listener, controller
        listener.setblocking(False)
        self._clients: dict[socket.socket, _Client] = {}
        self._lock = threading.Lock()
        self._told: set[str] = set()
        self._busy_bytes = 0
        self.refused = 0

    @property
    def client_count(self) -> int:
        return len(self._clients)

    def serve(self) -> None:
        with self._lock:
            owed = [end for end, client in self._clients.items() if client.unread]
        readable, writable, _ = select.select(
            [self._listener, *self._clients], owed, [], POLL_SECONDS
        )
        with self._lock:
            for end in writable:
                self._flush(end)
        for end in readable:
            self._accept() if end is self._listener else self._read_from(end)
        if self._busy_bytes > _BUSY_BYTES:
            self._busy_bytes = 0
            time.sleep(_REST_SECONDS)

    def write_packet(self, packet: bytes) -> None:
        frame = encode(packet)
        with self._lock:
            for end, client in self._clients.items():
                if len(client.unread) + len(frame) > MOST_UNREAD_BYTES:
                    self._refuse("a frame was not given to a KISS client, since it does not read")
                else:
                    client.unread += frame
                    self._flush(end)

    def close(self) -> None:
        for end in [*self._clients, self._listener]:
            end.close()

    def _refuse(self, words: str) -> None:
        self.refused += 1
        if words not in self._told:
            self._told.add(words)
            note(f"{words}; more of these are only counted")

    def _accept(self) -> None:
        self._busy_bytes += _READ_BYTES
        try:
            end, _ = self._listener.accept()
        except OSError:
            return
        if len(self._clients) == MOST_CLIENTS:
            self._refuse(f"a KISS client was refused, since {MOST_CLIENTS} are connected")
            end.close()
            return
        end.setblocking(False)
        with contextlib.suppress(OSError):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            end.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)
        with self._lock:
            self._clients[end] = _Client()

    def _flush(self, end: socket.socket) -> None:
        unread = self._clients[end].unread
        try:
            del unread[: end.send(unread)]
        except BlockingIOError:
            pass
        except OSError:
            unread.clear()  # what it sent before it left is still read

    def _read_from(self, end: socket.socket) -> None:
        try:
            data = end.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            with self._lock:
                del self._clients[end]
            end.close()
            return
        client = self._clients[end]
        frames, faults = client.decoder.feed(data)
        self._busy_bytes += len(data) + _FRAME_COST * (len(frames) + len(faults))
        for fault in filter(None, faults + [self._obey(frame, client) for frame in frames]):
            self._refuse(f"a KISS frame was refused: {fault}")

    def _obey(self, frame: bytes, client: _Client) -> str:
        """Returns why it could not."""
        command, data = frame[0], frame[1:]
        if command == Command.DATA:
            return self._controller.send(data, client)
        if command in _CRC_PROBES:
            return "it has a CRC or another port: after kissattach, run 'kissparms -c 1 -p PORT'"
        if command in _SETTINGS and len(data) == 1:
            self._controller.configure(Command(command), data[0])
        elif command not in (Command.SET_HARDWARE, Command.RETURN):
            return "it is for another port than 0" if command > 0x0F else "its command is wrong"
        return ""
