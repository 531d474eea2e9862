# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's results, and those past it, measured again."""

from __future__ import annotations

import functools
from pathlib import Path

from ..session import Progress, Session
from ..store import PathLike
from .figures import draw_all
from .measurements import FULL, QUICK, Results, measure
from .page import page


def reproduce(
    folder: PathLike,
    *,
    quick: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Writes results.md and figures/ in `folder`. Its results file lets a stopped run carry on."""
    folder = Path(folder)
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    path = folder / ("quick.jsonl" if quick else "full.jsonl")
    session = functools.partial(
        Session, seed=seed, workers=workers, scheduler=scheduler, path=path, progress=progress
    )
    results = measure(QUICK if quick else FULL, session, seed)
    draw_all(results, folder / "figures")
    (folder / "results.md").write_text(page(results), encoding="utf-8")
    return results
