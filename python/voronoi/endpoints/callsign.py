# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's callsign in the international Morse code, and when it is due."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from .clock import Clock

# Most licences want the callsign every ten minutes, and it waits for the end of a burst.
DUE_SECONDS = 480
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


def _dots(callsign: str) -> NDArray[np.bool_]:
    """Whether the tone is on, in each. A pause comes first."""
    letters = (
        _CODES[letter].replace("-", "1110").replace(".", "10") for letter in callsign.upper()
    )
    return np.array([dot == "1" for dot in "000" + "00".join(letters)])


def morse_seconds(callsign: str | None) -> float:
    return len(_dots(callsign)) * _DOT_SECONDS if callsign else 0


class Callsign:
    """A writer's. It is due after the first burst, and then after one every eight minutes."""

    is_owed = False  # something has gone out since it last did

    def __init__(self, text: str, clock: Clock) -> None:
        self._text, self._clock = text, clock
        self._sent_at = -math.inf

    def is_due(self) -> bool:
        return self.is_owed and self._clock.now() - self._sent_at > DUE_SECONDS

    def note_sent(self) -> None:
        self.is_owed, self._sent_at = False, self._clock.now()

    def keyed(self, rate: float) -> NDArray[np.bool_]:
        """Whether the tone is on, at each sample."""
        return _dots(self._text).repeat(round(_DOT_SECONDS * rate))
