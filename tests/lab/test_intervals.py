# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from scipy import optimize, special, stats

from gnuradio.voronoi import lab
from gnuradio.voronoi.lab.intervals import binomial_interval, burst_interval

BITS = 40_000

# Each gives the bit errors of frames, and has its mean beside it.
SOURCES = {
    "independent bits": (lambda rng, n: rng.binomial(BITS, 1e-3, n), 40),
    "frequent bursts": (lambda rng, n: (rng.random(n) < 0.4) * rng.integers(200, 1001, n), 240),
    "rare bursts": (lambda rng, n: (rng.random(n) < 0.05) * rng.geometric(1 / 500, n), 25),
    "bursts over a floor": (lambda rng, n: rng.poisson(30, n) + (rng.random(n) < 0.1) * 900, 120),
}


def qam_ber(points, snr_db):
    """Gray-coded square QAM, summed over every level sent and decided on one axis."""
    side = round(points**0.5)
    deviation = np.sqrt((side**2 - 1) / 12 / 10 ** (snr_db / 10))
    edges = np.array([-np.inf, *(np.arange(side - 1) + 0.5), np.inf])
    gray = [level ^ level >> 1 for level in range(side)]
    flips = [[(a ^ b).bit_count() for b in gray] for a in gray]
    chances = np.diff(special.ndtr((edges - np.arange(side)[:, None]) / deviation))
    return (chances * flips).sum() / side / np.log2(side)


@pytest.mark.parametrize("source", SOURCES)
def test_intervals_cover_at_about_their_rate(source):
    draw, mean = SOURCES[source]
    rng, covered, trials = np.random.default_rng(1), 0, 1500
    for _ in range(trials):
        errors = draw(rng, 100)
        low, high = burst_interval(errors.sum(), errors @ errors, errors.max(), 100, BITS)
        covered += low <= mean / BITS <= high
    assert 0.93 < covered / trials < 0.99


def test_frame_intervals_are_clopper_pearson():
    for events in (0, 3, 50):
        exact = stats.binomtest(events, 50).proportion_ci()
        assert binomial_interval(events, 50) == pytest.approx(tuple(exact), abs=1e-9)


def test_uncoded_qam_matches_its_closed_form_within_the_intervals():
    covered = []
    for size, snrs in ((16, "4:16:0.25"), (256, "14:28:0.25")):
        for point in lab.sweep(f"qam-{size}-gray-uncoded", snrs, frames=40):
            low, high = point.ber_interval
            exact = qam_ber(size, point.snr_db)
            covered.append(low <= exact <= high)
            assert abs(point.ber - exact) < high - low < 0.4 * exact
    assert np.mean(covered) > 0.9


@pytest.mark.parametrize("target", [0.2, 1e-3])
def test_a_threshold_matches_the_closed_form(target):
    exact = optimize.brentq(lambda snr_db: qam_ber(16, snr_db) - target, -10, 30)
    found = lab.threshold("qam-16-gray-uncoded", ber=target, precision_db=0.05)
    low, high = found.interval_db
    assert low < exact < high < low + 0.11
    assert found.snr_db == pytest.approx(exact, abs=0.03)
    net_rate = 4 * (1 + target * np.log2(target) + (1 - target) * np.log2(1 - target))
    assert found.gap_db == pytest.approx(found.snr_db - 10 * np.log10(2**net_rate - 1))
    assert not found.limited_by_floor


def test_a_frame_error_threshold_matches_the_closed_form():
    def frame_error_rate(snr_db):  # 2048 decisions, nearly always wrong in one bit
        return 1 - (1 - 2 * qam_ber(16, snr_db)) ** 2048

    exact = optimize.brentq(lambda snr_db: frame_error_rate(snr_db) - 0.1, 10, 30)
    low, high = lab.threshold("qam-16-gray-uncoded", fer=0.1, precision_db=0.1).interval_db
    assert low < exact < high < low + 0.21
