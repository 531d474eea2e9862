# SPDX-License-Identifier: GPL-3.0-or-later
"""What a reproduction measures, and with how much effort."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ...common.snr_lists import canonical
from ...schemes import catalog
from ...schemes.catalog import PAPER_SCHEMES, RELIABLE_SCHEMES, TRELLIS_SCHEMES
from ..batch import batch_of
from ..certify import Trial, certify
from ..counts import Point
from ..information import Rates, rates
from ..search import PAPER_BER, Search, Threshold
from ..session import Request, Session, Task
from ..simulated_links import MODES, SimulatedLink
from ..snr import shannon_snr_db
from .rival import Match, measure_rival

RELIABLE_FER = 1e-3
SHORT_FER = 1e-2
HEADLINE_RELIABLE = ("trellis-7-reliable", "trellis-9-reliable", "trellis-12-reliable")
OTHER_RELIABLE = tuple(name for name in RELIABLE_SCHEMES if name not in HEADLINE_RELIABLE)

# The paper's panels.
UNCODED_8D = [
    [
        f"qam-{2**bits}-gray-uncoded",
        *(f"e8-{4 * bits}-{kind}-uncoded" for kind in ("gray", "hybrid", "sp")),
    ]
    for bits in (6, 8, 10, 12)
]
UNCODED_16D = [
    f"{family}-{bits}-{kind}-uncoded"
    for bits in (76, 92)
    for family, kind in (("tdhq", "gray"), ("bw16", "gray"), ("bw16", "hybrid"))
]
# For iterative demapping: each Gray scheme, and QAM at the same rate with the same code.
OPPONENTS = {
    **{f"e8-{4 * bits}-gray": f"qam-{2**bits}-gray" for bits in (6, 8, 10, 12)},
    "bw16-92-gray": "tdhq-92-gray",
    **{f"leech-{12 * bits}-gray": f"qam-{2**bits}-gray" for bits in (6, 8, 10, 12)},
}
_FLOOR_SNRS_DB = {"e8-24-gray": 17.95, "e8-32-gray": 23.65}
# The kind "fading" has one code over all bits, like the paper's BICM. For each of the paper's
# bits a symbol, these are the coarse constellations and code rates that come nearest to it.
_SHAPING_FIRST = {
    6: {"e8-20": "4/5", "leech-60": "5/6", "trellis-5": "4/5"},
    8: {"e8-28": "5/6", "leech-84": "5/6", "trellis-7": "5/6"},
    10: {"e8-36": "5/6", "leech-108": "8/9", "trellis-9": "5/6"},
    12: {"e8-44": "8/9", "leech-132": "8/9", "trellis-11": "8/9"},
}
_PAPER_ITERATIONS = 50
# The step in dB and the most frames at a point. Leech's trellis makes iterating slow.
_LEECH_SEARCH = 0.04, 768
LEVEL_RATE_SNRS = {"qam-256-sp": "22.5:24.5:0.2", "e8-48-sp": "32.5:35.5:0.25"}


@dataclass(frozen=True)
class Effort:
    name: str
    precision_db: float
    curve_batches: int  # frames at each point of a waterfall, in first batches
    uncoded_frames: int
    rate_samples: int
    floor_bits: int
    headline_frames: int
    headline_step_db: float
    other_frames: int
    other_step_db: float
    margin_db: float = 0.0

    def trial(self, name: str) -> Trial:
        """How a reliable scheme's SNR is chosen and confirmed."""
        frames, step_db = self.other_frames, self.other_step_db
        if name in HEADLINE_RELIABLE:
            frames, step_db = self.headline_frames, self.headline_step_db
        return Trial(RELIABLE_FER, step_db, frames // 10, self.margin_db, frames)


FULL = Effort("full", 0.02, 4, 2000, 16384, 10**9, 10_000, 0.02, 3700, 0.04, 0.04)
QUICK = Effort("quick", 0.05, 1, 500, 4096, 10**7, 500, 0.05, 100, 0.1)


@dataclass(frozen=True)
class Results:
    effort: Effort
    seed: int
    thresholds: dict[tuple[str, str], Threshold]  # by scheme and mode
    waterfalls: dict[str, list[Point]]  # in paper mode
    uncoded: dict[str, list[Point]]
    climbs: dict[str, list[Point]]  # of the reliable schemes; the last point has the bound
    level_rates: dict[str, list[Rates]]
    rival: list[Match]
    floors: list[Point]
    shaping_first: dict[int, list[Threshold]] = field(default_factory=dict)


def _threshold_and_waterfall(
    link: SimulatedLink, effort: Effort
) -> Task[tuple[Threshold, list[Point]]]:
    found = yield from Search(link, "ber", PAPER_BER, effort.precision_db).run()
    if link.mode != "paper" or found.snr_db is None:
        return found, []
    frames = max(effort.curve_batches * len(batch_of(link, 0)), 4)
    tenths = round(10 * found.snr_db)
    floor = (4, 6) if len(link.scheme.codes) > 1 else ()
    snrs = [canonical((tenths + offset) / 10) for offset in (-4, -2, -1, 0, 1, 2, *floor)]
    grid = yield [Request(link, snr_db, frames) for snr_db in snrs]
    near = [p for p in found.points if p.frames >= frames and snrs[0] < p.snr_db < snrs[-1]]
    return found, list({point.snr_db: point for point in near + grid}.values())


def _uncoded_curve(link: SimulatedLink, effort: Effort) -> Task[list[Point]]:
    first = math.floor(shannon_snr_db(link.scheme.rate)) - 1
    limits = effort.uncoded_frames, effort.uncoded_frames / 10
    return (yield [Request(link, float(snr), *limits) for snr in range(first, first + 11)])


def _long_run(link: SimulatedLink, snr_db: float, bits: int) -> Task[Point]:
    (point,) = yield [Request(link, snr_db, math.ceil(bits / 8 / link.payload_bytes))]
    return point


def _shaped_first(coarse: str, rate: str) -> SimulatedLink:
    scheme = catalog.scheme(f"{coarse}-fading", code_rates=rate, iterations=_PAPER_ITERATIONS)
    return SimulatedLink(scheme)


# From the links, the seed and the end of its file's name.
OpenSession = Callable[[list[SimulatedLink], int, str], Session]


def _climbs(
    open_session: OpenSession,
    seed: int,
    stage: str,
    plans: dict[SimulatedLink, tuple[Trial, float]],
) -> dict[SimulatedLink, list[Point]]:
    """Each link's steps with `seed`, which choose an SNR, and then those with the next seed."""
    found = certify(
        plans,
        lambda links: open_session(links, seed, f"{stage}-choosing"),
        lambda links: open_session(links, (seed + 1) % 2**64, f"{stage}-confirming"),
    )
    return {link: chosen + confirmed for link, (chosen, confirmed) in found.items()}


def measure_reliable(
    effort: Effort, open_session: OpenSession, seed: int
) -> dict[str, list[Point]]:
    plans = {
        SimulatedLink(scheme): (effort.trial(scheme.name), shannon_snr_db(scheme.rate) + 0.5)
        for scheme in map(catalog.scheme, (*HEADLINE_RELIABLE, *OTHER_RELIABLE))
    }
    climbs = _climbs(open_session, seed, "", plans)
    return {link.scheme.name: points for link, points in climbs.items()}


def measure(effort: Effort, open_session: OpenSession, seed: int) -> Results:
    searched = [
        SimulatedLink(scheme, mode)
        for scheme in map(catalog.scheme, PAPER_SCHEMES)
        for mode in MODES
    ]
    searched += [SimulatedLink(catalog.scheme(name)) for name in TRELLIS_SCHEMES]
    beyond = [
        SimulatedLink(catalog.scheme(name), mode)
        for name in OPPONENTS
        if name not in PAPER_SCHEMES
        for mode in MODES
    ]
    uncoded = [
        SimulatedLink(catalog.scheme(name), "paper")
        for name in itertools.chain(*UNCODED_8D, UNCODED_16D)
    ]

    floors = {SimulatedLink(catalog.scheme(name)): db for name, db in _FLOOR_SNRS_DB.items()}
    shaped = {
        bits: [_shaped_first(*each) for each in row.items()] for bits, row in _SHAPING_FIRST.items()
    }

    def run(stage: str, tasks: dict[SimulatedLink, Task[Any]]) -> dict[SimulatedLink, Any]:
        with open_session(list(tasks), seed, stage) as session:
            return dict(zip(tasks, session.search(list(tasks.values())), strict=True))

    def search(stage: str, links: Iterable[SimulatedLink], *steps: Any) -> dict[SimulatedLink, Any]:
        return run(stage, {link: Search(link, "ber", PAPER_BER, *steps).run() for link in links})

    curves = {link: _threshold_and_waterfall(link, effort) for link in searched}
    found = run("", {**curves, **{link: _uncoded_curve(link, effort) for link in uncoded}})
    thresholds = search("-iterative", beyond, *_LEECH_SEARCH)
    long_runs = {link: _long_run(link, db, effort.floor_bits) for link, db in floors.items()}
    fading = search("-shaping-first", itertools.chain(*shaped.values()), effort.precision_db)
    thresholds |= {link: found[link][0] for link in searched}
    return Results(
        effort,
        seed,
        thresholds={(link.scheme.name, link.mode): own for link, own in thresholds.items()},
        waterfalls={link.scheme.name: found[link][1] for link in searched if link.mode == "paper"},
        uncoded={link.scheme.name: found[link] for link in uncoded},
        floors=list(run("-floors", long_runs).values()),
        climbs=measure_reliable(effort, open_session, seed),
        rival=measure_rival(
            effort.trial(HEADLINE_RELIABLE[0]),
            Trial(
                SHORT_FER, effort.other_step_db, effort.other_frames // 4, 0, effort.other_frames
            ),
            functools.partial(_climbs, open_session, seed, "-pas"),
        ),
        shaping_first={bits: [fading[link] for link in row] for bits, row in shaped.items()},
        level_rates={
            name: rates(name, snrs, samples=effort.rate_samples, seed=seed)
            for name, snrs in LEVEL_RATE_SNRS.items()
        },
    )
