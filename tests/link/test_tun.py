# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's network device, in a network namespace of the test's own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from own_network import in_namespace

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

ECHO = """
import ipaddress, socket
from gnuradio import gr
from gnuradio.voronoi import _native
from gnuradio.voronoi.link import tun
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

address = ipaddress.ip_interface("10.77.0.1/24")
graph, mirror, device = gr.top_block(), Mirror(), tun.open_tun("air0", address)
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
print(device.dropped >= 2)
before = device.dropped
with socket.socket(type=socket.SOCK_DGRAM) as udp:
    for _ in range(3000):
        udp.sendto(b"nobody reads", ("10.77.0.2", 7))
queued = sum(packet[0] == 0x45 for packet in iter(device.read_packet, None))
print(0 < queued < 3000 <= queued + device.dropped - before < 3010)
device.close()
print("air0" in dict(socket.if_nameindex()).values())
"""

DELETE = """
"$0" -m gnuradio.voronoi link --from ipc://in --to ipc://out --rate 100k --tun air0 --open >lines &
while [ ! -s lines ] && kill -0 $!; do sleep 0.05; done
ip link delete air0
wait $!
"""

ROUTES = """
import ipaddress, subprocess, sys
from gnuradio.voronoi.link import tun

def ip(line):
    return subprocess.check_output(["ip", *line.split()], text=True)

ip("tuntap add lan0 mode tap"), ip("tuntap add off0 mode tap"), ip("link set lan0 up")
for line in (
    "address add 10.7.0.5/24 dev lan0",
    "address add fd07::5/64 dev lan0 nodad",
    "address add 10.8.0.5/24 dev off0",
    "route add default via 10.11.0.1 dev lan0 onlink",
    "route add 0.0.0.0/1 dev lan0",
    "route add 10.9.0.0/16 via 10.7.0.1",
    "route add 10.10.0.0/24 dev lan0 table 7",
    "route add 10.12.0.0/24 nexthop via 10.7.0.1 nexthop via 10.7.0.2",
    "route add unreachable 10.20.0.0/24 metric 0",
    "route add fd20::/64 dev lan0 metric 256",
):
    ip(line)
routes = lambda: ip("-4 route show table all") + ip("-6 route show table main")
before = routes()
for address in map(ipaddress.ip_interface, sys.argv[1:]):
    try:
        tun.refuse_overlap("air0", address)
        print("free")
    except ValueError as error:
        print(str(error).split()[-9].strip(":"))
    # Even where a route comes between the check and the device.
    device = tun.open_tun("air0", address, takes_turns=True)
    assert "cubic" in ip(f"-{address.version} route show dev air0")
    if address.ip == ipaddress.ip_address("10.21.0.1"):
        assert "cubic" in ip("route get 10.21.0.2")
        tun.refuse_overlap("air0", address)
    device.close()
    assert routes() == before, address
"""

TWO_ENDS = """
end() { "$0" -m gnuradio.voronoi link --rate 100k "$@" >>lines 2>>notes & ends="$ends $!"; }
end --from ipc://a --to ipc://b --tun air0
end --from ipc://b --to ipc://a --tun air1 $1
until grep -q "$2" lines; do sleep 0.1; kill -0 $ends || break; done
kill $ends
wait
"""


def test_packets_go_both_ways_and_the_device_goes_with_its_block():
    result = in_namespace(sys.executable, "-c", ECHO)
    assert (result.stdout.split(), result.stderr) == (["1", "1472", "True", "True", "False"], "")


def test_a_deleted_device_ends_the_link_with_an_error():
    result = in_namespace("sh", "-c", DELETE, sys.executable)
    assert result.stderr == "gr-voronoi: error: the TUN device air0 was deleted\n"
    assert result.returncode == 1


def test_an_address_that_overlaps_is_refused_and_no_other_route_is_touched():
    devices = {
        **dict.fromkeys(["10.7.0.1/24", "10.7.0.130/25", "10.6.0.1/15", "fd07::1/48"], "lan0"),
        **dict.fromkeys([f"10.{net}.0.9/24" for net in (9, 10, 11, 12)], "lan0"),
        "fd20::1/64": "lan0",
        "10.8.0.1/24": "off0",
        **dict.fromkeys(["10.20.0.1/24", "10.21.0.1/24", "fd21::1/64"], "free"),
    }
    result = in_namespace(sys.executable, "-c", ROUTES, *devices)
    assert (result.stdout.split(), result.stderr) == ([*devices.values()], "")


@pytest.mark.parametrize(
    ("flags", "line", "words"),
    [("", "^up", "scp -p"), ("--open", "another key", "station with")],
)
def test_the_command_makes_a_key_and_needs_it_at_the_other_end(flags, line, words, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", os.getcwd())
    in_namespace("sh", "-c", TWO_ENDS, sys.executable, flags, line)
    assert line.strip("^") in Path("lines").read_text() and words in Path("notes").read_text()
    assert os.listdir("gr-voronoi") == ["link.key"]


def test_the_link_imports_without_the_packages_that_only_running_it_needs():
    script = """
import sys
from gnuradio import gr
import subprocess
sys.modules.update(SoapySDR=None, fcntl=None)
import gnuradio.voronoi.cli.link
sys.exit(gnuradio.voronoi.cli.link.Endpoint("soapy:", 1e6, 1e9).open_reader())
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "OSError: a radio needs SoapySDR: " in result.stderr.splitlines()[-1]
