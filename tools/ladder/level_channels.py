# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary channel that each level sees, as a density of LLRs."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import logsumexp

Reals = NDArray[np.float64]

_STEP = 0.05
# For the bit that was sent.
LLRS: Reals = np.arange(-500, 501) * _STEP

# Where evolution.h tabulates its curves.
MEANS: Reals = np.append(np.outer(2.0 ** np.arange(-40, 8), 1 + np.arange(16) / 16), 256)


def binned(llrs: Reals, weights: Reals) -> Reals:
    """The probability of each of LLRS."""
    place = (llrs.clip(LLRS[0], LLRS[-2]) - LLRS[0]) / _STEP
    low, share = place.astype(int), place % 1
    counts = np.bincount(
        np.r_[low, low + 1], np.r_[weights * (1 - share), weights * share], len(LLRS)
    )
    density: Reals = counts / counts.sum()
    return density


def entropy(density: Reals) -> Reals:
    """What stays unknown of a bit, in bits."""
    unknown: Reals = density @ np.logaddexp(0, -LLRS) / math.log(2)
    return unknown


@dataclass(frozen=True)
class Level:
    """Bit `plane` of a row of `points` integers, or of all, once the lower bits are known."""

    plane: int
    points: int | None = None

    def density(self, sigma: float) -> Reals:
        """The probability of each of LLRS, at this noise on the grid."""
        sigma /= 2**self.plane
        if self.points is None:
            places, y = np.arange(-12, 14), np.linspace(0, 2, 4000, endpoint=False) + 1 / 4000
        else:
            places = np.arange(self.points >> self.plane)
            y = np.linspace(-7 * sigma, places[-1] + 7 * sigma, 8000)
        logs = -((y[:, None] - places) ** 2) / (2 * sigma**2)
        even, odd = logsumexp(logs[:, ::2], axis=1), logsumexp(logs[:, 1::2], axis=1)
        return binned(np.r_[even - odd, odd - even], np.exp(np.r_[even, odd]))

    def capacity(self, sigma: float) -> float:
        return float(1 - entropy(self.density(sigma)))

    def dispersion(self, sigma: float) -> float:
        """The variance of what one bit tells, in bits squared."""
        told = 1 - np.logaddexp(0, -LLRS) / math.log(2)
        return float(self.density(sigma) @ (told - self.capacity(sigma)) ** 2)

    @property
    def name(self) -> str:
        return f"pam{self.points}.{self.plane}" if self.points else f"grid.{self.plane}"

    def hardships(self, code_rate: float) -> Reals:
        """Densities by step, channel and plane: from an easy one to capacity, ever more finely."""
        sigmas = self.sigma_at(code_rate) * np.exp(-0.8 * (np.geomspace(1.02, 0.02, 80) - 0.02))
        return np.array([[[self.density(sigma)]] for sigma in sigmas])

    def planes_of_groups(self, sent: int, sent_information: int) -> list[int]:
        return [0] * sent

    def sigma_at(self, capacity: float) -> float:
        scale = 2**self.plane
        return float(brentq(lambda sigma: self.capacity(sigma) - capacity, 0.08 * scale, 3 * scale))


@functools.cache
def _moments() -> tuple[Reals, Reals]:
    """D and 1 - D, for each of LLRS plus a Gaussian LLR with each of MEANS."""
    agree, doubt = np.empty((2, len(MEANS), len(LLRS)))
    nodes, weights = np.polynomial.hermite_e.hermegauss(31)
    grid = np.arange(-30, 30, 0.25)
    for row, mean in enumerate(MEANS):
        if mean < 1:
            squares = np.tanh((LLRS[:, None] + mean + math.sqrt(2 * mean) * nodes) / 2) ** 2
            agree[row] = squares @ weights / weights.sum()
            doubt[row] = 1 - agree[row]
        else:
            bell = np.exp(-((grid - LLRS[:, None] - mean) ** 2) / (4 * mean))
            doubt[row] = bell @ np.cosh(grid / 2) ** -2 * 0.25 / math.sqrt(4 * math.pi * mean)
            agree[row] = 1 - doubt[row]
    return agree, doubt


def doubt_curve(density: Reals) -> Reals:
    """-ln D of a bit's message, by the mean of what its other checks say."""
    agree, doubt = (density @ moment.T for moment in _moments())
    curve: Reals = np.where(doubt < 0.5, -np.log1p(-np.minimum(doubt, 0.5)), -np.log(agree))
    return curve


def unsent_curve() -> Reals:
    return doubt_curve((np.abs(LLRS) < _STEP / 2).astype(float))


def gaussian_mean_curve() -> Reals:
    """The inverse of unsent_curve(). The decoder's messages saturate, which caps it."""
    logs = np.interp(-np.log(MEANS), -np.log(unsent_curve()), np.log(MEANS))
    curve: Reals = np.minimum(np.exp(logs), 60)
    return curve
