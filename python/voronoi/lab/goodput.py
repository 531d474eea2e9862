# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem delivers at each SNR, with everything counted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..advice import fastest_reliable_scheme
from ..channels import Radio
from ..channels.names import name_of
from .on_air import cross
from .plots import Axes, Figure, finish, panels
from .snr import capacity, shannon_snr_db

MAX_FRAMES = 100_000


@dataclass(frozen=True)
class Goodput:
    snr_db: float
    scheme: str
    frames: int
    lost: int
    bits: float  # delivered for each symbol on the air
    channel: str = "radio"

    @property
    def gap_db(self) -> float:
        """From its channel's Shannon limit for those bits."""
        return self.snr_db - shannon_snr_db(self.bits, self.channel) if self.bits else float("inf")


def goodput(
    snrs_db: Iterable[float], *, frames: int = 20, radio: Radio | None = None, seed: int = 0
) -> Iterator[Goodput]:
    """Sends a stream's frames through the radio at each SNR, on the rung advised for it."""
    if not 1 <= frames <= MAX_FRAMES:
        raise ValueError(f"frames must be from 1 to {MAX_FRAMES}, not {frames}")
    if seed < 0:
        raise ValueError(f"the seed cannot be negative, as {seed} is")
    # All first, so that an SNR with no rung is refused at once.
    chosen = [(snr_db, fastest_reliable_scheme(snr_db, modem=True).name) for snr_db in snrs_db]
    radio = radio or Radio()
    for index, (snr_db, name) in enumerate(chosen):
        own_seed = int(np.random.SeedSequence([seed, index]).generate_state(1)[0])
        result = cross(name, radio, snr_db, frames, own_seed)
        yield Goodput(snr_db, name, frames, result.lost, result.goodput, name_of(radio))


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
    return finish(axes, "bits delivered for each symbol on the air", loc="upper left")
