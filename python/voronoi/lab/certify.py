# SPDX-License-Identifier: GPL-3.0-or-later
"""An SNR at which a link is shown to lose few frames.

One run chooses the SNR, and a run on other seeds gives the bound. Frames that chose the point would
flatter it.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..common.snr_lists import canonical
from .counts import Point
from .intervals import binomial_interval
from .session import Request, Session, Task
from .simulated_links import SimulatedLink
from .snr import shannon_snr_db

_HOPELESS_GAP_DB = 10


@dataclass(frozen=True)
class Trial:
    loss: float  # the frame error rate to be shown
    step_db: float
    choosing_frames: int
    margin_db: float  # from the choice to the first SNR that is tried for the bound
    frames: int

    def allowed_errors(self) -> int:
        """The most with which the 95% interval stays under `loss`, or none in a run too short."""
        counts = itertools.count(1)
        return next(n for n in counts if binomial_interval(n, self.frames)[1] > self.loss) - 1


def _climb(
    link: SimulatedLink, from_db: float, step_db: float, frames: int, allowed: int
) -> Task[list[Point]]:
    points: list[Point] = []
    for step in itertools.count():
        points += yield [Request(link, canonical(from_db + step * step_db), frames, allowed + 1)]
        is_hopeless = points[-1].snr_db > shannon_snr_db(link.rate) + _HOPELESS_GAP_DB
        if points[-1].frame_errors <= allowed or is_hopeless:
            break
    return points


def choose(link: SimulatedLink, trial: Trial, below_db: float) -> Task[list[Point]]:
    """Raises the SNR until a short run loses well under the wanted share."""
    from_db = math.floor(below_db / trial.step_db) * trial.step_db
    allowed = int(trial.loss * trial.choosing_frames / 3)
    return _climb(link, from_db, trial.step_db, trial.choosing_frames, allowed)


def confirm(link: SimulatedLink, trial: Trial, chosen: list[Point]) -> Task[list[Point]]:
    """For a session with another seed. The last point has the bound; any before it missed it."""
    from_db = chosen[-1].snr_db + trial.margin_db
    return _climb(link, from_db, trial.step_db, trial.frames, trial.allowed_errors())


def certify(
    plans: Mapping[SimulatedLink, tuple[Trial, float]],
    choosing: Callable[[list[SimulatedLink]], Session],
    confirming: Callable[[list[SimulatedLink]], Session],
) -> dict[SimulatedLink, tuple[list[Point], list[Point]]]:
    """Each link's points from choose() and from confirm(), given its trial and an SNR below.

    The two sessions must have different seeds.
    """
    links = list(plans)
    with choosing(links) as session:
        chosen = session.search([choose(link, *plans[link]) for link in links])
    with confirming(links) as session:
        pairs = zip(links, chosen, strict=True)
        confirmed = session.search([confirm(link, plans[link][0], found) for link, found in pairs])
    return dict(zip(links, zip(chosen, confirmed, strict=True), strict=True))
