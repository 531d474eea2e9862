# SPDX-License-Identifier: GPL-3.0-or-later
"""Who has the frequency: this station, another, or nobody. Times are in seconds."""

import math
import random
from dataclasses import dataclass

# Unless one frame takes longer. A voice channel needs this much for one block of a long rung.
LONGEST_BURST_SECONDS = 16.0
# What a lead, a tail and a callsign can add to a burst.
_MOST_TRAILER_SECONDS = 30.0
# Word of a carrier lapses, in case the samples have stopped.
_CARRIER_SECONDS = 1.0
# A little before the transmitter finds its callsign due.
_CALLSIGN_SECONDS = 465
# A contact is over when this station has been silent so long, and the air then for a while that
# differs from station to station, so that two callsigns do not begin together.
_CONTACT_SECONDS, _QUIET_SECONDS = 15, (1, 6)


@dataclass(frozen=True)
class Transmitter:
    """What it adds to a burst's frames."""

    lead: float = 0
    tail: float = 0
    callsign: float = 0  # after the first burst, and then every eight minutes
    longest: float = math.inf  # that the frames may take
    reports_ends: bool = False  # or else a burst's end is reckoned from its air time


class SharedAir:
    def __init__(self, transmitter: Transmitter, frame_seconds: float) -> None:
        self._transmitter = transmitter
        self._most_left = max(LONGEST_BURST_SECONDS, frame_seconds) + _MOST_TRAILER_SECONDS
        # Each is the end of the last one, and lies in the future while that goes on.
        self.own_end = self.others_end = self.carrier_end = -math.inf
        self._frames_end = self._identified_at = -math.inf
        self._quiet = random.uniform(*_QUIET_SECONDS)

    def trailer(self, now: float) -> float:
        """For how long a burst that began now might hold the air after its frames."""
        is_due = now + LONGEST_BURST_SECONDS - self._identified_at > _CALLSIGN_SECONDS
        return self._transmitter.callsign * is_due

    def begin_burst(self, now: float, seconds: float) -> None:
        self._frames_end = now + self._transmitter.lead + seconds
        self.own_end = math.inf if self._transmitter.reports_ends else self._frames_end

    def claim_to_sign_off(self, now: float) -> bool:
        """If the contact is over, a burst of the callsign alone begins."""
        if is_over := now > max(self.own_end + _CONTACT_SECONDS, self.free_at) + self._quiet:
            self.begin_burst(now, 0)
            self._quiet = random.uniform(*_QUIET_SECONDS)
        return is_over

    def note_burst_end(self, now: float) -> None:
        if now - self._frames_end - self._transmitter.tail > 0.9 * self._transmitter.callsign:
            self._identified_at = now
        self.own_end = now

    def note_frame(self, now: float, left: float) -> None:
        """Of another station, which says for how long it goes on."""
        self.others_end = now + min(left, self._most_left)

    def note_carrier(self, now: float, is_busy: bool) -> None:
        self.carrier_end = now + _CARRIER_SECONDS if is_busy else min(self.carrier_end, now)

    @property
    def free_at(self) -> float:
        return max(self.own_end, self.others_end, self.carrier_end)
