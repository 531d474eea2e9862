# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem delivers at each SNR, with everything counted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from ..channels import Radio
from ..channels.names import name_of
from ..common.limits import whole_number
from ..modem.profiles import DEFAULT, ProfileLike, as_profile
from .air import Air
from .on_air import cross
from .plots import MARKERS, Axes, Figure, finish, panels
from .snr import capacity, shannon_snr_db

MAX_FRAMES = 100_000


@dataclass(frozen=True)
class Goodput:
    snr_db: float
    scheme: str
    frames: int
    lost: int
    bits: float  # delivered for each second and hertz
    channel: str = "radio"

    @property
    def gap_db(self) -> float:
        """From its channel's Shannon limit for those bits."""
        return self.snr_db - shannon_snr_db(self.bits, self.channel) if self.bits else float("inf")


def goodput(
    snrs_db: Iterable[float],
    *,
    frames: int = 20,
    radio: Radio | None = None,
    seed: int = 0,
    profile: ProfileLike = DEFAULT,
) -> Iterator[Goodput]:
    """Sends a stream's frames through the radio at each SNR, on the rung advised for it.

    Where echoes fade but do not move, each frame meets a draw of its own.
    """
    whole_number("frames", frames, 1, MAX_FRAMES)
    whole_number("seed", seed, 0, 2**64 - 1)
    radio = radio or Radio()
    path = as_profile(profile).at(radio.sample_rate, radio.sps)
    # All first, so that an SNR with no rung is refused at once.
    chosen = [(snr_db, path.fastest_scheme(snr_db).name) for snr_db in snrs_db]
    paths = radio.air and radio.air.paths
    draws = frames if paths and paths.fading_powers.any() and not paths.doppler_hz else 1
    for index, (snr_db, name) in enumerate(chosen):
        seeds = np.random.SeedSequence([seed, index]).generate_state(draws).tolist()
        results = [cross(name, radio, snr_db, frames // draws, own, path) for own in seeds]
        lost, bits = sum(one.lost for one in results), fmean(one.goodput for one in results)
        yield Goodput(snr_db, name, frames, lost, bits, name_of(radio))


def plot_goodput(points: Sequence[Goodput], *, axes: Axes = None) -> Figure:
    """The staircase under Shannon's limit."""
    if not points:
        raise ValueError("there are no points to plot")
    axes = axes or panels()[0]
    snrs, bits = np.transpose(sorted((point.snr_db, point.bits) for point in points))
    fine = np.linspace(snrs[0] - 0.5, snrs[-1] + 0.5, 100)
    limits = [capacity(snr, points[0].channel) for snr in fine]
    axes.plot(fine, limits, "k", lw=1, label="Shannon limit")
    axes.step(snrs, bits, ".-", where="post", markersize=3, label="the modem, everything counted")
    axes.set(title="Goodput through the simulated radio", ylim=(0, None))
    return finish(axes, "bit/s/Hz", loc="upper left")


def plot_airs(measured: Sequence[tuple[Air, Sequence[Goodput]]]) -> Figure:
    """A panel for each, with its peers, all on one scale."""
    sheet = panels(1, len(measured), (4.2, 4))
    for axes, (air, points) in zip(sheet, measured, strict=True):
        plot_goodput(points, axes=axes)
        for marker, (name, figures) in zip(MARKERS[1:], air.peers.items(), strict=False):
            axes.plot(*np.transpose(figures), marker, label=name)
        axes.set(title=air.title)
        finish(axes, "bit/s/Hz", loc="upper left")
    top = max(axes.get_ylim()[1] for axes in sheet)
    for axes in sheet:
        axes.set(ylim=(0, top))
    return sheet[0].figure
