# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic amplitude shaping beside the ladder, at the rates of some of its rungs."""

from collections.abc import Callable
from dataclasses import dataclass

from ..._native import Rung
from ...schemes import catalog
from ...schemes.advice import rungs
from ...schemes.pas import Pas
from ..certify import Trial
from ..counts import Point
from ..geometry import waveform_peak_db
from ..simulated_links import SimulatedLink
from ..snr import shannon_snr_db

_LONG_RATES = (1.2, 2, 3, 4, 5, 6, 7.3, 8, 9, 10, 11)
# Short DVB-S2 words make frames of 1350 to 2700 samples.
_SHORT_RATES = (3, 5, 7, 9)
_SHORT_SAMPLES = 2048

# Each link's points, from its trial and an SNR below the one that it needs.
Climber = Callable[[dict[SimulatedLink, tuple[Trial, float]]], dict[SimulatedLink, list[Point]]]


@dataclass(frozen=True)
class Match:
    rung: Rung
    pas: Pas
    climb: list[Point]  # of PAS, up to where it loses no more frames than the rung may
    peaks_db: tuple[float, float, float]  # of PAS, the rung, and the rung with peak shaping

    @property
    def point(self) -> Point:
        return self.climb[-1]

    @property
    def is_short(self) -> bool:
        return self.rung.frame_samples == _SHORT_SAMPLES

    @property
    def pas_gap_db(self) -> float:
        return self.point.snr_db - shannon_snr_db(self.pas.rate)

    @property
    def rung_gap_db(self) -> float:
        return self.rung.snr_db - shannon_snr_db(self.rung.rate)

    @property
    def lead_db(self) -> float:
        return self.pas_gap_db - self.rung_gap_db


def _nearest(rate: float, frame_samples: int | None) -> Rung:
    return min(rungs(frame_samples), key=lambda rung: abs(rung.rate - rate))


def measure_rival(long: Trial, short: Trial, climb: Climber) -> list[Match]:
    opponents = [(_nearest(rate, None), "normal", long) for rate in _LONG_RATES]
    opponents += [(_nearest(rate, _SHORT_SAMPLES), "short", short) for rate in _SHORT_RATES]
    rivals = [catalog.scheme(f"pas-{rung.rate:.2f}", frame=frame) for rung, frame, _ in opponents]
    plans = {
        SimulatedLink(pas): (trial, shannon_snr_db(pas.rate) + 0.5)
        for pas, (_, _, trial) in zip(rivals, opponents, strict=True)
    }
    matches = []
    for points, pas, (rung, _, _) in zip(climb(plans).values(), rivals, opponents, strict=True):
        assert isinstance(pas, Pas)
        power, peak = (
            waveform_peak_db(catalog.scheme(rung.name, shaping=s)) for s in catalog.SHAPINGS
        )
        matches.append(Match(rung, pas, points, (waveform_peak_db(pas), power, peak)))
    return matches
