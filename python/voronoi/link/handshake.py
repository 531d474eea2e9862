# SPDX-License-Identifier: GPL-3.0-or-later
"""Who an end's peer is. Only the echo of a fresh nonce changes that, and no recording has one."""

import enum
import secrets

from .frames import Frame, Greeting

_NONCES = 1 << 64


class Sender(enum.Enum):
    PEER = enum.auto()
    NEW_PEER = enum.auto()  # whose session replaces any other
    CALLER = enum.auto()  # who may be a recording, and so gets only an answer


def _new_nonce() -> int:
    return 1 + secrets.randbelow(_NONCES - 1)


class Handshake:
    """A session is a nonce of each end. Each of an end's nonces serves for one session at most."""

    def __init__(self) -> None:
        self._offer = _new_nonce()  # for the next session
        self._own = self._peers = self._callers = 0
        self.is_confirmed = False  # the peer has joined too

    @property
    def session(self) -> int:
        """As this end's frames name it. The peer's differ, so that none can be reflected."""
        return (self._own - self._peers) % _NONCES

    @property
    def is_called(self) -> bool:
        return bool(self._callers)

    def is_in_session(self, frame: Frame) -> bool:
        return bool(self.session) and frame.session == _NONCES - self.session

    def answers_another(self, frame: Frame) -> bool:
        return bool(frame.greeting and frame.greeting.echo not in (0, self._own))

    def hear(self, frame: Frame, last_heard: int, is_peer_quiet: bool) -> Sender | None:
        """Of an authentic frame. None if it must be ignored."""
        if self.is_in_session(frame):
            if frame.number <= last_heard:
                return None
            # The peer lives, so whoever has heard the last offer is too late.
            self._offer, self._callers, self.is_confirmed = _new_nonce(), 0, True
            return Sender.PEER
        if not frame.greeting or (self.session and frame.session == self.session):
            return None
        nonce, echo = frame.greeting
        if nonce in (0, self._offer, self._own) or (nonce == self._peers and self.is_confirmed):
            return None
        if nonce != self._peers and echo == self._offer:
            self._own, self._peers, self._offer, self._callers = echo, nonce, _new_nonce(), 0
            self.is_confirmed = self.is_in_session(frame)
            return Sender.NEW_PEER
        if nonce == self._peers or is_peer_quiet or not self.session:
            self._callers = nonce
            return Sender.CALLER
        return None

    def greet(self, has_lost_peer: bool) -> Greeting | None:
        """For the next frame."""
        callers, self._callers = self._callers, 0
        if self.session and not self.is_confirmed and callers in (0, self._peers):
            return Greeting(self._own, self._peers)
        if callers or has_lost_peer or not self.session:
            return Greeting(self._offer, callers)
        return None
