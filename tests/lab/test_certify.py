# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing an SNR on one seed, and bounding its error rate on another."""

import pytest

from gnuradio import voronoi
from gnuradio.voronoi.lab.certify import Trial, choose, confirm
from gnuradio.voronoi.lab.session import Session
from gnuradio.voronoi.lab.simulated_links import SimulatedLink


@pytest.mark.parametrize(("frames", "allowed"), [(100, 0), (3700, 0), (5600, 1), (10_000, 3)])
def test_the_errors_allowed_are_the_poisson_tables(frames, allowed):
    """The 97.5% limits of 0, 1, 2, 3 and 4 events are 3.69, 5.57, 7.22, 8.77 and 10.24."""
    assert Trial(1e-3, 0.1, 10, 0, frames).allowed_errors() == allowed


def test_a_lucky_choice_is_not_confirmed():
    link = SimulatedLink(voronoi.ladder(512)[0])
    trial = Trial(loss=0.02, step_db=0.3, choosing_frames=1, margin_db=0, frames=400)
    with Session([link], seed=1, workers=1) as session:
        (chosen,) = session.search([choose(link, trial, -4)])
    with Session([link], seed=2, workers=1) as session:
        ((*missed, shown),) = session.search([confirm(link, trial, chosen)])
    assert missed[0].snr_db == chosen[-1].snr_db < shown.snr_db
    assert (shown.frames, shown.seed) == (400, 2) and shown.fer_interval[1] <= 0.02
