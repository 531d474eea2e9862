# SPDX-License-Identifier: GPL-3.0-or-later
"""The kind "fading" beside the paper's BICM, which also has one code over all bits."""

from __future__ import annotations

from collections.abc import Callable

from ...schemes import catalog
from ..search import PAPER_BER, Search, Threshold
from ..session import Session
from ..simulated_links import SimulatedLink

# For each of the paper's sizes, the coarse constellations and code rates that come nearest to it.
_OPPONENTS = {
    6: {"e8-20": "4/5", "leech-60": "5/6", "trellis-5": "4/5"},
    8: {"e8-28": "5/6", "leech-84": "5/6", "trellis-7": "5/6"},
    10: {"e8-36": "5/6", "leech-108": "8/9", "trellis-9": "5/6"},
    12: {"e8-44": "8/9", "leech-132": "8/9", "trellis-11": "8/9"},
}
_PAPER_ITERATIONS = 50


def measure_shaping_first(
    precision_db: float, open_session: Callable[[list[SimulatedLink]], Session]
) -> dict[int, list[Threshold]]:
    """By the bits a symbol of the paper's constellations."""
    links = {
        bits: [
            SimulatedLink(
                catalog.scheme(f"{coarse}-fading", code_rates=rate, iterations=_PAPER_ITERATIONS)
            )
            for coarse, rate in opponents.items()
        ]
        for bits, opponents in _OPPONENTS.items()
    }
    with open_session([link for row in links.values() for link in row]) as session:
        return {
            bits: session.search(
                [Search(link, "ber", PAPER_BER, precision_db).run() for link in row]
            )
            for bits, row in links.items()
        }
