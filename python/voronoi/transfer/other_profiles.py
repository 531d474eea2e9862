# SPDX-License-Identifier: GPL-3.0-or-later
"""When no frame was found: whether the samples hold those of another profile."""

import contextlib
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..endpoints.bridges import IteratorSource, run_chain
from ..endpoints.sample_io import Samples
from ..modem.blocks import modem_rx
from ..modem.profiles import NAMES, VOICE_NAMES, Profile
from ..modem.resampling import Resampling
from ..modem.symbol_rate import choose_timing

# At up to 6 samples a symbol, that holds the head of one of the longest usual frames.
_KEPT_SAMPLES = 1 << 20


class Excerpt:
    """The loudest stretch of the samples that pass, until `is_needed` is cleared."""

    def __init__(self) -> None:
        self.is_needed = True
        self._recent: deque[tuple[Samples, float]] = deque()
        self._count, self._energy, self._best_energy = 0, 0.0, 0.0
        self._best: list[Samples] = []

    def passing(self, pieces: Iterator[Samples]) -> Iterator[Samples]:
        for piece in pieces:
            if not self.is_needed:
                self._recent.clear()
                self._best.clear()
            elif len(piece):
                self._add(piece.copy())  # a reader may fill its buffer again
            yield piece

    def _add(self, piece: Samples) -> None:
        with np.errstate(all="ignore"):
            energy = float(np.nan_to_num(piece[::16].var(), posinf=0)) * len(piece)
        self._recent.append((piece, energy))
        self._count, self._energy = self._count + len(piece), self._energy + energy
        if self._count <= _KEPT_SAMPLES:
            self._best.append(piece)
            self._best_energy = self._energy
            return
        while self._count - len(self._recent[0][0]) >= _KEPT_SAMPLES:
            old, energy = self._recent.popleft()
            self._count, self._energy = self._count - len(old), self._energy - energy
        # The first stretch of a signal has a head at any rate, so a later one must be louder.
        if self._energy > 1.25 * self._best_energy:
            self._best, self._best_energy = [own for own, _ in self._recent], self._energy

    def has_frames(self, band: Resampling) -> bool:
        modem = modem_rx(band.modem_sps, shift=band.modem_shift, profile=band.profile)
        modem.set_log_level("error")
        source = IteratorSource(iter(self._best), np.complex64)
        run_chain([source, *band.down(), modem], lambda: True)
        return modem.status().frames_received + modem.status().frames_failed > 0


def other_profile(excerpt: Excerpt, tried: Resampling, rate: float | None, is_audio: bool) -> str:
    """Advice, if a header can be read with a named profile or with none."""
    names = VOICE_NAMES if is_audio else (None, *NAMES)
    failed = {tried}
    # First with the width that was given, and then with each profile's own.
    for sps in (None,) if is_audio else (tried.sps, None):
        for name in names:
            with contextlib.suppress(ValueError):
                path, own_sps = choose_timing(Profile(name) if name else None, sps, None, rate)
                band = Resampling(own_sps, tried.shift * own_sps / tried.sps, path)
                if band not in failed and excerpt.has_frames(band):
                    return _advice(tried, band)
                failed.add(band)
    return ""


def _advice(tried: Resampling, found: Resampling) -> str:
    if path := found.profile:
        width = f" --bandwidth {path.bandwidth_hz:.9g}" if path.bandwidth_hz else ""
        return f"no signal has this profile: give --profile {path.name}{width}"
    sps = f"give --sps {found.sps:g}"
    if tried.profile is None:
        return f"no signal has {tried.sps:g} samples a symbol: {sps}"
    return f"no signal has this profile: leave out --profile and {sps}"
