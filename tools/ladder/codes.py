# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs one code for a level or for a fading rung's planes, with the program design_code."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from level_channels import Level, Reals, doubt_curve, gaussian_mean_curve, unsent_curve
from plane_channels import Planes

from gnuradio.voronoi import _native

PROGRAM = Path(_native.__file__).parents[3] / "tools/ladder/design_code"  # in the build tree

BCH_BITS = 16  # for each error that it corrects
_LONGEST_BCH = 2**BCH_BITS - 1


@dataclass(frozen=True)
class Plan:
    """Sizes are in groups of `lift` bits."""

    channel: Level | Planes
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
        bits = self.information * self.lift
        return bits - BCH_BITS * self.correctable * -(-bits // _LONGEST_BCH)

    @property
    def name(self) -> str:
        return f"{self.channel.name}/{self.sent * self.lift}/{self.information * self.lift}"


def _listed(curves: Reals) -> str:
    """Rounded, so that the last bits of one machine's libraries do not steer the search."""
    if curves.ndim == 1:
        return " ".join(f"{value:.5g}" for value in curves.tolist())
    return " ".join([str(len(curves)), *map(_listed, curves)])


def design(plan: Plan) -> list[str]:
    """For each layer its edges as GROUP:SHIFT, without its own parity group."""
    curves = doubt_curve(plan.channel.hardships(plan.information / plan.sent))
    planes = plan.channel.planes_of_groups(plan.sent, plan.information - plan.punctured)
    sizes = plan.seed, plan.information, plan.punctured, plan.accumulated, plan.rows
    numbers = [
        *(*sizes, plan.work, plan.max_degree, plan.trials),
        *(_listed(gaussian_mean_curve()), _listed(unsent_curve())),
        *(plan.lift, len(planes), *planes, _listed(curves)),
    ]
    text = " ".join(map(str, numbers))
    return subprocess.check_output([PROGRAM], input=text, text=True).splitlines()
