# SPDX-License-Identifier: GPL-3.0-or-later
"""3GPP's and CCIR's fading channels in NumPy, apart from the product's own model."""

import numpy as np
from scipy import fft

# Delays in microseconds, and powers in dB.
PATHS = {
    "epa": ([0, 0.03, 0.07, 0.09, 0.11, 0.19, 0.41], [0, -1, -2, -3, -8, -17.2, -20.8]),
    "eva": (
        [0, 0.03, 0.15, 0.31, 0.37, 0.71, 1.09, 1.73, 2.51],
        [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9],
    ),
    "etu": ([0, 0.05, 0.12, 0.2, 0.23, 0.5, 1.6, 2.3, 5], [-1, -1, -1, 0, 0, 0, -3, -5, -7]),
    "hf-good": ([0, 500], [0, 0]),
    "hf-poor": ([0, 2000], [0, 0]),
}
_RAYS = 48
_KNOTS_A_PERIOD = 64
_TAPS = 24  # of a fractional delay, beside the paths' own spread


def _gains(times, doppler_hz, is_gaussian, random):
    if is_gaussian:
        shifts = random.normal(0, doppler_hz / 2, _RAYS)
    else:
        shifts = doppler_hz * np.cos(2 * np.pi * random.random(_RAYS))
    # Each time is a coarse one plus a fine one, so the sum over the rays is a matrix product.
    coarse = np.exp(2j * np.pi * (np.outer(times[::256], shifts) + random.random(_RAYS)))
    fine = np.exp(2j * np.pi * np.outer(shifts, times[:256]))
    return (coarse @ fine).ravel()[: len(times)] / np.sqrt(_RAYS)


def faded(samples, name, doppler_hz, rate, random):
    """With a mean gain of 1 over all draws. The channel is linear in time between its knots."""
    delays, levels_db = map(np.array, PATHS[name])
    powers = 10 ** (levels_db / 10)
    step = 1 << min(int(np.log2(rate / doppler_hz / _KNOTS_A_PERIOD)), 12)
    rows = len(samples) // step + 2
    times = np.arange(rows) * step / rate
    gains = np.stack([_gains(times, doppler_hz, "hf" in name, random) for _ in powers], 1)
    lags = np.arange(int(delays[-1] * 1e-6 * rate) + _TAPS) - _TAPS // 2
    offsets = lags - delays[:, None] * 1e-6 * rate
    pulses = np.sinc(offsets) * np.cos(np.pi * (offsets / _TAPS).clip(-0.5, 0.5)) ** 2
    taps = (gains * np.sqrt(powers / powers.sum()) @ pulses).astype(np.complex64)

    padded = np.pad(samples.astype(np.complex64), (step, rows * step - len(samples)))
    pieces = np.lib.stride_tricks.sliding_window_view(padded, 2 * step)[::step]
    slope = (1 - abs(np.arange(2 * step) / step - 1)).astype(np.float32)
    size = step * fft.next_fast_len(3 + len(lags) // step)
    echoed = fft.ifft(fft.fft(pieces * slope, size) * fft.fft(taps, size))
    result = np.zeros((rows + size // step, step), np.complex64)
    for part in range(size // step):
        result[part : part + rows] += echoed[:, part * step : (part + 1) * step]
    return result.ravel()[step + _TAPS // 2 :][: len(samples)]
