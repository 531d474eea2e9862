# SPDX-License-Identifier: GPL-3.0-or-later
"""FOLDER PORT WORDS: a Reticulum node on a KISS TNC, which greets another and prints its words."""

import queue
import random
import sys
import time
from pathlib import Path

import RNS

# Its default configuration would search the network.
CONFIGURATION = """
[reticulum]
enable_transport = No
share_instance = No
discover_interfaces = No
[logging]
loglevel = 1
[interfaces]
  [[TNC]]
    type = TCPClientInterface
    enabled = Yes
    kiss_framing = True
    target_host = 127.0.0.1
    target_port = {port}
    fixed_mtu = 500
"""
NAMES = "voronoi", "check"


class Announcements(queue.Queue):
    aspect_filter = ".".join(NAMES)

    def received_announce(self, destination_hash, announced_identity, app_data):
        self.put(announced_identity)


def main(folder, port, words):
    Path(folder).mkdir()
    Path(folder, "config").write_text(CONFIGURATION.format(port=port))
    RNS.Reticulum(folder)
    own = RNS.Destination(RNS.Identity(), RNS.Destination.IN, RNS.Destination.SINGLE, *NAMES)
    own.set_packet_callback(lambda data, _: print(data.decode(), flush=True))
    RNS.Transport.register_announce_handler(heard := Announcements())
    other = None
    while True:  # KISS confirms nothing, so it goes on until it is ended
        time.sleep(random.uniform(1, 10))
        own.announce()
        if other is None and not heard.empty():
            other = RNS.Destination(heard.get(), RNS.Destination.OUT, own.type, *NAMES)
        if other:
            RNS.Packet(other, words.encode(), create_receipt=False).send()


if __name__ == "__main__":
    main(*sys.argv[1:])
