# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's function as a channel."""

import contextlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .channel import Channel, Observed, Samples, as_samples, generator, whole_seed

ChannelFunction = Callable[[Samples, float, np.random.Generator], Any]


@dataclass(frozen=True)
class Function(Channel):
    """`function(samples, snr_db, rng)` returns the received samples, or those and their SNRs in dB.

    It adds its own noise, and draws all that is random from `rng`. `name` stands for it in results.
    """

    function: ChannelFunction
    name: str = ""

    def __post_init__(self) -> None:
        try:
            with contextlib.suppress(ValueError):  # a compiled function shows no signature
                inspect.signature(self.function).bind(None, None, None)
        except TypeError:
            raise TypeError(
                f"a channel's function is called as {self._name()}(samples, snr_db, rng)"
            ) from None

    def _name(self) -> str:
        named = getattr(self.function, "func", self.function)  # within a partial
        return self.name or getattr(named, "__name__", type(named).__name__)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        result = self.function(as_samples(samples).copy(), snr_db, generator(whole_seed(seed)))
        is_pair = isinstance(result, tuple) and len(result) == 2
        received, told_db = result if is_pair else (result, snr_db)
        if np.asarray(received).dtype.kind != "c":
            kind = getattr(received, "dtype", type(received).__name__)
            raise ValueError(f"the channel {self._name()} must return complex samples, not {kind}")
        return as_samples(received), told_db
