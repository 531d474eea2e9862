# SPDX-License-Identifier: GPL-3.0-or-later
"""95% confidence intervals. Frames are independent; the bits of a frame are not."""

from scipy import special

TAIL = 0.025


def binomial_interval(events: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's exact interval."""
    low = special.betaincinv(events, trials - events + 1, TAIL) if events else 0
    high = special.betaincinv(events + 1, trials - events, 1 - TAIL) if events < trials else 1
    return float(low), float(high)


def burst_interval(
    errors: int, squares: int, worst: int, frames: int, frame_bits: int
) -> tuple[float, float]:
    """For the BER, from the sum, the sum of squares and the largest of the frames' bit errors.

    The total is taken as gamma distributed, with the variance seen between frames. As in Fay and
    Feuer's interval for weighted counts, the upper end allows for one more frame like the worst,
    or worse still where few bursts have been seen.
    """
    if errors == 0:
        # Nothing is known of a failed frame, so it may lose half of its bits.
        return 0.0, binomial_interval(0, frames)[1] / 2
    if frames < 2:
        return 0.0, 1.0
    bits = frames * frame_bits
    between_frames = (frames * squares - errors**2) / (frames - 1)
    student = special.stdtrit(frames - 1, TAIL) / special.ndtri(TAIL)
    variance = max(between_frames * student**2, errors * (1 - errors / bits), 1e-9)
    bursts = errors**2 / variance
    burst = max(worst - errors / frames, 1) * (1 + 2 / max(bursts, 0.5))
    low = _gamma_quantile(errors, variance, TAIL)
    high = _gamma_quantile(errors + burst, variance + burst**2, 1 - TAIL)
    return low / bits, min(high / bits, 1.0)


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(special.gammaincinv(mean**2 / variance, probability) * variance / mean)
