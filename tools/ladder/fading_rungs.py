# SPDX-License-Identifier: GPL-3.0-or-later
"""Which fading rungs there are, and the size and shape of their codes."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from codes import Plan
from plane_channels import Planes, planes_of
from rungs import CHECK_BITS, LONGEST, rung_name

from gnuradio.voronoi.lab.certify import Trial

_POINTS = (
    *("qam-4", "qam-16", "qam-64"),
    *(f"trellis-{bits}+{planes}" for bits in range(3, 10) for planes in (1, 2)),
)
_TOP_DB = 35.2
_LEAST_GROUPS = 8

# The payloads below the designed codes, by frame size. 512 samples would be less than their header.
_SLOW_BYTES = {
    LONGEST: (240, 336, 476, 676),
    8192: (60, 84, 120, 160, 212),
    2048: (18, 26, 38, 54, 76),
}
_MOST_SLOW_BITS = 3840  # in a word of NR's second graph


@dataclass(frozen=True)
class Size:
    samples: int
    lifts: tuple[int, ...]  # for 1, 2, 3 and more planes
    least_db: float
    step_db: float  # at most, as planned
    loss_db: float  # about what such a code needs above its planes' limit
    outer_correctable: int
    trials: int
    trial: Trial


SIZES = [
    Size(
        LONGEST,
        (384, 768, 1024, 1536),
        -5.3,
        0.63,
        0.6,
        8,
        12_000,
        Trial(1e-3, 0.04, 48, 0.1, 3000),
    ),
    Size(8192, (128, 256, 256, 512), -4, 1.3, 0.8, 0, 5000, Trial(1e-2, 0.06, 200, 0.06, 1000)),
    Size(2048, (64, 64, 64, 128), -2, 1.3, 1.2, 0, 5000, Trial(1e-2, 0.1, 1000, 0, 3000)),
    Size(512, (16, 32, 64, 64), 0, 1.4, 2.0, 0, 5000, Trial(1e-2, 0.1, 1000, 0, 3000)),
]


@dataclass(frozen=True)
class Rung:
    size: Size
    planes: Planes
    plan: Plan

    @property
    def rate(self) -> float:
        parity = self.plan.sent * self.plan.lift - self.plan.information_bits
        return (self.planes.bits * self.size.samples - parity - CHECK_BITS) / self.size.samples

    @property
    def name(self) -> str:
        return rung_name("fading", self.rate, self.size.samples)

    @property
    def points(self) -> str:
        return self.planes.name

    @property
    def code(self) -> str:
        return self.plan.name

    def planned_snr_db(self, fades: bool = True) -> float:
        return self.planes.limit_db(self.rate, fades) + self.size.loss_db * (1 if fades else 0.8)


@dataclass(frozen=True)
class SlowRung:
    """QPSK with 5G NR's code of rate 1/5, repeated to fill the frame."""

    size: Size
    payload_bytes: int
    points = "qam-4"

    @property
    def rate(self) -> float:
        return 8 * self.payload_bytes / self.size.samples

    @property
    def name(self) -> str:
        return rung_name("fading", self.rate, self.size.samples)

    @property
    def code(self) -> str:
        bits = 8 * self.payload_bytes + CHECK_BITS
        words = math.ceil(bits / _MOST_SLOW_BITS)
        return f"nr/{2 * self.size.samples // words}/{bits // words}"

    def planned_snr_db(self, fades: bool = True) -> float:
        """At these rates a code needs the same energy for each bit, however often it repeats."""
        bits = 8 * self.payload_bytes + CHECK_BITS
        bit_snr_db = self.size.loss_db - 0.6 + fades * self.rate
        return 10 * math.log10(bits / self.size.samples) + bit_snr_db


def slow_rungs(size: Size) -> list[SlowRung]:
    return [SlowRung(size, count) for count in _SLOW_BYTES.get(size.samples, ())]


@functools.cache
def _best_planes(rate: float) -> Planes:
    """A real code needs a little room, and a still channel counts for a third."""

    def cost(planes: Planes) -> float:
        if rate < planes.bits - 2 * planes.low + 0.2 * (planes.low < planes.width):
            return math.inf
        limits = [planes.limit_db(rate + min(0.12, rate / 8), fades) for fades in (True, False)]
        return limits[0] + limits[1] / 3

    return min(map(planes_of, _POINTS), key=cost)


def rungs_on(planes: Planes, size: Size, seed: int) -> Iterator[Rung]:
    """One for each code rate. The shapes were fitted to first designs."""
    lift = size.lifts[min(planes.width, len(size.lifts)) - 1]
    sent = 2 * size.samples * planes.width // lift
    room = sent // planes.width * planes.low - 1
    work = 145 * planes.width**-0.3 * (size.samples / LONGEST) ** 0.1
    for checks in range(_LEAST_GROUPS, min(room, sent - _LEAST_GROUPS)):
        carried = sent - checks
        punctured = min(round(0.05 * math.sqrt(carried * checks)), checks // 7, room - checks)
        accumulated = round(((0.55 * carried + 2) ** -3 + (0.62 * checks) ** -3) ** (-1 / 3))
        max_degree = min(round(1.7 * math.sqrt(sent)), checks + punctured)
        shape = carried, punctured, accumulated, round(work), max_degree
        plan = Plan(planes, lift, sent, *shape, size.trials, size.outer_correctable, seed)
        yield Rung(size, planes, plan)


def plan_rungs(size: Size, seed: int) -> list[Rung]:
    """From the top, each is the slowest that is within a step of the one above."""
    candidates = (rung for name in _POINTS for rung in rungs_on(planes_of(name), size, seed))
    needs = {
        rung: rung.planned_snr_db()
        for rung in candidates
        if rung.rate > 0 and _best_planes(round(rung.rate, 2)) is rung.planes
    }
    rungs = [min((rung for rung in needs if needs[rung] >= _TOP_DB), key=needs.__getitem__)]
    while (above := needs[rungs[0]]) > size.least_db:
        step_db = size.step_db if above > 0 else max(size.step_db, 1)
        near = [rung for rung in needs if above - step_db <= needs[rung] < above]
        if not near:
            break
        rungs.insert(0, min(near, key=needs.__getitem__))
    return rungs
