# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling users what they should know, though it is no error."""

import logging


def printable(text: str) -> str:
    """With control characters spelt out, so that text from a file or the air stays text."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def note(message: str) -> None:
    logging.getLogger("gnuradio.voronoi").warning(printable(message))


def hertz(value: float) -> str:
    for factor, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if abs(value) >= factor:
            return f"{value / factor:.10g} {unit}"
    return f"{value:.10g} Hz"
