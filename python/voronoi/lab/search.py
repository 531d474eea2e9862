# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the SNR at which an error rate falls to a target.

SNRs lie on a grid. A bisection on few frames finds the crossing; then the points around it double
their frames until one is surely above the target and one surely below. No curve is fitted.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

from ..channels import ChannelLike, Radio
from ..common.limits import whole_number
from ..common.snr_lists import canonical
from ..schemes.catalog import AnyScheme
from .batch import batch_of
from .counts import Point
from .session import MAX_FRAMES, Progress, Request, Session, Task
from .simulated_links import Schemes, SimulatedLink, links_of
from .snr import ebn0_db, net_rate, shannon_snr_db
from .store import PathLike

# What the paper's outer code needs.
PAPER_BER = 1.81e-3
DEFAULT_PRECISION_DB = 0.02

_LOWEST_DB, _HIGHEST_GAP_DB = -40, 30
_LEAST_FRAMES = 24  # fewer say too little of how often frames fail, unless they are very long


@dataclass(frozen=True)
class Threshold:
    """`snr_db` is None if no SNR reaches the target.

    `interval_db` holds it with 95% confidence, or is None if the frames allowed are too few.
    """

    scheme: str
    mode: str
    rate: float
    metric: str  # "ber" or "fer"
    target: float
    snr_db: float | None
    interval_db: tuple[float, float] | None
    limited_by_floor: bool  # the codes work below this SNR, but uncoded levels miss the target
    points: list[Point]
    channel: str = "awgn"

    @property
    def net_rate(self) -> float:
        """The rate after an ideal outer code for the target's errors."""
        return net_rate(self.rate, **{self.metric: self.target})

    @property
    def shannon_db(self) -> float:
        """Its channel's limit for the net rate."""
        return shannon_snr_db(self.net_rate, self.channel)

    @property
    def ebn0_db(self) -> float | None:
        return None if self.snr_db is None else ebn0_db(self.snr_db, self.rate)

    @property
    def gap_db(self) -> float | None:
        return None if self.snr_db is None else self.snr_db - self.shannon_db

    def as_dict(self) -> dict[str, Any]:
        derived = {
            key: getattr(self, key) for key in ("net_rate", "shannon_db", "gap_db", "ebn0_db")
        }
        return vars(self) | derived | {"points": [point.as_dict() for point in self.points]}


class Search:
    """One link's search. Points are known by their index on the grid."""

    def __init__(
        self,
        link: SimulatedLink,
        metric: str,
        target: float,
        step_db: float,
        most_frames: int | None = None,
    ) -> None:
        self._link, self._metric, self._target, self._step_db = link, metric, target, step_db
        self._first_frames = len(batch_of(link, 0))
        trials = 1 if metric == "fer" else 8 * link.payload_bytes
        enough = max(512 * self._first_frames, math.ceil(100 / (target * trials)))
        self._most_frames = most_frames or enough
        self._points: dict[int, Point] = {}

    def run(self) -> Task[Threshold]:
        shannon = shannon_snr_db(self._link.rate, self._link.channel)
        bottom, top = self._index(_LOWEST_DB), self._index(shannon + _HIGHEST_GAP_DB)
        stride = max(self._index(0.5), 1)
        # The start is the same on every channel, so a stored search meets its points again.
        wanted = [min(self._index(shannon_snr_db(self._link.rate) + 1.5), top)]
        while True:
            if not all(bottom <= index <= top for index in wanted):
                return self._result(None, None, False)
            points = yield [self._more(index) for index in wanted]
            self._points.update(zip(wanted, points, strict=True))

            worse = max((i for i in self._points if self._value(i) > self._target), default=None)
            better = min((i for i in self._points if worse is None or i > worse), default=None)
            if worse is None or better is None:
                edge, limit = (min, bottom) if worse is None else (max, top)
                last = edge(self._points)
                step = min(stride, max(abs(limit - last), 1))
                wanted = [last - step if worse is None else last + step]
                stride *= 2
            elif better - worse > 1:
                wanted = [(worse + better) // 2]
            else:
                crossing = self._crossing(worse)
                centre = round(crossing)
                low, high = self._bound(centre, -1), self._bound(centre, 1)
                wanted = [i for i in (low, high) if self._needs_frames(i, centre)]
                # While in doubt, the points that give the estimate keep up with its bounds.
                most = max(self._frames(low), self._frames(high))
                for index, other in ((worse, better), (better, worse)):
                    lags = index not in wanted and 2 * self._frames(index) <= most
                    wanted += [index] if lags and self._needs_frames(index, other) else []
                if not wanted:
                    bounds = (
                        (self._snr(low), self._snr(high)) if self._is_sure(high, centre) else None
                    )
                    on_floor = any(self._is_on_floor(i) for i in self._points if i <= low)
                    return self._result(crossing, bounds, on_floor)

    def _index(self, snr_db: float) -> int:
        return round(snr_db / self._step_db)

    def _snr(self, index: float) -> float:
        return canonical(index * self._step_db)

    def _frames(self, index: int) -> int:
        return self._points[index].frames if index in self._points else 0

    def _more(self, index: int) -> Request:
        frames = min(2 * self._frames(index) or self._first_frames, self._most_frames)
        return Request(self._link, self._snr(index), frames)

    def _value(self, index: int) -> float:
        point = self._points[index]
        return point.ber if self._metric == "ber" else point.fer

    def _crossing(self, worse: int) -> float:
        """Interpolates the logarithm, with half an error standing in for none."""
        after = self._points[worse + 1]
        half_error = 0.5 / (after.bits if self._metric == "ber" else after.frames)
        upper, lower = self._value(worse), self._value(worse + 1) or min(half_error, self._target)
        return worse + math.log(upper / self._target) / math.log(upper / lower)

    def _is_sure(self, index: int, centre: int) -> bool:
        """Whether the point's interval lies on its own side of the target."""
        if self._frames(index) < min(_LEAST_FRAMES, 8 * self._first_frames, self._most_frames):
            return False
        point = self._points[index]
        if self._metric == "fer":
            low, high = point.fer_interval
        elif index < centre:
            low, high = point.ber_interval
        else:
            # This point may yet lose a frame as badly as the worst one at the crossing, or before.
            nearby = (self._points[i] for i in (centre - 1, centre, index) if i in self._points)
            worst = max(1, *(other.worst_errors for other in nearby))
            cautious = dataclasses.replace(
                point, worst_errors=worst, level_errors=(max(point.bit_errors, 1),)
            )
            low, high = cautious.ber_interval
        return low > self._target if index < centre else high < self._target

    def _needs_frames(self, index: int, centre: int) -> bool:
        return self._frames(index) < self._most_frames and not self._is_sure(index, centre)

    def _bound(self, centre: int, distance: int) -> int:
        """The nearest point on one side that is sure, or can still become so.

        Failing that it is one without errors, since no farther point could show more.
        """
        while self._frames(centre + distance) >= self._most_frames:
            is_clean = distance > 0 and not self._points[centre + distance].bit_errors
            if is_clean or self._is_sure(centre + distance, centre):
                break
            distance *= 2
        return centre + distance

    def _is_on_floor(self, index: int) -> bool:
        """Above the target without one coded error, which could spoil thousands of later bits."""
        if isinstance(self._link.channel, Radio):
            return False
        point = self._points[index]
        levels = zip(self._link.scheme.codes, point.level_errors, strict=True)
        coded = [errors for code, errors in levels if not (code.is_uncoded or code.is_frozen)]
        low, _ = point.ber_interval if self._metric == "ber" else point.fer_interval
        return bool(coded) and not any(coded) and low > self._target

    def _result(
        self, crossing: float | None, bounds: tuple[float, float] | None, is_floor: bool
    ) -> Threshold:
        link = self._link
        return Threshold(
            *(link.scheme.name, link.mode, link.rate, self._metric, self._target),
            snr_db=None if crossing is None else round(self._snr(crossing), 3),
            interval_db=bounds,
            limited_by_floor=is_floor,
            points=[self._points[index] for index in sorted(self._points)],
            channel=link.description["channel"],
        )


def thresholds(
    schemes: Schemes,
    *,
    ber: float | None = None,
    fer: float | None = None,
    precision_db: float = DEFAULT_PRECISION_DB,
    frames: int | None = None,
    channel: ChannelLike = "awgn",
    mode: str = "best",
    estimate_noise: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    path: PathLike | None = None,
    progress: Progress | None = None,
) -> list[Threshold]:
    """For each scheme, the SNR at a target `ber` (by default 1.81e-3) or frame error rate `fer`.

    Intervals reach `precision_db` to each side, or more if that needs over `frames` frames at one
    SNR. The other keywords are those of sweep().
    """
    if ber is not None and fer is not None:
        raise ValueError("give a target for the BER or for the frame error rate, not both")
    metric, target = ("ber", PAPER_BER if ber is None else ber) if fer is None else ("fer", fer)
    most = 0.4 if metric == "ber" else 0.9
    if not 1e-12 <= target <= most:
        raise ValueError(f"the target {metric.upper()} must be from 1e-12 to {most}, not {target}")
    if not 0.001 <= precision_db <= 1:
        raise ValueError(f"the precision must be from 0.001 to 1 dB, not {precision_db}")
    if frames is not None:
        least = max(_LEAST_FRAMES, math.ceil(4 / target) if metric == "fer" else 0)
        frames = whole_number("for this target, frames", frames, least, max(least, MAX_FRAMES))
    links = links_of(schemes, mode, estimate_noise, channel)
    searches = [Search(link, metric, target, precision_db, frames).run() for link in links]
    with Session(links, seed, workers, scheduler, path, progress) as session:
        return session.search(searches)


def threshold(scheme: AnyScheme | str, **keywords: Any) -> Threshold:
    """thresholds() for one scheme."""
    return thresholds([scheme], **keywords)[0]
