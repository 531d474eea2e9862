# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling users what they should know, though it is no error."""

import logging

note = logging.getLogger("gnuradio.voronoi").warning


def hertz(value: float) -> str:
    for factor, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if abs(value) >= factor:
            return f"{value / factor:.10g} {unit}"
    return f"{value:.10g} Hz"
