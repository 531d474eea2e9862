# SPDX-License-Identifier: GPL-3.0-or-later
"""What a transfer tells of its progress."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass


@dataclass(frozen=True, eq=False)
class Report:
    """Given a few times a second. `done` and `total` are bytes, which count parity too."""

    done: int
    total: int | None
    snr_db: float = math.nan
    state: str = ""
    frames: int = 0
    total_frames: int | None = None
    text: str = ""  # a line of status
    level: str = ""  # a meter, for audio that is being received
    mean_snr_db: float = math.nan  # of the frames that have arrived
    heard: str = ""  # their profile
    flags: str = ""  # that describe their signal, if the receiver had to find it
    is_live: bool = False  # whether the source may keep the receiver waiting

    def _known(self) -> tuple[object, ...]:
        """An SNR that is not known is NaN, which equals nothing."""
        return tuple(value if value == value else None for value in astuple(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Report) and self._known() == other._known()

    def __hash__(self) -> int:
        return hash(self._known())


Reporter = Callable[[Report], None]
