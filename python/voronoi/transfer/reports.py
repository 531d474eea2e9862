# SPDX-License-Identifier: GPL-3.0-or-later
"""What a transfer tells of its progress."""

import math
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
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


Reporter = Callable[[Report], None]
# Called with a report's last three fields.
Progress = Callable[[int, int | None, str], None]


def both(report: Reporter, progress: Progress) -> Reporter:
    def tell(now: Report) -> None:
        progress(now.frames, now.total_frames, now.text)
        report(now)

    return tell
