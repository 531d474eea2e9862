# SPDX-License-Identifier: GPL-3.0-or-later
"""How many random recordings arrive when `receive` is told nothing."""

import tempfile
from collections import Counter

from unknown_signals import PROFILES, advice_in, draw, receive


def measure_finding(seeds=range(2000, 2200)):
    """At 6 dB in the band. Those that arrive are received again with the advised flags."""
    drawn, arrived, followed = Counter(), Counter(), 0
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            recording = draw(seed, folder)
            has_arrived, said = receive(recording)
            drawn[name := PROFILES[seed % len(PROFILES)]] += 1
            arrived[name] += has_arrived
            if has_arrived:
                followed += receive(recording, *advice_in(said))[0]
            else:
                print(f"lost: {recording.description}", flush=True)
    for name in PROFILES:
        print(f"{name}: {arrived[name]} of {drawn[name]}")
    print(f"{arrived.total()} of {len(seeds)} arrived, and {followed} with the advised flags")
