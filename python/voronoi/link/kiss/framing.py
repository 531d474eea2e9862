# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS between a host and its TNC, after Chepponis and Karn. A frame begins with its command."""

import enum
import re

MAX_FRAME_BYTES = 4096  # without the command

_END, _ESCAPE = b"\xc0", b"\xdb"
_ESCAPED_END, _ESCAPED_ESCAPE = _ESCAPE + b"\xdc", _ESCAPE + b"\xdd"
_WRONG_ESCAPE = re.compile(b"\xdb(?![\xdc\xdd])")
_MOST_ESCAPED_BYTES = 2 * (1 + MAX_FRAME_BYTES)


class Command(enum.IntEnum):
    """Of port 0, which is the only one."""

    DATA = 0
    TX_DELAY = 1
    PERSISTENCE = 2
    SLOT_TIME = 3
    TX_TAIL = 4
    FULL_DUPLEX = 5
    SET_HARDWARE = 6
    RETURN = 0xFF


def encode(data: bytes) -> bytes:
    escaped = data.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END)
    return _END + bytes([Command.DATA]) + escaped + _END


class Decoder:
    """It never holds more than one frame."""

    def __init__(self) -> None:
        self._held: bytes | None = None  # None while it looks for the next frame's beginning

    def feed(self, data: bytes) -> tuple[list[bytes], list[str]]:
        """The frames that this completes, and why any others were refused."""
        frames, faults = [], []
        first, *later = data.split(_END)
        *whole, rest = [b"" if self._held is None else self._held + first, *later]
        if later or self._held is not None:
            self._held = rest
        if len(rest) > _MOST_ESCAPED_BYTES:
            self._held = None
            whole.append(rest)
        for escaped in filter(None, whole):
            frame = escaped.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
            if len(frame) > 1 + MAX_FRAME_BYTES:
                faults.append(f"it has more than {MAX_FRAME_BYTES} bytes")
            elif _WRONG_ESCAPE.search(escaped):
                faults.append("it has a wrong escape")
            else:
                frames.append(frame)
        return frames, faults
