# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates over schemes and SNRs."""

import math

from ..channels import ChannelLike
from ..common.limits import whole_number
from ..common.snr_lists import Snrs, canonical, parse_snrs
from ..schemes.catalog import AnyScheme
from .batch import Frame, run_frame
from .counts import Point
from .session import MAX_FRAMES, Progress, Request, Session
from .simulated_links import Schemes, links_of
from .store import PathLike

DEFAULT_FRAMES = 1000
DEFAULT_FRAME_ERRORS = 100


def sweep(
    schemes: Schemes,
    snrs: Snrs,
    *,
    frames: int | None = None,
    frame_errors: int | None = None,
    seconds: float | None = None,
    channel: ChannelLike = "awgn",
    mode: str = "best",
    estimate_noise: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    path: PathLike | None = None,
    progress: Progress | None = None,
) -> list[Point]:
    """Measures each scheme at each SNR, through a channel as channels.as_channel() takes it.

    A point stops at the first of the given limits; with none, at 100 frame errors or 1000 frames.
    Results go to `path` as they arrive, and a sweep carries on from what that file holds. It uses
    every core, or `workers` of them, or the Dask cluster whose `scheduler` has that address.
    """
    if frames is None and frame_errors is None and seconds is None:
        frames, frame_errors = DEFAULT_FRAMES, DEFAULT_FRAME_ERRORS
    if seconds is not None and not 0 < seconds < math.inf:
        raise ValueError(f"seconds must be a positive number, not {seconds}")
    limits = [
        math.inf if limit is None else whole_number(name, limit, 1, MAX_FRAMES)
        for name, limit in (("frames", frames), ("frame_errors", frame_errors))
    ]
    snrs = parse_snrs(snrs)
    links = links_of(schemes, mode, estimate_noise, channel)
    limits.append(seconds or math.inf)
    with Session(links, seed, workers, scheduler, path, progress) as session:
        return session.measure([Request(link, snr, *limits) for link in links for snr in snrs])


def replay(
    scheme: AnyScheme | str,
    snr_db: float,
    frame: int,
    *,
    channel: ChannelLike = "awgn",
    mode: str = "best",
    estimate_noise: bool = False,
    seed: int = 0,
) -> Frame:
    """One frame of a sweep again, such as one of a point's `failed_frames`."""
    return run_frame(
        links_of(scheme, mode, estimate_noise, channel)[0],
        canonical(snr_db),
        whole_number("seed", seed, 0, 2**64 - 1),
        whole_number("frame", frame, 0, MAX_FRAMES),
    )
