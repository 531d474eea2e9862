# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's results, and those past it, measured again."""

from pathlib import Path

from ...common.replacement import replacing
from ..session import Progress, Session
from ..simulated_links import SimulatedLink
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
    """Writes results.md and figures/ in `folder`. Its results files let a stopped run carry on."""
    folder = Path(folder)
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    effort = QUICK if quick else FULL

    def session(links: list[SimulatedLink], own_seed: int, stage: str) -> Session:
        path = folder / f"{effort.name}{stage}.jsonl"
        return Session(links, own_seed, workers, scheduler, path, progress)

    results = measure(effort, session, seed)
    draw_all(results, folder / "figures")
    with replacing(folder / "results.md") as draft:
        draft.write_text(page(results), encoding="utf-8")
    return results
