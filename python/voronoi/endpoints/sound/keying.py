# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes around a transmission: the radio's key, a lead, a tail and the callsign."""

import contextlib
import queue
import re
import subprocess
import sys
import threading
from dataclasses import dataclass

from ...modem.audio import DEFAULT_LEAD_SECONDS, MOST_LEAD_SECONDS
from ..sample_io import POLL_SECONDS
from . import key_holder, morse

PTT_SYNTAX = "rigctld, rigctld:[HOST:]PORT, rts:DEVICE or dtr:DEVICE"

_RIGCTLD_PORT = "4532"
_MOST_LIMIT_SECONDS = 86_400
# Longer than all of the holder's tries together.
_PATIENCE_SECONDS = 30


def _switch_of(ptt: str) -> tuple[str, str, str]:
    """The key holder's arguments."""
    if match := re.fullmatch(r"rigctld(?::(?:\[?([\w.:-]+?)\]?:)?(\d{1,5}))?", ptt, re.ASCII):
        if 0 < int(port := match[2] or _RIGCTLD_PORT) < 1 << 16:
            return "rigctld", match[1] or "127.0.0.1", port
    elif match := re.fullmatch(r"(rts|dtr):([^\0\n]+)", ptt, re.IGNORECASE):
        return "serial", match[1], match[2]
    raise ValueError(f"--ptt is {PTT_SYNTAX}, not {ptt!r:.60}")


@dataclass(frozen=True)
class Keying:
    """Times are in seconds. The lead is a tone, and the tail silence with the key still pressed."""

    ptt: str | None = None
    callsign: str | None = None
    lead: float = DEFAULT_LEAD_SECONDS
    tail: float = 0.1
    limit: float = 300  # the longest transmission

    def __post_init__(self) -> None:
        if self.ptt is not None:
            _switch_of(self.ptt)
        if self.callsign is not None:
            morse.check_callsign(self.callsign)
        for flag, value in ("--lead", self.lead), ("--tail", self.tail):
            if not 0 <= value <= MOST_LEAD_SECONDS:
                raise ValueError(f"{flag} must be from 0 to {MOST_LEAD_SECONDS} s, not {value:g}")
        if not 0 < self.limit <= _MOST_LIMIT_SECONDS:
            raise ValueError(
                f"--ptt-limit must be above 0 and up to {_MOST_LIMIT_SECONDS} s, not {self.limit:g}"
            )


class Key:
    """A radio's key, through a key holder. It is tried at once, by releasing it."""

    def __init__(self, ptt: str, limit: float) -> None:
        # In a session of its own, what the terminal does to this process does not reach it.
        self._holder = subprocess.Popen(
            [sys.executable, "-I", key_holder.__file__, *_switch_of(ptt), str(limit)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        self._answers: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._ordering = threading.Lock()
        self._closed = threading.Event()
        self._wanted: bool | None = None
        self._unanswered = 0
        self._fault = ""
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._show_life, daemon=True).start()
        try:
            if not self.set(False, _PATIENCE_SECONDS):
                raise OSError(f"--ptt {ptt} does not answer")
        except BaseException:
            self.close()
            raise

    def set(self, is_pressed: bool, seconds: float = POLL_SECONDS) -> bool:
        """Whether the key is that way within so long. It raises what has gone wrong meanwhile."""
        if is_pressed != self._wanted:
            self._wanted, self._unanswered = is_pressed, self._unanswered + 1
            self._order(key_holder.PRESS if is_pressed else key_holder.RELEASE)
        with contextlib.suppress(queue.Empty):
            while not self._fault:
                answer = self._answers.get(self._unanswered > 0, seconds)
                if answer == key_holder.DONE:
                    self._unanswered -= 1
                else:
                    self._fault = answer or "the process that holds the radio's key has ended"
        if self._fault:
            raise OSError(self._fault)
        return not self._unanswered

    def close(self) -> None:
        """It releases the key, and raises a fault that nobody has been told of."""
        assert self._holder.stdin
        self._closed.set()
        with self._ordering:
            self._holder.stdin.close()
        self._listener.join(_PATIENCE_SECONDS)
        while not (self._fault or self._answers.empty()):
            if (answer := self._answers.get()) not in (key_holder.DONE, ""):
                self._fault = answer
                raise OSError(answer)

    def _order(self, order: str) -> None:
        assert self._holder.stdin
        # A holder that has gone has said why.
        with self._ordering, contextlib.suppress(OSError, ValueError):
            self._holder.stdin.write(f"{order}\n".encode())

    def _show_life(self) -> None:
        while not self._closed.wait(key_holder.SILENT_SECONDS / 10):
            self._order(key_holder.ALIVE)

    def _listen(self) -> None:
        assert self._holder.stdout
        with self._holder.stdout as lines:
            for line in lines:
                self._answers.put(line.decode(errors="replace").strip())
        self._holder.wait()
        self._answers.put("")
