# SPDX-License-Identifier: GPL-3.0-or-later
"""Our frames beside another station, heard as they are and behind a band-pass filter."""

import numpy as np
from faults import LEVEL, advised_db, air, db, sent, turn
from modem_helpers import Reception
from random_faults import keyed, modulated
from scipy import signal

EDGE = 0.68  # symbol rates from our carrier, where the filter's stop band begins


def band_passed(y, centre, sps):
    count, beta = signal.kaiserord(90, 2 * (EDGE - 0.62) / sps)
    taps = signal.firwin(count | 1, (EDGE + 0.62) / 2, window=("kaiser", beta), fs=sps)
    carrier = turn(1, centre / sps * np.arange(len(y)))
    return carrier * signal.oaconvolve(y / carrier, taps, "same")


def beside_a_neighbour(seed):
    """What is heard of three frames as they are, and behind the filter."""
    random = np.random.default_rng(seed)
    name = random.choice(["ladder-1.20", "ladder-4.36", "ladder-8.23", "ladder-5.39-2048"])
    sps = random.choice([2, 2.4, 4, 8])
    shift = random.choice([0, random.uniform(-1, 1) * (sps / 2 - 0.9)])
    centre = shift + random.uniform(-0.1, 0.1)
    y = air(sent(name, sps)[1], advised_db(name) + 1.2, centre, sps=sps)

    width = random.choice([0, 0.02, 0.2])
    distance = EDGE + 2 * width + 0.04
    distance += random.random() ** 3 * max(sps / 2 - distance, 0)
    other = modulated(len(y), min(width, 0.05 * sps) / sps, random)
    other = turn(other, (centre + random.choice([-1, 1]) * distance) / sps * np.arange(len(y)))
    on = int(sps * 10 ** random.uniform(1, 4.5))
    edge = int(sps * random.choice([0, 5, 40]))
    other *= keyed(len(y), on, int(on * random.uniform(1, 8)), edge, random)
    y = LEVEL * (y + db(random.choice([30, random.uniform(-15, 30)])) * other)
    return [Reception(z, sps=sps, shift=shift) for z in (y, band_passed(y, centre, sps))]
