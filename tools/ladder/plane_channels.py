# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary channels that the planes of a fading rung see, as densities of LLRs."""

import functools
import math

import numpy as np
from level_channels import Reals, binned, entropy
from scipy.optimize import brentq

from gnuradio import voronoi
from gnuradio.voronoi.lab.geometry import carried_bits

# The SNRs of single symbols. Between them, densities are mixed.
_STEP_DB = 0.25
_SNRS_DB = np.arange(-30, 55, _STEP_DB)
# With less noise on the grid, every LLR is past the table's end.
_LEAST_SIGMA = 0.08
# How much farther from its limit a code may be without fading than with it.
_SLACK_DB = 0.1


def _shares(snr_db: float, fades: bool) -> Reals:
    """How many of the symbols have each of _SNRS_DB, at this mean."""
    edges = 10 ** ((_SNRS_DB[1:] - _STEP_DB / 2 - snr_db) / 10)
    steady = np.maximum(1 - abs(_SNRS_DB - snr_db) / _STEP_DB, 0)
    shares: Reals = -np.diff(np.r_[1, np.exp(-edges), 0]) if fades else steady
    return shares


class Planes:
    """The Gray bits of one coordinate of `points`, from the lowest."""

    def __init__(self, points: str) -> None:
        found = voronoi.constellation(points)
        self.name, self.width = points, found.bits // 2
        self.low = int(points.partition("+")[2] or self.width)  # the planes that may hold parity
        self.bits = carried_bits(found)
        self._energy = found.energy
        self._prior = np.ones(2**self.width) if found.prior is None else found.prior.mean(axis=0)

    def _at_sigma(self, sigma: float) -> Reals:
        places = np.arange(2**self.width)
        y = np.arange(-6 * sigma, places[-1] + 6 * sigma, sigma / 24 if sigma > 0.2 else sigma / 6)
        exponents = np.maximum(-((y[:, None] - places) ** 2) / (2 * sigma**2), -600)
        weights = self._prior * np.exp(exponents)
        labels = (places ^ places >> 1)[:, None] >> np.arange(self.width) & 1
        ones, zeros = (weights @ labels).T, (weights @ (1 - labels)).T
        llrs = np.log(ones) - np.log(zeros)
        rows = zip(np.c_[llrs, -llrs], np.c_[ones, zeros], strict=True)
        return np.array([binned(*row) for row in rows])

    @functools.cached_property
    def _table(self) -> Reals:
        sigmas = np.sqrt(self._energy / 2 * 10 ** (-_SNRS_DB / 10)).clip(_LEAST_SIGMA)
        distinct, rows = np.unique(sigmas, return_inverse=True)
        return np.array([self._at_sigma(sigma) for sigma in distinct])[rows]

    def densities(self, snr_db: float, fades: bool) -> Reals:
        """A row for each plane, on Rayleigh's channel or on the Gaussian one."""
        return np.tensordot(_shares(snr_db, fades), self._table, 1)

    @functools.cached_property
    def _information_rates(self) -> Reals:
        """The most that one binary code over these planes can carry, in bits a symbol."""
        rates: Reals = self.bits - 2 * entropy(self._table).sum(axis=1)
        return rates

    def limit_db(self, rate: float, fades: bool) -> float:
        """The SNR at which the planes carry `rate`, or infinity."""

        def spare(snr_db: float) -> float:
            return float(_shares(snr_db, fades) @ self._information_rates - rate)

        return float(brentq(spare, -29, 48, xtol=1e-3)) if spare(-29) < 0 < spare(48) else math.inf

    def hardships(self, code_rate: float) -> Reals:
        """Densities by step, channel and plane: from easy ones to the limits."""
        rate = self.bits - 2 * self.width * (1 - code_rate)
        fading_db, steady_db = self.limit_db(rate, True), self.limit_db(rate, False)
        return np.array(
            [
                [
                    self.densities(fading_db + db, True),
                    self.densities(steady_db + db + _SLACK_DB, False),
                ]
                for db in np.geomspace(6, 0.15, 56)
            ]
        )

    def planes_of_groups(self, sent: int, sent_information: int) -> list[int]:
        """As lib/scheme/plane_layout.cc lays them out."""
        size = sent // self.width
        upper = self.width - self.low or sent_information // size
        low = [plane for plane in reversed(range(self.width - upper)) for _ in range(size)]
        surplus = sent_information - upper * size
        high = [plane for plane in range(self.width - upper, self.width) for _ in range(size)]
        return low[:surplus] + high + low[surplus:]


planes_of = functools.cache(Planes)
