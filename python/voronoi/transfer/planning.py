# SPDX-License-Identifier: GPL-3.0-or-later
"""The rung, the spans and the parity of a file on the fading rungs, from the fades that it meets.

A span decodes if the SNR that its symbols are worth together reaches its rung's. Over N independent
fades that SNR is close to gamma distributed, which gives the chance that a span is lost, and so
the file. docs/profiles.md states the model.
"""

import math
from typing import NamedTuple

from .. import _native
from ..common.notes import note
from ..modem.profiles import Profile, signal_of
from ..schemes.design import Scheme
from .chunks import MAX_ROWS, overhead_of
from .erasure import MAX_REDUNDANCY

# A longer span gains under 1 dB, and one that is cut off delivers nothing.
MOST_SPAN_SECONDS = 300

# A file may be lost this often for nothing. Beyond that, a loss counts as its own air time and so
# many seconds of the user's.
_FREE_LOSS = 0.01
_RETRY_SECONDS = 200
# Below the noise on a voice radio, air time is scarce and an operator expects to repeat.
_WEAK_RETRY_SECONDS = 15
_NOTABLE_LOSS = 0.05
_PARITY_PERCENTS = [0, 1, 2, 4, 7, 10, 15, 20, 30, 50, 66, 80, MAX_REDUNDANCY]
# What no margin cures: a span meets interference, or one of its blocks the code's error floor.
_LEAST_SPAN_LOSS = 0.001

# About the share of the air time that carries payload.
_EFFICIENCY = 0.85
# A frame of fewer symbols has no closing preamble.
_LEAST_END = 10_000


class Spans(NamedTuple):
    """How a file is cut, and how much is added to it."""

    chunks: int  # one in each span
    data_bytes: int  # of the file in each
    blocks: int  # in each
    redundancy: float = 0  # percent


class _Fades(NamedTuple):
    """The fewest that a profile's paths offer: at their slowest, with their nearest echoes."""

    a_second: float
    in_band: float

    @classmethod
    def of(cls, path: Profile) -> "_Fades":
        # A pedestrian in 3GPP's EPA, or else the ratios of CCIR's good channel to "hf".
        slower, nearer = (20, 50) if path.name == "multipath" else (7, 6)
        doppler_hz = path.doppler_hz / slower if signal_of(path).traits.fades else 0
        return cls(2.2 * doppler_hz, 1 + _hertz(path) * path.delay_s / nearer)

    def shape(self, seconds: float) -> float:
        """Of the gamma distribution whose logarithm scatters as the mean of so many fades' does."""
        return 1 + 6 / math.pi**2 * ((1 + self.a_second * seconds) * self.in_band - 1)


def _hertz(path: Profile) -> float:
    return path.at(None).bandwidth_hz or math.nan


def _gamma_below(shape: float, ratio: float) -> float:
    """The chance of less than `ratio` times the mean."""
    x = shape * min(ratio, 1)
    term = total = 1.0
    count = 0
    while term > 1e-6:
        count += 1
        total += (term := term * x / (shape + count))
    return total * math.exp(shape * math.log(x) - x - math.lgamma(shape + 1))


def _more_lost_than(spare: int, count: int, chance: float) -> float:
    """The binomial distribution's tail."""
    term, kept = (1 - chance) ** count, 0.0
    for lost in range(spare + 1):
        kept += term
        term *= (count - lost) / (lost + 1) * chance / (1 - chance)
    return 1 - kept


def _cut(length: int, block_bytes: int, most_blocks: int) -> Spans | None:
    """Into the fewest spans, of one size."""
    room = most_blocks * block_bytes
    if length + overhead_of(length, 1) <= room:
        count = 1
    elif (room := room - overhead_of(length, 2)) > 0:
        count = -(-length // room)
    else:
        return None
    data_bytes = max(-(-length // count), 1)
    return Spans(count, data_bytes, -(-(data_bytes + overhead_of(length, count)) // block_bytes))


def _with_short_end(length: int, spans: Spans, rung: _native.Rung) -> Spans:
    """A last block that would be half empty goes alone, where it may take shorter blocks."""
    data_bytes = (spans.blocks - 1) * _block_bytes(rung) - overhead_of(length, 2)
    rest = 8 * (length - data_bytes) / rung.rate
    is_worth = spans.chunks == 1 < spans.blocks and _LEAST_END < rest < 0.75 * rung.frame_samples
    return Spans(2, data_bytes, spans.blocks - 1) if is_worth else spans


def _block_bytes(rung: _native.Rung) -> int:
    return round(rung.rate * rung.frame_samples / 8)


def _most_symbols(path: Profile, longest_seconds: float) -> int:
    seconds = min(0.9 * longest_seconds, MOST_SPAN_SECONDS)
    return min(_native.most_span_symbols, int(seconds * _EFFICIENCY * _hertz(path)))


def _percent(spans: int, sent: int) -> float:
    """A hair under it, so that it does not round up to another span."""
    return max(100 * (1 - spans / sent) - 1e-6, 0)


def spans_for(length: int, path: Profile, scheme: Scheme, longest_seconds: float) -> Spans | None:
    """Where the SNR is not known, every tenth span is followed by one of parity."""
    most_blocks = _most_symbols(path, longest_seconds) // scheme.frame_samples
    spans = _cut(length, scheme.payload_bytes, most_blocks)
    return spans and spans._replace(redundancy=_percent(spans.chunks, spans.chunks * 11 // 10))


def _span_loss(
    path: Profile, fades: _Fades, rung: _native.Rung, spans: Spans, snr_db: float
) -> float | None:
    """None if the rung does not work even where it meets any number of fades."""
    signal = signal_of(path)
    if snr_db < signal.span_snr_db(rung, spans.blocks, is_moving=True):
        return None
    if not fades.a_second:
        return _LEAST_SPAN_LOSS
    shape = fades.shape(_seconds(path, rung, spans))
    # A rung needs less in the Gaussian noise of one fade than in Rayleigh fading.
    needed_db = signal.span_snr_db(rung, spans.blocks, is_moving=False)
    needed_db -= (rung.snr_db - rung.gaussian_snr_db) / shape
    return max(_gamma_below(shape, 10 ** ((needed_db - snr_db) / 10)), _LEAST_SPAN_LOSS)


def _seconds(path: Profile, rung: _native.Rung, spans: Spans) -> float:
    return spans.blocks * rung.frame_samples / _EFFICIENCY / _hertz(path)


def _file_loss(span_loss: float, needed: int, sent: int, fades_a_span: float) -> float:
    """Spans that are shorter than a fade share its fate."""
    groups = -(-sent // MAX_ROWS)
    each = groups * max(1 / (fades_a_span or 1), 1)
    spare = math.ceil((sent - needed + groups) / each) - 1
    return 1 - (1 - _more_lost_than(spare, math.ceil(sent / each), span_loss)) ** groups


def plan_file(
    length: int,
    path: Profile,
    snr_db: float,
    redundancy: float | None = None,
    longest_seconds: float = math.inf,
) -> tuple[str, Spans]:
    """The rung and the spans that take the least air time, and all but surely bring the file.

    A `redundancy` above 0 promises that any such share of the frames may be lost, so then each
    frame stands alone. No span lasts longer than `longest_seconds`, if a block fits into that.
    """
    _native.checked_snr_db(snr_db)
    most = _most_symbols(path, longest_seconds)
    if redundancy:
        most = min(most, signal_of(path).traits.short_frame_symbols)
    rungs = _native.fading_rungs()
    most = max(most, min(rung.frame_samples for rung in rungs))
    shares = _PARITY_PERCENTS if redundancy is None else [redundancy]
    retry_seconds = _WEAK_RETRY_SECONDS if path.has_own_band and snr_db < 0 else _RETRY_SECONDS
    fades = _Fades.of(path)
    choices = []
    for rung in rungs:
        spans = _cut(length, _block_bytes(rung), most // rung.frame_samples)
        if spans and not (redundancy or signal_of(path).traits.fades):
            spans = _with_short_end(length, spans, rung)
        if not (spans and (span_loss := _span_loss(path, fades, rung, spans, snr_db))):
            continue
        each = _seconds(path, rung, spans)
        for sent in {math.ceil(spans.chunks * 100 / (100 - share)) for share in shares}:
            loss = _file_loss(span_loss, spans.chunks, sent, fades.a_second * each)
            retries = max(loss - _FREE_LOSS, 0) / max(1 - loss, 1e-9)
            air = (sent - spans.chunks + max(length, 1) / spans.data_bytes) * each
            seconds = air + retries * (air + retry_seconds)
            chosen = spans._replace(redundancy=redundancy or _percent(spans.chunks, sent))
            choices.append((seconds, rung.snr_db, loss, rung.name, chosen))
    if not choices:
        least_db = min(signal_of(path).span_snr_db(rung, 1, is_moving=True) for rung in rungs)
        raise ValueError(
            f"no rung works at {snr_db:g} dB with the profile {path.text}"
            + (
                f"; the most robust needs {least_db:.1f} dB"
                if snr_db < least_db
                else " in so short a transmission; raise --ptt-limit"
            )
        )
    *_, loss, name, spans = min(choices)
    if loss > _NOTABLE_LOSS:
        note(f"where the path fades slowly, this file may be lost {loss:.0%} of the time")
    return name, spans
