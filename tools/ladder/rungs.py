# SPDX-License-Identifier: GPL-3.0-or-later
"""Which rungs there are, and the size and shape of their codes."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from codes import BCH_BITS, Plan
from level_channels import Level
from scipy import stats

from gnuradio import voronoi
from gnuradio.voronoi.lab.certify import Trial

CHECK_BITS = 32
LONGEST = 32256
_LEAST_GROUPS = 6


@dataclass(frozen=True)
class Size:
    samples: int
    lift: int
    sigmas: tuple[float, ...]  # on the grid, one for each pair of codes under a trellis
    qam_snrs_db: tuple[float, ...]
    outer_correctable: int
    work: float  # edge updates for each bit of a code of rate 1/2, at its threshold
    trials: int
    trial: Trial


def rung_name(family: str, rate: float, samples: int) -> str:
    return f"{family}-{rate:.2f}" + f"-{samples}" * (samples != LONGEST)


def _steps(first: float, last: float, count: int) -> tuple[float, ...]:
    return tuple(np.linspace(first, last, count))


def _short(samples: int, lift: int, step_db: float) -> Size:
    """Three pairs to an octave of the noise."""
    trial = Trial(1e-2, step_db, 1000, 0, 3000)
    work = 170 * (samples / LONGEST) ** 0.2
    qam_snrs_db = _steps(-0.2, 8.5, 10)
    return Size(samples, lift, (0.441, 0.393, 0.350), qam_snrs_db, 0, work, 8000, trial)


SIZES = [
    # Seven pairs span the 3 dB between two constellations. The smallest has an eighth.
    Size(
        LONGEST,
        384,
        tuple(0.503 * 2 ** (-step / 14) for step in range(8)),
        _steps(-0.3, 7.9, 21),
        8,
        145,
        25_000,
        Trial(1e-3, 0.02, 600, 0.04, 3700),
    ),
    _short(8192, 128, 0.04),
    _short(2048, 64, 0.06),
    _short(512, 16, 0.1),
]


@dataclass(frozen=True)
class Rung:
    size: Size
    points: str
    plans: tuple[Plan, ...]
    correctable: int  # by the BCH code of the next level
    planned_snr_db: float

    @functools.cached_property
    def rate(self) -> float:
        samples = self.size.samples
        uncoded = (voronoi.constellation(self.points).bits - 2 * len(self.plans)) * samples
        bits = uncoded + sum(plan.information_bits for plan in self.plans)
        return (bits - BCH_BITS * self.correctable - CHECK_BITS) / samples

    @property
    def name(self) -> str:
        return rung_name("ladder", self.rate, self.size.samples)


def _is_hurried(size: Size, level: Level) -> bool:
    """Under 16-QAM both levels converge slowly, so the speed target leaves each less work."""
    return size.samples == LONGEST and level.points == 4


def _reachable_rate(size: Size, level: Level, sigma: float) -> float:
    """Fitted to first designs: capacity, less the search's shortfall and the cost of the length."""
    capacity, bits = level.capacity(sigma), 2 * size.samples
    shortfall = 0.011 * (4 * capacity * (1 - capacity)) ** 0.55
    shortfall += 0.004 * ((LONGEST / size.samples) ** 0.4 - 1)
    shortfall += 0.003 * _is_hurried(size, level)
    deviations = stats.norm.isf(size.trial.loss / 4)
    return float(capacity - shortfall - deviations * math.sqrt(level.dispersion(sigma) / bits))


@functools.cache
def _plan(size: Size, level: Level, sigma: float, sets_threshold: bool, seed: int) -> Plan:
    """One level sets a rung's threshold. The other rounds its rate down."""
    rate = _reachable_rate(size, level, sigma)
    # A high rate leaves few layers, and a smaller lift gives it more.
    lift = 256 if rate > 0.9 and size.lift > 256 else size.lift
    sent = 2 * size.samples // lift
    carried = max(round(rate * sent) if sets_threshold else math.floor(rate * sent), 1)
    checks, balance = sent - carried, 4 * rate * (1 - rate)
    punctured = min(round(0.03 * sent * math.sqrt(max(balance, 0))), checks // 7)
    accumulated = max(round(((0.55 * carried + 2) ** -3 + (0.8 * checks) ** -3) ** (-1 / 3)), 4)
    work = (
        size.work * (balance**0.5 if rate > 0.5 else 1) * (0.62 if _is_hurried(size, level) else 1)
    )
    max_degree = min(round(2.1 * math.sqrt(sent)), checks + punctured)
    shape = carried, punctured, accumulated if punctured else checks
    return Plan(
        level,
        lift,
        sent,
        *shape,
        round(work),
        max_degree,
        size.trials,
        size.outer_correctable,
        seed,
    )


def snr_db_at(points: str, noise: float) -> float:
    """The SNR at which a trellis's receiver sees this noise power on the grid."""
    return 10 * math.log10(voronoi.constellation(points).energy / noise - 1)


def _trellis_rung(size: Size, bits: int, sigma: float, seed: int) -> Rung:
    plans = tuple(_plan(size, Level(plane), sigma, plane == 0, seed) for plane in (0, 1))
    mean_errors = 2 * size.samples * 2 * stats.norm.sf(2 / sigma)
    errors = int(
        stats.poisson.isf(size.trial.loss / (25 if size.samples == LONGEST else 5), mean_errors)
    )
    # With no third plane, an error passes through the syndrome former and flips several bits.
    correctable = errors * {5: 7, 6: 8}.get(bits, 1)
    points = f"trellis-{bits}"
    return Rung(size, points, plans, correctable, snr_db_at(points, 2 * sigma**2))


def _qam_rung(size: Size, snr_db: float, seed: int) -> Rung:
    """QPSK or 16-QAM, whichever carries more."""
    candidates = []
    for planes in (1, 2):
        points = f"qam-{4**planes}"
        sigma = math.sqrt(voronoi.constellation(points).energy / 2 * 10 ** (-snr_db / 10))
        levels = [Level(plane, 2**planes) for plane in range(planes)]
        if planes == 2 or levels[0].capacity(sigma) < 0.9:
            plans = tuple(_plan(size, level, sigma, level.plane == 0, seed) for level in levels)
            candidates.append(Rung(size, points, plans, 0, snr_db))
    sound = [rung for rung in candidates if rung.plans[0].information >= _LEAST_GROUPS]
    return max(sound, key=lambda rung: rung.rate)


def plan_rungs(size: Size, seed: int) -> list[Rung]:
    rungs = [_qam_rung(size, snr_db, seed) for snr_db in size.qam_snrs_db]
    for bits in range(5, 14):
        sigmas = size.sigmas
        if size.samples == LONGEST:
            # The first and the last pair meet. The first needs a third plane to be the better.
            sigmas = {5: sigmas, 6: sigmas[1:-1]}.get(bits, sigmas[:-1])
        rungs += [_trellis_rung(size, bits, sigma, seed) for sigma in sigmas]
    return rungs
