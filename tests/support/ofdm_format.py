# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/ofdm-format.md in NumPy, sharing no code with the modem."""

import itertools
import math

import numpy as np
from wire_format import header_pairs, qpsk, random_bytes


def known_pairs(count):
    return random_bytes(0x4F46444D, count) >> 6


def interleaver_step(cells):
    return next(g for g in itertools.count(2584 * cells // 4181) if math.gcd(g, cells) == 1)


class Format:
    def __init__(self, bandwidth, delay, doppler):
        self.echo = echo = 2 * math.ceil((delay * bandwidth + 0.75) / 2)
        shift = max(doppler / bandwidth, 2e-6)
        counts = [m << k for k in range(2, 12) for m in (4, 5, 6) if 4.4 * echo <= m << k <= 8192]
        self.spacings = n = min(counts, key=lambda n: 6 * (echo + 3) / n + 600 * (n * shift) ** 2)
        self.carriers = n - 3
        self.over_carriers = max(
            s for s in (2, 4, 8) if 2.2 * s * echo / n <= 1 and (s < 8 or n >= 32)
        )
        self.over_symbols = max(
            t for t in (1, 2, 4) if 4.4 * t * doppler * (n + echo) / bandwidth <= 1
        )

    def section(self, least, s, t, fill):
        """`fill` gives the data from the number of its cells and of the pilots."""
        teeth = np.arange((self.carriers - 1) % s // 2, self.carriers, s)
        rounds = -(-least // (t * self.carriers - len(teeth)))
        grid = np.zeros((rounds * t, self.carriers), complex)
        rows = np.add.outer(t * np.arange(rounds), np.arange(len(teeth)) % t)
        grid[rows, teeth] = qpsk(known_pairs(rows.size)).reshape(rows.shape)
        grid[grid == 0] = fill(grid.size - rows.size, rows.size)
        size, prefix = self.spacings * 3 // 2, self.echo * 3 // 2
        bins = np.arange(self.carriers) - self.carriers // 2
        waves = np.exp(2j * np.pi * np.outer(bins, np.arange(-prefix, size)) / size)
        return grid @ waves / np.sqrt(self.carriers)

    def head(self, header, length, is_closing):
        samples = max(self.spacings, 128) * 3 // 2
        times = np.arange(samples) - (samples - 1) / 2
        chirp = np.exp(1j * np.pi * self.carriers * times**2 / (1.5 * self.spacings * samples))
        chirp *= np.sqrt(2.5) if length >= 3 else 1

        def fill(cells, _):
            return np.roll(qpsk(header_pairs(header, cells)), -23 * (2 * length + is_closing))

        symbols = self.section(166 << length, min(4, self.over_carriers), 1, fill)
        return np.concatenate([chirp, chirp.conj(), symbols.ravel()])

    def frame(self, header, points, pilot_period, length):
        def fill(cells, pilots):
            spare = qpsk(known_pairs(pilots + cells - len(points))[pilots:])
            return np.append(points, spare)[np.arange(cells) * interleaver_step(cells) % cells]

        s = min(self.over_carriers, pilot_period)
        symbols = self.section(len(points), s, min(pilot_period // s, self.over_symbols), fill)
        least_points, least_symbols = (4096, 32) if length >= 3 else (8192, 64)
        has_closing = len(points) >= least_points and len(symbols) >= least_symbols
        closing = self.head(header, length, True) if has_closing else []
        parts = self.head(header, length, False), symbols.ravel(), closing
        return np.pad(np.concatenate(parts), (self.spacings // 2 + 16) * 3 // 2)
