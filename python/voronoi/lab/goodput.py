# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem delivers at each SNR, with everything counted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..advice import fastest_reliable_scheme
from ..channels import Radio
from ..channels.names import name_of
from ..modem.profiles import ProfileLike, as_profile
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
    snrs_db: Iterable[float],
    *,
    frames: int = 20,
    radio: Radio | None = None,
    seed: int = 0,
    profile: ProfileLike = None,
) -> Iterator[Goodput]:
    """Sends a stream's frames through the radio at each SNR, on the rung advised for it.

    With a `profile`, the SNRs are those in its band, and the bits are for each second and hertz.
    """
    if not 1 <= frames <= MAX_FRAMES:
        raise ValueError(f"frames must be from 1 to {MAX_FRAMES}, not {frames}")
    if seed < 0:
        raise ValueError(f"the seed cannot be negative, as {seed} is")
    radio = radio or Radio()
    path = as_profile(profile)
    path = path and path.at(radio.sample_rate, radio.sps)
    advised = path.fastest_scheme if path else partial(fastest_reliable_scheme, modem=True)
    # All first, so that an SNR with no rung is refused at once.
    chosen = [(snr_db, advised(snr_db).name) for snr_db in snrs_db]
    for index, (snr_db, name) in enumerate(chosen):
        own_seed = int(np.random.SeedSequence([seed, index]).generate_state(1)[0])
        result = cross(name, radio, snr_db, frames, own_seed, path)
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
