# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs one code for a level, with the program design_code."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from level_channels import Level, doubt_curve, gaussian_mean_curve, unsent_curve

from gnuradio.voronoi import _native

PROGRAM = Path(_native.__file__).parents[3] / "tools/ladder/design_code"  # in the build tree

BCH_BITS = 16  # for each error that it corrects

_CHANNELS = 80


@dataclass(frozen=True)
class Plan:
    """Sizes are in groups of `lift` bits."""

    level: Level
    lift: int
    sent: int
    information: int
    punctured: int
    accumulated: int
    work: float
    max_degree: int
    trials: int
    correctable: int  # by the outer BCH code
    seed: int

    @property
    def rows(self) -> int:
        return self.sent + self.punctured - self.information

    @property
    def information_bits(self) -> int:
        return self.information * self.lift - BCH_BITS * self.correctable

    @property
    def name(self) -> str:
        channel = f"pam{self.level.points}" if self.level.points else "grid"
        return (
            f"{channel}.{self.level.plane}/{self.sent * self.lift}/{self.information * self.lift}"
        )


def design(plan: Plan) -> list[str]:
    """For each layer its edges as GROUP:SHIFT, without its own parity group."""
    # From an easy channel to the one at capacity, ever more finely.
    limit = plan.level.sigma_at(plan.information / plan.sent)
    sigmas = limit * np.exp(-0.8 * (np.geomspace(1.02, 0.02, _CHANNELS) - 0.02))
    curves = [doubt_curve(plan.level.density(sigma)) for sigma in sigmas]
    sizes = plan.seed, plan.information, plan.punctured, plan.accumulated, plan.rows
    numbers = [
        *(*sizes, plan.work, plan.max_degree, plan.trials),
        # Rounded, so that the last bits of one machine's libraries do not steer the search.
        *(f"{value:.5g}" for value in (*gaussian_mean_curve(), *unsent_curve())),
        *(plan.lift, len(curves)),
        *(f"{value:.5g}" for value in np.ravel(curves)),
    ]
    text = " ".join(map(str, numbers))
    return subprocess.check_output([PROGRAM], input=text, text=True).splitlines()
