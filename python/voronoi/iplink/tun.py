# SPDX-License-Identifier: GPL-3.0-or-later
"""The network device of a link's end."""

import ipaddress
import os
import re
import shutil
import subprocess

from gnuradio import gr

MTU = 1500

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface


def checked_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,14}", name):
        raise ValueError(
            f"a device's name has 1 to 15 letters, digits, '_', '.' or '-', not {name!r}"
        )
    return name


def open_tun(name: str, address: Address | None) -> gr.basic_block:
    """GNU Radio's own block, on a device that is made if it is not there."""
    from gnuradio import network

    try:
        # It prints advice on ifconfig, which does not apply.
        with open(os.devnull, "wb") as nowhere:
            kept = os.dup(1)
            os.dup2(nowhere.fileno(), 1)
            try:
                block = network.tuntap_pdu(checked_name(name), MTU, True)
            finally:
                os.dup2(kept, 1)
                os.close(kept)
    except RuntimeError:
        raise OSError(
            f"cannot open the TUN device {name}: run as root, or let root make it with "
            f"'ip tuntap add {name} mode tun user USER'; and no other program may have it"
        ) from None
    if address:
        _ip("address", "replace", str(address), "dev", name)
        _ip("link", "set", "dev", name, "up")
    return block


def _ip(*words: str) -> None:
    program = shutil.which("ip") or shutil.which("ip", path="/usr/sbin:/sbin")
    if not program:
        raise OSError("--address needs the program ip: apt install iproute2")
    result = subprocess.run([program, *words], capture_output=True, text=True, check=False)
    if result.returncode:
        raise OSError(f"'ip {' '.join(words)}' failed: {result.stderr.strip()}")
