# SPDX-License-Identifier: GPL-3.0-or-later
"""What a transfer tells of its progress."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field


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
    # Of the frames that have arrived. From Python 3.13 a NaN would make like reports unequal.
    mean_snr_db: float = field(default=math.nan, compare=False)


Reporter = Callable[[Report], None]
# Called with a report's frames, total_frames and text.
Progress = Callable[[int, int | None, str], None]


def both(report: Reporter, progress: Progress) -> Reporter:
    def tell(now: Report) -> None:
        progress(now.frames, now.total_frames, now.text)
        report(now)

    return tell
