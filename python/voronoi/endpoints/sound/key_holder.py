# SPDX-License-Identifier: GPL-3.0-or-later
"""A process that holds a radio's key for another, so that no end of that one leaves it pressed.

It reads orders, a line each, answers each press and release with DONE, and echoes ALIVE. It
releases the key when its input ends or falls silent, after the longest transmission, and on a
signal. After a fault its last line says what that was. It runs alone, so it imports only the
standard library.
"""

import contextlib
import json
import math
import os
import queue
import select
import signal
import socket
import struct
import sys
import threading
import time
from typing import Any

PRESS, RELEASE, ALIVE, DONE, END = "press", "release", "alive", "done", "end"
SILENT_SECONDS = 5.0
ANSWER_SECONDS = 10.0  # as in Hamlib's own client

_RELEASE_TRIES = 3
_RETRY_SECONDS = 0.2
# For half a second after an order, Hamlib repeats that and does not ask the radio.
_CACHE_SECONDS = 0.6


class Rigctld:
    """Only the orders of one connection run in turn, so it keeps to that one while it can."""

    is_in_doubt = False  # a press has had no answer, so it may yet run

    def __init__(self, host: str, port: int, microphone: bool, patience: float) -> None:
        self.name, self.patience = f"rigctld at {host}:{port}", patience
        self._address = host, port
        self._press = 2 if microphone else 3
        self._connection: socket.socket | None = None
        self._can_tell = False  # whether the radio is keyed

    def set(self, is_pressed: bool) -> None:
        self._connect()
        answer = self._ask(f"T{self._vfo} {self._press * is_pressed}", is_pressed)
        if answer != "RPRT 0":
            raise OSError(f"it answered {answer!r}; check its --ptt-type")

    def confirm_release(self) -> None:
        time.sleep(_CACHE_SECONDS)
        self._connect()
        state = self._ask(f"t{self._vfo}")
        self._can_tell |= state.isdigit()
        if self._can_tell and state != "0":
            raise OSError(f"asked whether the radio is keyed, it answered {state!r}")

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _connect(self) -> None:
        # What comes unasked is the hang-up of a rigctld that was restarted.
        if self._connection and not self._asked and select.select([self._connection], [], [], 0)[0]:
            self.close()
        if not self._connection:
            self._connection = socket.create_connection(self._address, self.patience)
            self._asked: list[bool] = []  # whether each order that awaits its answer is a press
            self._heard = b""
            self._vfo = " currVFO" * (self._ask("\\chk_vfo").split()[-1:] == ["1"])

    def _ask(self, order: str, presses: bool = False) -> str:
        """It first reads the answers that it had given up on."""
        assert self._connection
        self.is_in_doubt |= presses
        self._asked.append(presses)
        self._connection.sendall(f"{order}\n".encode())
        while self._asked:
            while b"\n" not in self._heard:
                if not (more := self._connection.recv(80)) or len(self._heard) > 80:
                    raise OSError("it does not speak Hamlib's protocol" if more else "it hung up")
                self._heard += more
            answer, _, self._heard = self._heard.partition(b"\n")
            self.is_in_doubt &= not self._asked.pop(0)
        return answer.decode("ascii", "replace").strip()


class SerialLine:
    """Any program that opened the port would raise its lines, so it keeps the others out."""

    is_in_doubt, patience = False, 0.0

    def __init__(self, line: str, device: str) -> None:
        self.name = f"{line.upper()} of {device}"
        self._line, self._device = line.upper(), device
        self._port: int | None = None
        self._held = contextlib.ExitStack()

    def set(self, is_pressed: bool) -> None:
        if sys.platform == "win32":
            raise OSError("on Windows, let rigctld key the serial line")
        import fcntl
        import termios

        if self._port is None:
            with contextlib.ExitStack() as held:
                port = os.open(self._device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
                held.callback(os.close, port)
                # Opening raises both lines, and many interfaces key on either.
                both = struct.pack("i", termios.TIOCM_RTS | termios.TIOCM_DTR)
                fcntl.ioctl(port, termios.TIOCMBIC, both)
                try:
                    fcntl.flock(port, fcntl.LOCK_EX | fcntl.LOCK_NB)  # root gets past TIOCEXCL
                except BlockingIOError:
                    raise OSError("another program holds the port") from None
                fcntl.ioctl(port, termios.TIOCEXCL)
                held.callback(fcntl.ioctl, port, termios.TIOCNXCL)
                self._port, self._held = port, held.pop_all()
        line = struct.pack("i", getattr(termios, f"TIOCM_{self._line}"))
        fcntl.ioctl(self._port, termios.TIOCMBIS if is_pressed else termios.TIOCMBIC, line)

    def confirm_release(self) -> None:
        """A line has no way to tell."""

    def close(self) -> None:
        self._port = None
        with contextlib.suppress(OSError):
            self._held.close()


Switch = Rigctld | SerialLine


def switch_of(kind: str, *settings: Any) -> Switch:
    return Rigctld(*settings) if kind == "rigctld" else SerialLine(*settings)


def _release(switch: Switch, must_answer: bool = False) -> None:
    """The answer does not wait for the confirmation, so that a link can listen at once."""
    for left in reversed(range(_RELEASE_TRIES)):
        try:
            switch.set(False)
            if must_answer:
                _say(DONE)
                must_answer = False
            switch.confirm_release()
            return
        except OSError:
            if not left:
                raise
            switch.close()
            time.sleep(_RETRY_SECONDS)


def release_or_warn(switch: Switch) -> str:
    """After a fault. It also prints the warning that it returns, since its caller may be dying."""
    try:
        _release(switch)
        if not switch.is_in_doubt:
            return ""
        deadline = time.monotonic() + switch.patience
        while time.monotonic() < deadline:
            _release(switch)
        cause = "never answered an order to key it"
    except OSError as error:
        cause = f"did not release it: {error.strerror or error}"
    warning = f"THE RADIO MAY STILL BE SENDING: {switch.name} {cause}"
    _say(f"gr-voronoi: {warning}", 2)
    return warning


def _say(line: str, descriptor: int = 1) -> None:
    with contextlib.suppress(OSError):
        os.write(descriptor, f"{line}\n".encode(errors="replace"))


def obey(switch: Switch, orders: "queue.SimpleQueue[str]", limit: float) -> str:
    """Returns the fault that ended it, if any, once the key is released."""
    deadline, fault, may_be_pressed = math.inf, "", False
    try:
        while not fault:
            try:
                order = orders.get(timeout=max(min(SILENT_SECONDS, deadline - time.monotonic()), 0))
            except queue.Empty:
                order = ""
            if time.monotonic() >= deadline:
                fault = f"the key was released after the longest transmission, {limit:g} s"
            elif not order and may_be_pressed:
                fault = "the key was released, since this program stood still"
            elif order == PRESS:
                may_be_pressed = True
                switch.set(True)
                deadline = time.monotonic() + limit
                _say(DONE)
            elif order == RELEASE:
                _release(switch, must_answer=True)
                deadline, may_be_pressed = math.inf, False
            elif order == END:
                break
    except OSError as error:
        fault = f"cannot key the radio through {switch.name}: {error.strerror or error}"
    return (release_or_warn(switch) if may_be_pressed else "") or fault


def main(settings: str, limit: str) -> None:
    orders: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        with open(sys.stdin.fileno(), closefd=False) as lines:
            for order in map(str.strip, lines):
                orders.put(order)
                if order == ALIVE:
                    _say(ALIVE)
        orders.put(END)

    for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: orders.put(END))
    threading.Thread(target=listen, daemon=True).start()
    with contextlib.closing(switch_of(*json.loads(settings))) as switch:
        _say(obey(switch, orders, float(limit)))
    os._exit(0)  # a thread still reads the input


if __name__ == "__main__":
    main(*sys.argv[1:])
