# SPDX-License-Identifier: GPL-3.0-or-later
"""The network device of a link's end.

GNU Radio's own block aborts the process when its device is deleted, so it is not used.
"""

import contextlib
import errno
import ipaddress
import json
import os
import platform
import re
import select
import shutil
import struct
import subprocess
import sys
from pathlib import Path

from ..common.optional import Package, cure
from ..endpoints.sample_io import POLL_SECONDS
from .packet_port import PacketPort
from .streams import MAX_PACKET_BYTES

MTU = 1500  # of a device that is made here
# When a burst has been answered, TCP gives a whole window at once.
_BURST_PACKETS = 4000

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface

# From Linux's if_tun.h. A few processors mark a request that writes with another bit.
_TUNSETIFF = 0x800454CA if platform.machine().startswith(("ppc", "mips", "sparc")) else 0x400454CA
_IFF_TUN, _IFF_NO_PI = 0x0001, 0x1000
_SENT_DROPS_COLUMN = 11


def checked_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,14}", name):
        raise ValueError(
            f"a device's name has 1 to 15 letters, digits, '_', '.' or '-', not {name!r}"
        )
    return name


class TunDevice(PacketPort):
    def __init__(self, name: str) -> None:
        self._file = open(_attach(checked_name(name)), "r+b", buffering=0)  # noqa: SIM115
        super().__init__("tun_device")
        self._device_name, self._refused = name, 0
        self._earlier_overflows = self._overflows()

    def _overflows(self) -> int:
        """Of the kernel's queue. Unlike /sys, /proc shows the program's own network namespace."""
        for line in Path("/proc/net/dev").read_bytes().splitlines():
            name, _, counts = line.partition(b":")
            if name.strip() == self._device_name.encode():
                return int(counts.split()[_SENT_DROPS_COLUMN])
        return 0

    @property
    def dropped(self) -> int:
        """The packets that were lost between the kernel and the link, either way."""
        return self._refused + max(self._overflows() - self._earlier_overflows, 0)

    def read_packet(self) -> bytes | None:
        try:
            if not (packet := self._file.read(MAX_PACKET_BYTES)):
                select.select([self._file], [], [], POLL_SECONDS)
        except OSError as error:
            fate = "was deleted" if error.errno == errno.EBADFD else f"failed: {error.strerror}"
            raise OSError(f"the TUN device {self._device_name} {fate}") from None
        return packet

    def write_packet(self, packet: bytes) -> None:
        try:
            self._file.write(packet)
        except OSError:  # it is not IP, or the device is down
            self._refused += 1

    def close(self) -> None:
        self._file.close()


def _attach(name: str) -> int:
    if sys.platform != "linux":
        raise OSError("a TUN device needs Linux")
    import fcntl

    with contextlib.ExitStack() as undo:
        try:
            descriptor = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            undo.callback(os.close, descriptor)
            request = struct.pack("16sH22x", name.encode(), _IFF_TUN | _IFF_NO_PI)
            fcntl.ioctl(descriptor, _TUNSETIFF, request)
        except OSError as error:
            raise OSError(
                f"cannot open the TUN device {name}: run as root, or let root make it with "
                f"'ip tuntap add {name} mode tun user USER'; and no other program may have it "
                f"({error.strerror})"
            ) from None
        undo.pop_all()
    return descriptor


def refuse_overlap(name: str, address: Address) -> None:
    """Its route would take the traffic of another device."""
    ours, family = address.network, f"-{address.version}"
    claims = [
        (f"{entry['local']}/{entry['prefixlen']}", device["ifname"])
        for device in json.loads(_ip("-json", family, "address"))
        for entry in device.get("addr_info", ())
    ]
    for route in json.loads(_ip("-json", family, "route", "show", "table", "all")):
        for hop in route.get("nexthops", [route]):
            targets = {route["dst"], hop.get("gateway", "default")} - {"default"}
            claims += [(target, hop["dev"]) for target in targets if "dev" in hop]
    for target, device in claims:
        theirs = ipaddress.ip_network(target, strict=False)
        # VPNs write their default route as two halves. Each device has its own fe80::/64.
        is_shared = theirs.prefixlen <= 1 or (theirs.version == 6 and theirs.is_link_local)
        if device != name and not is_shared and theirs.overlaps(ours):
            raise ValueError(
                f"--address {address} overlaps {theirs}, which this computer reaches through "
                f"{device}: choose a network that is not in use"
            )


def open_tun(name: str, address: Address | None, takes_turns: bool = False) -> TunDevice:
    """The device is made if it is not there, and then goes when it is closed."""
    device = TunDevice(name)
    try:
        if address and takes_turns:
            # From a link-local address, Linux would call for routers for ever.
            _try_ip("link", "set", "dev", name, "addrgenmode", "none")
            _try_ip("link", "set", "dev", name, "txqueuelen", str(_BURST_PACKETS))
        if address:
            _ip("address", "replace", str(address), "dev", name)
            _ip("link", "set", "dev", name, "up")
            # BBR goes by a short packet's round trip, so it never fills a burst or a long frame.
            # This goes before the kernel's route, where `replace` could hit another device's.
            metric = "0" if address.version == 4 else "255"
            route = str(address.network), "dev", name, "metric", metric
            _try_ip("route", "prepend", *route, "congctl", "cubic")
    except BaseException:
        device.close()
        raise
    return device


def _try_ip(*words: str) -> None:
    """For what a kernel may lack."""
    with contextlib.suppress(OSError):
        _ip(*words)


def _ip(*words: str) -> str:
    program = shutil.which("ip") or shutil.which("ip", path="/usr/sbin:/sbin")
    if not program:
        raise OSError(f"--address needs the program ip: {cure(Package('iproute2'))}")
    result = subprocess.run([program, *words], capture_output=True, text=True, check=False)
    if result.returncode:
        raise OSError(f"'ip {' '.join(words)}' failed: {result.stderr.strip()}")
    return result.stdout
