# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a link's packets come from, and where those that arrive go."""

import threading

import pmt
from gnuradio import gr

from .. import _native

_PORT = pmt.intern("pdus")


class PacketPort(gr.basic_block):
    """Packets as PDUs, in and out on the port "pdus". What ends it is kept in `error`."""

    def __init__(self, name: str) -> None:
        super().__init__(name, None, None)
        self._stopped = threading.Event()
        self._reader: threading.Thread | None = None
        self.error: Exception | None = None
        self.message_port_register_in(_PORT)
        self.message_port_register_out(_PORT)
        self.set_msg_handler(_PORT, self.take_packet)

    def read_packet(self) -> bytes | None:
        """None if none came within `POLL_SECONDS`. An OSError ends the port."""
        raise NotImplementedError

    def serve(self) -> None:
        """Its thread calls this again and again."""
        if packet := self.read_packet():
            self.message_port_pub(_PORT, _native.pdu_of(packet))

    def write_packet(self, packet: bytes) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def attach(self, flowgraph: gr.top_block, controller: gr.basic_block) -> "PacketPort":
        """As `run_link` wants it."""
        flowgraph.msg_connect(self, "pdus", controller, "packets")
        flowgraph.msg_connect(controller, "packets", self, "pdus")
        return self

    def start(self) -> bool:
        self._stopped.clear()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        if self._reader:
            self._reader.join()
        return True

    def take_packet(self, message: object) -> None:
        self.write_packet(_native.bytes_of(message) or b"")

    def _read(self) -> None:
        try:
            while not self._stopped.is_set():
                self.serve()
        except OSError as error:
            self.error = error
