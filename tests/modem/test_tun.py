# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's network device, in a network namespace of the test's own."""

import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

ECHO = """
import socket
from gnuradio import gr
from gnuradio.voronoi import _native
from gnuradio.voronoi.packet_link import tun
import pmt

class Mirror(gr.basic_block):
    def __init__(self):
        super().__init__("mirror", None, None)
        self.port = pmt.intern("pdus")
        self.message_port_register_in(self.port)
        self.message_port_register_out(self.port)
        self.set_msg_handler(self.port, self.take)

    def take(self, message):
        ip = _native.bytes_of(message)
        swapped = ip[:12] + ip[16:20] + ip[12:16] + ip[22:24] + ip[20:22] + ip[24:]
        for packet in [b"not IP", b"", swapped] * (ip[0] == 0x45):
            self.message_port_pub(self.port, _native.pdu_of(packet))

graph, mirror, device = gr.top_block(), Mirror(), tun.open_tun("air0", "10.77.0.1/24")
graph.msg_connect(device, "pdus", mirror, "pdus")
graph.msg_connect(mirror, "pdus", device, "pdus")
graph.start()
with socket.socket(type=socket.SOCK_DGRAM) as udp:
    udp.settimeout(60)
    for size in 1, 1472:
        udp.sendto(bytes(size), ("10.77.0.2", 7))
        print(len(udp.recv(2000)))
graph.stop()
graph.wait()
device.close()
print("air0" in dict(socket.if_nameindex()).values())
"""

DELETE = """
"$0" -m gnuradio.voronoi link --from ipc://in --to ipc://out --rate 100k --tun air0 >lines &
while [ ! -s lines ] && kill -0 $!; do sleep 0.05; done
ip link delete air0
wait $!
"""


def in_namespace(*words):
    words_for_trial = ["unshare", "--net", "ip", "tuntap", "add", "trial", "mode", "tun"]
    if (
        not shutil.which("unshare")
        or subprocess.run(words_for_trial, capture_output=True).returncode
    ):
        pytest.skip("a TUN device in a network namespace needs root and ip")
    return subprocess.run(["unshare", "--net", *words], capture_output=True, text=True, timeout=120)


def test_packets_go_both_ways_and_the_device_goes_with_its_block():
    result = in_namespace(sys.executable, "-c", ECHO)
    assert (result.stdout.split(), result.stderr) == (["1", "1472", "False"], "")


def test_a_deleted_device_ends_the_link_with_an_error():
    result = in_namespace("sh", "-c", DELETE, sys.executable)
    assert result.stderr == "gr-voronoi: error: the TUN device air0 was deleted\n"
    assert result.returncode == 1


def test_the_link_imports_without_the_packages_that_only_running_it_needs():
    script = """
import sys
from gnuradio import gr
import subprocess
sys.modules.update(zmq=None, SoapySDR=None, fcntl=None)
import gnuradio.voronoi.cli.link
sys.exit(gnuradio.voronoi.cli.link.Endpoint("soapy:", 1e6, 1e9).open_reader())
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "OSError: a radio needs SoapySDR: " in result.stderr.splitlines()[-1]
