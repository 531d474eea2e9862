# SPDX-License-Identifier: GPL-3.0-or-later
"""A process that holds a radio's key for another, so that no end of that one leaves it pressed.

It reads orders, a line each, and answers each press and release with DONE. It releases the key
when its input ends or falls silent, after the longest transmission, and on a signal. After a fault
its last line says what that was. It runs alone, so it imports only the standard library.
"""

import contextlib
import math
import os
import queue
import signal
import socket
import struct
import sys
import threading
import time

PRESS, RELEASE, ALIVE, DONE = "press", "release", "alive", "done"
SILENT_SECONDS = 5.0

_ANSWER_SECONDS = 3.0
_RELEASE_TRIES = 3


class Rigctld:
    def __init__(self, host: str, port: str) -> None:
        self.name = f"rigctld at {host}:{port}"
        self._address = host, int(port)
        self._connection: socket.socket | None = None

    def set(self, is_pressed: bool) -> None:
        # After a fault it connects anew, so that no late answer passes for the next one.
        connection, self._connection = self._connection, None
        connection = connection or socket.create_connection(self._address, _ANSWER_SECONDS)
        with contextlib.ExitStack() as on_failure, connection.makefile("rb") as answers:
            on_failure.callback(connection.close)
            connection.sendall(b"T %d\n" % is_pressed)
            if (answer := answers.readline(80).strip()) != b"RPRT 0":
                raise OSError(
                    f"it answered {answer.decode('ascii', 'replace')!r}; check its --ptt-type"
                    if answer
                    else "it hung up"
                )
            on_failure.pop_all()
        self._connection = connection


class SerialLine:
    def __init__(self, line: str, device: str) -> None:
        self.name = f"{line.upper()} of {device}"
        self._line, self._device = line.upper(), device
        self._descriptor: int | None = None

    def set(self, is_pressed: bool) -> None:
        if sys.platform == "win32":
            raise OSError("on Windows, let rigctld key the serial line")
        import fcntl
        import termios

        if self._descriptor is None:
            self._descriptor = os.open(self._device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
            # Opening raises both lines, and many interfaces key on either.
            both = struct.pack("i", termios.TIOCM_RTS | termios.TIOCM_DTR)
            fcntl.ioctl(self._descriptor, termios.TIOCMBIC, both)
        line = struct.pack("i", getattr(termios, f"TIOCM_{self._line}"))
        fcntl.ioctl(self._descriptor, termios.TIOCMBIS if is_pressed else termios.TIOCMBIC, line)


Switch = Rigctld | SerialLine


def _set(switch: Switch, is_pressed: bool) -> None:
    """A first failure may only show that rigctld was restarted."""
    for left in reversed(range(2 if is_pressed else _RELEASE_TRIES)):
        try:
            switch.set(is_pressed)
            return
        except OSError as error:
            if not left:
                raise OSError(error.strerror or error) from None


def obey(switch: Switch, orders: "queue.SimpleQueue[str]", limit: float) -> str:
    """Returns the fault that ended it, if any, once the key is released."""
    deadline, fault = math.inf, ""
    try:
        while not fault:
            wait = min(SILENT_SECONDS, deadline - time.monotonic())
            try:
                order = orders.get(timeout=max(wait, 0))
            except queue.Empty:
                order = ""
            if time.monotonic() >= deadline:
                fault = f"the key was released after the longest transmission, {limit:g} s"
            elif not order and deadline < math.inf:
                fault = "the key was released, since this program stood still"
            elif order in (PRESS, RELEASE):
                if order == PRESS:
                    deadline = min(deadline, time.monotonic() + limit)
                _set(switch, order == PRESS)
                deadline = deadline if order == PRESS else math.inf
                print(DONE, flush=True)
            elif order not in (ALIVE, ""):
                break
    except OSError as error:
        fault = f"cannot key the radio through {switch.name}: {error}"
    if deadline < math.inf:
        try:
            _set(switch, False)
        except OSError as error:
            fault = f"THE RADIO MAY STILL BE SENDING: {switch.name} did not release it: {error}"
    return fault


def main(kind: str, first: str, second: str, limit: str) -> None:
    orders: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        with open(sys.stdin.fileno(), closefd=False) as lines:
            for line in lines:
                orders.put(line.strip())
        orders.put("end")

    for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: orders.put("end"))
    threading.Thread(target=listen, daemon=True).start()
    switch = Rigctld(first, second) if kind == "rigctld" else SerialLine(first, second)
    if fault := obey(switch, orders, float(limit)):
        try:
            print(fault, flush=True)
        except OSError:
            print(f"gr-voronoi: {fault}", file=sys.stderr)
    os._exit(0)  # Python would complain of a closed output


if __name__ == "__main__":
    main(*sys.argv[1:])
