# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes around a transmission: the radio's key, a lead, a tail and the callsign."""

import contextlib
import json
import re
import subprocess
import sys
import threading
from dataclasses import dataclass
from typing import Any

from ...modem.audio import DEFAULT_LEAD_SECONDS, MOST_LEAD_SECONDS
from ..callsign import check_callsign, morse_seconds
from ..sample_io import POLL_SECONDS
from . import key_holder

PTT_SYNTAX = "rigctld, rigctld:[HOST:]PORT, rts:DEVICE or dtr:DEVICE"

_RIGCTLD_PORT = 4532
_MOST_LIMIT_SECONDS = 86_400
# Of the longest transmission, for the card's queue, the radio's answers and the host's hold-ups.
_SPARE_SECONDS, _SPARE_SHARE = 1, 0.02
# A pause must outlast a VOX's hang, and end well before a receiver gives up.
_LEAST_PAUSE_SECONDS, _MOST_PAUSE_SECONDS = 2, 5
_BEAT_SECONDS = key_holder.SILENT_SECONDS / 10
_MOST_MISSED_BEATS = 20


@dataclass(frozen=True)
class Keying:
    """Times are in seconds. The lead is a tone, and the tail silence with the key still pressed."""

    ptt: str | None = None
    callsign: str | None = None
    lead: float = DEFAULT_LEAD_SECONDS
    tail: float = 0.1
    limit: float = 300  # the longest transmission
    microphone: bool = False  # rigctld keys that input, and not the one for data

    def __post_init__(self) -> None:
        is_rigctld = self.ptt is not None and self.switch()[0] == "rigctld"
        if self.microphone and not is_rigctld:
            raise ValueError("--ptt-mic is only for --ptt rigctld")
        if self.callsign is not None:
            check_callsign(self.callsign)
        for flag, value in ("--lead", self.lead), ("--tail", self.tail):
            if not 0 <= value <= MOST_LEAD_SECONDS:
                raise ValueError(f"{flag} must be from 0 to {MOST_LEAD_SECONDS} s, not {value:g}")
        if not 0 < self.limit <= _MOST_LIMIT_SECONDS:
            raise ValueError(
                f"--ptt-limit must be above 0 and up to {_MOST_LIMIT_SECONDS} s, not {self.limit:g}"
            )

    @property
    def longest_frames(self) -> float:
        """What the limit leaves of a transmission for its frames."""
        added = self.lead + self.tail + morse_seconds(self.callsign)
        return (1 - _SPARE_SHARE) * self.limit - _SPARE_SECONDS - added

    @property
    def pause(self) -> float:
        """After a transmission that the limit has ended."""
        return min(max(self.limit / 10, _LEAST_PAUSE_SECONDS), _MOST_PAUSE_SECONDS)

    def switch(self) -> tuple[Any, ...]:
        """The arguments of the key holder's `switch_of`."""
        ptt = self.ptt or ""
        if match := re.fullmatch(r"rigctld(?::(?:\[?([\w.:-]+?)\]?:)?(\d{1,5}))?", ptt, re.ASCII):
            if 0 < (port := int(match[2] or _RIGCTLD_PORT)) < 1 << 16:
                host = match[1] or "127.0.0.1"
                return "rigctld", host, port, self.microphone, key_holder.ANSWER_SECONDS
        elif match := re.fullmatch(r"(rts|dtr):([^\0\n]+)", ptt, re.IGNORECASE):
            return "serial", match[1], match[2]
        raise ValueError(f"--ptt is {PTT_SYNTAX}, not {ptt!r:.60}")


class Key:
    """A radio's key, through a key holder. It is tried at once, by releasing it.

    If the holder dies or stands still, this process releases the key.
    """

    def __init__(self, keying: Keying) -> None:
        self._switch = keying.switch()
        program = sys.executable, "-I", "-S", key_holder.__file__
        # In a session of its own, what the terminal does to this process does not reach it.
        self._holder = subprocess.Popen(
            [*program, json.dumps(self._switch), str(keying.limit)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        self._changed = threading.Condition()
        self._ended = threading.Event()
        self._wanted: bool | None = None
        self._unanswered: list[bool] = []
        self._missed_beats = 0
        self._fault = self._told = ""
        for watch in self._listen, self._beat:
            threading.Thread(target=watch, daemon=True).start()
        try:
            while not self.set(False):
                pass
        except BaseException:
            self.close()
            raise

    def set(self, is_pressed: bool, seconds: float = POLL_SECONDS) -> bool:
        """Whether the key is that way within so long. It raises what has gone wrong meanwhile."""
        with self._changed:
            if is_pressed != self._wanted:
                self._wanted = is_pressed
                self._unanswered.append(is_pressed)
                self._order(key_holder.PRESS if is_pressed else key_holder.RELEASE)
            self._changed.wait_for(lambda: self._ended.is_set() or not self._unanswered, seconds)
            if self._ended.is_set():
                self._told = self._fault
                raise OSError(self._fault or "the process that holds the radio's key has ended")
            return not self._unanswered

    def close(self) -> None:
        """It releases the key, and raises a fault that nobody has been told of."""
        self._order(key_holder.END)
        self._ended.wait()
        if self._fault != self._told:
            self._told = self._fault
            raise OSError(self._fault)

    def _order(self, order: str) -> None:
        assert self._holder.stdin
        with self._changed, contextlib.suppress(OSError, ValueError):  # `_listen` finds out why
            self._holder.stdin.write(f"{order}\n".encode())

    def _beat(self) -> None:
        """It counts beats and not time, since this process may be the one that stood still."""
        while not self._ended.wait(_BEAT_SECONDS):
            self._missed_beats += 1
            self._order(key_holder.ALIVE)
            if self._missed_beats > _MOST_MISSED_BEATS:
                self._holder.kill()

    def _listen(self) -> None:
        assert self._holder.stdin and self._holder.stdout
        with self._holder.stdout as lines:
            for line in lines:
                self._missed_beats = 0
                with self._changed:
                    if (answer := line.decode(errors="replace").strip()) == key_holder.DONE:
                        self._unanswered.pop(0)
                        self._changed.notify_all()
                    elif answer != key_holder.ALIVE:
                        self._fault = answer
        has_died = self._holder.wait() != 0
        with self._changed:
            self._holder.stdin.close()
            is_in_doubt = any(self._unanswered)
        if has_died:
            with contextlib.closing(key_holder.switch_of(*self._switch)) as switch:
                switch.is_in_doubt = is_in_doubt
                released = "the key was released, since the process that held it has died"
                self._fault = key_holder.release_or_warn(switch) or released
        with self._changed:
            self._ended.set()
            self._changed.notify_all()
