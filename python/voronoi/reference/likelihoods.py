# SPDX-License-Identifier: GPL-3.0-or-later
"""The LLRs of each kind of level: ln P(bit = 1 | y) / P(bit = 0 | y), the paper's with a minus.

`y` is on the integer grid, `coset` is the sum of the earlier levels, and `noise` is the paper's
sigma^2, the noise power in two dimensions. A point z has the metric -|y - z|^2 / noise. `combine`
joins the metrics of several points: np.maximum for max-log LLRs, np.logaddexp for exact ones.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._native import Labeling, Scheme
from . import qam
from .arrays import Bits, Integers, Reals
from .labels import binary, f_inverse, gray, gray_fields, is_partition_step
from .lattice import ball, reduce
from .points import closest, round_to_coset, w

# Points that are less likely than the nearest by more nats than this are left out.
HORIZON = 30.0

# No array of candidate points grows past about this many numbers.
_CHUNK_VALUES = 1 << 20

# The most steps from the nearest point that a top level's sums take.
_LATTICE_REACH, _TRELLIS_REACH = 16, 8

# A trellis of 1024 states lets one sample change this many labels.
TRELLIS_SPAN = 11


def level_llrs(
    scheme: Scheme, level: int, y: Reals, coset: Integers, noise: float, mode: str
) -> Reals:
    """Chooses the formula for a level. The result has one row for each symbol."""
    labels, points = scheme.labeling, scheme.constellation
    combine = np.maximum if mode == "paper" else np.logaddexp
    if is_partition_step(labels, level):
        return _in_chunks(
            lambda y, coset: partition_llrs(labels, level, y, coset, noise, combine), 512, y, coset
        )
    if not labels.is_top(level):
        radius2 = scheme.ball_radius2 if mode == "paper" else None
        return coordinate_llrs(
            labels, level, y, coset, noise, combine, radius2, scheme.ball_default
        )
    if (prior := points.prior) is not None:
        return _in_chunks(lambda y, _: prior_llrs(prior, y, noise), 1024, y, coset)
    if not points.wraps and len(set(points.box)) == 1:
        return coordinate_llrs(labels, level, y, coset, noise, combine)
    if not points.wraps:
        return cross_llrs(labels, level, y, coset, noise, combine)
    if mode == "paper" and level == 0 and not points.shapes_whole_frames:
        radius2 = scheme.ball_radius2 or (6 if points.dimension <= 8 else 2)
        return ball_llrs(labels, y, noise, radius2, scheme.ball_default)
    return flip_llrs(labels, level, y, coset, noise)


def _in_chunks(llrs: Callable[[Reals, Integers], Reals], size: int, y: Reals, z: Integers) -> Reals:
    return np.vstack([llrs(y[i : i + size], z[i : i + size]) for i in range(0, len(y), size)])


def _reach(noise: float, spacing: int, most: int) -> int:
    """How many steps from the nearest point it takes to pass the horizon."""
    return min(most, max(1, math.ceil(math.sqrt(HORIZON * noise / spacing**2 + 0.25) - 0.5)))


def _by_bit(candidates: Iterable[tuple[Reals, Bits]], combine: np.ufunc) -> tuple[Reals, Reals]:
    """From (metric, bits) of each candidate: for every bit, the metric of its 0 and of its 1."""
    zero = one = np.array(-np.inf)
    for metric, bits in candidates:
        zero = combine(zero, np.where(bits == 0, metric, -np.inf))
        one = combine(one, np.where(bits == 1, metric, -np.inf))
    return zero, one


def _metric(labels: Labeling, y: Reals, z: Integers, noise: float) -> Reals:
    """Of each coordinate on its own. QAM has no points past its edge."""
    metric: Reals = -((y - z) ** 2) / noise
    if labels.constellation.wraps:
        return metric
    first, last = qam.limits(labels.constellation, y)
    return np.where((first <= z) & (z <= last), metric, -np.inf)


def _nearest_in_row(labels: Labeling, y: Reals, coset: Integers, spacing: int) -> Integers:
    z = round_to_coset(y, coset, spacing)
    points = labels.constellation
    return z if points.wraps else qam.clip(z, spacing, *qam.limits(points, y))


def ball_llrs(labels: Labeling, y: Reals, noise: float, radius2: int, r: float) -> Reals:
    """Gray labels: (34), max-log over the Euclidean ball (32) around the rounded y."""
    steps = ball(y.shape[1], radius2)

    def llrs(y: Reals, centre: Integers) -> Reals:
        e = centre[:, None] + steps
        distance = ((y[:, None] - e) ** 2).sum(axis=-1)
        bits = np.moveaxis(f_inverse(labels, 0, w(labels, e)), -1, 0).copy()
        least = np.array([np.where(bits == b, distance, np.inf).min(axis=-1).T for b in (0, 1)])
        least[np.isinf(least)] = r
        return np.asarray((least[0] - least[1]) / noise)

    return _in_chunks(llrs, 1 + _CHUNK_VALUES // 8 // steps.size, y, np.rint(y).astype(np.int64))


def coordinate_llrs(
    labels: Labeling,
    level: int,
    y: Reals,
    coset: Integers,
    noise: float,
    combine: np.ufunc,
    radius2: int | None = None,
    r: float = 0.0,
) -> Reals:
    """A hybrid level, or square QAM: each bit depends on one coordinate, and the others cancel.

    Max-log is (44), or (31) for QAM. With `radius2` the points are those of the scaled ball (43).
    Its best point for a bit differs from the centre only in that bit's coordinate.
    """
    spacing, (width, *_) = gray_fields(labels, level)
    centre = _nearest_in_row(labels, y, coset, spacing)
    reach = math.isqrt(radius2) if radius2 else max(2**width // 2, _reach(noise, spacing, 128))
    row = (centre + spacing * step for step in range(-reach, reach + 1))
    zero, one = _by_bit(
        ((_metric(labels, y, z, noise)[..., None], gray(z // spacing, width)) for z in row), combine
    )
    # r stands for a whole point's distance, so it loses the part that has cancelled.
    own = ((y - centre) ** 2)[..., None]
    missing = -(r * spacing**2 - (own.sum(axis=1, keepdims=True) - own)) / noise
    zero, one = (np.where(np.isinf(metric), missing, metric) for metric in (zero, one))
    return (one - zero).reshape(len(y), -1)


def prior_llrs(prior: Reals, y: Reals, noise: Reals | float) -> Reals:
    """The kind "fading": a square QAM's Gray bits, summed over a coordinate's whole row of points.

    `prior` has a row of probabilities for each coordinate. `noise` may have a value for each of y.
    """
    row = np.arange(prior.shape[1])
    metrics = (np.log(prior[:, z]) - (y - z) ** 2 / noise for z in row)
    bits = gray(row, len(row).bit_length() - 1)
    zero, one = _by_bit(zip((m[..., None] for m in metrics), bits, strict=True), np.logaddexp)
    return np.clip(one - zero, -HORIZON, HORIZON).reshape(len(y), -1)


def partition_llrs(
    labels: Labeling, level: int, y: Reals, coset: Integers, noise: float, combine: np.ufunc
) -> Reals:
    """A set-partition level: (39) and (40), from the metric of each Lambda_i + coset + c_i."""
    sublattice, representatives = labels.chain[level]
    period = 1 << labels.planes
    turns = 1 + _reach(noise, period, 128)

    # The sublattice contains period Z^n, so only a coordinate's residue matters.
    residue_metrics = []
    for residue in range(period):
        centre = _nearest_in_row(labels, y, coset + residue, period)
        row = [_metric(labels, y, centre + period * k, noise) for k in range(-turns, turns + 1)]
        residue_metrics.append(combine.reduce(row).T)

    @functools.cache
    def metric(c: tuple[int, ...]) -> Reals:
        """Of c plus the lattice of the first len(c) rows. Only the last row moves c[-1]."""
        if not c:
            return np.zeros(len(y))
        i = len(c) - 1
        choices = c + np.arange(period // sublattice[i, i])[:, None] * sublattice[i, : i + 1]
        rests = reduce(choices[:, :i], sublattice[:i, :i])
        terms = [
            residue_metrics[last % period][i] + metric(tuple(rest))
            for last, rest in zip(choices[:, i], rests.tolist(), strict=True)
        ]
        return np.asarray(combine.reduce(terms))

    bits = binary(np.arange(len(representatives)), labels.level_bits[level])
    metrics = (metric(tuple(c))[:, None] for c in representatives.tolist())
    zero, one = _by_bit(zip(metrics, bits, strict=True), combine)
    metric.cache_clear()
    return one - zero


def _square_of_steps(noise: float, spacing: int, most: int) -> Integers:
    reach = _reach(noise, spacing, most)
    return np.array(list(itertools.product(spacing * np.arange(-reach, reach + 1), repeat=2)))


def cross_llrs(
    labels: Labeling, level: int, y: Reals, coset: Integers, noise: float, combine: np.ufunc
) -> Reals:
    """The top level of cross QAM: (31) over the points around the nearest, a sample at a time."""
    spacing, widths = gray_fields(labels, level)
    centre = closest(labels.constellation, y, coset, spacing)
    sample_of_bit = np.repeat(np.arange(len(widths)) // 2, widths)
    first, last = qam.extent(labels.constellation)

    def candidates() -> Iterator[tuple[Reals, Bits]]:
        for step in _square_of_steps(noise, spacing, max(last - first) // spacing):
            z = centre + np.tile(step, len(widths) // 2)
            u = w(labels, z.clip(first, last))
            metric = np.where((u < 0) | (z < first) | (z > last), -np.inf, -((y - z) ** 2) / noise)
            yield (metric[:, ::2] + metric[:, 1::2])[:, sample_of_bit], f_inverse(labels, level, u)

    zero, one = _by_bit(candidates(), combine)
    return np.clip(one - zero, -HORIZON, HORIZON)


def flip_llrs(labels: Labeling, level: int, y: Reals, coset: Integers, noise: float) -> Reals:
    """The top level of a Voronoi constellation, where a step across the box flips many bits.

    Noise moves each part of the nearest point on its own. A bit is wrong if an odd number of the
    parts flip it, and is unknown if the noise goes further than the sums do.
    """
    spacing, _ = gray_fields(labels, level)
    centre = round_to_coset(y, coset, spacing)
    bits = f_inverse(labels, level, w(labels, centre))
    is_trellis = labels.constellation.shapes_whole_frames
    parts, most = (
        (_trellis_parts, _TRELLIS_REACH) if is_trellis else (_lattice_parts, _LATTICE_REACH)
    )
    wrong = np.zeros(bits.shape)
    for steps, moved, cause in parts(y.shape, noise, spacing):
        flipped, total = np.zeros(bits.shape), np.zeros((len(y), 1))
        for step in steps:
            z = centre + moved[:, None] * step
            weight = np.exp((((y - centre) ** 2 - (y - z) ** 2) / noise).sum(axis=1))[cause, None]
            flipped += weight * (f_inverse(labels, level, w(labels, z)) ^ bits)
            total += weight
        wrong += flipped / total * (1 - 2 * wrong)
    wrong += math.exp(-(((most + 0.5) * spacing) ** 2) / noise) * (0.5 - wrong)
    wrong = np.clip(wrong, math.exp(-HORIZON), 1 - math.exp(-HORIZON))
    return np.asarray((2.0 * bits - 1) * np.log((1 - wrong) / wrong))


# The steps of a part, which symbols take them (1 or 0), and for each label the symbol that can
# change it.
_Parts = Iterator[tuple[Integers, Integers, Integers]]


def _lattice_parts(shape: tuple[int, ...], noise: float, spacing: int) -> _Parts:
    """Each coordinate, in all symbols at once."""
    count, n = shape
    reach = _reach(noise, spacing, _LATTICE_REACH)
    for axis in np.eye(n, dtype=np.int64):
        steps = spacing * np.arange(-reach, reach + 1)[:, None] * axis
        yield steps, np.ones(count, np.int64), np.arange(count)


def _trellis_parts(shape: tuple[int, ...], noise: float, spacing: int) -> _Parts:
    """Each sample, together with others that are too far away to change the same labels."""
    times = np.arange(shape[0])
    runs = np.array_split(times, len(times) // TRELLIS_SPAN)
    place = np.concatenate([np.arange(len(run)) for run in runs])
    for index in range(len(runs[0])):
        movers = times[place == index]
        # Index -1 is the last mover: the frame is a ring.
        cause = movers[np.searchsorted(movers, times, side="right") - 1]
        yield (
            _square_of_steps(noise, spacing, _TRELLIS_REACH),
            (place == index).astype(np.int64),
            cause,
        )
