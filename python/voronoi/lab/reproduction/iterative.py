# SPDX-License-Identifier: GPL-3.0-or-later
"""What iterative demapping gains, and whether it has an error floor."""

from __future__ import annotations

import math
from collections.abc import Callable

from ...schemes import catalog
from ..counts import Point
from ..session import Request, Session, Task
from ..simulated_links import SimulatedLink

# Each Gray scheme, and QAM at the same rate with the same code.
OPPONENTS = {
    **{f"e8-{4 * bits}-gray": f"qam-{2**bits}-gray" for bits in (6, 8, 10, 12)},
    "bw16-92-gray": "tdhq-92-gray",
    **{f"leech-{12 * bits}-gray": f"qam-{2**bits}-gray" for bits in (6, 8, 10, 12)},
}
_FLOOR_SNRS_DB = {"e8-24-gray": 17.95, "e8-32-gray": 23.65}


def _long_run(link: SimulatedLink, snr_db: float, bits: int) -> Task[Point]:
    (point,) = yield [Request(link, snr_db, math.ceil(bits / 8 / link.payload_bytes))]
    return point


def measure_floors(
    bits: int, open_session: Callable[[list[SimulatedLink]], Session]
) -> list[Point]:
    snrs = {SimulatedLink(catalog.scheme(name)): db for name, db in _FLOOR_SNRS_DB.items()}
    with open_session(list(snrs)) as session:
        return session.search([_long_run(link, snr_db, bits) for link, snr_db in snrs.items()])
