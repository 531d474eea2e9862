# SPDX-License-Identifier: GPL-3.0-or-later
"""A callsign in the international Morse code."""

import re

import numpy as np
from numpy.typing import NDArray

# 20 words a minute, the most that some licences allow for automatic identification.
_DOT_SECONDS = 0.06
_MOST_CHARACTERS = 20

_LETTERS = (
    ".- -... -.-. -.. . ..-. --. .... .. .--- -.- .-.. -- -. --- .--. --.- .-. ... - ..- ...- .-- "
    "-..- -.-- --.."
)
_DIGITS = "----- .---- ..--- ...-- ....- ..... -.... --... ---.. ----."
_CODES = dict(
    zip(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-",
        f"{_LETTERS} {_DIGITS} -..-. -....-".split(),
        strict=True,
    )
)


def check_callsign(text: str) -> None:
    if not re.fullmatch(f"[A-Za-z0-9/-]{{1,{_MOST_CHARACTERS}}}", text):
        raise ValueError(
            f"a callsign has up to {_MOST_CHARACTERS} letters, digits, / and -, unlike {text!r:.40}"
        )


def keyed(callsign: str, rate: float) -> NDArray[np.bool_]:
    """Whether the tone is on, at each sample. A pause comes first."""
    letters = (
        _CODES[letter].replace("-", "1110").replace(".", "10") for letter in callsign.upper()
    )
    dots = np.array([dot == "1" for dot in "000" + "00".join(letters)])
    return dots.repeat(round(_DOT_SECONDS * rate))
