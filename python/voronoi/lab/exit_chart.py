# SPDX-License-Identifier: GPL-3.0-or-later
"""Extrinsic information transfer (EXIT) curves of a BICM receiver's demapper and decoder."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._native import Code
from ..channels import Awgn
from ..common.limits import whole_number
from ..common.snr_lists import Snrs, parse_snrs
from ..schemes.catalog import AnyScheme, as_scheme
from ..schemes.design import Scheme
from .information import DEFAULT_SAMPLES, MAX_SAMPLES
from .posterior import Reals

_CHUNK_SAMPLES = 4096
# The fast decoder's steps and limit. Rounding to them would otherwise count as its own output.
_STEPS_PER_NAT, _LARGEST_LLR = 6, 21


@dataclass(frozen=True)
class ExitCurve:
    """The information, from 0 to 1, that a bit's LLR has on its way in and on its way out."""

    name: str  # of the scheme, or of the code
    snr_db: float | None  # None for a code
    prior: list[float]
    extrinsic: list[float]


def _information(llrs: NDArray[Any], signs: Reals) -> float:
    return 1 - float(np.logaddexp(0, -signs * llrs).mean()) / math.log(2)


def _gaussian_llrs(signs: Reals, noise: Reals, information: float) -> Reals:
    """True LLRs with this much information: their mean is half of their variance."""
    deviations = np.linspace(0, 12, 241)[:, None]
    nodes, weights = special.roots_hermitenorm(60)
    doubt = np.logaddexp(0, -deviations * (deviations / 2 + nodes)) @ weights / weights.sum()
    deviation = np.interp(information, 1 - doubt / math.log(2), deviations[:, 0])
    return np.asarray(deviation * (deviation / 2 * signs + noise))


def _demapper_curve(scheme: Scheme, snr_db: float, samples: int, seed: int) -> ExitCurve:
    points, rng = scheme.constellation, np.random.default_rng(seed)
    prior, chunks = np.linspace(0, 1, 11), []
    for _ in range(math.ceil(samples / _CHUNK_SAMPLES)):
        bits = rng.integers(0, 2, (_CHUNK_SAMPLES // points.dimension * 2, points.bits), np.uint8)
        received = Awgn().apply(scheme.labeling.modulate(bits), snr_db, int(rng.integers(2**63)))
        signs, noise = np.where(bits, 1.0, -1.0), rng.standard_normal(bits.shape)
        llrs = (scheme.llr(received, snr_db, priors=_gaussian_llrs(signs, noise, i)) for i in prior)
        chunks.append([_information(own, signs) for own in llrs])
    return ExitCurve(scheme.name, snr_db, prior.tolist(), np.mean(chunks, axis=0).tolist())


def _code_curve(code: Code, coded_bits: int, seed: int) -> ExitCurve:
    """Its points crowd just above the rate, where the curve leaps."""
    rng, rate = np.random.default_rng(seed), code.information_bits / code.length
    near = rate + math.sqrt(rate * (1 - rate)) * np.linspace(-0.1, 0.25, 22)
    prior, rounds = np.union1d(np.linspace(0, 1, 21), near.clip(0, 1)), []
    words = max(2**16 // code.length, 1)
    for _ in range(math.ceil(coded_bits / words / code.length)):
        signs = 2.0 * code.encode(rng.integers(0, 2, (words, code.information_bits))) - 1
        noise, row = rng.standard_normal(signs.shape), []
        for information in prior:
            llrs = _gaussian_llrs(signs, noise, information).clip(-_LARGEST_LLR, _LARGEST_LLR)
            llrs = np.round(llrs * _STEPS_PER_NAT) / _STEPS_PER_NAT
            row.append(max(_information(code.decode(llrs, soft=True)[4] - llrs, signs), 0))
        rounds.append(row)
    return ExitCurve(code.name, None, prior.tolist(), np.mean(rounds, axis=0).tolist())


def exit_curves(
    scheme: AnyScheme | str, snrs: Snrs, *, samples: int = DEFAULT_SAMPLES, seed: int = 0
) -> list[ExitCurve]:
    """A Gray scheme's demapper at each SNR, and then its code, from about `samples` samples.

    The LLRs that go in are Gaussian. Iterative demapping works where the demapper's curve lies
    above the code's, with the code's axes swapped.
    """
    samples = whole_number("samples", samples, 1, MAX_SAMPLES)
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    snrs, scheme = parse_snrs(snrs), as_scheme(scheme)
    code = scheme.codes[0]
    if scheme.labeling.kind != "gray" or code.lays_out_labels:
        raise ValueError(f"EXIT curves are for the kind 'gray', which {scheme.name} is not")
    curves = [_demapper_curve(scheme, snr_db, samples, seed) for snr_db in snrs]
    if code.is_uncoded:
        return curves
    return [
        *curves,
        _code_curve(code, samples * scheme.coded_bits(0) // scheme.frame_samples, seed),
    ]
