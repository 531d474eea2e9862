# SPDX-License-Identifier: GPL-3.0-or-later
"""The program in tools/ladder, which made the ladder's tables."""

import sys
from pathlib import Path

import numpy as np
import pytest

from gnuradio.voronoi import advice

sys.path.append(str(Path(__file__).parents[2] / "tools/ladder"))
from build_ladder import DESIGN_SEED, TABLES, code_table
from level_channels import Level
from rungs import SIZES, plan_rungs


@pytest.mark.parametrize(
    ("level", "sigma"), [(Level(0), 0.4), (Level(1), 0.45), (Level(0, 4), 0.7)]
)
def test_a_levels_capacity_is_that_of_a_simulation(level, sigma):
    random = np.random.default_rng(0)
    grid = np.arange(level.points) if level.points else np.arange(-20, 21)
    sent = random.integers(0, level.points or 4, 100_000)
    y = sent + sigma * random.normal(size=len(sent))
    likelihoods = np.exp(-((y[:, None] - grid) ** 2) / (2 * sigma**2))

    def agreeing(bits):
        return (likelihoods * ((grid - sent[:, None]) % 2**bits == 0)).sum(axis=1)

    told = 1 + np.log2(agreeing(level.plane + 1) / agreeing(level.plane))
    assert level.capacity(sigma) == pytest.approx(told.mean(), abs=0.006)
    assert level.dispersion(sigma) == pytest.approx(told.var(), rel=0.05)


@pytest.mark.parametrize("size", SIZES[2:], ids=lambda size: size.samples)
def test_it_makes_the_stored_tables_again(size):
    planned = plan_rungs(size, DESIGN_SEED)
    assert [rung.name for rung in planned] == [rung.name for rung in advice.rungs(size.samples)]
    assert code_table(planned[0].plans[0]) in (TABLES / f"codes-{size.samples}.inc").read_text()
