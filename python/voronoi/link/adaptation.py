# SPDX-License-Identifier: GPL-3.0-or-later
"""From what each end hears to the rung that the other sends."""

import bisect
import math
from typing import NamedTuple

from .._native import Rung, fading_rungs, reported_snr_margin_db
from ..modem.profiles import Profile, signal_of


class _Habits(NamedTuple):
    smoothing: float  # each report moves the estimate by this share
    sudden_db: float  # a fall of more than this is no chance, and counts at once
    # Losses show what the SNR does not, such as clicks. The margin grows with each one and shrinks
    # with each delivery, so that it settles where a few frames in 100 are lost.
    loss_step_db: float
    recovery: float
    least_margin_db: float
    short_frame_db: float  # above this, a short frame's SNR may be far too low


# A short frame's SNR is good to 0.2 dB.
_STEADY = _Habits(0.3, 1.0, 0.5, 0.98, 0, math.inf)
# In OFDM it is about 0.6 dB high. A slow rung's peaks are cut harder, so that a short frame never
# shows much more than 20 dB.
_STEADY_OFDM = _STEADY._replace(sudden_db=2.0, least_margin_db=0.5, short_frame_db=15)
# A frame's SNR scatters by 4 dB, and a fade is over before word of it comes back, so only the mean
# helps. These rungs allow for deep fades, which a link can meet by sending again.
_FADING = _Habits(0.06, math.inf, 0.25, 0.99, -3.5, 15)

_MOST_MARGIN_DB = 30.0
_UNCUT_RATE = 4  # from which the cut peaks hardly lower a reading
# OFDM's slowest rungs take many times as long for a call. So it has one for each of these SNRs, and
# a link's pace is the index of the one in use.
_PACES_DB = 3, 0, -math.inf

_DIRECT = Profile("direct")


def _habits(profile: Profile) -> _Habits:
    traits = signal_of(profile).traits
    return _FADING if traits.fades else _STEADY_OFDM if traits.uses_fading_rungs else _STEADY


class SnrMeter:
    def __init__(self, profile: Profile = _DIRECT) -> None:
        self.snr_db = math.nan
        self._habits = _habits(profile)
        self._true_rungs = {rung.name for rung in signal_of(profile).rungs()}
        if self._habits is _STEADY_OFDM:  # where ignoring low readings would ratchet the SNR up
            self._true_rungs |= {rung.name for rung in fading_rungs() if rung.rate >= _UNCUT_RATE}
        self._count = 0

    def forget(self) -> None:
        self._count = 0

    def note(self, snr_db: float, scheme: str = "") -> None:
        is_short = scheme and scheme not in self._true_rungs
        if not math.isfinite(snr_db) or (
            is_short and self._habits.short_frame_db < snr_db < self.snr_db
        ):
            return
        if self.snr_db - self._habits.sudden_db < snr_db:
            self._count += 1
            self.snr_db += max(self._habits.smoothing, 1 / self._count) * (snr_db - self.snr_db)
        else:
            self.snr_db, self._count = snr_db, max(self._count, 1)


class RungChooser:
    def __init__(self, shaping: str = "power", profile: Profile = _DIRECT) -> None:
        signal = signal_of(profile)
        ladder = signal.rungs()
        needs = [signal.rung_snr_db(rung, shaping) for rung in ladder]
        # Of the rungs that need only what the header does, the fastest serves.
        lowest, end = bisect.bisect(needs, needs[0]) - 1, bisect.bisect_left(needs, math.inf)
        self.ladder = ladder[lowest:end]
        # The modem's allowance varies, so a faster rung can need less than the one below it.
        self._needs = [min(needs[index:]) for index in range(lowest, end)]
        self._habits = _habits(profile)
        self._extra_db = max(self._habits.least_margin_db, 0)
        paces_db = _PACES_DB if signal.traits.uses_fading_rungs else (-math.inf,)
        self.calling_rungs = [self._fastest_at(snr_db) for snr_db in paces_db]

    def keep_paces(self, count: int) -> None:
        """It then uses no rung below the slowest of those."""
        del self.calling_rungs[count:]
        lowest = self.ladder.index(self.calling_rungs[-1])
        del self.ladder[:lowest], self._needs[:lowest]

    def pace_for(self, snr_db: float) -> int:
        """0 if the SNR is NaN."""
        return sum(snr_db < least for least in _PACES_DB[: len(self.calling_rungs) - 1])

    def _fastest_at(self, snr_db: float) -> Rung:
        return self.ladder[max(bisect.bisect(self._needs, snr_db) - 1, 0)]

    def rung_for(self, snr_db: float) -> Rung:
        """The most robust one if the SNR is NaN."""
        usable_db = (
            -math.inf if math.isnan(snr_db) else snr_db - reported_snr_margin_db - self._extra_db
        )
        return self._fastest_at(usable_db)

    def note(self, delivered: int, lost: int, full_frames: float = 0) -> None:
        """`full_frames` is how many the delivered ones amount to.

        Short frames go on other rungs, so only full ones show that this one has room to spare.
        """
        habits, least_db = self._habits, self._habits.least_margin_db
        if self._extra_db > max(least_db, 0):
            self._extra_db *= habits.recovery ** max(delivered - full_frames, 0)
        excess_db = (self._extra_db - least_db) * habits.recovery ** min(full_frames, delivered)
        self._extra_db = min(
            least_db + excess_db + habits.loss_step_db * min(lost, 4), _MOST_MARGIN_DB
        )

    def forget(self) -> None:
        self._extra_db = max(self._habits.least_margin_db, 0)
