# SPDX-License-Identifier: GPL-3.0-or-later
"""The program in tools/ladder, which made the ladder's tables."""

import sys
from pathlib import Path

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Awgn, Rayleigh
from gnuradio.voronoi.schemes import advice

sys.path.append(str(Path(__file__).parents[2] / "tools/ladder"))
import fading_rungs
from build_ladder import DESIGN_SEED, TABLES, code_table
from level_channels import Level
from plane_channels import planes_of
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


@pytest.mark.parametrize("channel", [Rayleigh(), Awgn()])
def test_the_planes_carry_what_the_receivers_llrs_do(channel):
    scheme = voronoi.scheme("trellis-4-fading", planes=2)
    sent = scheme.encode(np.random.default_rng(0).bytes(20 * scheme.payload_bytes))
    rate = lab.measured_rates(scheme, sent, *channel.observe(sent, 17, 0)).bicm_rate
    limit_db = planes_of("trellis-4+2").limit_db(rate, channel == Rayleigh())
    assert limit_db == pytest.approx(17, abs=0.07)


def test_it_makes_a_stored_fading_code_again():
    stored = advice.rungs(512, fading=True)[16]
    candidates = fading_rungs.rungs_on(planes_of(stored.points), fading_rungs.SIZES[3], DESIGN_SEED)
    (rung,) = (rung for rung in candidates if rung.name == stored.name)
    assert code_table(rung.plan) in (TABLES / "fading-codes-512.inc").read_text()
