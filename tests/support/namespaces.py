# SPDX-License-Identifier: GPL-3.0-or-later
"""Two network namespaces for the ends of a link, as the slow checks use them. They need root."""

import contextlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator

Claims = Iterator[tuple[str, bool]]

ADDRESSES = {"a": "10.77.0.1", "b": "10.77.0.2"}
_SPACES = {end: f"voronoi-{end}-{os.getpid()}" for end in ADDRESSES}


@contextlib.contextmanager
def namespaces():
    if os.geteuid() != 0:
        raise SystemExit("network namespaces need root")
    with contextlib.ExitStack() as made:
        for space in _SPACES.values():
            subprocess.run(["ip", "netns", "add", space], check=True)
            made.callback(subprocess.run, ["ip", "netns", "delete", space], check=False)
        yield


def inside(end, *words):
    return ["ip", "netns", "exec", _SPACES[end], *words]


@contextlib.contextmanager
def running(words, **streams):
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **streams) as child:
        try:
            yield child
        finally:
            child.terminate()


def ping(*words):
    return inside("a", "ping", "-n", *words, ADDRESSES["b"])


def wait_for_ping():
    start = time.monotonic()
    while subprocess.run(ping("-c", "1", "-W", "0.5"), capture_output=True, check=False).returncode:
        if time.monotonic() - start > 60:
            raise SystemExit("the link did not come up")
        time.sleep(0.05)
    return time.monotonic() - start


@contextlib.contextmanager
def tcp(seconds, *options, patience=30):
    """One connection from a to b. What it yields is filled with the receiver's report."""
    report = {}
    listening = ["iperf3", "--server", "--one-off", "--json", "--interval", "0.1"]
    sending = ["iperf3", "--client", ADDRESSES["b"], "--time", str(seconds), "--interval", "0"]
    with running(inside("b", *listening)) as server:
        time.sleep(0.5)
        with running(inside("a", *sending, *options)) as client:
            yield report
            report |= json.loads(server.communicate(timeout=seconds + patience)[0])
            client.communicate(timeout=patience)


def received_rate(report):
    return 0 if "error" in report else report["end"]["sum_received"]["bits_per_second"]


def judge(claims):
    """Prints each, and returns the exit status."""
    holds = True
    for claim, is_true in claims:
        print("ok   " if is_true else "FAULT", claim, flush=True)
        holds &= bool(is_true)
    return 0 if holds else 1


_RECEIVING = """
import socket
with socket.create_server(("{address}", 5202)) as server:
    print(flush=True)
    with server.accept()[0].makefile("rb") as stream:
        print(stream.read({size}) == bytes({size}))
"""
_SENDING = "import socket; socket.create_connection(('{address}', 5202)).sendall(bytes({size}))"


def transfer_rate(size, patience):
    """Of so many bytes over TCP, from the call to the last. iperf3 gives up on slow links."""
    receiving, sending = (
        inside(end, sys.executable, "-c", program.format(address=ADDRESSES["b"], size=size))
        for end, program in (("b", _RECEIVING), ("a", _SENDING + "; input()"))
    )
    with running(receiving) as receiver:
        receiver.stdout.readline()
        start = time.monotonic()
        with running(sending, stdin=subprocess.PIPE):
            is_whole = receiver.communicate(timeout=patience)[0].strip() == "True"
    return 8 * size / (time.monotonic() - start) * is_whole
