# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to LLRs, to hard decisions, and through the multistage decoder."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._native import Constellation, Labeling, Scheme, interleaver_order
from .arrays import Bits, Integers, Reals, Samples
from .extrinsic import extrinsic_llrs
from .labels import add_level, f, f_inverse, gray_fields
from .likelihoods import level_llrs
from .points import closest, to_grid, w

# On the grid. Single-precision samples are no cleaner than this.
_LEAST_NOISE = 1e-6
_LEAST_MEASURED_NOISE = 1e-10
# That of the lowest SNR. Such a sample tells nothing, whatever its value.
_ERASING_NOISE = 0.9999e5
# With less, shrinking by energy is worth under 0.01 dB.
_LEAST_NOISE_FOR_SHELLS = 2e-3


def observe(labels: Labeling, samples: Samples, snr_db: float, mode: str) -> tuple[Reals, float]:
    """y on the grid and its noise power. The best mode scales a shaped signal by Es / (Es + N)."""
    points = labels.constellation
    noise = 10 ** (-snr_db / 10)
    if noise > _ERASING_NOISE:
        return to_grid(points, np.zeros_like(samples)), noise / points.scale**2
    gain = 1 / (1 + noise) if mode == "best" and points.wraps else 1.0
    on_grid = max(gain * noise / points.scale**2, _LEAST_NOISE)
    if gain < 1 and noise > _LEAST_NOISE_FOR_SHELLS and not points.shapes_whole_frames:
        return to_grid(points, shrink_by_energy(points, samples, noise)), on_grid
    return to_grid(points, samples, gain), on_grid


def shrink_by_energy(points: Constellation, samples: Samples, noise: float) -> Samples:
    """Each symbol times a gain that falls with its energy p = |y|², for the least squared error.

    For Gaussian points the slope would be zero. It follows from the moments of p by Stein's lemma.
    """
    half = points.dimension / 2
    own_variance, own_skew = points.energy_spread * points.scale ** np.array([4, 6])
    mean = half * (1 + noise)
    variance = own_variance + half * noise * (2 + noise)
    skew = own_skew + 6 * noise * own_variance + half * noise**2 * (6 + 2 * noise)
    slope = noise * (mean - half * variance / mean) / (skew + variance * (mean - variance / mean))
    y = np.ascontiguousarray(samples, np.complex64).view(np.float32).reshape(-1, points.dimension)
    with np.errstate(all="ignore"):
        p = np.sum(y**2, axis=1, keepdims=True)
        gain = np.clip(1 / (1 + noise) - slope * (p - mean - variance / mean), 0, 1)
        shrunk: Samples = (gain * y).astype(np.float32).ravel().view(np.complex64)
    return shrunk


def _mean_cosine(labels: Labeling, samples: Samples, coset: Integers | int, planes: int) -> float:
    """Noise of power N gives E cos(2 pi (y - coset) / period) = exp(-N (pi / period)^2)."""
    y = to_grid(labels.constellation, samples)
    return float(np.cos(2 * np.pi * (y - coset) / 2**planes).mean())


def estimate_snr_db(labels: Labeling, samples: Samples, needed_db: float | None = None) -> float:
    """An SNR to decode with, from how closely y keeps to the grid. It is an upper bound if none."""
    mean_cosine = _mean_cosine(labels, samples, 0, 0)
    usable = 2 / math.sqrt(2 * len(samples))
    if needed_db is not None:
        # What the scheme needs, unless even a cautious estimate is better.
        if (cautious := mean_cosine - usable) <= usable:
            return needed_db
        return max(
            needed_db,
            -10 * math.log10(-math.log(cautious) * (labels.constellation.scale / np.pi) ** 2),
        )
    on_grid = -math.log(max(mean_cosine, usable)) / np.pi**2
    noise = max(on_grid, _LEAST_NOISE) * labels.constellation.scale**2
    if mean_cosine < usable:
        # No grid is left to see, but the power above the signal's is noise.
        power = np.fmin(np.abs(samples.astype(complex)) ** 2, 1e5).mean()
        noise = max(noise, power - 1 - 2 * usable)
    return -10 * math.log10(noise)


def measure_snr_db(labels: Labeling, samples: Samples, coset: Integers, planes: int) -> float:
    """An SNR to report, given the low `planes` of `coset`. NaN if the noise hides that grid."""
    mean_cosine = _mean_cosine(labels, samples, coset, planes)
    if mean_cosine <= 4 / math.sqrt(2 * len(samples)):
        return math.nan
    noise = -math.log(mean_cosine) * (2**planes * labels.constellation.scale / np.pi) ** 2
    return -10 * math.log10(max(noise, _LEAST_MEASURED_NOISE))


def decide(labels: Labeling, level: int, y: Reals, coset: Integers) -> Integers:
    """The label vector of the nearest point that agrees with the levels below `level`: (37)."""
    spacing = 1 if level == 0 else gray_fields(labels, level)[0]
    return w(labels, closest(labels.constellation, y, coset, spacing))


@dataclass
class Frame:
    information: list[Bits]  # of each active level
    iterations: int = 0
    converged: bool = True
    snr_db: float = math.nan


def decode_frame(scheme: Scheme, samples: Samples, snr_db: float | None, mode: str) -> Frame:
    """Decodes the levels in turn, each in the coset that the earlier ones chose: Fig. 3."""
    labels = scheme.labeling
    least_db = scheme.gaussian_snr_db
    assumed = estimate_snr_db(labels, samples, least_db) if snr_db is None else snr_db
    y, noise = observe(labels, samples, assumed, mode)
    coset = f(labels, [], len(y))
    frame = Frame([])
    first_plain = _first_plain_level(scheme)
    for level, code in enumerate(scheme.codes[:first_plain]):
        if code.is_frozen:
            words = np.zeros(scheme.coded_bits(level), np.uint8)
        elif code.wants_soft_input or not labels.is_top(level):
            llrs = level_llrs(scheme, level, y, coset, noise, mode)
            capacity = math.log2(1 + scheme.constellation.scale**-2 / noise)
            again = mode == "best" and scheme.is_interleaved(level) and capacity >= scheme.rate
            demap = _word_demapper(scheme, y, noise) if again else None
            words = _decode_level(scheme, level, llrs, mode, frame, demap)
        else:
            signs = 2.0 * f_inverse(labels, level, decide(labels, level, y, coset)) - 1
            words = _decode_level(scheme, level, signs, mode, frame)
        if not labels.is_top(level):
            coset = add_level(labels, level, coset, words.reshape(len(y), -1))

    if plain := range(first_plain, len(scheme.codes)):
        coset = decide(labels, first_plain, y, coset)
        frame.information += [f_inverse(labels, level, coset).ravel() for level in plain]
    planes = _decoded_planes(scheme) if frame.converged else 0
    frame.snr_db = measure_snr_db(labels, samples, coset, planes)
    if frame.converged and scheme.codes[0].lays_out_labels:
        # Its code vouches for the whole points, and its grid is hidden in the noise.
        noise = np.mean(np.abs(samples - labels.modulate(words.reshape(len(y), -1))) ** 2)
        frame.snr_db = -10 * math.log10(max(noise, _LEAST_MEASURED_NOISE))
    return frame


def _decoded_planes(scheme: Scheme) -> int:
    """The low planes that codes vouch for."""
    planes = 0
    for level, code in enumerate(scheme.codes):
        planes = scheme.labeling.planes_below(level) or planes
        if code.is_uncoded:
            return planes
    return scheme.labeling.planes


def _first_plain_level(scheme: Scheme) -> int:
    """From this level up nothing is coded, and one nearest point gives all the bits."""
    levels = len(scheme.codes)
    for level in range(levels):
        is_plain = all(code.is_uncoded for code in scheme.codes[level:])
        if is_plain and scheme.labeling.planes_below(level) is not None:
            return level
    return levels


_Demapper = Callable[[int, Reals], Reals]


def _word_demapper(scheme: Scheme, y: Reals, noise: float) -> _Demapper:
    """A stuck decoder calls this with a word's number and extrinsic LLRs, for its new input."""
    length, bits = scheme.codes[0].length, scheme.constellation.bits
    order = interleaver_order(length)

    def demap(index: int, extrinsic: Reals) -> Reals:
        word = slice(index * length, (index + 1) * length)
        priors, llrs = np.zeros((2, len(y), bits))
        priors.reshape(-1)[word] = extrinsic[order]
        own = slice(word.start // bits, -(-word.stop // bits))
        if scheme.constellation.shapes_whole_frames:
            own = slice(None)
        llrs[own] = extrinsic_llrs(
            scheme.labeling, y[own], np.zeros_like(y[own], np.int64), noise, priors[own]
        )
        return np.asarray(llrs.reshape(-1)[word][np.argsort(order)])

    return demap


def _decode_level(
    scheme: Scheme, level: int, llrs: Reals, mode: str, frame: Frame, demap: _Demapper | None = None
) -> Bits:
    """Adds a level to the frame, and returns its codewords for the next stage."""
    code = scheme.codes[level]
    llrs = llrs.reshape(-1, code.length)
    if scheme.is_interleaved(level):
        llrs = llrs[:, np.argsort(interleaver_order(code.length))]
    schedule = "flooding" if mode == "paper" else "layered"
    information, words, iterations, converged = code.decode(llrs, schedule, demap=demap)
    frame.information.append(information.ravel())
    frame.iterations += int(iterations.mean() + 0.5)
    frame.converged &= bool(converged.all())
    return code.encode(information) if mode == "paper" else words
