# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes that fade."""

import dataclasses
import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gnuradio import gr

from .. import _native
from ..common.hier_block import HierBlock
from ..common.limits import whole_number
from .awgn import Awgn
from .channel import Channel, Observed, Samples, as_samples, generator, whole_seed
from .fading import equalized
from .paths import Paths, PathSettings, as_numbers, paths_of

_MAX_CARRIERS = 1 << 15


@dataclasses.dataclass(frozen=True)
class Multipath(PathSettings, Channel):
    """A named `profile`, paths that fade at `delays_s` with `powers_db`, or fixed `taps`.

    `apply` and `block` send a waveform through the echoes, and add noise. `observe` is another
    view of the same channel: it takes symbols, and gives what an ideal receiver of many carriers
    makes of them. The mean power is kept, and each seed is another draw.
    """

    carriers: int = 256  # for observe()

    def __post_init__(self) -> None:
        for name, kind in (("delays_s", float), ("powers_db", float), ("taps", complex)):
            object.__setattr__(self, name, as_numbers(name, getattr(self, name), kind))
        whole_number("carriers", self.carriers, 1, _MAX_CARRIERS)
        _ = self.paths

    @functools.cached_property
    def paths(self) -> Paths:
        return paths_of(self)

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        """The waveform after the echoes, as long as it was, with noise."""
        seed = whole_seed(seed)
        echoed = _native.multipath_channel.apply(as_samples(samples), self.paths.settings(), seed)
        return Awgn().apply(echoed, snr_db, seed)

    def block(self, snr_db: float, seed: int | None = None) -> "multipath_channel":
        return multipath_channel(self, snr_db, seed)

    def observe(
        self,
        samples: ArrayLike,
        snr_db: float,
        seed: int | None = None,
        frame_samples: int | None = None,
    ) -> Observed:
        """Symbols that fill the carriers in turn, each divided by its gain, and their SNRs.

        With `frame_samples`, each frame meets a draw of its own.
        """
        sent, seed = as_samples(samples), whole_seed(seed)
        size, seeds = len(sent), [seed]
        if frame_samples is not None:
            whole_number("frame_samples", frame_samples, 1, 1 << 40)
            size = min(frame_samples, size)
            seeds = generator(seed).integers(1 << 63, size=-(-len(sent) // frame_samples)).tolist()
        settings, turns = self.paths.settings(), self._turns
        starts = np.arange(0, size if self.paths.doppler_hz else 1, self.carriers, dtype=float)
        powers = np.empty((len(seeds), -(-size // self.carriers), self.carriers), np.float32)
        for frame, own_seed in zip(powers, seeds, strict=True):
            response = _native.multipath_gains(starts, settings, own_seed) @ turns
            frame[:] = response.real**2 + response.imag**2
        used = powers.reshape(len(seeds), powers.shape[1] * self.carriers)[:, :size]
        return equalized(sent, used.ravel()[: len(sent)], snr_db, seed)

    def capacity(self, snr_db: float) -> float:
        return self.paths.capacity(snr_db, self.paths.carriers_hz(self.carriers))

    def gains(self, positions: ArrayLike, seed: int) -> Samples:
        """The truth: a row of the paths' gains for each of these sample numbers."""
        places = np.ravel(np.asarray(positions, float))
        if not np.isfinite(places).all():
            raise ValueError("positions must be finite")
        return _native.multipath_gains(places, self.paths.settings(), whole_seed(seed))

    def response(self, positions: ArrayLike, frequencies_hz: ArrayLike, seed: int) -> Samples:
        """The truth: a row of the gains at these frequencies for each of these sample numbers."""
        return self.gains(positions, seed) @ self.paths.turns(frequencies_hz)

    @functools.cached_property
    def _turns(self) -> Samples:
        return self.paths.turns(self.paths.carriers_hz(self.carriers))


class multipath_channel(HierBlock):
    """`Multipath.apply` on a stream. All of its settings can change while it runs."""

    def __init__(self, multipath: Multipath, snr_db: float, seed: int | None = None) -> None:
        self.multipath, seed = multipath, whole_seed(seed)
        self._echoes = _native.multipath_channel(multipath.paths.settings(), seed)
        self._noise = Awgn().block(snr_db, seed)
        size = gr.sizeof_gr_complex
        super().__init__("multipath_channel", size, size, self._noise)
        self.connect(self, self._echoes, self._noise)

    def set(self, **settings: Any) -> None:
        multipath = dataclasses.replace(self.multipath, **settings)
        self._echoes.set(multipath.paths.settings())
        self.multipath = multipath

    def response(self, frequencies_hz: ArrayLike) -> Samples:
        """The true gains at these frequencies, now."""
        return as_samples(self._echoes.response(np.ravel(frequencies_hz).tolist()))

    def set_snr_db(self, snr_db: float) -> None:
        self._noise.set_snr_db(snr_db)

    def snr_db(self) -> float:
        return self._noise.snr_db()
