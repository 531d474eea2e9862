# SPDX-License-Identifier: GPL-3.0-or-later
"""The LLRs of a Gray-coded top level where each bit has a prior, which the paper does not have.

A point's metric is -|y - z|^2 / noise plus the priors of its ones. A bit's extrinsic LLR sums over
the points, and then takes its own prior off. A point is a path through sections of one or two
coordinates. Each branch has an offset, and given that, a section's bits depend on it alone.
"""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._native import Labeling
from . import qam
from .arrays import Bits, Integers, Reals
from .labels import f_inverse, gray, gray_fields
from .lattice import reduce
from .likelihoods import HORIZON, TRELLIS_SPAN
from .points import closest, w

# A trellis constellation's frame is a ring, which the sums follow this far past its ends.
_MARGIN = 64


class Branches(NamedTuple):
    """Each state, and each offset, has as many as any other."""

    start: Integers
    end: Integers
    offset: Integers


def extrinsic_llrs(
    labels: Labeling, y: Reals, coset: Integers, noise: float, priors: Reals
) -> Reals:
    """`priors` and the result have one row for each symbol."""
    points, level = labels.constellation, len(labels.level_bits) - 1
    spacing, widths = gray_fields(labels, level)
    reach = min(math.ceil(math.sqrt(2 * HORIZON * noise) / spacing), 2 * max(points.box))
    steps = spacing * np.arange(-reach, reach + 1)
    centre, priors = closest(points, y, coset, spacing), np.clip(priors, -HORIZON, HORIZON)
    if points.shapes_whole_frames:
        after = _trellis_llrs(labels, y, centre, steps, noise, priors)
    elif points.wraps:
        own = np.hsplit(priors, np.cumsum(widths)[:-1])
        after = _lattice_llrs(labels, y, centre[None] + steps[:, None, None], noise, own)
    else:
        after = _qam_llrs(labels, y, centre, steps, noise, priors)
    return np.clip(after - priors, -HORIZON, HORIZON)


def _bit_llrs(metric: Reals, bits: Bits) -> Reals:
    """The candidates are along the first axis, and `bits` has one more, last axis."""
    zero, one = (np.logaddexp.reduce(np.where(bits == b, metric[..., None], -1e9)) for b in (0, 1))
    return np.asarray(one - zero)


def _sum_by(keys: Integers, metrics: Reals) -> Reals:
    groups = metrics[np.argsort(keys)].reshape(keys.max() + 1, -1, *metrics.shape[1:])
    return np.asarray(np.logaddexp.reduce(groups, axis=1))


def _from_others(sections: Sequence[Branches], metrics: Sequence[Reals]) -> list[Reals]:
    """The forward-backward algorithm: what all other sections say of each one's offsets."""
    forward = [np.zeros((sections[0].start.max() + 1, *metrics[0].shape[1:]))]
    for (start, end, offset), own in zip(sections, metrics, strict=True):
        forward.append(_sum_by(end, forward[-1][start] + own[offset]))
    backward, others = np.zeros_like(forward.pop()), []
    for (start, end, offset), own in zip(sections[::-1], metrics[::-1], strict=True):
        others.append(_sum_by(offset, forward.pop()[start] + backward[end]))
        backward = _sum_by(start, backward[end] + own[offset])
    return others[::-1]


@functools.lru_cache(maxsize=4)
def _lattice_trellis(labels: Labeling) -> list[tuple[Branches, Integers, int]]:
    """For each coordinate: branches, their offsets' values, and the shaping lattice's period."""
    basis = labels.constellation.generator
    axes = np.eye(len(basis), dtype=np.int64)
    states, sections = np.zeros((1, len(basis)), np.int64), []
    for i in reversed(range(len(basis))):
        period = next(2**k for k in itertools.count() if not reduce(2**k * axes[i], basis).any())
        turns = period // basis[i, i]
        sums = (states[:, None] + np.arange(turns)[:, None] * basis[i]).reshape(-1, len(basis))
        values, offset = np.unique(sums[:, i] % period, return_inverse=True)
        end = np.arange(len(states)).repeat(turns)
        states, start = np.unique(reduce(sums * (1 - axes[i]), basis), axis=0, return_inverse=True)
        sections.append((Branches(start.ravel(), end, offset), values, period))
    return sections[::-1]


def _lattice_llrs(labels: Labeling, y: Reals, z: Integers, noise: float, own: list[Reals]) -> Reals:
    """z = u + a point of the shaping lattice, whose coordinates are the offsets."""
    spacing, widths = gray_fields(labels, len(labels.level_bits) - 1)
    trellis, metrics, bits = _lattice_trellis(labels), [], []
    for i, (_, offsets, period) in enumerate(trellis):
        u = (z[:, None, :, i] - offsets[:, None]) % period  # by candidate, offset and symbol
        bits.append(gray(u // spacing, widths[i] + 1)[..., 1:])
        metric = (bits[i] * own[i]).sum(axis=-1) - (y[:, i] - z[:, None, :, i]) ** 2 / noise
        metrics.append(np.where(u < labels.constellation.box[i], metric, -np.inf))
    totals = [np.logaddexp.reduce(metric) for metric in metrics]
    others = _from_others([branches for branches, _, _ in trellis], totals)
    return np.hstack(
        [
            _bit_llrs(np.concatenate(metric + other), np.concatenate(label))
            for metric, other, label in zip(metrics, others, bits, strict=True)
        ]
    )


def _qam_llrs(
    labels: Labeling, y: Reals, centre: Integers, steps: Integers, noise: float, priors: Reals
) -> Reals:
    """Each sample stands alone."""
    points, level = labels.constellation, len(labels.level_bits) - 1
    first, last = qam.extent(points)
    pairs = np.array(list(itertools.product(steps, repeat=2)))
    z = centre + np.tile(pairs, points.dimension // 2)[:, None]
    u = w(labels, z.clip(first, last).reshape(-1, points.dimension)).reshape(z.shape)
    metric = np.where((u < 0) | (z < first) | (z > last), -np.inf, -((y - z) ** 2) / noise)
    if points.prior is not None:
        metric += np.log(points.prior[np.arange(points.dimension), u])
    cuts = np.cumsum(gray_fields(labels, level)[1])[1:-1:2]
    samples = zip(
        np.moveaxis(metric[..., ::2] + metric[..., 1::2], -1, 0),
        np.split(f_inverse(labels, level, u), cuts, axis=-1),
        np.hsplit(priors, cuts),
        strict=True,
    )
    return np.hstack([_bit_llrs(own + (bits * L).sum(axis=-1), bits) for own, bits, L in samples])


def _trellis_llrs(
    labels: Labeling, y: Reals, centre: Integers, steps: Integers, noise: float, priors: Reals
) -> Reals:
    """A label's first bit is a syndrome. An offset is what a point adds to those, with that bit."""
    z = centre + np.array(list(itertools.product(steps, repeat=2)))[:, None]
    # Each point alone among zeros shows its own bits, and what it adds to the next syndromes.
    alone = np.pad(z.reshape(-1, 1, 2), ((0, 0), (0, TRELLIS_SPAN - 1), (0, 0)))
    shown = f_inverse(labels, len(labels.level_bits) - 1, _decode_in_frames(labels, alone))
    added, kind = np.unique(shown[..., 0] @ (1 << np.arange(TRELLIS_SPAN)), return_inverse=True)
    bits = np.concatenate(2 * [shown[:, 0].reshape(*z.shape[:2], -1)])
    bits[..., 0] = np.arange(2).repeat(len(z))[:, None]
    offset = 2 * np.tile(kind.reshape(z.shape[:2]), (2, 1)) + bits[..., 0]
    metric = (bits * priors).sum(axis=-1) - np.tile(((y - z) ** 2).sum(axis=-1), (2, 1)) / noise

    start, kind = np.divmod(np.arange(len(added) << int(added.max()).bit_length() - 1), len(added))
    sums = start ^ added[kind]
    branches = Branches(start, sums >> 1, 2 * kind + (sums & 1))
    totals = [np.where(offset == q, metric, -np.inf) for q in range(2 * len(added))]
    ring = np.logaddexp.reduce(totals, axis=1).T[np.arange(-_MARGIN, len(y) + _MARGIN) % len(y)]
    others = np.array(_from_others([branches] * len(ring), list(ring)))[_MARGIN:-_MARGIN]
    return _bit_llrs(metric + others[np.arange(len(y)), offset], bits)


def _decode_in_frames(labels: Labeling, runs: Integers) -> Integers:
    """A frame's length has a limit."""
    frames = np.array_split(runs, 1 + len(runs) // 16384)
    return np.vstack([w(labels, frame.reshape(-1, 2)) for frame in frames]).reshape(runs.shape)
