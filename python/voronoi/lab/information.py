# SPDX-License-Identifier: GPL-3.0-or-later
"""Information rates on the Gaussian channel, and the code rates that they suggest."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._native import Labeling, dvbs2_rates
from ..channels import Awgn
from ..common.limits import whole_number
from ..common.snr_lists import Snrs, parse_snrs
from ..schemes.catalog import AnyScheme, as_any_scheme
from ..schemes.design import Scheme, labeling
from ..schemes.pas import Pas
from .geometry import carried_bits
from .posterior import Draws, Reals, draw
from .search import PAPER_BER
from .snr import capacity

DEFAULT_SAMPLES = 16384
MAX_SAMPLES = 10**8

_DRAWS = 128
_CHUNK_VALUES = 2048  # coordinates at a time, each with all of its draws

Bits = NDArray[np.uint8]


def _entropy(probability: Any) -> Any:
    return (special.entr(probability) + special.entr(1 - probability)) / math.log(2)


@dataclass(frozen=True)
class Rates:
    """Rates at one SNR, in bits a symbol unless said otherwise."""

    scheme: str
    snr_db: float
    mutual_information: float
    bicm_rate: float  # with Gray labels on the same constellation
    multilevel_rate: float  # with these labels, a level at a time
    bit_rates: list[list[float]]  # I(bit; Y | earlier levels), from 0 to 1, for each level
    standard_errors: list[float]  # of the three sums above
    is_lower_bound: bool  # what a receiver achieves: for a trellis, a prior or measured samples

    @property
    def capacity(self) -> float:
        return capacity(self.snr_db)

    @property
    def gmi(self) -> float:
        """The generalized mutual information, which is the BICM rate."""
        return self.bicm_rate

    @property
    def level_rates(self) -> list[float]:
        """The highest code rate that each level can have."""
        return [sum(bits) / len(bits) for bits in self.bit_rates]

    def code_rates(self, frame: str = "normal") -> list[str]:
        """The capacity rule: for each level the highest DVB-S2 rate that it carries, or "0".

        A level is left uncoded, "1", if it loses less than errors at a BER of 1.81e-3 would.
        """
        names = sorted(["0", *dvbs2_rates(frame)], key=Fraction, reverse=True)
        return [
            "1"
            if rate >= 1 - _entropy(PAPER_BER)
            else next(name for name in names if Fraction(name) <= rate)
            for rate in self.level_rates
        ]

    def as_dict(self, frame: str = "normal") -> dict[str, Any]:
        derived = {"capacity": self.capacity, "gmi": self.gmi, "level_rates": self.level_rates}
        return vars(self) | derived | {"code_rates": self.code_rates(frame)}


def _unbiased(estimate: Callable[[slice], Reals]) -> Reals:
    """An entropy from D draws is low by a term in 1 / D, which the first half of them reveals."""
    return 2 * estimate(slice(None)) - estimate(slice(_DRAWS // 2))


def _symbol_entropy(draws: Draws) -> Reals:
    def estimate(part: slice) -> Reals:
        log_weight = draws.log_weight[:, part]
        shares = special.softmax(log_weight, axis=1)
        surprise = special.entr(shares).sum(axis=1) - math.log(shares.shape[1])
        nats = surprise - (shares * draws.log_proposal[:, part]).sum(axis=1)
        return np.asarray(nats / math.log(2))

    return _unbiased(estimate)


def _bit_entropies(log_weight: Reals, bits: Bits) -> Reals:
    def estimate(part: slice) -> Reals:
        shares = special.softmax(log_weight[:, part], axis=1)
        ones = np.einsum("sd,sdb->sb", shares, bits[:, part])
        return np.asarray(_entropy(np.clip(ones, 0, 1)))

    return _unbiased(estimate)


def _labels_of(labels: Labeling, x: Reals) -> Bits:
    u = labels.constellation.decode(x.reshape(-1, x.shape[-1]), labels.planes)
    return labels.demap(u).reshape(*x.shape[:-1], -1)


def _known_planes(labels: Labeling, level: int) -> int:
    """The largest p for which the earlier levels tell the point modulo 2^p."""
    planes = labels.planes_below(level)
    if planes is not None:
        return planes
    divisor = int(np.gcd.reduce(labels.chain[level - 1][0], axis=None))
    return (divisor & -divisor).bit_length() - 1


def _sampled_entropies(
    labels: Labeling, x: Reals, y: Reals, snr_db: float, rng: np.random.Generator
) -> list[Reals]:
    """For each symbol: H(X | y), the Gray bits' entropies, and those of each level's bits."""
    points = labels.constellation
    planes, draws = 0, draw(points, x, y, snr_db, 0, _DRAWS, rng)
    bits = _labels_of(labeling(points, "gray"), draws.points)
    entropies = [_symbol_entropy(draws), _bit_entropies(draws.log_weight, bits)]
    if labels.kind == "gray":
        return [*entropies, entropies[1]]
    bits, first = _labels_of(labels, draws.points), 0
    for level, width in enumerate(labels.level_bits):
        if (known := _known_planes(labels, level)) != planes:
            planes, draws = known, draw(points, x, y, snr_db, known, _DRAWS, rng)
            bits = _labels_of(labels, draws.points)
        agrees = (bits[:, :, :first] == bits[:, :1, :first]).all(axis=2)
        log_weight = np.where(agrees, draws.log_weight, -np.inf)
        entropies.append(_bit_entropies(log_weight, bits[:, :, first : first + width]))
        first += width
    return entropies


def _receiver_entropies(
    labels: Labeling, x: Reals, y: Reals, snr_db: float, rng: np.random.Generator
) -> list[Reals]:
    """Upper bounds on the same, for a trellis: the cross-entropies of the receiver's LLRs."""
    points = labels.constellation
    samples = (y * points.scale).astype(np.float32).view(np.complex64).ravel()
    symbol = -draw(points, x, y, snr_db, 0, 1, rng).log_proposal[:, 0] / math.log(2)
    entropies = [symbol]
    for kind in (labeling(points, "gray"), labels):
        bits, first = _labels_of(kind, x), 0
        for level, width in enumerate(kind.level_bits):
            llr = Scheme(kind).llr(samples, snr_db, level, bits[:, :first] if level else None)
            signs = 1 - 2.0 * bits[:, first : first + width]
            entropies.append(np.logaddexp(0, signs * llr) / math.log(2))
            first += width
    return entropies


def _rates_at(scheme: Scheme, snr_db: float, samples: int, seed: int) -> Rates:
    labels, points = scheme.labeling, scheme.constellation
    estimate = _receiver_entropies if points.shapes_whole_frames else _sampled_entropies
    symbols = _CHUNK_VALUES // points.dimension
    chunks = math.ceil(2 * samples / _CHUNK_VALUES)
    deviation = math.sqrt(points.energy / points.dimension * 10 ** (-snr_db / 10))
    sums: dict[str, Any] = defaultdict(float)
    for chunk in range(chunks):
        # Every SNR has the same symbols and noise, which makes curves smooth.
        rng = np.random.default_rng([seed, chunk])
        x = points.encode(rng.integers(0, points.box, (symbols, points.dimension)), labels.planes)
        y = x + deviation * rng.standard_normal(x.shape)
        symbol, gray, *levels = estimate(labels, x, y, snr_db, rng)
        each_bit = np.hstack(levels)
        totals = np.stack([symbol, gray.sum(axis=1), each_bit.sum(axis=1)])
        sums["bits"] += each_bit.mean(axis=0) / chunks
        sums["totals"] += totals.mean(axis=1) / chunks
        sums["variances"] += totals.var(axis=1) / symbols / chunks**2

    a_sample = 2 / points.dimension
    information, bicm, multilevel = np.clip(points.bits - sums["totals"], 0, points.bits) * a_sample
    bit_rates = np.split(np.clip(1 - sums["bits"], 0, 1), np.cumsum(labels.level_bits)[:-1])
    return Rates(
        scheme.name,
        snr_db,
        float(information),
        float(bicm),
        float(multilevel),
        [level.tolist() for level in bit_rates],
        (np.sqrt(sums["variances"]) * a_sample).tolist(),
        points.shapes_whole_frames,
    )


def shaped_rates(scheme: AnyScheme, snr_db: float, entropies: Reals, error: float) -> Rates:
    """The rate of bit-metric decoding, from what is left to know of each bit of a label."""
    if isinstance(scheme, Pas):
        carried, labels = scheme.entropy, 2.0
    else:
        labels = 2 / scheme.constellation.dimension
        carried = labels * carried_bits(scheme.constellation)
    rate = max(carried - labels * float(entropies.sum()), 0)
    bit_rates = [np.clip(1 - entropies, 0, 1).tolist()]
    return Rates(scheme.name, snr_db, rate, rate, rate, bit_rates, [labels * error] * 3, True)


def _shaped_rates_at(scheme: AnyScheme, snr_db: float, samples: int, seed: int) -> Rates:
    """Where the labels have a prior, which only the scheme's own frames follow."""
    rng, frames = np.random.default_rng(seed), math.ceil(samples / scheme.frame_samples)
    means, variance = np.zeros(1), 0.0
    for _ in range(frames):
        sent = scheme.encode(rng.bytes(scheme.payload_bytes))
        llr = scheme.llr(Awgn().apply(sent, snr_db, int(rng.integers(2**63))), snr_db)
        each = np.logaddexp(0, np.where(scheme.llr(sent, 100) > 0, -llr, llr)) / math.log(2)
        means = means + each.mean(axis=0, dtype=float) / frames
        variance += float(each.sum(axis=1).var()) / len(each) / frames**2
    return shaped_rates(scheme, snr_db, means, math.sqrt(variance))


def rates(
    scheme: AnyScheme | str, snrs: Snrs, *, samples: int = DEFAULT_SAMPLES, seed: int = 0
) -> list[Rates]:
    """The rates of a scheme's constellation and labels, from about `samples` complex samples."""
    samples = whole_number("samples", samples, 1, MAX_SAMPLES)
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    snrs, scheme = parse_snrs(snrs), as_any_scheme(scheme)
    if isinstance(scheme, Pas) or scheme.constellation.prior is not None:
        return [_shaped_rates_at(scheme, snr_db, samples, seed) for snr_db in snrs]
    return [_rates_at(scheme, snr_db, samples, seed) for snr_db in snrs]
