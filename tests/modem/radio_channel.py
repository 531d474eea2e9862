"""Everything that lies between two radios, in NumPy."""

import numpy as np
import scipy.fft
from modem_helpers import noise

SPS = 2
SIGNAL_POWER = 10**-1.2  # at the default back-off
PHASE_WALK = 1e-3  # radians rms a symbol
_CLOCK_PERIOD = 20_000  # one sample more or less in this many is 50 ppm


def quantize(samples, bits=12):
    steps = np.float32(2 ** (bits - 1))
    parts = np.rint(samples.view(np.float32) * steps).clip(-steps, steps - 1)
    return (parts / steps).view(np.complex64)


def impair(samples, snr_db, *, echo=False, sign=1, adc_gain_db=0, gain_db=0, seed=0):
    """12-bit converters, a delay, a 50 ppm clock error, a 2% carrier offset, phase noise and DC.

    Noise comes before and after the signal. `adc_gain_db` acts before the receiver's converter,
    and `gain_db` after it. `sign` is that of the clock's and the carrier's errors.
    """
    random = np.random.default_rng(seed)
    periods = scipy.fft.next_fast_len(len(samples) // _CLOCK_PERIOD + 4)
    spectrum = scipy.fft.fft(quantize(samples), periods * _CLOCK_PERIOD)
    frequency = scipy.fft.fftfreq(len(spectrum))
    spectrum *= _turn(-frequency * random.uniform(10_000, 30_000))
    if echo:
        spectrum *= 1 + 10 ** (-15 / 20) * _turn(random.random() - frequency * 2.7 * SPS)

    # The signal leaves the band's edge empty, so adding or removing bins there resamples exactly.
    edge = len(spectrum) // 2
    spectrum = np.concatenate(
        [spectrum[: edge - periods], np.zeros((1 + sign) * periods, np.complex64), spectrum[edge:]]
    )
    received = scipy.fft.ifft(spectrum, overwrite_x=True)

    steps = random.normal(sign * 0.02 / SPS, PHASE_WALK / np.sqrt(SPS) / (2 * np.pi), len(received))
    received *= _turn(random.random() + np.cumsum(steps))
    received += noise(len(received), SIGNAL_POWER * SPS * 10 ** (-snr_db / 10), seed)
    received = received * np.float32(10 ** (adc_gain_db / 20)) + np.complex64(0.01 - 0.02j)
    return quantize(received) * np.float32(10 ** (gain_db / 20))


def _turn(cycles):
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    result = np.empty(len(angle), np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result
