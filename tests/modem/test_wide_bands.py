# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM in bands that hold many of the channel's fades."""

import numpy as np
import pytest
from modem_helpers import Reception, modulate, random_bytes, with_noise

from gnuradio import voronoi


@pytest.mark.parametrize("bandwidth", [10e6, 20e6])
def test_the_ripple_of_a_channel_hides_no_preamble(bandwidth):
    path = voronoi.profile("multipath", bandwidth)
    data = random_bytes(40_000)
    sent = modulate(data, "fading-2.90-8192", profile=path, frame_symbols=8192)
    for random in map(np.random.default_rng, range(4)):
        delays = np.arange(int(2.5e-6 * 2 * bandwidth))
        taps = random.normal(size=(len(delays), 2)) @ [1, 1j] * np.exp(-8 * delays / len(delays))
        echoed = np.convolve(sent, taps / np.linalg.norm(taps))
        heard = Reception(with_noise(echoed, 25), profile=path)
        assert heard.data == data and not heard.status.overall_failure
