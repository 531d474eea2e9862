# SPDX-License-Identifier: GPL-3.0-or-later
"""The one search of these scripts."""


def threshold(fails, below_db, span_db=1.6, steps=6):
    """The SNR above which `fails(snr_db)` is false, to within span_db / 2^(steps + 1)."""
    low, high = below_db, below_db + span_db
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if fails(middle) else (low, middle)
    return (low + high) / 2


def least_tenth(fails, below_db, steps):
    """The first tenth of a decibel that works, among the 2^steps above `below_db`."""
    return round(
        threshold(lambda db: fails(round(db, 1)), below_db, 2**steps / 10, steps) + 0.05, 1
    )
